"""Exact facts about a system, in words, in which the two readings of its floats may differ."""

from exactrir.algebra.half_plane import RootCounts, count_roots
from exactrir.frequency.loop import is_well_posed
from exactrir.systems.plant import Plant
from exactrir.systems.polynomial import Polynomial
from exactrir.systems.quasi_polynomial import QuasiPolynomial
from exactrir.systems.ratio import Ratio


def roots(polynomial: Polynomial | QuasiPolynomial) -> str:
    if isinstance(polynomial, QuasiPolynomial):
        return _delayed_roots(polynomial.loop)
    return _places(count_roots(polynomial.core, polynomial.degree), "root")


def poles(plant: Plant) -> str:
    return _places(count_roots(plant.core.den, plant.order), "pole") + _hidden(plant)


def zeros(plant: Plant) -> str:
    """In continuous time only finite zeros count."""
    num, _, order = plant.core
    if num.is_zero():
        return "the gain is 0"
    return _places(count_roots(num, order if plant.is_discrete else None), "zero")


def _delayed_roots(loop: Ratio) -> str:
    from exactrir.frequency.delayed import DelayedLoop

    stable, _, outside = DelayedLoop(loop, loop.delay).counts
    count = "infinitely many" if outside is None else outside
    return "it is stable" if stable else f"it is not stable, with {count} unstable roots"


def closed_loop(loop: Plant) -> str:
    if loop.delay and any(loop.num):
        return _delayed_roots(loop.ratio)
    loop = loop.without_delay()
    if not is_well_posed(loop):
        return "the loop is ill-posed"
    return _places(loop.closed_loop_roots, "closed-loop pole") + _hidden(loop)


def boundedness(plant: Plant) -> str:
    is_bounded = not count_roots(plant.without_delay().core.den, plant.order).boundary
    return f"the gain is {'bounded' if is_bounded else 'unbounded'}"


def _places(counts: RootCounts, noun: str) -> str:
    """Stable roots are not counted: one that cancels in only one reading changes no verdict."""
    if counts.stable:
        return f"every {noun} is stable"
    places = (counts.outside, "outside"), (counts.boundary, "on the boundary of")
    parts = [f"{n} {noun}{' is' if n == 1 else 's are'} {where}" for n, where in places if n]
    return f"{' and '.join(parts)} the stable region"


def _hidden(plant: Plant) -> str:
    count = plant.hidden_modes
    return f", with {count} hidden unstable mode{'s' * (count > 1)}" if count else ""
