"""A perturbation that can be built: it spends a stated share of norm on tolerance."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from exactrir.algebra.rationals import decimal_exponent, to_fmpq
from exactrir.instability.flat.findings import Sketch
from exactrir.instability.perturbations.upper_bound import MOST_PLANT_ORDER
from exactrir.instability.tolerance import DOUBLE_ROUNDING, Tolerance, tolerance
from exactrir.instability.witness import Witness, rounded_witness, verified
from exactrir.results.progress import Progress
from exactrir.systems.plant import Plant

ORDERS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 17, 20)
# A higher order must multiply the tolerance by this much.
_WORTH_AN_ORDER = 3
_AMPLE = Fraction(1, 10**11)
_FALLBACK_SLACKS = (Fraction(1), Fraction(9))


class Buildable(NamedTuple):
    witness: Witness
    tolerance: Tolerance

    @property
    def suits_doubles(self) -> bool:
        return self.tolerance.value >= DOUBLE_ROUNDING


def measured(plant: Plant, witness: Witness) -> Buildable:
    return Buildable(witness, tolerance(plant, witness.perturbation))


class Request(NamedTuple):
    """`radius` is the best upper bound. `marginal` and `sketch` are what is known to attain it."""

    plant: Plant
    radius: Fraction
    marginal: Witness | None
    sketch: Sketch | None
    max_order: int
    digits: int
    progress: Progress


def buildable(request: Request, slack: Fraction) -> Buildable | None:
    """Return the best within the slack that suits doubles. Failing that, allow more."""
    plant, marginal = request.plant, request.marginal
    if request.radius and plant.order <= MOST_PLANT_ORDER:
        for allowed in (slack, *(more for more in _FALLBACK_SLACKS if more > slack)):
            if (found := _within(request, allowed)) is not None and found.suits_doubles:
                return found
    return None if marginal is None else measured(plant, marginal)


def _within(request: Request, slack: Fraction) -> Buildable | None:
    ceiling, best, misses = request.radius * (1 + slack), None, 0
    for witness in _by_order(request, slack):
        if witness is None or witness.bound > ceiling:
            continue
        found = _shortened(request, witness, ceiling)
        if best is None or found.tolerance.value > best.tolerance.value * _WORTH_AN_ORDER:
            best, misses = found, 0
        elif (misses := misses + 1) > (1 if best.tolerance.value > _AMPLE else 2):
            break
    return best


def _by_order(request: Request, slack: Fraction) -> Iterator[Witness | None]:
    # NumPy and SciPy load only here, so that an exact verdict does not wait for them.
    from exactrir.instability.perturbations.search.bridge import Search

    plant, digits = request.plant, request.digits
    sizes = (request.radius * (1 + slack * Fraction(k, 100)) for k in (99, 50, 10))
    gains = (Plant(side * size, 1, plant.dt) for size in sizes for side in (1, -1))
    constants = filter(None, (verified(plant, gain, digits) for gain in gains))
    yield max(constants, key=lambda x: tolerance(plant, x.perturbation).value, default=None)
    search = Search(plant, request.radius, digits)
    seeds = search.seeds(request.sketch, request.marginal)
    if seeds is not None:
        for order in sorted({min(order, request.max_order) for order in ORDERS} - {0}):
            request.progress(f"damping a perturbation of order {order}")
            yield search.damped(seeds, order, slack)


def _shortened(request: Request, witness: Witness, ceiling: Fraction) -> Buildable:
    """Round to the fewest decimals that keep the norm, and most of the tolerance."""
    plant = request.plant
    whole = measured(plant, witness)
    needed = -decimal_exponent(to_fmpq(whole.tolerance.value))
    for figures in range(max(needed - 1, 1), needed + 6):
        short = rounded_witness(plant, witness, figures, request.digits)
        if short is not None and short.bound <= ceiling:
            found = measured(plant, short)
            if 3 * found.tolerance.value > 2 * whole.tolerance.value:
                return found
    return whole
