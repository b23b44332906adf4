"""An upper bound on the radius of any stabilisable plant: constants, a search, a construction."""

import math
from fractions import Fraction

from flint import fmpq, fmpq_poly

from exactrir.algebra.enclosure import End
from exactrir.algebra.extremum import candidates
from exactrir.algebra.half_plane import count_roots
from exactrir.algebra.polynomials import lowest_terms
from exactrir.algebra.rationals import bits_for, decimal_text, midpoint, round_to_digits, to_fmpq
from exactrir.algebra.values import Value
from exactrir.frequency.response import response
from exactrir.instability.flat.findings import Sketch
from exactrir.instability.perturbations.request import (
    HIGHEST_MAX_ORDER,
    MOST_PLANT_ORDER,
    TOO_LARGE,
    Request,
)
from exactrir.instability.perturbations.strong import MOST_ORDER, strong_stabiliser
from exactrir.instability.witness import Candidate, Witness, shortened, verified_candidate
from exactrir.systems.plant import Plant

_STACKED_ORDERS = (6, 10, 15, 20, 28, 40)
# The order to which the search with no flat solution goes, unless it is told another.
_FROM_SCRATCH = 6
_NEAR, _FAR = Fraction(108, 100), 3
CRITICAL_NOTE = "a perturbation with δg = 1 at a critical point of the gain"


def upper_bound(
    request: Request, lower: End, critical: Witness | None = None, sketch: Sketch | None = None
) -> tuple[Witness | None, str]:
    """Return the best verified perturbation, and a line that says where it came from.

    `critical` is a perturbation at a critical level of the gain, which the others must beat.
    `sketch` is the best flat solution. With no `max_order` the search stops when it is near that.
    """
    plant, digits = request.plant, request.digits
    best = _Best(request, Fraction(lower))
    best.offer(critical, CRITICAL_NOTE)
    best.offer(_best_constant(plant, digits), "the best constant gain")
    if plant.order > MOST_PLANT_ORDER:
        best.note = TOO_LARGE
    elif best.norm > best.closing:
        _search(request, best, sketch)
        if best.witness is None:
            request.progress("constructing a stable stabiliser")
            best.witness = strong_stabiliser(plant, digits)
            best.note = f"the search found none up to order {best.order}; strong stabilisation " + (
                "gives this one"
                if best.witness
                else f"failed too, within its limit of order {MOST_ORDER}"
            )
    if (found := best.witness) is None:
        return None, best.note
    ceiling = (
        best.closing if found.bound <= best.closing else found.bound * (1 + Fraction(1, 10**6))
    )
    return shortened(plant, found, ceiling, digits), best.note


class _Best:
    """The least perturbation so far, and the highest order tried."""

    def __init__(self, request: Request, lower: Fraction) -> None:
        self.request, self.lower = request, lower
        self.closing = lower * (1 + Fraction(1, 10**request.digits))
        self.witness: Witness | None = None
        self.note, self.order = "", 0

    @property
    def norm(self) -> End:
        return math.inf if self.witness is None else self.witness.bound

    def offer(self, found: Witness | None, note: str) -> None:
        if found is not None and found.bound < self.norm:
            self.witness, self.note = found, note

    def searched(self, found: Witness | None, order: int) -> None:
        self.order, limit = max(self.order, order), self.request.max_order
        self.offer(found, f"the best found by a search up to order {limit or self.order}")
        so_far = _size(self.witness, self.lower)
        self.request.progress(
            f"searched order {order}{f' of {limit}' * bool(limit)}; upper bound so far: {so_far}"
        )


def _search(request: Request, best: _Best, sketch: Sketch | None) -> None:
    # NumPy and SciPy load only here, so that an exact verdict does not wait for them.
    from exactrir.instability.perturbations.search.bridge import Search

    search, max_order = Search(request.plant, best.lower, request.digits), request.max_order
    most = _FROM_SCRATCH if max_order is None else max_order
    if sketch is not None and (seeds := search.seeds(sketch)) is not None:
        orders = _STACKED_ORDERS if max_order is None else {min(k, most) for k in _STACKED_ORDERS}
        for order in sorted({*orders} - {0}):
            enough = sketch.level * (_FAR if order > HIGHEST_MAX_ORDER else _NEAR)
            if max_order is None and best.order and best.norm <= enough:
                break
            best.searched(search.stacked(seeds, order), order)
        # Random starts may still do better at a low order, or in another class.
        is_settled = best.norm <= best.lower * _FAR and sketch.level <= best.lower * _NEAR
        if is_settled and most >= _FROM_SCRATCH:
            return
    for order, found in enumerate(search.witnesses(most), 1):
        best.searched(found, order)
        if best.norm <= best.closing:
            return


def _size(best: Witness | None, lower: Fraction) -> str:
    if best is None:
        return "none"
    if lower == 0:
        return decimal_text(round_to_digits(to_fmpq(best.bound), 6, 1))
    return f"{decimal_text(round_to_digits(to_fmpq(best.bound / lower), 6))} times the lower"


def _best_constant(plant: Plant, digits: int) -> Witness | None:
    """Try a gain just past each one that puts a closed-loop root on the boundary."""
    g = plant.core
    at = response(g)
    if at.imaginary.is_zero():
        return None
    real, squared = lowest_terms(at.real, at.den_squared)
    values = [Value.at(real, squared, x) for x in candidates(at.imaginary)]
    margin = 1 + fmpq(1, 4 * 10**digits)
    values = [v for v in values if v.sign() and not v.is_infinite()]
    gains = [margin / midpoint(v.ball(bits_for(digits) + 8)) for v in values]
    outside = {True: 0, False: 0}
    for gain in sorted(gains, key=abs):
        # A count is costly at a high order, and a simple crossing takes at most two roots inside.
        outside[gain > 0] -= 2
        if outside[gain > 0] > 0 and plant.order > MOST_PLANT_ORDER:
            continue
        constant = Candidate(fmpq_poly([gain]), fmpq_poly([1]))
        outside[gain > 0] = count_roots(constant.characteristic(g).numer()).outside
        if not outside[gain > 0] and (found := verified_candidate(plant, constant, digits)):
            return found
    return None
