"""Both ends of the radius from flat solutions, as docs/exact-radius.md proves them."""

from flint import arb, ctx, fmpq, fmpq_poly

from exactrir.algebra.complex_roots import rough_roots
from exactrir.algebra.enclosure import End
from exactrir.algebra.rationals import midpoint, round_to_digits, to_fraction
from exactrir.instability.bounds import Bound
from exactrir.instability.flat.certificate import lower_proof, upper_proof
from exactrir.instability.flat.cover import Cover, cover_at
from exactrir.instability.flat.findings import FlatBounds, Sketch
from exactrir.instability.flat.setting import Unproved
from exactrir.instability.flat_search.rough_axis import RoughAxis
from exactrir.instability.flat_search.survey import Survey
from exactrir.results.progress import Progress
from exactrir.systems.plant import Core

MOST_ORDER = 40
_BISECTIONS = 10


def flat_bounds(g: Core, lower: End, upper: End, digits: int, progress: Progress) -> FlatBounds:
    """Improve a proved bracket, for a stabilisable plant with a pole outside."""
    if g.order > MOST_ORDER:
        return FlatBounds(obstacle=f"flat solutions are sought only up to order {MOST_ORDER}")
    with ctx.workprec(192 + 8 * g.order):
        try:
            survey = Survey(RoughAxis(g), lower, upper, digits, progress)
            survey.run()
            return _bounds(survey, upper)
        except Unproved as failure:
            return FlatBounds(obstacle=f"no flat solution is proved, as {failure}")


def _bounds(survey: Survey, upper: End) -> FlatBounds:
    best = min(survey.solutions, key=lambda solution: solution.ends[1], default=None)
    cover = _highest_cover(survey)
    lower = cover and Bound(to_fraction(cover.level), "flat", lower_proof(cover))
    if best is None:
        return FlatBounds(lower, obstacle="the search for a flat solution found none")
    obstacle = "a better loop may lie in a class that no flat solution excludes"
    level = to_fraction(round_to_digits(best.ends[1], survey.figures + 1, 1))
    if level >= upper:
        return FlatBounds(lower, obstacle=obstacle)
    zones = tuple((float(band.lo), float(band.hi)) for band in best.bands if band.is_zone)
    shape = best.centre
    pairs = sorted((float(atom.frequency), float(atom.mass)) for atom in shape.atoms)
    atoms, masses = (tuple(pair[k] for pair in pairs) for k in (0, 1))
    p = fmpq_poly([midpoint(c.real) for c in shape.p.coeffs()]).numer()
    with ctx.workprec(53):
        roots = tuple(map(complex, rough_roots(p)))
    sketch = Sketch(level, zones, atoms, shape.held, masses, roots, shape.epsilon, best.sigma)
    return FlatBounds(lower, Bound(level, "flat", upper_proof(best)), sketch, obstacle)


def _highest_cover(survey: Survey) -> Cover | None:
    def cover(level: fmpq) -> Cover | None:
        return cover_at(survey.axis, level, survey.barriers, survey.solutions)

    target = survey.target
    if target is None or target <= survey.lower:
        return None
    if (found := cover(target)) is not None:
        return found
    lo, hi = survey.lower or target / 10**6, target
    for _ in range(_BISECTIONS):
        middle = round_to_digits(midpoint(arb(lo * hi).sqrt()), 8)
        lower = cover(middle)
        lo, hi, found = (lo, middle, found) if lower is None else (middle, hi, lower)
    return found
