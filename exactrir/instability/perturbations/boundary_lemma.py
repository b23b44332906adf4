"""From a critical perturbation to a rational one that strictly stabilises, of nearly its norm."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from flint import fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.polynomials import mirror, reverse, zero_root_count
from exactrir.algebra.rationals import bits_for, power_of_two
from exactrir.algebra.values import INFINITY
from exactrir.frequency.phase_rate import Site
from exactrir.instability.perturbations.placement import moved_inside, place_poles, time_scale
from exactrir.instability.witness import Candidate, Witness, short_witness
from exactrir.systems.plant import Core, Plant

_ATTEMPTS = 14


def nearby_witness(
    plant: Plant,
    critical: Callable[[int], Candidate],
    peaks: Sequence[Site],
    ceiling: Fraction,
    digits: int,
) -> Witness | None:
    """Return a witness of norm at most `ceiling`, which must lie above the critical norm.

    `critical(bits)` approximates a perturbation that meets the boundary lemma. If it is not exact,
    its closed-loop roots on the boundary must lie at `peaks`. They are moved left by ε, and the
    change that this takes tends to 0 with ε.
    """
    g = plant.core
    scale = time_scale(g, 1)
    small = bits_for(digits) + 1
    for attempt in range(_ATTEMPTS):
        start = critical(2 * small + 64)
        shift = power_of_two(-small)
        factor = _shifted_boundary_factor(g, start, peaks, small + 32, shift, scale)
        for candidate in _placed(g, start, factor, shift, scale):
            if found := short_witness(plant, candidate, ceiling, digits):
                return found
        small += 4 << attempt
    return None


def nearby(plant: Plant, exact: Candidate, ceiling: Fraction, digits: int) -> Witness | None:
    """Do the same for a rational perturbation that meets the boundary lemma."""
    return nearby_witness(plant, lambda bits: exact, (), ceiling, digits)


def _placed(
    g: Core, start: Candidate, factor: fmpq_poly, shift: fmpq, scale: fmpq
) -> Iterator[Candidate]:
    """Try the lowest order that might do, then the one at which the numerator alone can."""
    count, order = factor.degree(), start.den.degree()
    for extra in sorted({max(count // 2 - order, 0), max(count - 1 - order, 0)}):
        padding = fmpq_poly([scale, 1]) ** extra
        placed = place_poles(g, Candidate(start.num * padding, start.den * padding), factor, shift)
        if placed is not None:
            yield placed


def _shifted_boundary_factor(
    g: Core, start: Candidate, peaks: Sequence[Site], bits: int, shift: fmpq, scale: fmpq
) -> fmpq_poly:
    closed = start.characteristic(g).numer()
    degree = g.order + start.den.degree()
    at_zero, at_infinity = zero_root_count(closed), degree - closed.degree()
    # A rounded perturbation only nearly puts a root at a peak, at an end as elsewhere.
    for site in peaks:
        if site.point is INFINITY:
            at_infinity = _tiny_root_count(reverse(closed, degree), 1 / scale, bits)
        elif site.is_end:
            at_zero = _tiny_root_count(closed, scale, bits)
    closed = fmpz_poly(closed.coeffs()[at_zero : degree - at_infinity + 1])
    pairs = fmpq_poly(closed.gcd(mirror(closed)))
    rest = fmpq_poly(closed) // pairs
    for site in peaks:
        if not site.is_end:
            x = site.root.refine(2 * bits)[0]
            while _nearly_vanishes(rest, x, bits):
                rest, pairs = rest // fmpq_poly([x, 0, 1]), pairs * fmpq_poly([x, 0, 1])
    far = fmpq_poly([1, shift / scale]) ** at_infinity
    return moved_inside(pairs.left_shift(at_zero), shift, scale) * far


def _tiny_root_count(p: fmpz_poly, scale: fmpq, bits: int) -> int:
    """Count the lowest terms of p that are tiny, at `scale`, beside its largest."""
    terms = [abs(c) * scale**k for k, c in enumerate(p.coeffs())]
    tiny = max(terms) * power_of_two(-bits)
    return next(k for k, term in enumerate(terms) if term > tiny)


def _nearly_vanishes(p: fmpq_poly, x: fmpq, bits: int) -> bool:
    """Whether p(±j√x) is tiny beside its own terms."""
    remainder = p % fmpq_poly([x, 0, 1])
    terms = fmpq_poly([c * c for c in p.coeffs()])(x)
    return remainder[0] ** 2 + x * remainder[1] ** 2 < terms * power_of_two(-2 * bits)
