"""A floating-point search over closed-loop poles for the best disk margin that tolerates a delay.

A point is a stable characteristic polynomial χ and a stable factor of the controller's numerator,
each held as the logarithms of its sections' frequencies and dampings. Interpolation at the
plant's unstable poles fixes the rest, so every point is a stabilising controller.
It proves nothing.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactrir.results.progress import Progress

Array = NDArray[np.float64]

_POPULATION = 48
_SAMPLE = 8 * _POPULATION
_GENERATIONS = 70
_RUNS = 3
_GRID = 120
_LEAST_DECAY = 1 / 30
_FREE_DEGREES = (1, 3, 5)
# Sections stay within this factor, as a logarithm, of the range of the plant's unstable roots.
_REACH = 9.0
# A pair of roots this close to the real axis counts as a crossover, as rounding may make it one.
_NEARLY_REAL = 1e-4


class Found(NamedTuple):
    """Sections are coefficient lists, constant first."""

    alpha: float
    closed: list[list[float]]
    free: list[list[float]]


class _Start(NamedTuple):
    point: Array
    step: float


def search(
    zeros: list[float], poles: list[float], delay: float, effort: int, progress: Progress
) -> Iterator[Found]:
    """Yield the best loop of each order, rising. The polynomials are monic, constant first."""
    random = np.random.default_rng(0)
    spaces = [_Space(np.array(zeros), np.array(poles), free, delay) for free in _FREE_DEGREES]
    runs, summits = _RUNS * effort, []
    for run in range(runs):
        progress(f"searching for a controller: run {run + 1} of {runs}")
        start = spaces[0].sampled(random) if run % 2 else spaces[0].mirrored(random)
        summits.append(_evolve(spaces[0], start, _GENERATIONS, random))
        for space in spaces[1:]:
            start = space.extended(summits[-1].point, random)
            summits.append(_evolve(space, start, _GENERATIONS, random))
    for space in spaces:
        best = max((x for x in summits if x.space is space), key=lambda summit: summit.score)
        # The score rises along a narrow ridge, which takes a longer climb.
        _, point, score = _evolve(space, _Start(best.point, 0.1), 2 * _GENERATIONS, random)
        if score > 0:
            closed, free = (_sections(part) for part in space.parts(point[None]))
            yield Found(score, [s[0].tolist() for s in closed], [s[0].tolist() for s in free])


class _Space:
    """The loops whose free factor has a given degree. Arrays hold one point in each row."""

    def __init__(self, zeros: Array, poles: Array, free: int, delay: float) -> None:
        self.zeros, self.poles, self.free, self.delay = zeros, poles, free, delay
        # This degree makes the loop biproper, where the best margins are.
        self.degree = len(zeros) + len(poles) + free - 3
        roots = np.concatenate([np.roots(p[::-1]) for p in (zeros, poles)])
        self.images = _mirror_images(roots)
        self.least_decay = abs(roots[roots != 0]).min(initial=1 / delay) * _LEAST_DECAY
        self.reach = _REACH + abs(self.images).max()

    def parts(self, points: Array) -> tuple[Array, Array]:
        return points[:, : self.degree], points[:, self.degree :]

    def extended(self, previous: Array, random: np.random.Generator) -> _Start:
        """Start from the best point of the space whose free factor has two degrees less."""
        # The same section in both polynomials cancels, so the loop stays as it was.
        section = random.normal(0, 0.7, 2)
        closed, free = previous[: self.degree - 2], previous[self.degree - 2 :]
        return _Start(np.concatenate([closed, section, free, section]), 0.1)

    def sampled(self, random: np.random.Generator) -> _Start:
        """Start from the best of a sample around the unit frequency."""
        return self._best(random.normal(-0.5, 1.5, (_SAMPLE, self.degree)), 0.7, random)

    def mirrored(self, random: np.random.Generator) -> _Start:
        """Start near the mirror images of the unstable roots, however widely they are scaled."""
        spread = np.linspace(0, 1.5, _SAMPLE)[:, None]
        noise = spread * random.standard_normal((_SAMPLE, self.degree))
        return self._best(self.images + noise, 0.4, random)

    def _best(self, closed: Array, step: float, random: np.random.Generator) -> _Start:
        free = random.uniform(-2, _REACH, (len(closed), 1))
        sample = np.concatenate([closed, free], axis=1).clip(-self.reach, self.reach)
        return _Start(sample[np.argmax(self.scores(sample))], step)

    @np.errstate(all="ignore")
    def scores(self, points: Array) -> Array:
        """Return each disk margin, or a negative score that rises as the delay comes in reach."""
        closed, free = (_expand(part) for part in self.parts(points))
        try:
            num = self._interpolate(closed, _times(free, self.zeros[None]))
            den = closed - num
            excess = _squared_modulus(num) - _squared_modulus(den)
            roots = _roots(np.nan_to_num(excess / excess[:, -1:]))
        except np.linalg.LinAlgError:
            return np.full(len(points), -np.inf)
        frequency = np.sqrt(abs(roots.real))
        lag = np.angle(-_at(num, 1j * frequency) / _at(den, 1j * frequency)) % (2 * np.pi)
        crosses = abs(roots.imag) < _NEARLY_REAL * roots.real
        delay = np.where(crosses, lag / frequency, np.inf).min(axis=1)
        score = delay / self.delay - 1
        if (is_met := score > 0).any():
            sections = _sections(points[is_met, : self.degree])
            poles = np.concatenate([_roots(section) for section in sections], axis=1)
            # The margin alone would be bought with a mode that hardly decays.
            decay = (abs(poles.real).min(axis=1) / self.least_decay).clip(max=1)
            sizes = abs(poles).clip(1e-100)
            score[is_met] = _disk_margins(num[is_met], closed[is_met], sizes) * decay**0.25
        # A gain of 1 at infinity tolerates no delay.
        score = np.where(num[:, -1] < 0.49999, score, -1 - num[:, -1])
        return np.where(np.isfinite(score), score, -np.inf)

    def _interpolate(self, closed: Array, known: Array) -> Array:
        """Return the multiple of `known` that equals `closed` at the unstable poles."""
        columns = [_remainder(known, self.poles)]
        while len(columns) < len(self.poles) - 1:
            columns.append(_remainder(_times(columns[-1], np.array([[0.0, 1.0]])), self.poles))
        right = _remainder(closed, self.poles)[..., None]
        factor = np.linalg.solve(np.stack(columns, axis=2), right).astype(float)
        return _times(known, factor[..., 0])


def _disk_margins(num: Array, closed: Array, sizes: Array) -> Array:
    """Return 1/‖T - 1/2‖, from a grid over the closed loop's poles and each pair's resonance."""
    grid = np.geomspace(sizes.min(axis=1) / 10, sizes.max(axis=1) * 10, _GRID, axis=1)
    s = 1j * np.concatenate([np.zeros((len(num), 1)), grid, sizes], axis=1)
    peak = abs(_at(num, s) / _at(closed, s) - 0.5).max(axis=1)
    return np.asarray(1 / np.maximum(peak, abs(num[:, -1] - 0.5)))


class _Summit(NamedTuple):
    space: _Space
    point: Array
    score: float


def _evolve(space: _Space, start: _Start, generations: int, random: np.random.Generator) -> _Summit:
    """Climb by covariance matrix adaptation, which needs no gradient and tolerates cliffs."""
    mean, step = start
    size, parents = len(mean), _POPULATION // 4
    weights = np.log(parents + 0.5) - np.log(np.arange(1, parents + 1))
    weights /= weights.sum()
    mass = 1 / (weights**2).sum()
    memory, learning = (mass + 2) / (size + mass + 5), min(0.5, 4 * mass / (size + 2) ** 2)
    covariance, path = np.eye(size), np.zeros(size)
    best, most = mean, float(space.scores(mean[None])[0])
    for _ in range(generations):
        values, axes = np.linalg.eigh(covariance)
        shape = axes * np.sqrt(values.clip(1e-16)) @ axes.T
        draws = random.standard_normal((_POPULATION, size))
        points = (mean + step * draws @ shape).clip(-space.reach, space.reach)
        scores = space.scores(points)
        elite = np.argsort(-scores)[:parents]
        if scores[elite[0]] > most:
            best, most = points[elite[0]], float(scores[elite[0]])
        moves = (points[elite] - mean) / step
        mean = mean + step * weights @ moves
        covariance += learning * (moves.T * weights @ moves - covariance)
        path = (1 - memory) * path + np.sqrt(memory * (2 - memory) * mass) * weights @ draws[elite]
        step *= np.exp(memory / (1 + memory) * (np.linalg.norm(path) / np.sqrt(size) - 1))
    return _Summit(space, best, most)


def _mirror_images(roots: NDArray[np.inexact]) -> Array:
    """Return the point of χ whose roots mirror these, moved off the imaginary axis."""
    least = abs(roots[roots != 0]).min(initial=10) / 100
    real = np.log(np.sort(abs(roots[roots.imag == 0])).clip(least)).tolist()
    point = [real.pop(0)] if len(real) % 2 else []
    for low, high in zip(real[::2], real[1::2], strict=True):
        point += [(low + high) / 2, np.log(np.cosh((high - low) / 2))]
    for root in roots[roots.imag > 0]:
        point += [np.log(abs(root)), np.log(max(root.real / abs(root), 0.05))]
    return np.array(point)


def _sections(logarithms: Array) -> list[Array]:
    """Return s + ω if the degree is odd, then s² + 2ζωs + ω² for each further pair."""
    values, one = list(np.exp(logarithms).T), np.ones(len(logarithms))
    sections = [np.stack([values.pop(0), one], axis=1)] if len(values) % 2 else []
    for frequency, damping in zip(values[::2], values[1::2], strict=True):
        sections.append(np.stack([frequency**2, 2 * damping * frequency, one], axis=1))
    return sections


def _expand(logarithms: Array) -> Array:
    product, *rest = _sections(logarithms)
    for section in rest:
        product = _times(product, section)
    return product


def _times(p: Array, q: Array) -> Array:
    product = np.zeros((len(p), p.shape[1] + q.shape[1] - 1))
    for k in range(q.shape[1]):
        product[:, k : k + p.shape[1]] += p * q[:, k, None]
    return product


def _remainder(p: Array, monic: Array) -> Array:
    degree = len(monic) - 1
    rest = np.concatenate([p, np.zeros((len(p), max(0, degree - p.shape[1])))], axis=1)
    for k in range(rest.shape[1] - 1, degree - 1, -1):
        rest[:, k - degree : k + 1] -= rest[:, k, None] * monic
    return rest[:, :degree]


def _squared_modulus(p: Array) -> Array:
    """Return |p(jω)|² as a polynomial in ω²."""
    signs = (-1.0) ** np.arange(p.shape[1])
    return _times(p, p * signs)[:, ::2] * signs


def _roots(monic: Array) -> NDArray[np.complex128]:
    degree = monic.shape[1] - 1
    companion = np.tile(np.eye(degree, k=-1), (len(monic), 1, 1))
    companion[:, 0] = -monic[:, -2::-1]
    return np.linalg.eigvals(companion).astype(complex)


def _at(p: Array, points: NDArray[np.complexfloating]) -> NDArray[np.complexfloating]:
    total = np.zeros_like(points)
    for coefficient in p.T[::-1]:
        total = total * points + coefficient[:, None]
    return total
