"""From a periodic signal of the plant to a nonlinearity that sustains it.

The idea is Seiler and Carrasco's: where a sinusoid excludes every multiplier, its pairs
(output, -input) lie on a monotone curve that is no steeper than the slope.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from flint import fmpq

from exactrir.algebra.rationals import to_fmpq, to_fraction
from exactrir.lure.periodic import Signal, input_and_output
from exactrir.systems.plant import Plant

Curve = tuple[tuple[Fraction, Fraction], ...]
"""The points (x, φ(x)) of a piecewise-linear function that is constant past its ends."""


@dataclass(frozen=True)
class Orbit:
    """One period of the plant's input and output."""

    input: tuple[Fraction, ...]
    output: tuple[Fraction, ...]


def sustained(plant: Plant, state: Signal, odd: bool, shift: fmpq) -> tuple[Curve, Orbit] | None:
    """Return a curve of slope in [0, 1/shift] through the origin, with its orbit, if one fits.

    The slope 1/shift must be below the Nyquist value.
    """
    u, y = input_and_output(plant, state)
    pairs = {(output, -value) for value, output in zip(u, y, strict=True)}
    points = sorted(pairs | {(-x, -value) for x, value in pairs if odd})
    fits = all(0 <= shift * (d - b) <= c - a for (a, b), (c, d) in pairwise(points))
    if not fits or len(set(u)) == 1:
        return None
    x0, value0 = _equilibrium(points, to_fmpq(plant(1)))
    size = max(abs(value - value0) for _, value in points)

    def moved(x: int | fmpq, value: int | fmpq) -> tuple[Fraction, Fraction]:
        return to_fraction((x - x0) / size), to_fraction((value - value0) / size)

    curve = sorted({moved(x0, value0), *(moved(*point) for point in points)})
    visited = [moved(output, -value) for value, output in zip(u, y, strict=True)]
    return tuple(curve), Orbit(tuple(-v for _, v in visited), tuple(x for x, _ in visited))


def _equilibrium(points: list[tuple[int, int]], static_gain: fmpq) -> tuple[fmpq, fmpq]:
    """Return the point of the curve with x + G(1) φ(x) = 0.

    That sum rises along the curve and has mean zero over the orbit, so a segment holds the point.
    """
    levels = [x + static_gain * value for x, value in points]
    last = next(index for index, level in enumerate(levels) if level > 0)
    (a, b), (c, d) = points[last - 1 : last + 1]
    share = levels[last - 1] / (levels[last - 1] - levels[last])
    return a + share * (c - a), b + share * (d - b)
