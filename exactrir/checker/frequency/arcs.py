"""The angle that L = g(s) exp(-Ts) sweeps along an arc of the imaginary axis.

Points are values of x = ω², and angles are in turns. No phase is carried up from ω = 0. An arc is
cut into parts that each lie in a half plane, where the two ends give the angle between them.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise

from ..core.document import Node
from ..core.interval import Interval, angle, lowest, pi, settled
from ..core.polynomial import ONE, X, sign, split_common
from ..core.roots import Root, positive_roots
from .loop import Loop


def _within(points: list[Root], start: Root, end: Root) -> list[Root]:
    return [x for x in points if start.compare(x) < 0 < end.compare(x)]


class DelayedLoop:
    """A nonzero g is a positive multiple of `common`·P, where P = `real` + jω·`imaginary`.

    P is not 0 at any ω > 0. By Lindemann's theorem P·exp(-jωT) is not real at an algebraic one, so
    enclosures settle every question that is asked here.
    """

    def __init__(self, loop: Loop, delay: Fraction, proof: Node) -> None:
        self.loop, self.delay = loop, delay
        self.common, real, imaginary = split_common(loop.real, loop.imaginary)
        self.real, self.imaginary = real, imaginary
        # These are the poles and zeros on the axis.
        self.jumps = positive_roots(self.common, proof["phase"]["jumps"])
        self.real_points = (
            positive_roots(imaginary, proof["phase"]["imaginary_part"]) if imaginary else []
        )
        # The angle of P grows at the rate Im(P̄P′)/|P|², so `slope` has the sign of that of L.
        rise = imaginary + X * imaginary.derivative() * 2
        rate = real * rise - X * imaginary * real.derivative() * 2
        square = real * real + X * imaginary * imaginary
        self.slope = rate * delay.denominator - square * delay.numerator
        self.bends = positive_roots(self.slope, proof["slope"])
        self._side: Callable[[Root], int] = cache(lambda x: x.first_term_of(imaginary or ONE)[0])
        self._opening, self._bearing = cache(self._opening_at), cache(self._bearing_at)

    def _opening_at(self, x: Root, bits: int) -> Interval:
        """Enclose the angle in [0, 1/2] between P and the positive real axis; at 0, its limit."""
        if x.side_of(0) == 0:
            limit = Fraction(1 - sign(self.real[0]), 4)
            return Interval.of(limit, limit, bits)
        height = abs(x.interval(bits).sqrt() * x.value_of(self.imaginary, bits))
        return angle(height, -x.value_of(self.real, bits)) / pi(bits) / 2 + Fraction(1, 4)

    def _delayed_by(self, x: Root, bits: int) -> Interval:
        return x.interval(bits).sqrt() * self.delay / pi(bits) / 2

    def sweep(self, start: Root, end: Root, bits: int) -> Interval:
        """Enclose the angle that P·exp(-jωT) gains from one point to a later one."""
        total = self._delayed_by(start, bits) - self._delayed_by(end, bits)
        for a, b in pairwise([start, *_within(self.real_points, start, end), end]):
            total += (self._opening(b, bits) - self._opening(a, bits)) * self._side(a)
        return total

    def _bearing_at(self, x: Root, bits: int) -> Interval:
        """Enclose an angle of -L just after a point. The branch does not depend on `bits`."""
        of_p = self._opening(x, bits) * self._side(x) - self._delayed_by(x, bits)
        return of_p + Fraction(1 + x.first_term_of(self.common)[0], 4)

    def lag(self, x: Root, bits: int) -> Interval:
        """Enclose the lag in (0, 1) that takes L to the negative real axis, at a point x > 0."""
        return self._bearing(x, bits) - settled(lambda bits: self._bearing(x, bits).floor())

    def crosses(self, start: Root, end: Root) -> bool:
        """Tell whether L is finite, real and negative anywhere strictly between two points."""
        arcs = pairwise([start, *_within(self.jumps, start, end), end])
        return any(settled(partial(self._passes_a_whole_turn, *arc)) for arc in arcs)

    def _passes_a_whole_turn(self, start: Root, end: Root, bits: int) -> bool:
        """On an open arc with no jump, -L takes the angles between its least and its greatest."""
        angles = [self._bearing(start, bits)]
        for a, b in pairwise([start, *_within(self.bends, start, end), end]):
            angles.append(angles[-1] + self.sweep(a, b, bits))
        # Only the angle at ω = 0 can be whole, and it is exact.
        below, above = lowest(angles).floor(), -lowest([-x for x in angles]).floor()
        return above - below > 1
