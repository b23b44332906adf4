"""The hypotheses of Theorems A and B of docs/exact-delay-limit.md.

q is given by its roots, so its phase is a sum of arctangents, and no branch is chosen.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import pairwise

from ..core.document import Node
from ..core.failure import require
from ..core.interval import Indeterminate, Interval, pi, settled
from ..core.polynomial import ONE, Poly, axis_parts, size, squared_modulus, sum_of
from ..core.quadrant import right_roots, roots_in
from ..core.roots import Root, positive_roots
from ..core.systems import System

Spot = tuple[Fraction, Fraction]
Number = Callable[[int], Interval]


class AllPass:
    """q has the centres of the plant's discs, which moves its phase delay by at most `slack`."""

    def __init__(self, plant: System, proof: Node) -> None:
        poles, zeros = (
            right_roots(plant.den, proof["poles"]),
            right_roots(plant.num, proof["zeros"]),
        )
        self.poles, self.slack = roots_in(poles), proof["slack"].rational()
        self.fixed = [(-x, y) for x, y, _ in poles] + [(x, y) for x, y, _ in zeros]
        drifts = ((4 if y else 2) * r / (x * (x - r)) for x, y, r in poles + zeros)
        require(sum_of(drifts) <= self.slack, "slack does not cover the discs of the plant's roots")

    def require_above(self, delay: Fraction, proof: Node) -> None:
        """Theorem A. φ - cω is 0 at 0, and is extreme where it is stationary or at the edge."""
        own = _spots(proof["roots"])
        on_the_right = roots_in(spot for spot in own if spot[0] > 0)
        require(on_the_right < self.poles, "r has too many roots on the right")
        require(delay > 0, "limit.hi must be positive")
        roots, q = self.fixed + own, ONE
        for x, y in roots:
            q *= Poly([x * x + y * y, -2 * x, 1] if y else [-x, 1]).primitive()
        rate, square = axis_parts(q.derivative() * q.mirror())[0], squared_modulus(q)

        def edge(bits: int) -> Interval:
            return pi(bits) * 2 / delay

        for name, side, c in (("bottoms", 1, self.slack), ("tops", -1, delay - self.slack)):
            turning = rate * (2 * c.denominator) - square * c.numerator
            require(bool(turning), "the phase delay is constant")
            points: list[Number] = [edge]
            for root in positive_roots(turning, proof[name]):
                if _sign(partial(_past, root, edge), delay) <= 0:
                    points.append(partial(_frequency, root))
            is_inside = all(_sign(partial(_lag, roots, x, c, 0), delay) == side for x in points)
            require(is_inside, f"the phase delay leaves [0, limit.hi] at one of its {name}")

    def require_below(self, delay: Fraction, proof: Node) -> None:
        """Theorem B. A turn added to the phase of a bottom gives it the conditions of a top."""
        own, touches = _spots(proof["roots"]), proof["touches"].rationals()
        count = self.poles + roots_in(spot for spot in own if spot[0] < 0)
        require(len(touches) == count, f"there must be {count} touches")
        require(all(a < b for a, b in pairwise([Fraction(0), *touches])), "the touches must rise")
        for place, frequency in enumerate(reversed(touches)):
            lag = partial(_lag, self.fixed + own, partial(Interval.of, frequency, frequency))
            is_late = _sign(partial(lag, delay + self.slack, place % 2), delay) > 0
            is_within_a_turn = _sign(partial(lag, -self.slack, place % 2 - 1), delay) < 0
            require(is_late and is_within_a_turn, f"touch {count - place} misses its phase")


def _spots(roots: Node) -> list[Spot]:
    spots = [(x["real"].rational(), x["imaginary"].rational()) for x in roots.items()]
    require(all(x and y >= 0 for x, y in spots), f"{roots.path} has a root on or below an axis")
    return spots


def _frequency(x: Root, bits: int) -> Interval:
    return x.interval(bits).sqrt()


def _past(x: Root, edge: Number, bits: int) -> Interval:
    return _frequency(x, bits) - edge(bits)


def _lag(roots: list[Spot], point: Number, c: Fraction, turns: int, bits: int) -> Interval:
    """Enclose φ(ω) - cω + 2π·turns."""
    frequency = point(bits)
    total = pi(bits) * (2 * turns) - frequency * c
    for x, y in roots:
        for height in {y, -y}:
            total -= ((frequency - height) / x).atan() * 2
    return total


def _sign(number: Number, delay: Fraction) -> int:
    """Return 0 if it is not proved at a precision that follows the length of the claim."""

    def decide(bits: int) -> int:
        found = number(bits)
        if found.lo <= 0 <= found.hi and bits < 16 * size(delay) + 8192:
            raise Indeterminate
        return (found.lo > 0) - (found.hi < 0)

    return settled(decide)
