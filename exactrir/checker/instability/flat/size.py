"""Rule 4: the envelope M, the values that a class gives Φ = log M - log σχ, and Pick's matrix."""

from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from ...core.counts import count_roots
from ...core.document import Node
from ...core.failure import require, spend
from ...core.polynomial import Poly, squared_modulus, squarefree
from ...core.quadrant import first_quadrant_roots
from ...core.roots import positive_roots, sign_on
from ...core.systems import System
from .ball import Ball
from .classes import Classes, Span
from .elementary import half_turn, log
from .series import monic_value, value
from .shape import hurwitz_log, positive, read_bits, read_hurwitz


class Zero(NamedTuple):
    """A zero of n, and Φ there for the integer 0. That fixes the branch of log σd for all rules."""

    point: Ball
    phi: Ball

    def at(self, integer: int) -> "Zero":
        return Zero(self.point, self.phi - (half_turn(self.phi.bits) * (2 * integer)).times_j())

    def conjugate(self) -> "Zero":
        return Zero(self.point.conjugate(), self.phi.conjugate())

    def span(self) -> Span:
        """Hold every integer that |Im Φ| <= Re Φ·Im a/Re a allows."""
        reach = self.phi.real * self.point.imaginary / self.point.real
        lo, hi = (self.phi.imaginary.widened(reach) / (half_turn(self.phi.bits) * 2)).ends()
        return Span(ceil(lo), floor(hi))


class Envelope:
    """M, proved to be Hurwitz of degree N, with |M|² >= 2(|d|² + level²|n|²) on the axis."""

    def __init__(self, g: System, level: Fraction, node: Node) -> None:
        self.level, self.bits = level, read_bits(node["bits"])
        self.gain, self.factors = positive(node["gain"]), read_hurwitz(node["factors"])
        require(sum(map(len, self.factors)) == g.order, f"{node.path} must have the degree N")
        # In integers, as the work limit cannot foresee the length of a product of fractions.
        top, bottom = Poly([self.gain.numerator]), Poly([self.gain.denominator])
        for factor in self.factors:
            whole = Poly([*factor, 1]).primitive()
            top, bottom = top * whole, bottom * whole.terms[-1]
        floor = squared_modulus(g.den * level.denominator) + squared_modulus(
            g.num * level.numerator
        )
        excess = squared_modulus(top * level.denominator) - floor * bottom * bottom * 2
        require(sign_on(excess, node["cuts"]) > 0, f"{node.path} does not bound the loops")

    def factors_at(self, s: Ball) -> list[Ball]:
        """Return the factors of M(s), the gain among them."""
        return [Ball.of(self.gain, s.bits), *(monic_value(factor, s) for factor in self.factors)]

    def log(self, s: Ball) -> Ball:
        return hurwitz_log(self.factors_at(s), self.bits)


_Pivots = list[tuple[Zero, list[Ball]]]
"""Pick's matrix after elimination: each zero, and its row up to the positive diagonal entry."""


class Size:
    """The distinct zeros of n in the half plane. Without complex ones, no envelope is read."""

    def __init__(self, g: System, level: Fraction, sign: int, side: Node) -> None:
        simple, hints = squarefree(g.num), side["distinct_zeros"]
        real = positive_roots(simple, hints["real"])
        outside = count_roots(simple, simple.degree, hints["count"]).outside
        discs = first_quadrant_roots(simple, (outside - len(real)) // 2, hints["complex"])
        self.zeros: list[Zero] = []
        self._real: list[Zero] = []
        self._pivots: _Pivots = []
        self._integers: list[int] = []
        self.envelope = Envelope(g, level, side["size"]) if discs else None
        if self.envelope is None:
            return
        bits = self.envelope.bits
        for (x, y, radius), hint in zip(discs, hints["complex"].items(), strict=True):
            point = Ball.at(x, y, bits).widened(Ball.of(radius, bits))
            branch = log(value(g.den.terms, point) * sign, Ball.of(hint["phase"].rational(), bits))
            self.zeros.append(Zero(point, self.envelope.log(point) - branch))
        for root in real:
            # If σd < 0 here, no loop has the sign σ, and any value will do.
            spend(4, bits, bits)
            point = Ball.around(root.interval(bits))
            branch = log(value(g.den.terms, point) * root.sign_of(g.den))
            self._real.append(Zero(point, self.envelope.log(point) - branch))

    def excludes(self, classes: Classes) -> bool:
        """Test the real zeros, and the complex ones up to the first whose integer is still open."""
        integers = []
        for span in classes[: len(self.zeros)]:
            if span.lo is None or span.lo != span.hi:
                break
            integers.append(span.lo)
        # Neighbouring classes share their first rows.
        pairs = zip([*integers, None], [*self._integers, None], strict=False)
        shared = next((k for k, (new, old) in enumerate(pairs) if new != old), len(integers))
        del self._pivots[len(self._real) + 2 * shared :]
        self._integers = integers
        zeros = list(self._real)
        for zero, integer in zip(self.zeros, integers, strict=False):
            zeros += [zero.at(integer), zero.at(integer).conjugate()]
        for zero in zeros[len(self._pivots) :]:
            row = _eliminated(zero, self._pivots)
            if not row[-1].is_above(0):
                return row[-1].is_below(0)
            self._pivots.append((zero, row))
        return False


def _eliminated(zero: Zero, pivots: _Pivots) -> list[Ball]:
    """Add a row to Pick's matrix. Its last entry has the sign of the new determinant."""
    row: list[Ball] = []
    ratios: list[Ball] = []
    for other, earlier in [*pivots, (zero, row)]:
        entry = (zero.phi + other.phi.conjugate()) / (zero.point + other.point.conjugate())
        for ratio, known in zip(ratios, earlier, strict=False):
            entry = entry - ratio * known.conjugate()
        row.append(entry)
        if earlier is not row:
            ratios.append(entry / earlier[-1].real)
    return row
