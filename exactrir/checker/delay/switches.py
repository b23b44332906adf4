"""The delays at which roots cross the imaginary axis, and the stable stretches between them."""

from fractions import Fraction
from functools import cache, partial
from math import floor

from ..core.document import Bounds
from ..core.failure import spend
from ..core.interval import Indeterminate, Interval, lowest, require_number, settled
from ..core.polynomial import ONE, Poly, squared_modulus
from ..core.roots import Root
from ..frequency.loop import Loop

Switch = tuple[int, int]
"""A gain crossover's index, and the number of its switches before this one."""
Stretch = tuple[Switch | None, tuple[int, ...]]
"""The switch that starts it, or None for 0, and each crossover's switches up to there."""


class Switches:
    """For a loop with |L(∞)| < 1, and its gain crossovers with ω > 0."""

    def __init__(self, loop: Loop, points: list[Root]) -> None:
        self.loop, self.points = loop, points
        self.directions = [-x.sign_change_of(loop.excess) for x in points]
        self._timing = cache(lambda index, bits: loop.timing(points[index], None, bits))
        self._grain = cache(lambda index, other: _grain(loop, points[index], points[other]))

    def period(self, index: int, bits: int) -> Interval:
        return self._timing(index, bits)[1]

    def delay(self, index: int, number: int, bits: int) -> Interval:
        first, period = self._timing(index, bits)
        return first + period * number

    def next_delay(self, passed: tuple[int, ...], bits: int) -> Interval:
        return lowest([self.delay(index, number, bits) for index, number in enumerate(passed)])

    def require_after(self, probe: Fraction) -> None:
        if self.points:
            none = (0,) * len(self.points)
            require_number(Bounds(probe, None, "proof.probe"), lambda b: self.next_delay(none, b))

    def stable_stretches(self, unstable: int, if_endless: int) -> list[Stretch]:
        """Return them rising, given the number of unstable roots at a tiny delay."""
        found: dict[int, Stretch] = {} if unstable else {0: (None, (0,) * len(self.points))}
        moves = any(self.directions)
        for index, direction in enumerate(self.directions):
            if direction > 0:
                continue
            count = settled(partial(self._reach, index, unstable)) if moves else if_endless
            for number in range(count):
                passed = tuple(
                    settled(partial(self._passed, k, (index, number)))
                    for k in range(len(self.points))
                )
                moved = sum(a * b for a, b in zip(passed, self.directions, strict=True))
                if unstable + 2 * moved == 0:
                    found.setdefault(sum(passed), ((index, number), passed))
        return [found[order] for order in sorted(found)]

    def _reach(self, index: int, unstable: int, bits: int) -> int:
        """Bound a crossover's switches before the count of unstable roots stays positive."""
        slack = sum(map(abs, self.directions)) - unstable // 2
        own, drift = self.period(index, bits), Interval.of(0, 0, bits)
        for other, direction in enumerate(self.directions):
            drift += own / self.period(other, bits) * direction
        if not 0 < drift.hi < 2 * drift.lo:
            raise Indeterminate
        count = max(0, floor(slack / drift.lo) + 1)
        spend(2000 * count)
        return count

    def _passed(self, index: int, switch: Switch, bits: int) -> int:
        """Count a crossover's switches up to a given one, with any that coincides with it."""
        if index == switch[0]:
            return switch[1] + 1
        first, period = self._timing(index, bits)
        turns = (self.delay(*switch, bits) - first) / period
        if floor(turns.lo) != floor(turns.hi) and (grain := self._grain(index, switch[0])):
            turns += Fraction(1, 2 * grain)
        return turns.floor() + 1


def _grain(loop: Loop, x: Root, y: Root) -> int | None:
    """Return q if the frequencies are pν and qν, and (-g(jpν))^q = (-g(jqν))^p.

    Each switch of y then lies a multiple of 1/q of the period of x from those of x.
    """
    p, q = (x.interval(128) / y.interval(128)).sqrt().lo.limit_denominator(1000).as_integer_ratio()
    if p == 0 or (p + q) * loop.system.order > 2000 or x.scaled(q * q).compare(y.scaled(p * p)):
        return None

    def power(part: Poly, scale: int, exponent: int) -> Poly:
        total, stretched = ONE, Poly(c * scale**k for k, c in enumerate(part.terms))
        for _ in range(exponent):
            total *= stretched
        return total

    num, den = -loop.system.num, loop.system.den
    gap = power(num, p, q) * power(den, q, p) - power(num, q, p) * power(den, p, q)
    return q if y.scaled(Fraction(1, q * q)).sign_of(squared_modulus(gap)) == 0 else None
