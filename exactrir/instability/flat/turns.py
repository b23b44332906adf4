"""The phase θ of V along the axis, the turns T that it makes across a gap, and condition F4."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb

from exactrir.instability.flat.setting import Axis, Band, require
from exactrir.instability.flat.shape import Shape


class Phases(NamedTuple):
    """φₙ, φ_d, φₚ and X = Z/j at one frequency, as "Classes" defines them."""

    n: arb
    d: arb
    p: arb
    X: arb

    @property
    def theta(self) -> arb:
        """Modulo 2π, the phase of ±V."""
        return self.n + self.d - 2 * self.p + self.X


class Sweep(NamedTuple):
    """A zone or a gap, with the phases at its two ends."""

    band: Band
    start: Phases
    end: Phases

    @property
    def change_of_theta(self) -> arb:
        return self.end.theta - self.start.theta


def whole(value: arb) -> int:
    """Return the integer that the ball is known to hold; at a near solution, the nearest one."""
    found = (value + arb(0, 0.01)).unique_fmpz()
    require(found is not None, "a count of turns is not settled")
    return int(found or 0)


def sweeps(axis: Axis, shape: Shape, bands: list[Band], phi_p: Callable[[arb], arb]) -> list[Sweep]:
    """Continue the phases up the axis from 0, where all are 0 ("Classes")."""
    ends = [Phases(*[arb(0)] * 4)]
    for omega in (band.hi for band in bands):
        X = shape.Z(acb(0, omega)).imag if omega.is_finite() else arb(0)
        ends.append(Phases(axis.zeros.phase(omega), axis.poles.phase(omega), phi_p(omega), X))
    return [Sweep(band, *pair) for band, pair in zip(bands, pairwise(ends), strict=True)]


def turns(gap: Sweep) -> int:
    """T of an inner gap. It is whole, since by F3 V = -1 at both edges."""
    return whole(gap.change_of_theta / (2 * arb.pi()))


def zeros_of_G(axis: Axis, shape: Shape, path: list[Sweep]) -> arb:
    """Count the zeros of G = D/H in the half plane, as Lemma 1 does. F4 says that there are none.

    G winds as B, which is -ρ n p̄ on a zone and ρ n p̄/V on a gap, and grows like s^(deg p - N).
    """
    phase_of_B = arb(0)
    for sweep in path:
        band, a, b = sweep
        phase_of_B += (b.n - b.p) - (a.n - a.p) - (0 if band.is_zone else sweep.change_of_theta)
    return (shape.p.degree() - axis.order) / 2 - phase_of_B / arb.pi()
