"""Magnetic levitation, and the papers' lead-compensator bounds on its radius."""

from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq, fmpq_poly

from exactrir.algebra.rationals import to_fraction
from exactrir.errors import InputError
from exactrir.frequency.phase_rate import PhaseRate
from exactrir.instability.analysis import rir
from exactrir.instability.result import RirResult
from exactrir.limits import whole_number
from exactrir.models.discretisation import zero_order_hold
from exactrir.models.rounding import MODEL_DIGITS, designed_for, positive
from exactrir.reading.convert import rational_plant
from exactrir.systems.plant import Plant

MOST_STAGES = 50


def maglev(k: object = 1, p: object = 1, tau: object = "0.1") -> Plant:
    """Return k/((p² - s²)(τs + 1)). A `tau` of 0 gives the reduced model.

    Parameters
    ----------
    k, p
        The gain and the unstable pole, both positive.
    tau
        The time constant τ of the electrical lag.

    Returns
    -------
    Plant

    Examples
    --------
    >>> print(maglev())
    1/(-0.1s^3 - s^2 + 0.1s + 1)
    >>> print(maglev(p=2, tau=0))
    1/(-s^2 + 4)
    """
    mechanical = fmpq_poly([positive(p, "p") ** 2, fmpq(0), fmpq(-1)])
    electrical = fmpq_poly([fmpq(1), positive(tau, "tau", or_zero=True)])
    plant = Plant.from_polynomials(fmpq_poly([positive(k, "k")]), mechanical * electrical, None)
    reduced = ", and without its electrical lag" * electrical.is_one()
    return plant.made_from(notes=[("linearised", f"the levitation, at its equilibrium{reduced}")])


def sampled_maglev(
    dt: object,
    k: object = 1,
    p: object = 1,
    tau: object = "0.1",
    *,
    delay: bool = False,
    digits: int = MODEL_DIGITS,
) -> Plant:
    """Return `maglev` behind a zero-order hold, with one sample of `delay` if asked.

    Parameters
    ----------
    dt
        The sample time.
    k, p, tau
        As for `maglev`.
    delay
        Multiply by 1/z.
    digits
        As for `zero_order_hold`.

    Returns
    -------
    Plant

    Examples
    --------
    >>> print(sampled_maglev("0.1", tau=0, digits=4))
    (-0.005004z - 0.005004)/(z^2 - 2.0098z + 0.999804)
    """
    held = zero_order_hold(maglev(k, p, tau), dt, digits)
    return held * Plant(1, [1, 0], held.dt) if delay else held


@dataclass(frozen=True)
class LeadBound:
    """The radius is at most `bound`, because that of plant·`compensator` is exact.

    `compensated` is the result that proves so. Its perturbation times the compensator, whose
    norm is `bound` over its radius, stabilises the plant.
    """

    bound: Fraction
    compensator: Plant
    compensated: RirResult


def lead_bound(plant: object, stages: int = 1, epsilon: object = 0) -> LeadBound:
    """Bound the radius of a plant that peaks at 0 with one unstable pole and a falling phase.

    The compensator ((bs + 1)/(as + 1))^stages lifts the phase change rate at 0 to `epsilon`, with
    the largest a that leaves the gain flat there. In discrete time s is (z - 1)/(z + 1). For
    levitation this gives Hara's (41) and (44), and the bound of Kao's section 6.1.

    Parameters
    ----------
    plant
        A plant with no delay, as anything that `as_plant` accepts.
    stages
        The compensator's order, from 1 to 50.
    epsilon
        The compensated phase change rate at 0. It must not be negative.

    Returns
    -------
    LeadBound
        The `bound`, the `compensator`, and the result for the `compensated` plant that proves it.

    Examples
    --------
    >>> from exactrir.models import maglev
    >>> lead_bound(maglev()).bound
    Fraction(101, 100)
    """
    g = rational_plant(plant)
    stages, phase = whole_number(stages, "stages", 1, MOST_STAGES), PhaseRate(g.core)
    if phase.scale[0] == 0 or phase.rate[0] >= 0:
        raise InputError("the plant's phase does not fall at frequency 0")
    lift = positive(epsilon, "epsilon", or_zero=True) - fmpq(phase.rate[0], phase.scale[0])
    top, bottom = phase.response.num_squared, phase.response.den_squared
    fall = fmpq(bottom[1], bottom[0]) - fmpq(top[1], top[0])
    a = (fall - lift**2 / stages) / (2 * lift)
    if a <= 0:
        raise InputError("the plant's gain falls too slowly for this many stages")
    b = a + lift / stages
    rising, falling = (fmpq_poly([fmpq(1), c]) ** stages for c in (b, a))
    lead = Plant.from_core(rising, falling, g.dt)
    compensated = rir(g * lead, max_order=0)
    radius = to_fraction(abs(fmpq(g.core.den[0], g.core.num[0])))
    if compensated.verdict != "exact" or compensated.small_gain_bound != radius:
        raise InputError("the compensated plant has no exact radius at frequency 0")
    return LeadBound(radius * to_fraction(b / a) ** stages, designed_for(g, lead), compensated)
