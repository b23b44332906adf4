"""A stable plant G under a nonlinearity of slope in [0, k]. The shift is the 1/k of G + 1/k."""

from fractions import Fraction
from functools import cached_property

from ..core.counts import count_roots
from ..core.document import Bounds, Node
from ..core.failure import Malformed, require
from ..core.polynomial import ONE, Poly, axis_parts, squared_modulus
from ..core.roots import descartes
from ..core.systems import half_plane, read_ratio, sample_time
from ..core.values import Value, candidates


def shift_of(slope: Fraction | None, path: str) -> Fraction:
    """Return 1/slope, where None is +∞."""
    require(slope is None or slope > 0, f"{path} must be positive")
    return Fraction(0) if slope is None else 1 / slope


def read_shift(problem: Node) -> Fraction:
    return shift_of(problem["slope"].extended(), "problem.slope")


class StablePlant:
    """The plant and class of a certificate's problem, with nothing cancelled."""

    def __init__(self, certificate: Node, discrete: bool = True) -> None:
        problem, self.proof = certificate["problem"], certificate["proof"]
        self.odd, self.dt = problem["odd"].flag(), sample_time(problem)
        if (self.dt is not None) != discrete:
            raise Malformed(f"problem.dt must be {'positive' if discrete else 'null'}")
        self.num, self.den = read_ratio(problem)
        self.order = self.den.degree
        self._core_den = half_plane(self.den, self.dt, self.order)
        counts = count_roots(self._core_den, self.order, self.proof["stability"])
        require(counts.stable, "the plant is not stable")

    @cached_property
    def response(self) -> tuple[Poly, Poly, Poly]:
        """R, I and D with G(jω) = (R + jω I)/D in the half-plane form, as polynomials in ω²."""
        num, den = half_plane(self.num, self.dt, self.order), self._core_den
        return *axis_parts(num * den.mirror()), squared_modulus(den)

    def kernel(self, shift: Fraction) -> Poly:
        """Return a positive multiple of z^order |den|² (G + shift) on the unit circle."""
        top = self.num * shift.denominator + self.den * shift.numerator
        return top * self.den.reverse(self.order)

    @cached_property
    def crossings(self) -> list[Value]:
        """The value of -G wherever G is real on the boundary."""
        return self._negated(self.response[1], self.proof["nyquist"])

    def turning_points(self) -> list[Value]:
        """Return -Re G wherever it may be greatest."""
        real, _, below = self.response
        critical = real.derivative() * below - real * below.derivative()
        return self._negated(critical, self.proof["circle"])

    def _negated(self, among: Poly, cuts: Node) -> list[Value]:
        real, _, below = self.response
        return [Value.at(-real, below, x) for x in candidates(among or ONE, cuts, 0, None)]

    def reaches_nyquist(self, shift: Fraction) -> bool:
        """Tell whether G + shift is real and at most 0 somewhere on the boundary."""
        return any(_side(value, shift) >= 0 for value in self.crossings)


def _side(value: Value, x: Fraction) -> int:
    """Return the sign of value - x, where the value's denominator is positive."""
    gap, lo, hi = value.num * x.denominator - value.den * x.numerator, value.root.lo, value.root.hi
    # Most values are far from x on their whole cell, and then the root need not be narrowed.
    if lo < hi and descartes(gap, lo, hi) == 0:
        return gap.sign_at((lo + hi) / 2)
    return value.root.sign_of(gap)


def require_least_slope(claim: Bounds, shifts: list[Value]) -> None:
    """Require that an enclosure holds 1/max(shifts), or +∞ if no shift is positive."""
    above, below = shift_of(claim.lo, claim.path), shift_of(claim.hi, claim.path)
    claim.confirm(all(_side(shift, above) <= 0 for shift in shifts))
    claim.confirm(claim.hi is None or any(_side(shift, below) >= 0 for shift in shifts))
