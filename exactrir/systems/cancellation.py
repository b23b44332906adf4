"""The note that a stable factor cancelled. The system's value keeps no trace of it."""

from fractions import Fraction

from flint import fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.rationals import round_to_digits, to_fraction
from exactrir.systems.notation import polynomial_text
from exactrir.systems.origin import Note

CANCELLED = "cancelled"
_DIGITS = 6
_WIDTH = 80
# Arithmetic comes here, so nothing is factored or written out that would not fit on a line.
_MOST_DEGREE, _MOST_BITS = 12, 256
_LEADING_TERMS = 3


def cancellation_note(factor: fmpz_poly, variable: str) -> Note:
    text = _exact_text(factor, variable) or _abridged_text(factor, variable)
    return CANCELLED, f"the stable factor {text}, common to numerator and denominator"


def _exact_text(p: fmpz_poly, variable: str) -> str | None:
    if p.degree() > _MOST_DEGREE or p.height_bits() > _MOST_BITS:
        return None
    factors = sorted((_monic(factor), power) for factor, power in p.factor()[1])
    parts = [(polynomial_text(factor, variable), power) for factor, power in factors]
    if len(parts) == parts[0][1] == 1:
        text = parts[0][0]
    else:
        text = "".join(
            (part if part == variable else f"({part})") + f"^{power}" * (power > 1)
            for part, power in parts
        )
    return text if len(text) <= _WIDTH else None


def _monic(p: fmpz_poly) -> list[Fraction]:
    return [to_fraction(c) for c in (fmpq_poly(p) / p.leading_coefficient()).coeffs()[::-1]]


def _abridged_text(p: fmpz_poly, variable: str) -> str:
    """Round the leading terms."""
    degree = p.degree()
    powers = [k for k in range(degree, -1, -1) if p[k]]
    coefficients = [Fraction(0)] * (degree + 1)
    for k in powers[:_LEADING_TERMS]:
        coefficients[degree - k] = to_fraction(round_to_digits(fmpq(p[k], p[degree]), _DIGITS))
    rest = " + …" * (len(powers) > _LEADING_TERMS)
    return f"{polynomial_text(coefficients, variable)}{rest} (to {_DIGITS} digits)"
