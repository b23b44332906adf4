"""The largest delay margin that any linear time-invariant controller can give a plant."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from exactrir.algebra.algebraic import AlgebraicNumber, describe
from exactrir.algebra.descartes import cuts
from exactrir.algebra.enclosure import INFINITE, Enclosure
from exactrir.algebra.half_plane import count_proof
from exactrir.algebra.polynomials import rational_polynomial, zero_root_count
from exactrir.algebra.rationals import to_fmpq, to_fraction
from exactrir.delay.bounds import Limit, Pole, Reason, least_bound, pole_hints
from exactrir.delay.modes import Modes
from exactrir.delay.synthesis import PROMISED_SHARE, Synthesis, integrator_controller
from exactrir.errors import InputError
from exactrir.frequency.crossovers import gain_excess
from exactrir.frequency.loop import closed_loop_proof
from exactrir.frequency.response import response
from exactrir.limits import DEFAULT_DIGITS, checked_digits, whole_number
from exactrir.loop_margins.analysis import margins
from exactrir.reading.convert import rational_plant
from exactrir.results import theorems
from exactrir.results.base import Result
from exactrir.results.options import no_effect
from exactrir.results.progress import Progress, silent
from exactrir.results.report import Report, abridged, plant_rows
from exactrir.systems.numbers import Number, exact_number
from exactrir.systems.origin import NO_ORIGIN, Note
from exactrir.systems.plant import Plant

# Past these, the proof of a controller's delay margin outgrows the checker's work limit.
MAX_ORDER = 100
MAX_SIZE = 120
DEFAULT_TARGET = 100
DEFAULT_EFFORT = 1
# A target is pursued up to this relative distance from a tight limit.
_CLOSEST = fmpq(1, 10**9)
_DESIGNED = "the controller comes from a formula, with no search"


@dataclass(frozen=True)
class DelayLimitResult(Result):
    """No controller has a delay margin above `upper_bound`, and `controller` has `achieved`.

    `tight` says that controllers are proved to come arbitrarily close to the bound. `pole` and
    `zero` are those that set it. A plant that cannot be stabilised has no controller.
    """

    kind = "delay-limit"
    claims = ("upper_bound", "tight", "reason", "pole", "zero", "controller", "achieved")

    plant: Plant
    upper_bound: Enclosure
    tight: bool
    reason: Reason
    pole: Pole | None
    zero: AlgebraicNumber | None
    controller: Plant | None
    achieved: Enclosure | None
    digits: int = field(repr=False)
    _unused: tuple[Note, ...] = field(default=(), repr=False, compare=False)

    @property
    def rests_on(self) -> tuple[str, ...]:
        if self.pole is None:
            return ()
        p, z, (num, den) = self.pole.real, self.zero, self.plant.integer_form
        # Only at p = 2z does Theorem 15(ii) state the same bound.
        is_twice = z is not None and p.lo == p.hi == 2 * z.lo == 2 * z.hi
        needs = {
            theorems.SHARPER_DELAY_BOUND: self.reason is Reason.ABOVE_ZERO and not is_twice,
            theorems.BIPROPER_DELAY_BOUND: num.degree() == den.degree(),
        }
        return tuple(name for name, is_needed in needs.items() if is_needed)

    def _problem(self) -> Mapping[str, object]:
        return self.plant.to_json()

    def _proof(self) -> Mapping[str, object]:
        num, den = self.plant.integer_form
        hidden = rational_polynomial(self.plant.hidden).numer()
        proof: dict[str, object] = {"hidden": count_proof(hidden)}
        if self.controller is None:
            return proof
        poles = Modes(den)
        proof["poles"] = count_proof(poles.distinct)
        if self.pole is not None:
            zeros = Modes(num)
            proof |= {
                "zeros": count_proof(zeros.distinct),
                "real_poles": poles.positive_cuts(),
                "real_zeros": zeros.positive_cuts(),
                "imaginary_poles": cuts(poles.axis_polynomial),
                "complex_poles": pole_hints(poles, self.digits),
            }
        excess = gain_excess(response((self.plant * self.controller).core))
        return {
            **proof,
            **closed_loop_proof(self.plant, self.controller),
            "unit_gain": cuts(excess),
        }

    def report(self) -> Report:
        rows = [*plant_rows(self.plant), ("reason", self.reason.value)]
        rows += [*theorems.theorem_rows(self.rests_on), *self._unused]
        if self.controller is None or self.achieved is None:
            return Report("No controller stabilises the plant.", rows)
        headline = "Controllers reach any delay margin."
        if self.pole is not None:
            headline = f"No controller has a delay margin above {describe(self.upper_bound)}."
            rows.append(("pole", _pole_text(self.pole)))
            if self.zero is not None:
                rows.append(("zero", describe(self.zero)))
            rows.append(("tight", "yes" if self.tight else "not known"))
        rows += [("controller", abridged(str(self.controller))), ("achieved", str(self.achieved))]
        return Report(headline, rows)


def _pole_text(pole: Pole) -> str:
    if pole.imaginary.hi == 0:
        return describe(pole.real)
    return f"{pole.real} ± {pole.imaginary}j".removeprefix("0 ")


def delay_limit(
    plant: object,
    target: Number | None = None,
    *,
    effort: int = DEFAULT_EFFORT,
    digits: int = DEFAULT_DIGITS,
    progress: Progress = silent,
) -> DelayLimitResult:
    """Bracket the best delay margin of a plant: a bound on all controllers, and one controller.

    Parameters
    ----------
    plant
        A continuous-time plant of order at most 100: anything that `as_plant` accepts. The order
        plus the number of unstable poles and zeros is at most 120.
    target
        The delay margin to reach when there is no limit; 100 by default. Below a tight limit it
        is reached as well, if it asks for more than the usual 99%.
    effort
        Multiplies the search for a controller when the bound is not known to be tight. 0 leaves
        only pole placement.
    digits
        Enclosures have a relative width of at most 10^-digits.
    progress
        Receives a line of text each time the search advances.

    Returns
    -------
    DelayLimitResult
        No controller has a delay margin above its `upper_bound`, and its `controller` has
        `achieved`. `tight` says that the bound can be approached.

    Examples
    --------
    >>> result = delay_limit("1/(s - 4)")
    >>> float(result.upper_bound), result.tight
    (0.5, True)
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
    limit, controller, no_target, no_search = _bracket(bare, wanted, effort, digits, progress)
    achieved = None
    if controller is not None:
        achieved = margins(bare * controller, digits=digits).delay_margin
    unused = no_effect(no_target, target=wanted is not None)
    # An effort of 0 asks for no search, and gets none.
    unused += no_effect(no_search, effort=effort > DEFAULT_EFFORT)
    return DelayLimitResult(g, *limit, controller, achieved, digits, unused)


class _Bracket(NamedTuple):
    """Both ends, and why the target and the effort play no part, where they do not."""

    limit: Limit
    controller: Plant | None
    no_target: str | None
    no_search: str | None


def _bracket(
    plant: Plant, target: Fraction | None, effort: int, digits: int, progress: Progress
) -> _Bracket:
    if plant.hidden_modes:
        why = "no controller stabilises the plant"
        return _Bracket(Limit(Enclosure.between(0, 0), False, Reason.HIDDEN), None, why, why)
    zeros, poles = map(Modes, plant.integer_form)
    if poles.unstable_count == 0:
        why = "the plant is stable, so the controller 0 tolerates every delay"
        return _Bracket(Limit(INFINITE, True, Reason.STABLE), Plant(0), why, why)
    if plant.order + poles.unstable_count + zeros.unstable_count > MAX_SIZE:
        raise InputError(
            "the order plus the number of unstable poles and zeros is past "
            f"the delay limit's own limit of {MAX_SIZE}"
        )
    if poles.unstable_count == zero_root_count(poles.poly):
        controller = integrator_controller(plant, target or Fraction(DEFAULT_TARGET), progress)
        return _Bracket(Limit(INFINITE, True, Reason.ORIGIN), controller, None, _DESIGNED)
    limit = least_bound(poles, zeros, digits)
    synthesis = Synthesis(plant, poles, zeros, progress)
    if not limit.tight:
        controller = synthesis.explore(effort)
        why = "the bound is not known to be tight, so the controller is the best found"
        return _Bracket(limit, controller, why, synthesis.no_search)
    # The design must not depend on how many digits the caller asked for.
    bound = least_bound(poles, zeros, DEFAULT_DIGITS).upper_bound
    lo, hi = (to_fmpq(Fraction(end)) for end in (bound.lo, bound.hi))
    goal, no_target = PROMISED_SHARE * hi, None
    if target is None or to_fmpq(target) <= goal:
        no_target = "the usual design already reaches 99% of the bound"
    elif to_fmpq(target) >= lo * (1 - _CLOSEST):
        no_target = "it is above the bound, or within one part in 10^9 of it"
    else:
        goal = to_fmpq(target)
    return _Bracket(limit, synthesis.approach(lo, goal), no_target, _DESIGNED)
