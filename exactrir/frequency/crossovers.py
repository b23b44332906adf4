"""Where a loop's frequency response meets the unit circle and the negative real axis.

Points are values of the core's variable x = ω² in [0, ∞], and lists of them rise.
"""

from collections.abc import Callable

from flint import arb, fmpq, fmpz_poly

from exactrir.algebra.angles import RationalAngle, is_angle_of, likely_degrees
from exactrir.algebra.enclosure import Enclosure, accuracy_for, enclose
from exactrir.algebra.roots import RealRoot, real_roots
from exactrir.algebra.values import INFINITY, ORIGIN, Point, Value
from exactrir.frequency.response import Response
from exactrir.limits import DEFAULT_DIGITS

Isolation = Callable[[fmpz_poly], list[RealRoot]]
"""What finds the roots in [0, ∞)."""
_MOST_PLAIN_DEGREE = 32


def gain_excess(loop: Response) -> fmpz_poly:
    """Return a polynomial with the sign of |L| - 1."""
    return loop.num_squared - loop.den_squared


def gain_excess_at_end(loop: Response) -> int:
    """Return a number with the sign of |L| - 1 at ω = ∞, or at the Nyquist frequency."""
    degree = max(loop.num_squared.degree(), loop.den_squared.degree())
    return int(loop.num_squared[degree] - loop.den_squared[degree])


def gain_crossovers(
    loop: Response, is_discrete: bool, isolate: Isolation = real_roots
) -> list[Point] | None:
    """Return the points where |L| = 1, or None if all are. ω = ∞ does not count; Nyquist does."""
    excess = gain_excess(loop)
    if excess.is_zero():
        return None
    points: list[Point] = [*_sharp_roots(excess, isolate)]
    return [*points, INFINITY] if is_discrete and gain_excess_at_end(loop) == 0 else points


def phase_crossovers(loop: Response, isolate: Isolation = real_roots) -> list[Point] | None:
    """Return the points where L is finite, real and negative, or None if they fill an interval."""
    if loop.imaginary.is_zero():
        return None if _is_negative_somewhere(loop.real) else []
    inner = [x for x in _sharp_roots(loop.imaginary, isolate) if x.interval[1] != 0]
    # `real` also vanishes at the poles, so its sign alone decides.
    points: list[Point] = [x for x in (ORIGIN, *inner) if x.sign_of(loop.real) < 0]
    degree = max(loop.num_squared.degree(), loop.den_squared.degree())
    return [*points, INFINITY] if loop.real[degree] < 0 else points


def _sharp_roots(p: fmpz_poly, isolate: Isolation) -> list[RealRoot]:
    """Return the roots in [0, ∞), narrow enough to evaluate the response at them."""
    roots = isolate(p)
    if p.degree() > _MOST_PLAIN_DEGREE:
        # Cancellation costs up to two bits a degree. One step there is far cheaper than doubling.
        for root in roots:
            root.refine(2 * p.degree())
    return roots


def _is_negative_somewhere(p: fmpz_poly) -> bool:
    if p.is_zero() or p.leading_coefficient() < 0:
        return not p.is_zero()
    return any(x.interval[1] != 0 and x.multiplicity_in(p) % 2 for x in real_roots(p))


def gain_margin(loop: Response, point: Point) -> Value:
    """Return -1/L at a phase crossover."""
    return Value.at(-loop.den_squared, loop.real, point)


def critical_gains(loop: Response, points: list[Point] | None) -> list[Value]:
    """Return the gains k > 0 at which 1 + kL has a boundary root, for a stabilisable loop.

    Phase crossovers that fill an interval leave a loop stabilisable only if it is a constant.
    """
    return [gain_margin(loop, point) for point in ([ORIGIN] if points is None else points)]


def phase_margin(loop: Response, point: Point, digits: int) -> Enclosure:
    """Return the argument of -L at a gain crossover, in degrees in (-180, 180]."""
    if point is not INFINITY:
        # One refinement then serves both the sign and the angle.
        point.refine(accuracy_for(digits) + 16)
    if _is_real_at(loop, point):
        angle = 180 * (Value.at(loop.real, loop.den_squared, point).sign() > 0)
        return Enclosure.between(angle, angle)
    while True:
        margin = enclose(lambda bits: _angle(loop, point, bits) * 180 / arb.pi(), digits)
        if margin.lo > -180 and margin.hi < 180:
            break
        digits *= 2
    assert point is not INFINITY
    close = margin if digits >= DEFAULT_DIGITS else phase_margin(loop, point, DEFAULT_DIGITS)
    degrees = likely_degrees(float(close.hi))
    if degrees and is_angle_of(degrees, Value(-loop.real, loop.den_squared, point)):
        return RationalAngle(margin.lo, margin.hi, _degrees=degrees)
    return margin


def lag_to_instability(loop: Response, point: Point, bits: int) -> arb:
    """Enclose the phase lag in (0, 2π] that turns L into -1, at a gain crossover.

    The ball is at the working precision, and narrows as `bits` rises.
    """
    if _is_real_at(loop, point):
        return arb.pi() * (1 if Value.at(loop.real, loop.den_squared, point).sign() > 0 else 2)
    angle = _angle(loop, point, bits)
    if angle > 0:
        return angle
    return angle + 2 * arb.pi() if angle < 0 else arb.pi() * arb(fmpq(1), 1)


def _is_real_at(loop: Response, point: Point) -> bool:
    return point is INFINITY or point.interval[1] == 0 or point.sign_of(loop.imaginary) == 0


def _angle(loop: Response, point: Point, bits: int) -> arb:
    assert point is not INFINITY
    x = point.ball(bits)
    return arb.atan2(-x.sqrt() * loop.imaginary(x), -loop.real(x))
