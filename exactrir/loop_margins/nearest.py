"""Which of a loop's crossovers is nearest to instability."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from exactrir.algebra.enclosure import INFINITE, Enclosure, End
from exactrir.algebra.extremum import best_of
from exactrir.algebra.values import Point, Value
from exactrir.frequency.crossovers import gain_margin
from exactrir.frequency.response import Response

Reach = Callable[[Enclosure], tuple[End, End]]


def nearest_gains(loop: Response, points: list[Point]) -> tuple[list[int], Value]:
    """Return the phase crossovers whose margin k has the least max(k, 1/k), and that value."""
    margins = (gain_margin(loop, point) for point in points)
    return _least([k if k.compare_rational(1) >= 0 else k.reciprocal() for k in margins])


def nearest_phases(loop: Response, points: list[Point]) -> tuple[list[int], Value]:
    """Return the gain crossovers at which L has the least real part, and that value."""
    return _least([Value.at(loop.real, loop.den_squared, point) for point in points])


def _least(values: list[Value]) -> tuple[list[int], Value]:
    best = best_of(values, -1)
    return best, values[best[0]]


def ratio_reach(gain: Enclosure) -> tuple[End, End]:
    """Bound max(k, 1/k)."""
    if gain.hi == 0:
        return math.inf, math.inf
    return max(gain.lo, 1 / gain.hi, Fraction(1)), max(gain.hi, 1 / gain.lo)


def angle_reach(angle: Enclosure) -> tuple[End, End]:
    return max(angle.lo, -angle.hi, Fraction(0)), max(angle.hi, -angle.lo)


def may_be_nearest(margins: Sequence[Enclosure], reach: Reach) -> list[int]:
    """With a delay only enclosures can compare, so several margins may remain."""
    reaches = [reach(margin) for margin in margins]
    best = min(range(len(margins)), key=lambda i: reaches[i][1], default=0)
    return [i for i, (least, _) in enumerate(reaches) if i == best or least < reaches[best][1]]


def nearest_of(margins: Sequence[Enclosure], reach: Reach) -> Enclosure:
    """Span the margins that may be nearest."""
    rivals = [margins[i] for i in may_be_nearest(margins, reach)] or [INFINITE]
    if len(rivals) == 1:
        return rivals[0]
    return Enclosure(min(x.lo for x in rivals), max(x.hi for x in rivals))
