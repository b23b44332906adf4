"""The roots of f = d + n·exp(-Ts) on and right of the imaginary axis, from the winding of f.

f has no poles, so the path needs no detours but one, round a root at 0. The engine follows L round
-1 and adds whole numbers. Here real angles are added, and the sum must come out whole.
docs/certificates/delays.md derives it.
"""

from fractions import Fraction
from math import ceil
from typing import NamedTuple

from ..core.counts import count_roots
from ..core.document import Node
from ..core.failure import require
from ..core.interval import Indeterminate, Interval, settled
from ..core.polynomial import Poly, sign
from ..core.roots import Root, positive_roots
from .arcs import DelayedLoop


class DelayedCounts(NamedTuple):
    """None stands for infinitely many."""

    stable: bool
    boundary: int | None
    outside: int | None


def count_delayed(delayed: DelayedLoop, proof: Node) -> DelayedCounts:
    """Count the roots, with those of the factor that num and den share."""
    loop, system = delayed.loop, delayed.loop.system
    hidden = count_roots(system.common, system.common_order, proof["hidden"])
    # This is positive where n's term is the larger, just right of the axis. If the two are equal on
    # the axis, the Cauchy-Riemann equations say that it is where the angle of L grows.
    excess = loop.excess or delayed.slope
    ends = positive_roots(excess, proof["unit_gain"]) if loop.excess else delayed.bends
    at_origin, leaving = _origin(system.den, system.num, delayed.delay)
    boundary = at_origin + hidden.boundary if loop.excess else None
    if excess.terms[-1] > 0:
        return DelayedCounts(False, boundary, None)
    left, _, right = count_roots(system.den, system.den.degree, proof["poles"])
    starts = [Root.rational(0), *ends]
    is_large = [x.first_term_of(excess)[0] > 0 for x in starts]

    def count(bits: int) -> int:
        # On each arc, f is its larger term times 1 + L or 1 + 1/L, which stays in a half plane.
        # d turns as its roots say, and n·exp(-Ts) further by the sweep of L.
        first = -leaving if is_large[0] else leaving
        turns = Interval.of(0, 0, bits) + Fraction(left - right - first, 4)
        for k, x in enumerate(ends):
            if is_large[k]:
                turns += delayed.sweep(starts[k], x, bits)
            # Where |L| = 1, the angle of 1 + L is half that of L, and 1 + 1/L has the opposite.
            turns += (delayed.lag(x, bits) - Fraction(1, 2)) * (is_large[k + 1] - is_large[k])
        roots = -turns * 2 + Fraction(system.den.degree - at_origin, 2)
        if (roots.hi - roots.lo) * 2**16 > 1:
            raise Indeterminate
        require(0 <= ceil(roots.lo) <= roots.hi, "the winding of the closed loop is not a count")
        return ceil(roots.lo)

    outside = hidden.outside + settled(count)
    return DelayedCounts(loop.excess_at_end < 0 and boundary == 0 == outside, boundary, outside)


def _origin(d: Poly, n: Poly, delay: Fraction) -> tuple[int, int]:
    """Return the multiplicity of the root s = 0, and the angle of f/d at ω = 0+, in quarter turns.

    f over its larger term has no negative real part, so that angle is 0 unless the order is odd.
    """
    order, first = 0, d[0]
    while d[0] + n[0] == 0:
        # This is a positive multiple of f′, which has the form of f.
        d, n = (
            d.derivative() * delay.denominator,
            n.derivative() * delay.denominator - n * delay.numerator,
        )
        order += 1
    # Near 0, f is a real multiple of (jω)^order.
    return order, sign((d[0] + n[0]) * first) * (0, 1, 0, -1)[order % 4]
