"""A loop L = g(s) exp(-Ts) on the imaginary axis, and the roots of its closed loop.

One fact keeps every decision here exact. By Lindemann's theorem, exp(-jωT) is transcendental for
an algebraic ω > 0 and a rational T > 0. So L is not real at any such ω, and enclosures tell in the
end on which side of -180° its phase lies. docs/delays.md derives the count.
"""

from functools import cached_property
from math import factorial
from typing import NamedTuple

from flint import arb, ctx, fmpq, fmpz_poly

from exactrir.algebra.descartes import cuts
from exactrir.algebra.half_plane import count_proof, count_roots
from exactrir.algebra.polynomials import integer_ratio, lowest_sign
from exactrir.algebra.rationals import sign
from exactrir.algebra.roots import RealRoot, positive_roots
from exactrir.errors import InputError
from exactrir.frequency.crossovers import gain_excess, gain_excess_at_end
from exactrir.frequency.phase import Phase, Sector
from exactrir.frequency.response import response
from exactrir.systems.plant import Core
from exactrir.systems.ratio import Ratio

MAX_DELAYED_ORDER = 100
_MOST_IN_DELAY = 10**200
_MOST_LAG = 10**150


class DelayedCounts(NamedTuple):
    """Roots on and right of the imaginary axis; None for infinitely many."""

    stable: bool
    boundary: int | None
    outside: int | None


class DelayedLoop:
    """g is nonzero, and may be improper or hide modes. The delay is positive."""

    def __init__(self, g: Ratio, delay: fmpq) -> None:
        if max(delay.p, delay.q) > _MOST_IN_DELAY:
            raise InputError("the delay, as a fraction, is past the limit of 200 digits")
        num, den = integer_ratio(g.num, g.den)
        self.hidden = num.gcd(den)
        num, den = num // self.hidden, den // self.hidden
        check_delayed_order(max(num.degree(), den.degree()))
        self.core, self.delay = Core(num, den, den.degree()), delay
        self.response = response(self.core)
        self.excess = gain_excess(self.response)

    @cached_property
    def phase(self) -> Phase:
        return Phase(self.core, self.response)

    @cached_property
    def slope(self) -> fmpz_poly:
        """A polynomial with the sign of the derivative of the phase of L."""
        top, bottom = self.phase.rate()
        return top * self.delay.q - bottom * self.delay.p

    def turns(self, x: arb, sector: Sector) -> arb:
        """Enclose (phase of L + π)/2π, which is whole where L is real and negative."""
        return (self.phase.half_turns(x, sector) - x.sqrt() * self.delay / arb.pi() + 1) / 2

    def level(self, point: RealRoot, *, after: bool = True) -> int:
        """Return the floor of `turns` just after a point, or just before a positive one."""
        if point.interval[1] == 0:
            whole, rest = divmod(self.phase.quarters + 2, 4)
            return whole - (rest == 0 and lowest_sign(self.slope) < 0)
        sector, bits = self.phase.sector(point, after=after), 64
        while True:
            with ctx.workprec(bits + 32):
                found = self.turns(point.ball(bits), sector).floor().unique_fmpz()
            if found is not None:
                return int(found)
            bits *= 2

    @cached_property
    def counts(self) -> DelayedCounts:
        """Count the roots of den + num·exp(-Ts)."""
        at_origin, start = self._origin()
        hidden = count_roots(self.hidden)
        boundary = at_origin + hidden.boundary if self.excess else None
        if self.excess.leading_coefficient() > 0:
            return DelayedCounts(False, boundary, None)
        levels = sum(x.sign_change_of(self._zones) * self.level(x) for x in self._zone_ends())
        outside = hidden.outside + count_roots(self.core.den).outside + start + 2 * levels
        is_retarded = gain_excess_at_end(self.response) < 0
        return DelayedCounts(is_retarded and boundary == 0 == outside, boundary, outside)

    def count_proof(self) -> dict[str, object]:
        """Return the hints for `counts`, and for the phase and its slope."""
        proof: dict[str, object] = {"phase": self.phase.proof(), "slope": cuts(self.slope)}
        proof["hidden"] = count_proof(self.hidden)
        if self.excess:
            proof["unit_gain"] = cuts(self.excess)
        if self.counts.outside is not None:
            proof["poles"] = count_proof(self.core.den)
        return proof

    def causes(self, gain: str) -> list[str]:
        """Say why the loop is not stable, where the count of unstable roots does not."""
        causes = []
        if (excess := gain_excess_at_end(self.response)) > 0:
            causes.append(f"{gain} exceeds 1 at high frequency, so any delay destabilises")
        elif excess == 0:
            causes.append(
                f"{gain} tends to 1 at high frequency, so roots tend to the imaginary axis"
            )
        if self.core.num[0] + self.core.den[0] == 0:
            causes.append("s = 0 is a root")
        return causes

    @property
    def _zones(self) -> fmpz_poly:
        """Positive where |L| > 1, just right of the axis. For an all-pass, the phase tells that."""
        return self.excess or self.slope

    def _zone_ends(self) -> list[RealRoot]:
        ends = positive_roots(self._zones)
        if ends:
            self.check_lag(ends[-1])
        return ends

    def check_lag(self, point: RealRoot) -> None:
        """Keep the counts that grow with ωT short enough for a certificate."""
        if point.refine(8)[0] * self.delay**2 > _MOST_LAG**2:
            raise InputError("the delay times a critical frequency is past the limit of 1e150")

    def _origin(self) -> tuple[int, int]:
        """Return the multiplicity of the root s = 0, and what the start adds to the count."""
        num, den, _ = self.core
        is_large = lowest_sign(self._zones) > 0
        if num[0] + den[0] != 0:
            return 0, int(is_large and self.phase.starts_negative)
        order, coefficient = 0, fmpq(0)
        while coefficient == 0:
            order += 1
            series = (num[order - k] * (-self.delay) ** k / factorial(k) for k in range(order + 1))
            coefficient = sum(series, fmpq(den[order]))
        # 1 + L starts as a multiple of s^order, and turns by a quarter for each power.
        is_negative = sign(coefficient) != sign(den[0])
        return order, is_negative - 2 * ((2 * is_negative + order + 1 - 2 * is_large) // 4)


def check_delayed_order(order: int) -> None:
    if order > MAX_DELAYED_ORDER:
        raise InputError(f"the order is past the limit of {MAX_DELAYED_ORDER} with a delay")
