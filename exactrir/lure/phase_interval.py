"""The phase that no Zames-Falb multiplier can exceed on a whole interval of frequencies.

Wang, Carrasco and Heath (2018), as Theorem 2 of Zhang, Carrasco and Heath (2020). For the
interval's centre c and radius r, and s = sin(nr)/(nr), their μ(n) is |s sin nc|/(1 - s cos nc).
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce

from flint import arb, ctx, fmpq

from exactrir.algebra.enclosure import Enclosure, enclose
from exactrir.algebra.rationals import to_fmpq
from exactrir.errors import InputError
from exactrir.limits import DEFAULT_DIGITS, whole_number
from exactrir.lure.loop import check_class, class_row
from exactrir.lure.phase_limit import angle_text, unit_frequency
from exactrir.results.base import Result
from exactrir.results.report import Report
from exactrir.systems.numbers import Number

LEAST_WIDTH = Fraction(1, 10_000)
MAX_ACCURACY = 100


@dataclass(frozen=True)
class PhaseIntervalResult(Result):
    """No multiplier's phase stays above `limit`·π, or below -`limit`·π, from `start`·π to `end`·π.

    `tangent` is the tangent of that angle.
    """

    kind = "phase-interval"
    claims = ("limit", "tangent")

    start: Fraction
    end: Fraction
    odd: bool
    limit: Enclosure
    tangent: Enclosure
    _lags: int = field(repr=False)
    digits: int = field(default=DEFAULT_DIGITS, repr=False, compare=False, kw_only=True)

    def _problem(self) -> Mapping[str, object]:
        return {"start": self.start, "end": self.end, "odd": self.odd}

    def _proof(self) -> Mapping[str, object]:
        return {"lags": self._lags}

    def report(self) -> Report:
        where = f"From ω = {angle_text(self.start)} to {angle_text(self.end)}"
        rows = [class_row(self.odd), ("tangent", str(self.tangent))]
        return Report(f"{where} no multiplier's phase stays above {self.limit}π.", rows)


def _ratio(centre: fmpq, radius: fmpq, odd: bool, lag: int) -> arb:
    sin, cos = arb.sin_cos_pi_fmpq(centre * lag)
    fade = arb.sin_pi_fmpq(radius * lag) / (arb.pi() * radius * lag)
    return abs(fade * sin) / (1 - (abs(fade * cos) if odd else fade * cos))


def _tail(radius: fmpq, lag: int) -> arb:
    """Bound the ratio at this lag and at every longer one."""
    angle = radius * lag
    fade = (arb.sin_pi_fmpq(angle) if 2 * angle <= 1 else 1) / (arb.pi() * angle)
    return fade / (1 - fade * fade).sqrt()


def interval_phase_limit(
    start: Number, end: Number, odd: bool = False, *, digits: int = DEFAULT_DIGITS
) -> PhaseIntervalResult:
    """Enclose the phase that no multiplier exceeds at every frequency of an interval.

    Parameters
    ----------
    start, end
        In units of π, from 0 to 1, and at least 1/10000 apart.
    odd
        Use the wider class of multipliers that suits odd nonlinearities.
    digits
        Enclosures have a relative width of at most 10^-digits.

    Returns
    -------
    PhaseIntervalResult
        Its `limit` is in units of π, and `tangent` is the tangent of that angle.

    Examples
    --------
    >>> round(float(interval_phase_limit("1/4", "1/2").limit), 4)
    0.3063
    """
    check_class(odd)
    # The checker's series for the sine and cosine cannot afford more.
    digits = whole_number(digits, "digits", 1, MAX_ACCURACY)
    a, b = unit_frequency(start), unit_frequency(end)
    if b - a < LEAST_WIDTH:
        raise InputError(f"the interval must end at least {LEAST_WIDTH} above its start")
    centre, radius = to_fmpq((a + b) / 2), to_fmpq((b - a) / 2)
    with ctx.workprec(96):
        lags, best = 1, _ratio(centre, radius, odd, 1)
        while not _tail(radius, lags + 1) < best:
            lags += 1
            best = best.max(_ratio(centre, radius, odd, lags))

    def tangent(bits: int) -> arb:
        return reduce(arb.max, (_ratio(centre, radius, odd, n) for n in range(1, lags + 1)))

    limit = enclose(lambda bits: tangent(bits).atan() / arb.pi(), digits)
    return PhaseIntervalResult(a, b, odd, limit, enclose(tangent, digits), lags, digits=digits)
