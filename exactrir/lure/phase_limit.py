"""The greatest phase of a Zames-Falb multiplier at one rational frequency.

Zhang, Carrasco and Heath (2020), Theorems 5 and 6. Angles are in units of π.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from exactrir.algebra.rationals import to_fraction
from exactrir.errors import InputError
from exactrir.lure.loop import check_class, class_row
from exactrir.lure.multiplier import Multiplier
from exactrir.lure.periodic import least_period
from exactrir.results.base import Result
from exactrir.results.report import Report, abridged
from exactrir.systems.numbers import exact_number

MAX_FREQUENCY_DIGITS = 4000


@dataclass(frozen=True)
class PhaseLimitResult(Result):
    """No multiplier's phase at `frequency`·π exceeds `limit`·π in size.

    `multiplier` has that phase and `opposite_multiplier` its negative. `neighbours` are the
    frequency's parents in the Stern-Brocot tree; 0 and 1 have none.
    """

    kind = "phase-limit"
    claims = ("limit", "multiplier", "opposite_multiplier", "neighbours")

    frequency: Fraction
    odd: bool
    limit: Fraction
    multiplier: Multiplier
    opposite_multiplier: Multiplier
    neighbours: tuple[Fraction, Fraction] | None

    def _problem(self) -> Mapping[str, object]:
        return {"frequency": self.frequency, "odd": self.odd}

    def _proof(self) -> Mapping[str, object]:
        return {"divisions": Fraction(divisions(self.frequency, self.odd))}

    def report(self) -> Report:
        rows = [
            class_row(self.odd),
            ("greatest phase", abridged(f"M = {self.multiplier}")),
            ("least phase", abridged(f"M = {self.opposite_multiplier}")),
        ]
        if self.neighbours is not None:
            rows.append(("neighbours", abridged(" and ".join(map(str, self.neighbours)))))
        where, limit = angle_text(self.frequency), angle_text(self.limit)
        return Report(f"At ω = {where} a multiplier's phase is at most {limit} in size.", rows)


def angle_text(angle: Fraction) -> str:
    """Write a multiple of π, as in "2π/7"."""
    top = {0: "0", 1: "π"}.get(angle.numerator, f"{angle.numerator}π")
    return abridged(top if angle.denominator == 1 else f"{top}/{angle.denominator}")


def unit_frequency(value: object) -> Fraction:
    frequency = to_fraction(exact_number(value, name="the frequency"))
    if not 0 <= frequency <= 1:
        raise InputError("the frequency is in units of π and must lie between 0 and 1")
    if frequency.denominator >= 10**MAX_FREQUENCY_DIGITS:
        raise InputError(f"the frequency is past the limit of {MAX_FREQUENCY_DIGITS:,} digits")
    return frequency


def divisions(frequency: Fraction, odd: bool) -> int:
    """Return the number of points of the circle that z^-i takes, or ±z^-i in the odd class."""
    return 2 * frequency.denominator if odd else least_period(frequency)


def stern_brocot_neighbours(fraction: Fraction) -> tuple[Fraction, Fraction] | None:
    """Return the two fractions of which this one is the mediant, by Euclid's algorithm."""
    a, b = fraction.as_integer_ratio()
    if b == 1:
        return None
    q = pow(a, -1, b)
    p = (a * q - 1) // b
    return Fraction(p, q), Fraction(a - p, b - q)


def attaining_multiplier(frequency: Fraction, odd: bool) -> Multiplier:
    """Return the one-tap multiplier of greatest phase, with the shortest lag.

    1 - e^-jθ has the phase (π - θ)/2, so the tap must give the least positive θ.
    """
    a, b = frequency.as_integer_ratio()
    if b == 1:
        return Multiplier()
    step, modulus = (a, b) if odd else (frequency / 2).as_integer_ratio()
    lag = pow(step, -1, modulus)
    lag -= modulus if 2 * lag > modulus else 0
    return Multiplier({lag: -1 if odd and lag * a % (2 * b) != 1 else 1})


def phase_limit(frequency: object, odd: bool = False) -> PhaseLimitResult:
    """Return the exact limit on a multiplier's phase at a rational frequency.

    Parameters
    ----------
    frequency
        The angle per sample in units of π, from 0 to 1, such as "2/7".
    odd
        Use the wider class of multipliers that suits odd nonlinearities.

    Returns
    -------
    PhaseLimitResult
        Its `limit` is a fraction of π, and its `multiplier` has that phase.

    Examples
    --------
    >>> phase_limit("2/7").limit, phase_limit("2/7", odd=True).limit
    (Fraction(5, 14), Fraction(3, 7))
    """
    check_class(odd)
    exact = unit_frequency(frequency)
    limit = max(Fraction(0), Fraction(1, 2) - Fraction(1, divisions(exact, odd)))
    multiplier = attaining_multiplier(exact, odd)
    neighbours = stern_brocot_neighbours(exact)
    return PhaseLimitResult(exact, odd, limit, multiplier, multiplier.mirrored(), neighbours)
