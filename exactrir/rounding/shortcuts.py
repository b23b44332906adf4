"""Quick proofs that both readings share a fact. Making the other costs more than an analysis."""

from flint import nmod_poly

from exactrir.algebra.doubles import are_normal, binary_residues
from exactrir.algebra.polynomials import may_share_a_root, mirror, reverse
from exactrir.systems.numbers import DOUBLE_BITS
from exactrir.systems.plant import Plant


def closes_alike(loop: Plant) -> bool:
    """Count the closed loop's roots once, in balls that hold both readings."""
    twin = loop.origin.twin
    if twin is None or twin.doubles is None or loop.dt is not None or loop.delay:
        return False
    top, bottom = twin.doubles
    if not 0 < loop.order == len(bottom) - 1 or not are_normal(top + bottom):
        return False
    # Nothing has cancelled, so each coefficient of the twin is within one rounding of the loop's.
    if (counts := loop.sturdy_closed_loop_roots) is None:
        return False
    try:
        # An unstable root would be a hidden mode if it cancelled in the twin.
        return counts.stable or binary_residues(top).gcd(binary_residues(bottom)).is_one()
    except ValueError:
        return False


def modes_close_alike(plant: Plant, controller: Plant | None) -> bool:
    """Given that a large model's modes prove a loop stable, tell whether they do for the other."""
    from exactrir.modal.loop import loop_modes

    # The modes allow for one rounding of a double.
    is_coarse = plant.origin.twin is not None and plant.origin.twin.bits < DOUBLE_BITS
    if plant.model is None or plant.model.scaling or is_coarse:
        return False
    if controller is None or (other := controller.origin.twin_ratio()) is None:
        return True
    found = loop_modes(plant.model, other, plant.is_discrete)
    return found is not None and found.is_stable


def is_bounded_alike(plant: Plant) -> bool:
    """A root on the boundary is its own mirror image, and most denominators have none such."""
    if plant.model is not None and plant.mode_counts is not None:
        return True
    dens = [plant.without_delay().integer_form[1]]
    if not _rules_out_the_boundary(plant) and (twin := plant.origin.twin_ratio()):
        dens.append(twin.den.numer())
    for den in dens:
        image = mirror(den) if plant.dt is None else reverse(den, den.degree())
        if may_share_a_root(image, den) and den.gcd(image).degree() > 0:
            return False
    return True


def _rules_out_the_boundary(plant: Plant) -> bool:
    """A factor that the denominator shares with its mirror image shows modulo any prime."""
    if (twin := plant.origin.twin) is None or twin.modes is None:
        return False
    try:
        den = twin.modes()
    except ValueError:  # The other reading is past a limit, or has the prime in a denominator.
        return False
    image = den.compose(nmod_poly([0, -1], den.modulus())) if plant.dt is None else den.reverse()
    return den.gcd(image).degree() == 0
