"""Does a Zames-Falb multiplier exist at a given slope? A proof either way, or undecided."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from flint import fmpq

from exactrir.algebra.enclosure import End
from exactrir.errors import UndecidedError
from exactrir.lure import loop
from exactrir.lure.bracket import DEFAULT_PERIOD, DEFAULT_TAPS, Bracket, Effort, narrowed
from exactrir.lure.multiplier import Multiplier
from exactrir.lure.periodic import Signal, excluded_shift, signal_proof
from exactrir.lure.positivity import positivity_proof
from exactrir.lure.single_frequency import excluding_sinusoids
from exactrir.results.base import Result, Verdict
from exactrir.results.progress import Progress, silent
from exactrir.results.report import Report
from exactrir.systems.numbers import Number
from exactrir.systems.origin import Note
from exactrir.systems.plant import Plant

_TOLERANCE = 1e-9


class Existence(Verdict):
    YES = "yes"
    NO = "no"
    UNDECIDED = "undecided"


class ExistenceReason(StrEnum):
    """What the verdict rests on."""

    MULTIPLIER = "multiplier"
    SIGNAL = "signal"
    PAST_NYQUIST = "past_nyquist"
    EFFORT = "effort"


@dataclass(frozen=True)
class ExistenceResult(Result):
    """A verdict of "yes" proves the loop stable. A "no" does not prove it unstable.

    `bool()` gives the verdict, and raises `UndecidedError` if there is none.
    """

    kind = "multiplier-existence"
    claims = ("verdict", "reason", "multiplier")

    plant: Plant
    odd: bool
    slope: End
    reason: ExistenceReason
    multiplier: Multiplier | None = None
    _signal: Signal = field(default=(), repr=False)
    _unused: tuple[Note, ...] = field(default=(), repr=False, compare=False)

    @property
    def verdict(self) -> Existence:
        if self.reason is ExistenceReason.EFFORT:
            return Existence.UNDECIDED
        return Existence.NO if self.multiplier is None else Existence.YES

    def __bool__(self) -> bool:
        if self.verdict is Existence.UNDECIDED:
            raise UndecidedError(
                "neither a multiplier nor a proof against one was found; "
                "read `verdict`, or raise max_taps and max_period"
            )
        return self.verdict is Existence.YES

    def _problem(self) -> Mapping[str, object]:
        return loop.loop_problem(self.plant, self.odd, self.slope)

    def _proof(self) -> Mapping[str, object]:
        proof: dict[str, object] = {"stability": loop.stability_proof(self.plant)}
        if self.multiplier is not None:
            shift = loop.shift_of(self.slope)
            proof["positive"] = positivity_proof(self.plant, self.multiplier, shift)
        if self.reason is ExistenceReason.PAST_NYQUIST:
            proof["nyquist"] = loop.nyquist_proof(self.plant)
        return proof | signal_proof(self._signal)

    def report(self) -> Report:
        rows = [*loop.loop_rows(self.plant, self.odd, self.slope), *self._unused]
        if self.multiplier is not None:
            rows.append(("multiplier", self.multiplier.summary()))
            return Report("Yes: a multiplier exists, so the loop is stable.", rows)
        if self.reason is ExistenceReason.EFFORT:
            rows.append(("reason", "the limits on taps and period ended the search"))
            return Report(
                "Undecided: neither a multiplier nor a proof against one was found.", rows
            )
        why = "the slope is not below the Nyquist value"
        if self._signal:
            why = f"a signal of period {len(self._signal)} excludes all; that is not instability"
        return Report("No: no multiplier exists.", [*rows, ("reason", why)])


def searched_existence(
    plant: Plant, odd: bool, slope: End, effort: Effort, progress: Progress
) -> ExistenceResult:
    """Search from both sides at a slope below the Nyquist value."""
    shift = loop.shift_of(slope)
    # A signal matters only if it excludes this shift, so the search for one starts from there.
    start = Bracket(Multiplier(), loop.circle_shift(plant), shift)
    for bracket in narrowed(plant, odd, start, lambda _: shift, _TOLERANCE, effort, progress):
        if bracket.reached.compare_rational(shift) < 0:
            reason = ExistenceReason.MULTIPLIER
            return ExistenceResult(plant, odd, slope, reason, bracket.multiplier)
        if bracket.signal:
            return ExistenceResult(plant, odd, slope, ExistenceReason.SIGNAL, None, bracket.signal)
    return ExistenceResult(plant, odd, slope, ExistenceReason.EFFORT)


def _excluding_sinusoid(plant: Plant, odd: bool, shift: fmpq) -> Signal | None:
    for state in excluding_sinusoids(plant, odd, shift):
        excluded = excluded_shift(plant, state, odd)
        if excluded is not None and excluded >= shift:
            return state
    return None


def multiplier_exists(
    plant: object,
    slope: Number,
    odd: bool = False,
    *,
    max_taps: int = DEFAULT_TAPS,
    max_period: int = DEFAULT_PERIOD,
    progress: Progress = silent,
) -> ExistenceResult:
    """Decide whether some Zames-Falb multiplier M makes Re{M (G + 1/slope)} positive everywhere.

    Parameters
    ----------
    plant
        A stable discrete plant G.
    slope
        A positive number, or "inf" to ask about G itself.
    odd, max_taps, max_period, progress
        As for `zames_falb`.

    Returns
    -------
    ExistenceResult
        A `verdict` of "yes" comes with a `multiplier` and proves the loop stable. A "no" does not
        prove it unstable. `bool()` raises `UndecidedError` if the search reached neither.

    Examples
    --------
    >>> [bool(multiplier_exists("0.1z/(z - 0.9)^2", slope)) for slope in (12, 14)]
    [True, False]
    """
    loop.check_class(odd)
    effort, k = Effort(max_taps, max_period), loop.positive_or_infinite(slope, "the slope")
    g, shift = loop.stable_plant(plant), loop.shift_of(k)
    if loop.nyquist_shift(g).compare_rational(shift) >= 0:
        unused = effort.unused("the slope is not below the Nyquist value, so there is no search")
        return ExistenceResult(g, odd, k, ExistenceReason.PAST_NYQUIST, _unused=unused)
    if state := _excluding_sinusoid(g, odd, shift):
        unused = effort.unused("one frequency excludes every multiplier, so there is no search")
        return ExistenceResult(g, odd, k, ExistenceReason.SIGNAL, None, state, unused)
    return searched_existence(g, odd, k, effort, progress)
