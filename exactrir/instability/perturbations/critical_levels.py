"""Perturbations at the level 1/|g| of any critical point of the gain, the two ends included.

The radius often sits at such a level: as ‖δ‖ passes it, δg can reach 1 at a new frequency.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from flint import fmpq, fmpq_poly

from exactrir.algebra.enclosure import End
from exactrir.algebra.polynomials import mirror
from exactrir.algebra.rationals import bits_for, to_fraction
from exactrir.algebra.values import INFINITY, Point
from exactrir.frequency.phase_rate import flipped, sites
from exactrir.frequency.response import Response, response
from exactrir.instability.bounds import is_closed
from exactrir.instability.criteria.exactness import meets_boundary_lemma
from exactrir.instability.criteria.levels import critical_levels
from exactrir.instability.perturbations.all_pass_scan import promising
from exactrir.instability.perturbations.boundary_lemma import nearby
from exactrir.instability.perturbations.critical import critical_at, matching_at_end
from exactrir.instability.perturbations.pinned import pinned_at_zero
from exactrir.instability.witness import Candidate, Witness, all_pass, short_witness
from exactrir.systems.plant import Core, Plant

_SCREEN_DIGITS = 20
_MOST_VERIFIED = 3
_CLOSING_ROUNDS = 8


def critical_witness(plant: Plant, lower: End, ceiling: End, digits: int) -> Witness | None:
    """Return a witness at the lowest critical level at which an all-pass is found to give one.

    Its norm exceeds the level by less than a relative 10^-digits.
    Only levels from `lower`, a proved lower bound, up to `ceiling` are tried.
    """
    g, at = plant.core, response(plant.core)
    past = 1 + fmpq(1, 8 * 10**digits)
    for level, point, most in _levels_between(at, lower, ceiling, digits):
        for den in islice(promising(g, at, point, level), _MOST_VERIFIED):
            start = _critical_with(g, point, den, 2 * bits_for(digits) + 64)
            if found := short_witness(plant, start.times(past), most, digits):
                return found
        for start in _marginal(g, at, point, level, past):
            if meets_boundary_lemma(g, start) and (found := nearby(plant, start, most, digits)):
                return found
    return None


def pinned_witness(plant: Plant, lower: End, ceiling: End, digits: int) -> Witness | None:
    """Do as `critical_witness` at the two ends, with perturbations that need not be all-passes.

    Nothing rules these out cheaply, so a failure costs more; most of all at the level `lower`.
    """
    g, past = plant.core, 1 + fmpq(1, 8 * 10**digits)
    for level, point, most in _levels_between(response(g), lower, ceiling, digits):
        if not _is_end(point) or is_closed(to_fraction(level), ceiling, digits):
            continue
        rounds = _CLOSING_ROUNDS if is_closed(lower, to_fraction(level), digits) else 1
        for start in pinned_at_zero(flipped(g) if point is INFINITY else g, rounds):
            if point is INFINITY:
                start = _flipped(start)
            # The root at the end is simple, so a change of gain one way or the other moves it in.
            for factor in (past, 1 / past):
                if found := short_witness(plant, start.times(factor), most, digits):
                    return found
    return None


def _levels_between(
    at: Response, lower: End, ceiling: End, digits: int
) -> Iterator[tuple[fmpq, Point, Fraction]]:
    """Yield each level in the range, its point, and the greatest norm that counts as that level."""
    for level, point in critical_levels(at, max(digits + 2, _SCREEN_DIGITS)):
        most = to_fraction(level) * (1 + Fraction(1, 2 * 10**digits))
        if lower <= most and to_fraction(level) <= ceiling:
            yield level, point, most


def _is_end(point: Point) -> bool:
    return point is INFINITY or point.known_rational == 0


def _flipped(delta: Candidate) -> Candidate:
    """Return δ(1/s)."""
    order = delta.den.degree()
    return Candidate(*(fmpq_poly([p[order - k] for k in range(order + 1)]) for p in delta))


def _critical_with(g: Core, point: Point, den: fmpq_poly, bits: int) -> Candidate:
    """Approximate the all-pass with the poles of `den`, and perhaps one more, that makes δg = 1."""
    b = den.numer()
    (site,) = sites(Core(g.num * mirror(b), g.den * b, g.order + b.degree()), (point,))
    free, last = all_pass(fmpq(1), den), critical_at(site, bits)
    return Candidate(free.num * last.num, free.den * last.den)


def _marginal(g: Core, at: Response, point: Point, level: fmpq, past: fmpq) -> Iterator[Candidate]:
    """Yield the candidates whose loops keep roots on the boundary, where the scan cannot count."""
    if _is_end(point):
        yield from matching_at_end(sites(g, (point,))[0], g.order)
    elif at.imaginary.is_zero():
        yield all_pass(level * past * sites(g, (point,))[0].real_sign, fmpq_poly([1]))
