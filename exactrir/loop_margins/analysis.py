"""Every classical margin of a loop under negative feedback."""

from exactrir.errors import InputError
from exactrir.limits import DEFAULT_DIGITS, checked_digits
from exactrir.loop_margins.result import MarginsResult
from exactrir.reading.controller import read_loop

# Past this, the distance to -1 of a loop with a long delay takes minutes.
MAX_DISCRETE_ORDER = 300


def margins(
    loop: object, controller: object = None, *, digits: int = DEFAULT_DIGITS
) -> MarginsResult:
    """Return the stability, crossovers and margins of a loop under negative feedback.

    Parameters
    ----------
    loop
        The open loop L, or the plant if there is a controller: anything that `as_plant` accepts.
        A time delay is taken exactly. The order is at most 100 with one, and 300 in discrete time.
    controller
        A controller or a plain gain; it may be improper if the loop is proper. An unstable pole
        that cancels in its product with the plant makes the closed loop unstable.
    digits
        Enclosures have a relative width of at most 10^-digits.

    Returns
    -------
    MarginsResult
        `closed_loop_stable`, `gain_margin`, `phase_margin`, every crossover, and more. Each is
        computed when first read.

    Examples
    --------
    >>> float(margins("1/(z - 1)").stable_gains.upper)
    2.0
    """
    digits = checked_digits(digits)
    product, plant, compensator = read_loop(loop, controller)
    if product.is_discrete and product.order > MAX_DISCRETE_ORDER:
        raise InputError(f"the order is past the limit of {MAX_DISCRETE_ORDER} for a discrete loop")
    if product.delay and any(product.num):
        from exactrir.loop_margins.delayed import DelayedMarginsResult

        return DelayedMarginsResult(product, plant, compensator, digits)
    return MarginsResult(product, plant, compensator, digits)
