"""The delays at which roots cross the imaginary axis, and the stable stretches between them.

A gain crossover at ω, with the lag φ to -1, has a switch at each delay (φ + 2πm)/ω. A pair of roots
moves right there if the gain falls through 1, left if it rises, and touches the axis if it does
neither.
"""

from functools import cache
from typing import NamedTuple

from flint import arb, ctx, fmpq, fmpq_poly

from exactrir.algebra.polynomials import X, squared_modulus
from exactrir.algebra.rationals import ball_ends, midpoint, to_fraction
from exactrir.algebra.roots import RealRoot, positive_roots
from exactrir.errors import InputError
from exactrir.frequency.crossovers import gain_excess, lag_to_instability
from exactrir.frequency.response import response
from exactrir.systems.plant import Core

MAX_SWITCHES = 10_000
_MOST_BITS = 1 << 16
_MOST_TIE_DEGREE = 2000


class Switch(NamedTuple):
    crossover: int
    number: int


class Stretch(NamedTuple):
    """`start` is None at delay 0. `passed` counts each crossover's switches up to the start."""

    start: Switch | None
    passed: tuple[int, ...]


class Switches:
    """For a nonzero loop with |L(∞)| < 1. Each ball is at the working precision."""

    def __init__(self, core: Core) -> None:
        self._core, self._response = core, response(core)
        excess = gain_excess(self._response)
        self.points = positive_roots(excess)
        self.directions = [-x.sign_change_of(excess) for x in self.points]
        self._timing, self._grain = cache(self._find_timing), cache(self._find_grain)

    def _find_timing(self, crossover: int, bits: int) -> tuple[arb, arb]:
        point = self.points[crossover]
        with ctx.workprec(bits):
            frequency = point.ball(bits).sqrt()
            lag = lag_to_instability(self._response, point, bits)
            return lag / frequency, 2 * arb.pi() / frequency

    def period(self, crossover: int, bits: int) -> arb:
        return self._timing(crossover, bits)[1]

    def delay(self, switch: Switch, bits: int) -> arb:
        first, period = self._timing(switch.crossover, bits)
        return first + switch.number * period

    def stable_stretches(self, unstable: int, if_endless: int) -> list[Stretch]:
        """Return them rising, given the number of unstable roots at a tiny delay.

        If the gain only touches 1 they never end, and at least `if_endless` are returned in order.
        """
        crossovers = range(len(self.points))
        counts = {
            k: self._reach(k, unstable) if any(self.directions) else if_endless
            for k in crossovers
            if self.directions[k] <= 0
        }
        if sum(counts.values()) > MAX_SWITCHES:
            raise InputError(
                f"the loop may regain stability at more delays than the limit of {MAX_SWITCHES:,}; "
                "`margins` decides any one delay"
            )
        found = {} if unstable else {0: Stretch(None, (0,) * len(self.points))}
        for start in (Switch(k, number) for k, count in counts.items() for number in range(count)):
            passed = tuple(self._passed(k, start) for k in crossovers)
            if unstable + 2 * sum(map(int.__mul__, passed, self.directions)) == 0:
                found.setdefault(sum(passed), Stretch(start, passed))
        return [found[order] for order in sorted(found)]

    def _reach(self, crossover: int, unstable: int) -> int:
        """Bound a crossover's switches before the count of unstable roots stays positive."""
        slack, bits = sum(map(abs, self.directions)) - unstable // 2, 96
        while True:
            with ctx.workprec(bits):
                rates = (way / self.period(k, bits) for k, way in enumerate(self.directions))
                # Falling crossovers are the faster, so this many pairs leave in each period.
                drift = self.period(crossover, bits) * sum(rates, arb(0))
            if drift > 0 and drift.rel_accuracy_bits() > 16:
                return max(0, int((slack / ball_ends(drift)[0]).floor()) + 1)
            bits *= 2

    def _passed(self, crossover: int, switch: Switch) -> int:
        """Count a crossover's switches up to a given one, with any that coincides with it."""
        if crossover == switch.crossover:
            return switch.number + 1
        bits = 96
        while bits < _MOST_BITS:
            with ctx.workprec(bits):
                first, period = self._timing(crossover, bits)
                turns = (self.delay(switch, bits) - first) / period
                if not turns.floor().is_exact() and (q := self._grain(crossover, switch.crossover)):
                    turns += fmpq(1, 2 * q)
                if (whole := turns.floor().unique_fmpz()) is not None:
                    return int(whole) + 1
            bits *= 2
        raise InputError("undecided: two critical delays are neither told apart nor proved equal")

    def _find_grain(self, first: int, second: int) -> int | None:
        """Return q if the frequencies are pν and qν, and (-g(jpν))^q = (-g(jqν))^p.

        The switches of the second then lie multiples of 1/q of a period from those of the first.
        By the Gelfond-Schneider theorem, switches coincide in no other case.
        """
        x, y, (num, den, order) = self.points[first], self.points[second], self._core
        with ctx.workprec(128):
            ratio = to_fraction(midpoint((x.ball(128) / y.ball(128)).sqrt()))
        p, q = ratio.limit_denominator(1000).as_integer_ratio()
        if p == 0 or (p + q) * order > _MOST_TIE_DEGREE:
            return None
        if _scaled(x, fmpq(q * q)).compare(_scaled(y, fmpq(p * p))):
            return None
        gap = (-num(p * X)) ** q * den(q * X) ** p - (-num(q * X)) ** p * den(p * X) ** q
        return q if _scaled(y, fmpq(1, q * q)).is_root_of(squared_modulus(gap)) else None


def _scaled(root: RealRoot, factor: fmpq) -> RealRoot:
    poly = fmpq_poly(root.poly)(fmpq_poly([0, 1 / factor])).numer()
    return RealRoot(poly, *(end * factor for end in root.interval))
