"""Where a plant's hidden modes are, in words."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from exactrir.algebra.complex_numbers import ComplexEnclosure, enclosed_roots, modulus
from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.polynomials import rational_polynomial
from exactrir.algebra.rationals import decimal_text, round_to_digits, to_fmpq
from exactrir.systems.plant import Plant

_DIGITS = 6
_MOST_PLACES = 4
# Past this, finding every root would take longer than most analyses.
_MOST_DEGREE = 100


def hidden_modes_text(plant: Plant) -> str:
    """Count and place the hidden modes, and the stable roots of the same rational factor."""
    hidden = rational_polynomial(plant.hidden).numer()
    count, others = plant.hidden_modes, hidden.degree() - plant.hidden_modes
    if hidden.degree() - hidden.gcd(hidden.derivative()).degree() > _MOST_DEGREE:
        return f"{count} unstable, too many to place; no feedback moves them"
    digits = _DIGITS + 3
    while True:
        roots = enclosed_roots(hidden, digits)
        # The exact count tells when every stable root has been told from the boundary.
        stable = [root for root in roots if _is_surely_stable(root, plant, digits)]
        if len(stable) == others:
            break
        digits *= 2
    unstable = [root for root in roots if not any(root is other for other in stable)]
    text = f"{count} unstable, at {_places(unstable, plant)}; no feedback moves them"
    return f"{text}; also {others} stable, at {_places(stable, plant)}" if others else text


def _is_surely_stable(root: ComplexEnclosure, plant: Plant, digits: int) -> bool:
    return modulus(root, digits).hi < 1 if plant.is_discrete else root.real.hi < 0


def _places(roots: Sequence[ComplexEnclosure], plant: Plant) -> str:
    """List the least stable first, and a conjugate pair once."""
    upper = [root for root in roots if root.imag.lo >= 0]
    upper.sort(key=abs if plant.is_discrete else lambda root: root.real.lo, reverse=True)
    places = [
        f"{plant.variable} {place}" + f" ({times} times)" * (times > 1)
        for place, times in Counter(map(_place, upper)).items()
    ]
    rest = len(places) - _MOST_PLACES
    return ", ".join(places[:_MOST_PLACES]) + f" and {rest} more place{'s' * (rest > 1)}" * (
        rest > 0
    )


def _place(root: ComplexEnclosure) -> str:
    (real, real_is_exact), (imag, imag_is_exact) = _rounded(root.real), _rounded(root.imag)
    text = real if imag == "0" else f"±{imag}j" if real == "0" else f"{real} ± {imag}j"
    return f"{'=' if real_is_exact and imag_is_exact else '≈'} {text}"


def _rounded(part: Enclosure) -> tuple[str, bool]:
    """Return the text, and whether it is exact."""
    lo = to_fmpq(Fraction(part.lo))
    rounded = round_to_digits(lo, _DIGITS)
    return decimal_text(rounded), part.lo == part.hi and rounded == lo
