"""Stabilising perturbations, verified exactly. Every upper bound on the radius passes here."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.extremum import Extremum
from exactrir.algebra.half_plane import count_proof, is_stable
from exactrir.algebra.polynomials import MINUS_X, integer_ratio, rational_polynomial, rounded
from exactrir.frequency.gain import squared_peak
from exactrir.systems.plant import Core, Plant

_SHORTEST = 6


class Candidate(NamedTuple):
    """A perturbation num/den in the half-plane variable, not yet verified. `den` is Hurwitz."""

    num: fmpq_poly
    den: fmpq_poly

    def characteristic(self, g: Core) -> fmpq_poly:
        return self.den * g.den - self.num * g.num

    def times(self, factor: fmpq) -> "Candidate":
        return Candidate(self.num * factor, self.den)


def all_pass(gain: fmpq, den: fmpq_poly) -> Candidate:
    """Return gain·den(-s)/den(s)."""
    return Candidate(den(fmpq_poly(MINUS_X)) * gain, den)


@dataclass(frozen=True, eq=False)
class Witness:
    """A stable perturbation that strictly stabilises the plant, with ‖perturbation‖ <= bound."""

    perturbation: Plant
    bound: Fraction
    peak: Extremum

    def proof(self, plant: Plant) -> dict[str, object]:
        delta = self.perturbation.core
        return {
            "poles": count_proof(delta.den),
            "closed_loop": count_proof(characteristic(plant.core, delta)),
            "gain": self.peak.proof(),
        }


def characteristic(g: Core, delta: Core) -> fmpz_poly:
    """Return the numerator of 1 - δg. Its formal degree is the sum of the orders."""
    return g.den * delta.den - g.num * delta.num


def stabilises(g: Core, delta: Core) -> bool:
    """Whether δ is stable and makes 1 - δg strictly stable."""
    closed = characteristic(g, delta)
    return is_stable(delta.den, delta.order) and is_stable(closed, g.order + delta.order)


def verified(plant: Plant, perturbation: Plant, digits: int) -> Witness | None:
    if not stabilises(plant.core, perturbation.core):
        return None
    peak = squared_peak(perturbation.core)
    bound = AlgebraicNumber.square_root(peak.value, digits + 2).hi
    assert isinstance(bound, Fraction)
    return Witness(perturbation, bound, peak)


def verified_candidate(plant: Plant, candidate: Candidate, digits: int) -> Witness | None:
    num, den = integer_ratio(*candidate)
    if not stabilises(plant.core, Core(num, den, max(num.degree(), den.degree()))):
        return None
    return verified(plant, Plant.from_core(num, den, plant.dt), digits)


def rounded_witness(plant: Plant, witness: Witness, figures: int, digits: int) -> Witness | None:
    exact = witness.perturbation
    num, den = (rounded(rational_polynomial(p), figures) for p in (exact.num, exact.den))
    return verified(plant, Plant.from_polynomials(num, den, plant.dt), digits)


def shortened(plant: Plant, witness: Witness, ceiling: Fraction, digits: int) -> Witness:
    """Round a witness to as few decimals as keep it one, with a norm of at most `ceiling`."""
    most = max(p.height_bits() for p in witness.perturbation.integer_form) * 6 // 10
    figures = _SHORTEST
    while figures < most:
        found = rounded_witness(plant, witness, figures, digits)
        if found is not None and found.bound <= ceiling:
            return found
        figures += figures // 2
    return witness


def short_witness(plant: Plant, delta: Candidate, ceiling: Fraction, digits: int) -> Witness | None:
    """Verify a candidate, and shorten it if its norm is at most `ceiling`."""
    found = verified_candidate(plant, delta, digits)
    return shortened(plant, found, ceiling, digits) if found and found.bound <= ceiling else None
