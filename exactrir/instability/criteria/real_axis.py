"""What the real axis says: parity interlacing, and a lower bound on the radius.

A stable loop's d - δn keeps one sign on [0, ∞], where |δ| <= ‖δ‖. So of two points at which d has
opposite signs, one has |d/n| < ‖δ‖. If n vanishes at both, no δ stabilises.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from exactrir.algebra.enclosure import End
from exactrir.algebra.extremum import best_of, candidates
from exactrir.algebra.polynomials import derivative_numerator
from exactrir.algebra.rationals import bits_for, round_to_digits, sign, to_fraction
from exactrir.algebra.roots import real_roots
from exactrir.algebra.values import INFINITY, Infinity, Point, Value
from exactrir.systems.plant import Core

_SHORT_BITS = 128
_MOST_DEGREE_TO_FACTOR = 40


@dataclass(frozen=True)
class RealAxisBound:
    """`points` have a positive and a negative d, and |d/n| >= `bound` at both."""

    bound: Fraction
    points: tuple[fmpq | Infinity, ...]


class SignBarrier(NamedTuple):
    """At `point`, d has the other sign, and |d/n| = `level`."""

    level: End
    point: fmpq | Infinity


def _side(core: Core, point: Point) -> int:
    if point is INFINITY:
        return sign(core.den[core.order])
    return point.sign_of(core.den)


def unstable_real_zeros(core: Core) -> list[Point]:
    finite: list[Point] = [*real_roots(core.num)] if core.order else []
    return [*finite, INFINITY] if 0 <= core.num.degree() < core.order else finite


def parity_interlacing(core: Core) -> bool:
    """Whether an even number of real poles lies between any two real zeros on [0, ∞]."""
    return len({_side(core, zero) for zero in unstable_real_zeros(core)}) <= 1


def loop_signs(core: Core) -> tuple[int, ...]:
    """Return the signs that a stable loop's d - δn can have, relative to d's leading term."""
    lead = sign(core.den.leading_coefficient())
    return tuple(_side(core, zero) * lead for zero in unstable_real_zeros(core)[:1]) or (1, -1)


def _telling_points(core: Core) -> list[Point]:
    return unstable_real_zeros(core)[:1] + candidates(derivative_numerator(core.den, core.num))


def sign_barrier(core: Core, side: int, digits: int) -> SignBarrier | None:
    """Return about the highest level below which no loop's d - δn has this sign."""
    barriers = []
    for point in _telling_points(core):
        near = _rational_near(point, 2 * bits_for(digits) + 64)
        d, n = _values_at(core, near)
        if sign(d) == -side:
            barriers.append(SignBarrier(to_fraction(abs(d / n)) if n else math.inf, near))
    return max(barriers, key=lambda barrier: barrier.level, default=None)


def real_axis_bound(core: Core, beat: Value, digits: int) -> RealAxisBound | None:
    """Return the best bound if its square exceeds `beat`. Parity interlacing must hold."""
    if not real_roots(core.den):
        return None
    points = _telling_points(core)
    sides = [_side(core, point) for point in points]
    top, bottom = core.den**2, core.num**2
    best: list[Point] = []
    for side in (1, -1):
        among = [point for point, its in zip(points, sides, strict=True) if its == side]
        if not among:
            return None
        best.append(among[best_of([Value.at(top, bottom, x) for x in among], 1)[0]])
    values = [Value.at(top, bottom, point) for point in best]
    least = values[best_of(values, -1)[0]]
    if least.compare(beat) <= 0:
        return None
    tolerance = 1 + fmpq(1, 10 ** (digits + 1))
    while True:
        digits += 4
        near = [_rational_near(point, bits_for(digits)) for point in best]
        pairs = [_values_at(core, point) for point in near]
        if [sign(d) for d, _ in pairs] == [1, -1]:
            bound = min(abs(d / n) for d, n in pairs if n != 0)
            if bound.height_bits() > _SHORT_BITS:
                bound = round_to_digits(bound, digits, -1)
            close = least.compare_rational(bound**2 * tolerance) <= 0
            if close and beat.compare_rational(bound**2) < 0:
                return RealAxisBound(to_fraction(bound), tuple(near))
        digits *= 2


def _rational_near(point: Point, bits: int) -> fmpq | Infinity:
    if point is INFINITY:
        return point
    # A rational optimum gives the bound exactly.
    small = point.poly.degree() <= _MOST_DEGREE_TO_FACTOR
    return (point.simplify() if small else point).refine(bits)[0]


def _values_at(core: Core, point: fmpq | Infinity) -> tuple[fmpq, fmpq]:
    if point is INFINITY:
        return fmpq(core.den[core.order]), fmpq(core.num[core.order])
    return core.den(point), core.num(point)
