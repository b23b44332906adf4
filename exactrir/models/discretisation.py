"""Between the time domains: Padé's delay, the zero-order hold and the bilinear map."""

from fractions import Fraction

from flint import fmpq

from exactrir.algebra.rationals import to_fraction
from exactrir.errors import InputError
from exactrir.limits import is_whole
from exactrir.models.rounding import MODEL_DIGITS, positive, short_text
from exactrir.reading.convert import rational_plant
from exactrir.reading.sampling import bilinear_ratio, held_ratio, pade_ratio
from exactrir.systems.plant import Plant


def pade(delay: object, order: int = 5) -> Plant:
    """Return the all-pass Padé approximant of exp(-delay·s), exactly.

    Parameters
    ----------
    delay
        The delay, 0 or more.
    order
        The degree of the numerator and of the denominator.

    Returns
    -------
    Plant
        Continuous, with gain 1 at every frequency.

    Examples
    --------
    >>> print(pade(2, 1))
    (-s + 1)/(s + 1)
    """
    time = positive(delay, "the delay", or_zero=True)
    if not is_whole(order) or order < 0:
        raise InputError("the order must be a whole number, 0 or more")
    approximant = Plant.from_ratio(pade_ratio(time, int(order)), None)
    text = f"the delay of {short_text(time)} is replaced by its approximant of order {order}"
    return approximant.made_from(notes=[("pade", text)] if time else [])


def bilinear(plant: object, dt: object = None) -> Plant:
    """Carry a plant to the other time domain, exactly, keeping its norm and its radius.

    The map is z = (1 + s)/(1 - s), or with `dt` Tustin's z = (2 + s·dt)/(2 - s·dt).

    Parameters
    ----------
    plant
        Anything that `as_plant` accepts, with no delay.
    dt
        The sample time in Tustin's map.

    Returns
    -------
    Plant
        Discrete if `plant` is continuous, and continuous if it is discrete.

    Examples
    --------
    >>> print(bilinear("1/s", dt="0.1"))
    (0.05z + 0.05)/(z - 1)
    """
    g = rational_plant(plant)
    unit = fmpq(1) if dt is None else positive(dt, "the sample time dt") / 2
    mapped = bilinear_ratio(g.ratio, unit, is_discrete=g.is_discrete)
    sample = None if g.is_discrete else Fraction(1) if dt is None else to_fraction(2 * unit)
    how = "z = (1 + s)/(1 - s)"
    if dt is not None:
        how = f"Tustin's approximation s = 2(z - 1)/(Ts(z + 1)) with Ts = {short_text(2 * unit)}"
    domain = "discrete" if g.is_discrete else "continuous"
    note = "bilinear", f"carried from {domain} time by {how}, which warps frequencies"
    return Plant.from_polynomials(mapped.num, mapped.den, sample).made_from(g, notes=[note])


def zero_order_hold(plant: object, dt: object, digits: int = MODEL_DIGITS) -> Plant:
    """Sample a continuous plant behind a hold, rounding to `digits` significant digits.

    The numerator and each rational factor of the denominator are rounded apart. So a repeated
    pole stays repeated, and integrators, undamped pairs and a zero static gain stay exact.

    Parameters
    ----------
    plant
        Anything continuous that `as_plant` accepts, with no delay.
    dt
        The sample time.
    digits
        The significant digits of each coefficient.

    Returns
    -------
    Plant
        Discrete, with `rounded_to` set.

    Examples
    --------
    >>> print(zero_order_hold("1/(s + 1)", 1, digits=3))
    0.632/(z - 0.368)
    """
    g, period = rational_plant(plant), positive(dt, "the sample time dt")
    if g.is_discrete:
        raise InputError("the plant is already discrete")
    sampled = held_ratio(g.ratio, period, digits)
    held = Plant.from_polynomials(sampled.num, sampled.den, to_fraction(period))
    text = f"at {short_text(period)} by a zero-order hold, blind to what happens between samples"
    return held.made_from(g, notes=[("sampled", text)]).marked_rounded(digits)
