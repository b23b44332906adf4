"""Re{M (G + shift)} on the unit circle, exactly, as a polynomial in c = cos ω."""

from collections.abc import Iterable

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from exactrir.algebra.descartes import cuts
from exactrir.algebra.extremum import candidates
from exactrir.algebra.polynomials import ONE, derivative_numerator, lowest_terms, reverse
from exactrir.algebra.rationals import ball_ends, to_fmpq
from exactrir.algebra.roots import real_roots
from exactrir.algebra.values import Value
from exactrir.lure.multiplier import Multiplier
from exactrir.systems.plant import Plant

_CIRCLE = fmpq(-1), fmpq(1)


def cosine_polynomial(terms: Iterable[tuple[int, fmpz]]) -> fmpz_poly:
    """Return Σ a cos(kω) in powers of cos ω, given the pairs (k, a)."""
    return sum((a * fmpz_poly.chebyshev_t(abs(k)) for k, a in terms if a), fmpz_poly())


def real_part(plant: Plant, multiplier: Multiplier, top: fmpz_poly) -> fmpz_poly:
    """Return Re{M top/den} times |den|² and the common denominator of the taps."""
    reach = multiplier.reach
    taps = [fmpq(lag == 0) - to_fmpq(multiplier.get(lag, 0)) for lag in range(-reach, reach + 1)]
    product = fmpq_poly(taps[::-1]).numer() * top * reverse(plant.integer_form[1], plant.order)
    return cosine_polynomial(enumerate(product.coeffs(), -reach - plant.order))


def _margin(plant: Plant, multiplier: Multiplier, shift: fmpq) -> fmpz_poly:
    num, den = plant.integer_form
    return real_part(plant, multiplier, num * shift.q + den * shift.p)


def is_positive(plant: Plant, multiplier: Multiplier, shift: fmpq) -> bool:
    margin = _margin(plant, multiplier, shift)
    return margin(1) > 0 and not real_roots(margin, *_CIRCLE)


def positivity_proof(plant: Plant, multiplier: Multiplier, shift: fmpq) -> list[str]:
    return cuts(_margin(plant, multiplier, shift) or ONE, *_CIRCLE)


def sufficient_shift(plant: Plant, multiplier: Multiplier) -> fmpq:
    """Return a shift above which a multiplier of weight below 1 is positive.

    It has the sign of the least such shift, and its first 64 bits. Enclosures serve, where the
    exact maximum would need a resultant for each tie.
    """
    num, den = lowest_terms(*(real_part(plant, multiplier, p) for p in plant.integer_form))
    points = candidates(derivative_numerator(num, den) or ONE, *_CIRCLE)
    return max(ball_ends(Value.at(-num, den, point).ball(64))[1] for point in points)
