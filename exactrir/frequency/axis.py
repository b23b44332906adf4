"""The frequency of a boundary point, which the core knows as x = |s|²."""

from fractions import Fraction

from flint import arb

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.enclosure import Enclosure, enclose
from exactrir.algebra.polynomials import ONE, X
from exactrir.algebra.rationals import to_fmpq
from exactrir.algebra.values import INFINITY, Point, Value


def frequency_ball(point: Point, dt: Fraction | None, bits: int) -> arb:
    """Enclose the frequency of a boundary point x, at the working precision."""
    if point is INFINITY:
        return arb.pos_inf() if dt is None else arb.pi() / to_fmpq(dt)
    root = point.ball(bits).sqrt()
    return root if dt is None else 2 * root.atan() / to_fmpq(dt)


def frequency(point: Point, dt: Fraction | None, digits: int) -> Enclosure:
    """Return the frequency of a boundary point x, in radians per time unit."""
    if dt is None:
        return AlgebraicNumber.square_root(Value.at(X, ONE, point), digits)
    return enclose(lambda bits: frequency_ball(point, dt, bits), digits)
