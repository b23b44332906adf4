"""Multipliers whose phase at an irrational frequency comes as close to ±π/2 as is asked.

Zhang, Carrasco and Heath (2020), Theorem 7. Angles are in units of π. The lag is the denominator
of a convergent of half the frequency, so that z^-lag lies just past 1 on the circle.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, ctx

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.rationals import ball_ends, bits_for, decimal_text, to_fraction
from exactrir.errors import InputError
from exactrir.lure.constants import constant_ball
from exactrir.lure.multiplier import Multiplier
from exactrir.results.base import Result
from exactrir.results.report import Report, abridged
from exactrir.systems.numbers import Number, exact_number

MAX_ACCURACY = 1000
_MOST_DIGITS = 4000
_HALF = Fraction(1, 2)


@dataclass(frozen=True)
class PhaseApproachResult(Result):
    """At every frequency in `frequency`·π, `multiplier` has a phase in `phase`·π.

    That is less than `within`·π short of π/2. `opposite_multiplier` has the negative phase.
    """

    kind = "phase-approach"
    claims = ("phase", "multiplier", "opposite_multiplier")

    frequency: Enclosure
    within: Fraction
    phase: Enclosure
    multiplier: Multiplier
    opposite_multiplier: Multiplier

    def _problem(self) -> Mapping[str, object]:
        return {"frequency": self.frequency, "within": self.within}

    def _proof(self) -> Mapping[str, object]:
        return {}

    def report(self) -> Report:
        rows = [
            ("frequency", abridged(f"{self.frequency}π")),
            ("phase", abridged(f"{self.phase}π")),
            ("multiplier", self.multiplier.summary()),
            ("opposite phase", self.opposite_multiplier.summary()),
        ]
        within = abridged(decimal_text(self.within))
        return Report(f"One tap brings the phase within {within}π of π/2.", rows)


def _enclosed(frequency: object, digits: int) -> tuple[Fraction, Fraction]:
    if isinstance(frequency, AlgebraicNumber):
        frequency = frequency.refine(digits)
    if isinstance(frequency, int | Fraction):
        frequency = Enclosure.between(frequency, frequency)
    if isinstance(frequency, Enclosure):
        if frequency.lo > 0 and frequency.hi < 1:
            return Fraction(frequency.lo), Fraction(frequency.hi)
    else:
        with ctx.workprec(bits_for(digits)):
            ball = constant_ball(str(frequency))
            if arb(10) ** -MAX_ACCURACY < ball < 1:
                lo, hi = ball_ends(ball)
                return to_fraction(lo), to_fraction(hi)
    raise InputError("the frequency is in units of π and must lie strictly between 0 and 1")


def _convergent_denominators(x: Fraction) -> Iterator[int]:
    (top, bottom), before, current = x.as_integer_ratio(), 1, 0
    while bottom:
        whole, rest = divmod(top, bottom)
        top, bottom, before, current = bottom, rest, current, whole * current + before
        yield current


def _approach(lo: Fraction, hi: Fraction, within: Fraction) -> PhaseApproachResult | None:
    for size in _convergent_denominators(lo / 2):
        if size * (hi - lo) >= 2 * within:
            break
        for lag in (size, -size):
            # 1 - exp(-jπθ) has the phase (1 - θ)/2 for 0 < θ < 2.
            first = min(lag * lo, lag * hi) % 2
            last = first + size * (hi - lo)
            if first > 0 and last < 2 * within:
                phase, taps = Enclosure(_HALF - last / 2, _HALF - first / 2), Multiplier({lag: 1})
                return PhaseApproachResult(Enclosure(lo, hi), within, phase, taps, taps.mirrored())
    return None


def approach_phase_limit(frequency: object, within: Number) -> PhaseApproachResult:
    """Find a multiplier 1 - z^-n whose phase at an irrational frequency is nearly π/2.

    Parameters
    ----------
    frequency
        In units of π, between 0 and 1: text such as "sqrt(2)/2" or "1/pi", a SymPy constant, an
        `AlgebraicNumber` or a narrow `Enclosure`.
    within
        The phase exceeds (1/2 - within)π. From 10^-1000 to 1/2.

    Returns
    -------
    PhaseApproachResult
        Its `multiplier` has a phase in the enclosure `phase`, in units of π.

    Examples
    --------
    >>> result = approach_phase_limit("sqrt(2)/2", "0.01")
    >>> dict(result.multiplier), round(float(result.phase.lo), 4)
    ({-82: Fraction(1, 1)}, 0.4914)
    """
    tolerance = to_fraction(exact_number(within, name="the tolerance"))
    if not Fraction(1, 10**MAX_ACCURACY) <= tolerance <= _HALF:
        raise InputError(
            f"the tolerance is in units of π and must lie from 1e-{MAX_ACCURACY} to 1/2"
        )
    digits = 2 * len(str(int(1 / tolerance))) + 20
    while digits < _MOST_DIGITS:
        if (result := _approach(*_enclosed(frequency, digits), tolerance)) is not None:
            return result
        digits *= 2
    raise InputError(
        "the frequency is rational, or too close to a rational one for this tolerance; "
        "the phase limit of that rational frequency applies"
    )
