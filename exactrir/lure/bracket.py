"""Two proved bounds on the least shift that has a multiplier, and the schedule that closes them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from flint import fmpq

from exactrir.algebra.rationals import midpoint
from exactrir.algebra.values import Value
from exactrir.limits import whole_number
from exactrir.lure.multiplier import MAX_TAPS, Multiplier
from exactrir.lure.notches import fitted_to_zeros
from exactrir.lure.periodic import Signal, excluded_shift
from exactrir.lure.positivity import sufficient_shift
from exactrir.results.options import no_effect
from exactrir.results.progress import Progress
from exactrir.systems.origin import Note
from exactrir.systems.plant import Plant

if TYPE_CHECKING:
    from exactrir.lure.samples import Samples

DEFAULT_TAPS = 200
DEFAULT_PERIOD = 2520
MAX_PERIOD = 5040
# Periods with many divisors hold the simple frequencies, near which the best signals lie.
_PERIODS = (0, 0, 0, 120, 360, 840, 2520, 2520, MAX_PERIOD)
_TAPS = (2, 4, 8, 16, 32, 64, 100, 200, MAX_TAPS)


@dataclass(frozen=True)
class Effort:
    """The most taps on each side of a multiplier, and the longest period of a signal."""

    max_taps: int
    max_period: int

    def __post_init__(self) -> None:
        for name, limit in (("max_taps", MAX_TAPS), ("max_period", MAX_PERIOD)):
            object.__setattr__(self, name, whole_number(getattr(self, name), name, 0, limit))

    def unused(self, why: str | None) -> tuple[Note, ...]:
        """Say that no search is run. A limit of 0 asks for none."""
        return no_effect(
            why,
            max_taps=self.max_taps not in (0, DEFAULT_TAPS),
            max_period=self.max_period not in (0, DEFAULT_PERIOD),
        )

    def stages(self) -> list[tuple[int, int]]:
        taps = (min(count, self.max_taps) for count in _TAPS)
        periods = (min(period, self.max_period) for period in _PERIODS)
        return list(dict.fromkeys(zip(taps, periods, strict=True)))


@dataclass(frozen=True)
class Bracket:
    """`multiplier` is positive at shifts above `reached`, and `signal` excludes every multiplier
    at shifts up to `excluded`. Without a signal, `excluded` is the shift for one to beat."""

    multiplier: Multiplier
    reached: Value
    excluded: fmpq
    signal: Signal | None = None

    def with_multiplier(self, plant: Plant, odd: bool, multiplier: Multiplier | None) -> "Bracket":
        if not multiplier or multiplier == self.multiplier:
            return self
        if multiplier.weight >= 1 or not (odd or min(multiplier.values()) > 0):
            return self
        reached = Value.of(sufficient_shift(plant, multiplier))
        if reached.sign() > 0 and not reached.ball(64) < self.reached.ball(64):
            return self
        return replace(self, multiplier=multiplier, reached=reached)

    def with_signal(self, plant: Plant, odd: bool, signal: Signal | None) -> "Bracket":
        excluded = signal and excluded_shift(plant, signal, odd)
        if not isinstance(excluded, fmpq) or excluded <= self.excluded:
            return self
        return replace(self, signal=signal, excluded=excluded)


def narrowed(
    plant: Plant,
    odd: bool,
    bracket: Bracket,
    goal: Callable[[Bracket], fmpq],
    tolerance: float,
    effort: Effort,
    progress: Progress,
) -> Iterator[Bracket]:
    """Yield the bracket and then ever better ones, until the caller has enough or effort ends.

    `goal` gives the shift that a multiplier should reach. Gains below the relative `tolerance`
    are not pursued.
    """
    yield bracket
    from exactrir.lure.multiplier_search import MultiplierSearch
    from exactrir.lure.samples import Samples
    from exactrir.lure.signal_search import excluding_signal, fitting_periods

    samples, searched_taps, searched_periods = Samples(plant), 0, set[int]()
    for taps, period in effort.stages():
        if taps > searched_taps:
            progress(f"{_status(bracket, samples)}; trying {taps} taps a side")
            search = MultiplierSearch(samples, odd, taps, bracket.multiplier)
            searched_taps, aim = taps, samples.scaled(goal(bracket))
            found = search.reaching(aim)
            found = fitted_to_zeros(plant, found) if found and aim == 0 else found
            yield (bracket := bracket.with_multiplier(plant, odd, found))
            if period or taps == effort.max_taps:
                better = search.improving(bracket.multiplier, aim, tolerance)
                yield (bracket := bracket.with_multiplier(plant, odd, better))
        if not period:
            continue
        guide, reached = bracket.multiplier, _estimates(bracket, samples)[1]
        lengths = dict.fromkeys([period, *fitting_periods(samples, odd, period, guide, reached)])
        for length in [length for length in lengths if length not in searched_periods][:2]:
            searched_periods.add(length)
            progress(f"{_status(bracket, samples)}; trying period {length}")
            signal = excluding_signal(samples, odd, length, guide, _estimates(bracket, samples))
            yield (bracket := bracket.with_signal(plant, odd, signal))


def _estimates(bracket: Bracket, samples: "Samples") -> tuple[float, float]:
    return samples.scaled(bracket.excluded), samples.scaled(midpoint(bracket.reached.ball(64)))


def _status(bracket: Bracket, samples: "Samples") -> str:
    excluded, reached = _estimates(bracket, samples)
    return f"relative gap {reached / excluded - 1:.1e}" if excluded > 0 else "no upper bound"
