"""What the optimisers share: the plant, a design, and the frequencies at which they look."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import svd

Array = NDArray[Any]


def mirrored(roots: Array) -> Array:
    return np.where(roots.real > 0, -roots.conj(), roots)


@dataclass(frozen=True)
class ScaledPlant:
    """gain·Π(s - zeros)/Π(s - poles), with peak gain 1 and unstable poles of size about 1."""

    gain: float
    zeros: Array
    poles: Array

    @property
    def mirrored(self) -> Array:
        return mirrored(self.poles)

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite([self.gain, *self.zeros, *self.poles]).all())

    def factors(self, s: Array) -> tuple[Array, Array]:
        """Return d and n at s, both divided by the polynomial with the mirrored poles."""
        below = s[:, None] - self.mirrored
        count = len(self.zeros)
        top = np.prod((s[:, None] - self.zeros) / below[:, :count], axis=1)
        num = self.gain * top / np.prod(below[:, count:], axis=1)
        return np.prod((s[:, None] - self.poles) / below, axis=1), num


class Design(NamedTuple):
    """δ = num/Π(s - poles), lowest power first, and the loop's roots. `level` estimates ‖δ‖."""

    num: Array
    poles: Array
    roots: Array
    sign: int
    level: float = np.inf
    held: int = 0
    """How many of the roots, from the first, no step moves."""

    def measured(self) -> "Design":
        return self._replace(level=float(self.response(frequency_grid(self.poles, 200)).max()))

    def off_the_boundary(self) -> "Design":
        """Bound the sizes of the free roots, and damp them a little, so that they can regroup."""
        held, roots = np.split(self.roots, [self.held])
        size = np.clip(np.abs(roots), 1e-7, 1e7)
        angle = np.minimum(np.abs(np.angle(-roots)), np.pi / 2 - 1e-7) * np.sign(roots.imag)
        return self._replace(roots=np.append(held, -size * np.exp(-1j * angle)))

    def response(self, frequencies: Array) -> Array:
        s = 1j * frequencies
        gain: Array = np.abs(np.polyval(self.num[::-1], s) / np.prod(s[:, None] - self.poles, 1))
        return gain

    def peaks(self) -> Array:
        """Return the frequencies of the gain's local maxima."""
        fine = frequency_grid(self.poles, 200)
        gain = self.response(fine)
        found: Array = fine[1:-1][(gain[1:-1] > gain[:-2]) & (gain[1:-1] >= gain[2:])]
        return found[: 2 * len(self.poles)]


def attempted(run: Callable[[], Design | None]) -> Design | None:
    """Run an optimiser quietly. A numerical breakdown is only a failed attempt."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            design = run()
        except (np.linalg.LinAlgError, ValueError, OverflowError):
            return None
    return None if design is None or np.isnan(design.level) else design


def depth(roots: Array) -> Array:
    """Return about the shift, of the map that fixes ±1, which takes each root to the boundary."""
    depths: Array = -roots.real / (1 + np.abs(roots) ** 2)
    return depths


def gain_grid(plant: ScaledPlant, design: Design, per_decade: int) -> Array:
    """Cover δ's poles and the unstable poles, and add the local maxima of the present gain."""
    grid = frequency_grid(np.append(design.poles, plant.poles[plant.poles.real > 0]), per_decade)
    return np.union1d(grid, design.peaks())


def frequency_grid(roots: Array, per_decade: int) -> Array:
    sizes = np.clip(np.abs(roots), 1e-8, 1e8)
    low, high = np.log10(sizes.min()) - 1.3, np.log10(sizes.max()) + 1.3
    spread = np.logspace(low, high, int((high - low) * per_decade) + 2)
    sharp = roots[roots.imag > 2 * np.abs(roots.real)]
    near = (
        sharp.imag[:, None] + np.abs(sharp.real)[:, None] * np.array([-2, -1, -0.4, 0, 0.4, 1, 2])
    ).ravel()
    return np.unique(np.concatenate([[10 ** (low - 4), 10 ** (high + 4)], spread, near]))


def projection(s: Array, poles: Array) -> Array:
    """Return orthonormal rows that span the real rational functions with these poles, at s."""

    def takenaka(points: Array) -> Array:
        below = points[:, None] - poles
        passes = np.cumprod((points[:, None] + poles.conj()) / below, axis=1)
        ones = np.ones((len(points), 1))
        return np.hstack([np.hstack([ones, passes[:, :-1]]) * -poles.real / below, ones])

    upper, lower = takenaka(s), takenaka(s.conj()).conj()
    real = np.hstack([upper + lower, 1j * (upper - lower)])
    vectors: Array = svd(np.vstack([real.real, real.imag]), full_matrices=False)[0]
    return vectors[:, : len(poles) + 1].T
