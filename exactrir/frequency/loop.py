"""The loop that a plant and a controller form, and whether it closes stably."""

from flint import fmpz_poly

from exactrir.algebra.half_plane import count_proof, count_roots
from exactrir.systems.domains import core_polynomial
from exactrir.systems.plant import Plant
from exactrir.systems.ratio import Ratio


def is_well_posed(loop: Plant) -> bool:
    """Tell whether 1 + L is nonzero at infinity, so that the closed loop is proper."""
    num, den = loop.integer_form
    return (num + den).degree() == loop.order


def closes_stably(loop: Plant) -> bool:
    """Tell whether negative feedback leaves every mode stable, hidden ones included."""
    return not loop.hidden_modes and is_well_posed(loop) and loop.closed_loop_roots.stable


def unstable_roots(loop: Plant) -> int | None:
    """Count the closed loop's roots outside the boundary; None if every point is a root."""
    characteristic = (loop.ratio.num + loop.ratio.den).numer()
    if characteristic.is_zero():
        return None
    return count_roots(core_polynomial(characteristic, loop.dt)).outside


def uncancelled_loop(plant: Plant, controller: Plant | None) -> Ratio:
    """Return the rational part of the product, as a checker forms it."""
    ratio = plant.without_delay().ratio
    return ratio if controller is None else ratio * controller.without_delay().ratio


def closed_loop_proof(plant: Plant, controller: Plant | None) -> dict[str, object]:
    """Return the root count of the characteristic polynomial, formed with nothing cancelled."""
    loop = uncancelled_loop(plant, controller)
    characteristic: fmpz_poly = (loop.num + loop.den).numer()
    if characteristic.is_zero():
        return {}
    dt = plant.dt or (None if controller is None else controller.dt)  # A plain gain has none.
    return {"closed_loop": count_proof(core_polynomial(characteristic, dt, loop.den.degree()))}
