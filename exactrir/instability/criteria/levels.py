"""The critical levels: 1/|g| at the ends of the axis, and where the gain is stationary."""

from flint import ctx, fmpq

from exactrir.algebra.extremum import candidates
from exactrir.algebra.polynomials import ONE, derivative_numerator, lowest_terms
from exactrir.algebra.rationals import ball_ends, bits_for, rational_root
from exactrir.algebra.values import Point, Value
from exactrir.frequency.response import Response


def critical_levels(at: Response, digits: int) -> list[tuple[fmpq, Point]]:
    """Return each critical level that is finite and positive, with its point, rising.

    Each is rounded down by less than a relative 10^-digits, and is exact at an end. A level that
    two points share appears twice, perhaps rounded differently.
    """
    top, bottom = lowest_terms(at.den_squared, at.num_squared)
    slope, bits = derivative_numerator(top, bottom), bits_for(digits) + 4
    found: list[tuple[fmpq, Point]] = []
    for point in candidates(ONE if slope.is_zero() else slope):
        square = Value.at(top, bottom, point)
        ball = square.ball_unless_infinite(bits)
        if ball is not None and ball > 0:
            with ctx.workprec(bits + 16):
                level = rational_root(square.known_rational()) or ball_ends(ball.sqrt())[0]
            found.append((level, point))
    return sorted(found, key=lambda pair: pair[0])
