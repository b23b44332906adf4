"""The largest delay margin that any linear time-invariant controller can give a plant."""

from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from exactrir.algebra.enclosure import INFINITE, Enclosure
from exactrir.algebra.polynomials import zero_root_count
from exactrir.algebra.rationals import round_to_digits, to_fmpq, to_fraction
from exactrir.delay.bounds import Limit, Reason, least_bound
from exactrir.delay.exact.ends import Ends, ends_of
from exactrir.delay.exact.phase import Optimum
from exactrir.delay.limit_result import DelayLimitResult
from exactrir.delay.modes import Modes
from exactrir.delay.synthesis import PROMISED_SHARE, Synthesis, integrator_controller
from exactrir.errors import InputError
from exactrir.limits import DEFAULT_DIGITS, checked_digits, whole_number
from exactrir.loop_margins.analysis import margins
from exactrir.reading.convert import rational_plant
from exactrir.results.options import no_effect
from exactrir.results.progress import Progress, silent
from exactrir.systems.numbers import Number, exact_number
from exactrir.systems.origin import NO_ORIGIN
from exactrir.systems.plant import Plant

# Past these, the proof of a controller's delay margin outgrows the checker's work limit.
MAX_ORDER = 100
MAX_SIZE = 120
DEFAULT_TARGET = Fraction(100)
DEFAULT_EFFORT = 1
# A target is pursued up to this share of the limit.
_NEAR = 1 - Fraction(1, 10**9)
_NO_SEARCH = {
    Reason.HIDDEN: "no controller stabilises the plant",
    Reason.STABLE: "the plant is stable, so the controller 0 tolerates every delay",
}


def delay_limit(
    plant: object,
    target: Number | None = None,
    *,
    effort: int = DEFAULT_EFFORT,
    digits: int = DEFAULT_DIGITS,
    progress: Progress = silent,
) -> DelayLimitResult:
    """Enclose the best delay margin that any controller can give, and build one that comes near it.

    Parameters
    ----------
    plant
        A continuous-time plant of order at most 100: anything that `as_plant` accepts. The order
        plus the number of unstable poles and zeros is at most 120.
    target
        A delay that the controller must tolerate. It is then of low order, has short coefficients,
        and is as robust as the search can make it. With no target it reaches 99% of the limit, or
        100 if there is no limit.
    effort
        Multiplies the length of the search for a target, and the size of plant whose limit is
        sought. 0 skips both searches.
    digits
        Enclosures have a relative width of at most 10^-digits.
    progress
        Receives a line of text each time the search advances.

    Returns
    -------
    DelayLimitResult
        The `limit`, the paper's `upper_bound`, and a `controller` with its delay margin `achieved`.

    Examples
    --------
    >>> result = delay_limit("1/(s - 4)")
    >>> float(result.upper_bound), result.tight
    (0.5, True)
    >>> round(delay_limit("1/((s - 1)(s - 2))").limit, 10)
    0.6451684051
    """
    digits = checked_digits(digits)
    effort = whole_number(effort, "effort", 0, 1000)
    wanted = None if target is None else to_fraction(exact_number(target, name="the target"))
    if wanted is not None and wanted <= 0:
        raise InputError("the target must be a positive delay")
    g = rational_plant(plant)
    if g.is_discrete:
        raise InputError("the delay limit needs a continuous-time plant, and this one is discrete")
    if g.order > MAX_ORDER:
        raise InputError(f"the order is past the delay limit's own limit of {MAX_ORDER}")
    # The search's own systems take none of the plant's notes.
    bare = g.with_origin(NO_ORIGIN)
    bound, ends, controller, is_robust = _bracket(bare, wanted, effort, digits, progress)
    loop = None if controller is None else margins(bare * controller, digits=digits)
    achieved = None if loop is None else loop.delay_margin
    limit = _limit(bound, ends, achieved)
    disk = None if loop is None or wanted is None else loop.disk_margin
    why = _NO_SEARCH.get(bound.reason)
    if why is None and (ends is None or bound.tight) and (wanted is None or wanted >= limit.hi):
        why = "the limit and the controller come from formulas, with no search"
    # An effort of 0 asks for no search, and gets none.
    unused = no_effect(why, effort=effort > DEFAULT_EFFORT)
    return DelayLimitResult(
        g,
        *bound,
        controller,
        achieved,
        digits,
        unused,
        limit=limit,
        target=wanted,
        disk_margin=None if disk is None else disk.alpha,
        _ends=_needed(ends, bound, limit),
        _is_robust=is_robust,
    )


def _bracket(
    plant: Plant, target: Fraction | None, effort: int, digits: int, progress: Progress
) -> tuple[Limit, Ends | None, Plant | None, bool]:
    """Return the paper's bound, both ends, a controller, and whether that is fit to be built."""
    if plant.hidden_modes:
        return Limit(Enclosure.between(0, 0), False, Reason.HIDDEN), None, None, False
    zeros, poles = map(Modes, plant.integer_form)
    if poles.unstable_count == 0:
        return Limit(INFINITE, True, Reason.STABLE), None, Plant(0), True
    if plant.order + poles.unstable_count + zeros.unstable_count > MAX_SIZE:
        raise InputError(
            "the order plus the number of unstable poles and zeros is past "
            f"the delay limit's own limit of {MAX_SIZE}"
        )
    synthesis = Synthesis(plant, poles, zeros, progress)
    if poles.unstable_count == zero_root_count(poles.poly):
        robust = target and synthesis.robust(to_fmpq(target), effort)
        controller = robust or integrator_controller(plant, target or DEFAULT_TARGET, progress)
        return Limit(INFINITE, True, Reason.ORIGIN), None, controller, bool(robust)
    bound = least_bound(poles, zeros, digits)
    ends = ends_of(zeros.poly, poles.poly, max(digits, DEFAULT_DIGITS), effort, progress)
    # The design must not depend on how few digits the caller asked for.
    usual = bound if digits == DEFAULT_DIGITS else least_bound(poles, zeros, DEFAULT_DIGITS)
    lo, hi = _proved_ends(usual, ends)
    if target is not None and target < hi and (robust := synthesis.robust(to_fmpq(target), effort)):
        return bound, ends, robust, True
    if not lo:
        return bound, ends, synthesis.placed(), False
    goal = round_to_digits(PROMISED_SHARE * to_fmpq(min(hi, lo / _NEAR)), 6, 1)
    if target is not None and target < lo * _NEAR:
        goal = max(goal, to_fmpq(target))
    return bound, ends, synthesis.approach(ends, goal), False


def _proved_ends(bound: Limit, ends: Ends) -> tuple[Fraction, Fraction]:
    """The paper's bound is at most 2π/ω for poles ±jω, which is all that they change."""
    lo, hi = Fraction(bound.upper_bound.lo), Fraction(bound.upper_bound.hi)
    if bound.tight:
        return lo, hi
    if ends.below is not None:
        lo = min(lo, to_fraction(ends.below.delay))
    elif ends.poles.total:
        lo = Fraction(0)
    return lo, hi if ends.above is None else min(hi, to_fraction(ends.above.delay))


def _limit(bound: Limit, ends: Ends | None, achieved: Enclosure | None) -> Enclosure:
    if bound.tight or ends is None or achieved is None:
        return bound.upper_bound
    lo, hi = _proved_ends(bound, ends)
    return Enclosure(lo or achieved.lo, hi)


def _needed(ends: Ends | None, bound: Limit, limit: Enclosure) -> Ends | None:
    """Keep the ends that the limit rests on. With no pole on the right, r = 1 needs no touch."""
    if ends is None:
        return None
    below = ends.below if ends.poles.total else Optimum(fmpq(0), [], [])
    above = ends.above if limit.hi < bound.upper_bound.hi else None
    return replace(ends, below=None if bound.tight else below, above=above)
