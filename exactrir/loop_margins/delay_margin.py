"""The delay margin of a stable loop: Remark 1 and Proposition 2 of Middleton and Miller (2007)."""

from fractions import Fraction
from functools import partial
from typing import NamedTuple

from flint import arb

from exactrir.algebra.enclosure import INFINITE, Enclosure, enclose
from exactrir.algebra.values import INFINITY, Point
from exactrir.frequency.axis import frequency_ball
from exactrir.frequency.crossovers import gain_excess_at_end, lag_to_instability
from exactrir.frequency.response import Response

NO_DELAY = Enclosure.between(0, 0)


class LeastDelay(NamedTuple):
    """The delay margin, and the gain crossovers that may set it."""

    delay: Enclosure
    points: list[Point]

    @classmethod
    def among(cls, delays: list[tuple[Enclosure, Point]]) -> "LeastDelay":
        if not delays:
            return cls(INFINITE, [])
        least = Enclosure(min(x.lo for x, _ in delays), min(x.hi for x, _ in delays))
        return cls(least, [point for x, point in delays if x.lo <= least.hi])


def delay_margin(
    loop: Response, crossovers: list[Point] | None, dt: Fraction | None, digits: int
) -> LeastDelay:
    """Return the least delay that puts a root of a stable closed loop on the boundary.

    It is 0 if the gain at ω = ∞ is at least 1, or if that at the Nyquist frequency exceeds 1.
    """
    # A delay does not turn the point ω = 0.
    turning = [x for x in crossovers or () if x is INFINITY or x.interval[1] != 0]
    excess = gain_excess_at_end(loop)
    if excess > 0 or (excess == 0 and (dt is None or not turning)):
        return LeastDelay(NO_DELAY, [INFINITY])
    return LeastDelay.among(
        [(enclose(partial(_critical_delay, loop, x, dt), digits), x) for x in turning]
    )


def _critical_delay(loop: Response, point: Point, dt: Fraction | None, bits: int) -> arb:
    return lag_to_instability(loop, point, bits) / frequency_ball(point, dt, bits)
