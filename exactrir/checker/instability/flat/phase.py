"""The phase of a real polynomial, continued up the axis from 0 just right of s = 0."""

from ...core.counts import follow_axis
from ...core.document import Node
from ...core.polynomial import Poly, sign
from .ball import Ball
from .elementary import half_turn, log
from .series import value

# A phase only ever has to settle a count of turns.
PHASE_BITS = 64


class AxisPhase:
    """The hint is that of a root count. Roots on the axis are passed on the right."""

    def __init__(self, p: Poly, hint: Node) -> None:
        counts, self.half_turns = follow_axis(p, p.degree, hint)
        self.p, self.outside, self.at_zero = p, counts.outside, p.lowest_power()
        self.first_sign = sign(p[self.at_zero])

    def at(self, frequency: Ball) -> Ball:
        """The count gives the branch at the centre, and one branch serves the whole ball."""
        square = frequency.centre().ends()[0] ** 2
        passed = sum(turns for x, turns in self.half_turns if x.side_of(square) < 0)
        near = (half_turn(PHASE_BITS) * (self.at_zero + 2 * passed)).shifted(-1)
        found = value(self.p.terms, frequency.times_j()) * self.first_sign
        return log(found.with_bits(PHASE_BITS), near).imaginary
