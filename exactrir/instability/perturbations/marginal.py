"""A small stabilising perturbation for a plant with poles on the boundary and none outside."""

from fractions import Fraction

from flint import fmpq_poly

from exactrir.algebra.polynomials import mirror
from exactrir.algebra.rationals import bits_for, power_of_two
from exactrir.instability.perturbations.placement import moved_inside, time_scale
from exactrir.instability.witness import Candidate, Witness, short_witness
from exactrir.systems.plant import Plant

_ATTEMPTS = 12


def small_witness(plant: Plant, digits: int) -> Witness | None:
    """Return a witness of norm at most 10^-digits, by the boundary lemma with δ₀ = 0."""
    g, ceiling = plant.core, Fraction(1, 10**digits)
    scale = time_scale(g, 1)
    # With no pole outside, every pair of roots ±r lies on the axis.
    on_axis = fmpq_poly(g.den.gcd(mirror(g.den)))
    at_infinity = g.order - g.den.degree()
    den = fmpq_poly([scale, 1]) ** (on_axis.degree() + at_infinity - 1)
    bits = bits_for(digits)
    for attempt in range(_ATTEMPTS):
        shift = power_of_two(-bits)
        factor = moved_inside(on_axis, shift, scale) * fmpq_poly([1, shift / scale]) ** at_infinity
        _, inverse, _ = fmpq_poly(g.num).xgcd(factor)
        num = den * g.den * inverse % factor
        if found := short_witness(plant, Candidate(num, den), ceiling, digits):
            return found
        bits += 4 << attempt
    return None
