"""A perturbation that can be built: it spends a stated share of norm on tolerance."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from exactrir.algebra.rationals import decimal_exponent, to_fmpq
from exactrir.instability.flat.findings import Sketch
from exactrir.instability.perturbations.request import HIGHEST_MAX_ORDER, MOST_PLANT_ORDER, Request
from exactrir.instability.tolerance import DOUBLE_ROUNDING, Tolerance, tolerance
from exactrir.instability.witness import Witness, rounded_witness, verified
from exactrir.systems.plant import Plant

_ORDERS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 17, 20)
# A higher order must multiply the tolerance by this much.
_WORTH_AN_ORDER = 3
_AMPLE = Fraction(1, 10**11)
_FALLBACK_SLACKS = (Fraction(1), Fraction(9))


class Buildable(NamedTuple):
    witness: Witness
    tolerance: Tolerance


def measured(plant: Plant, witness: Witness) -> Buildable:
    return Buildable(witness, tolerance(plant, witness.perturbation))


def buildable(
    request: Request, radius: Fraction, marginal: Witness | None, sketch: Sketch | None
) -> Buildable | None:
    """Return the best within the slack that suits doubles. Failing that, allow more.

    `radius` is the best upper bound. `marginal` and `sketch` are what is known to attain it.
    """
    plant, asked = request.plant, request.slack
    if asked and radius and plant.order <= MOST_PLANT_ORDER:
        for slack in (asked, *(more for more in _FALLBACK_SLACKS if more > asked)):
            witnesses = _by_order(request, radius, slack, marginal, sketch)
            found = _most_tolerant(request, witnesses, radius * (1 + slack))
            if found is not None and found.tolerance.value >= DOUBLE_ROUNDING:
                return found
    return None if marginal is None else measured(plant, marginal)


def _most_tolerant(
    request: Request, witnesses: Iterator[Witness | None], ceiling: Fraction
) -> Buildable | None:
    best, misses = None, 0
    for witness in witnesses:
        if witness is None or witness.bound > ceiling:
            continue
        found = _shortened(request, witness, ceiling)
        if best is None or found.tolerance.value > best.tolerance.value * _WORTH_AN_ORDER:
            best, misses = found, 0
        elif (misses := misses + 1) > (1 if best.tolerance.value > _AMPLE else 2):
            break
    return best


def _by_order(
    request: Request,
    radius: Fraction,
    slack: Fraction,
    marginal: Witness | None,
    sketch: Sketch | None,
) -> Iterator[Witness | None]:
    # NumPy and SciPy load only here, so that an exact verdict does not wait for them.
    from exactrir.instability.perturbations.search.bridge import Search

    plant, digits = request.plant, request.digits
    sizes = (radius * (1 + slack * Fraction(k, 100)) for k in (99, 50, 10))
    gains = (Plant(side * size, 1, plant.dt) for size in sizes for side in (1, -1))
    constants = filter(None, (verified(plant, gain, digits) for gain in gains))
    yield max(constants, key=lambda x: tolerance(plant, x.perturbation).value, default=None)
    search = Search(plant, radius, digits)
    seeds = search.seeds(sketch, marginal)
    if seeds is not None:
        most = HIGHEST_MAX_ORDER if request.max_order is None else request.max_order
        for order in sorted({min(order, most) for order in _ORDERS} - {0}):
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
