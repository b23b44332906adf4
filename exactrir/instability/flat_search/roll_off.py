"""A path to plants whose gain falls steeply, where the linear programme is far off.

Stable zeros at -a take the steepness away. They are then moved out to infinity, and the flat
solution follows them.
"""

from dataclasses import replace

from flint import acb, arb, fmpz_poly

from exactrir.algebra.rationals import midpoint, round_to_digits
from exactrir.instability.flat.shape import Shape
from exactrir.instability.flat_search.atoms import carried
from exactrir.instability.flat_search.averaged import Averaged
from exactrir.instability.flat_search.rough_axis import RoughAxis
from exactrir.instability.flat_search.search import FAILURES, Effort, Search
from exactrir.instability.flat_search.wanted import Wanted
from exactrir.systems.plant import Core

_GENTLE = 3
_LEAST_STRIDE = 0.1


def is_steep(g: Core) -> bool:
    return g.order - g.num.degree() > 2 * _GENTLE


def along_roll_off(axis: RoughAxis, wanted: Wanted, level: arb, effort: Effort) -> Shape | None:
    """Return a near solution for a steep plant, given a level of about the right size."""
    corner = axis.rough_bands(level)[-1].lo
    here = _lifted(axis.core, corner)
    guess = _level_with_edge(here, corner)
    start = Averaged(here, wanted, effort.density).start(arb(0), guess)
    shape = start and next(Search(here, wanted, effort).solutions(start.level, start.atoms), None)
    stride = 0.3
    while shape is not None and here is not axis and effort.budget.steps > 0:
        bands = here.rough_bands(shape.level)
        ahead = (corner * arb(stride).exp()).mid()
        there = axis if ahead > 20 * bands[-1].lo else _lifted(axis.core, ahead)
        search = Search(there, wanted, effort)
        try:
            level = _level_with_edge(there, bands[-1].lo)
            atoms = carried(list(shape.atoms), bands, there.rough_bands(level))
        except FAILURES:
            return None
        moved = replace(shape, level=level, atoms=tuple(atoms), factors=(shape.p,))
        found = search.converged(moved)
        found = found or search.converged(moved, hurwitz=False)
        if found is None and stride > _LEAST_STRIDE:
            stride /= 3
            continue
        shape = found or next(search.solutions(level, atoms), None)
        here, corner, stride = there, ahead, min(2 * stride, 0.7)
    return shape if here is axis else None


def _lifted(g: Core, corner: arb) -> RoughAxis:
    a, count = round_to_digits(midpoint(corner), 5), g.order - g.num.degree() - _GENTLE
    return RoughAxis(Core(g.num * fmpz_poly([a.p, a.q]) ** count, g.den * a.p**count, g.order))


def _level_with_edge(axis: RoughAxis, frequency: arb) -> arb:
    s = acb(0, frequency)
    return abs(axis.d(s) / axis.n(s)).mid()
