"""Every interval of delay in which a loop is stable."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

from flint import fmpq

from exactrir.algebra.enclosure import INFINITE, Enclosure, enclose
from exactrir.algebra.rationals import binary_exponent, decimal_text, power_of_two, to_fmpq
from exactrir.delay.switches import Stretch, Switch, Switches
from exactrir.errors import InputError
from exactrir.frequency.crossovers import gain_excess_at_end
from exactrir.frequency.delayed import DelayedLoop, check_delayed_order
from exactrir.frequency.loop import closed_loop_proof, closes_stably, uncancelled_loop
from exactrir.frequency.response import response
from exactrir.limits import DEFAULT_DIGITS, checked_digits
from exactrir.reading.controller import read_loop
from exactrir.results.base import Result
from exactrir.results.report import Report, loop_rows
from exactrir.systems.plant import Plant

LISTED_OF_ENDLESS = 10
_MOST_ROWS = 20
_ZERO = Enclosure.between(0, 0)


@dataclass(frozen=True)
class DelayInterval:
    """The loop is stable at every delay strictly between the ends, and at no end above 0."""

    lower: Enclosure
    upper: Enclosure


@dataclass(frozen=True)
class IsolatedDelays:
    """The loop has roots on the imaginary axis at the delays first + m·period, for m ≥ 0."""

    first: Enclosure
    period: Enclosure


@dataclass(frozen=True)
class DelayRangeResult(Result):
    """`stable` lists every interval of total delay in which `loop` closes stably, rising.

    `stable_without_delay` tells whether the delay 0 belongs; alone, it is the interval [0, 0].
    `exceptions` is None, unless the gain only touches 1 and the intervals never end. The loop is
    then stable at every positive delay but these, and `stable` holds the first ten intervals.
    """

    kind = "delay-range"
    format_version = 2
    claims = ("stable", "stable_without_delay", "exceptions")

    loop: Plant
    stable: tuple[DelayInterval, ...]
    stable_without_delay: bool
    exceptions: tuple[IsolatedDelays, ...] | None
    plant: Plant = field(repr=False)
    controller: Plant | None = field(repr=False)
    _probe: fmpq | None = field(repr=False, compare=False)
    digits: int = field(default=DEFAULT_DIGITS, repr=False, compare=False, kw_only=True)

    def _problem(self) -> Mapping[str, object]:
        problem = self.plant.without_delay().to_json()
        if self.controller is None:
            return problem
        return {**problem, "controller": self.controller.without_delay()}

    def _proof(self) -> Mapping[str, object]:
        proof = closed_loop_proof(self.plant, self.controller)
        if self._probe is not None:
            probed = DelayedLoop(uncancelled_loop(self.plant, self.controller), self._probe)
            proof |= {"probe": self._probe, **probed.count_proof()}
        return proof

    def report(self) -> Report:
        rows = loop_rows(self.loop, self.plant, self.controller)
        if self.loop.delay:
            rows.append(
                ("own delay", f"{decimal_text(self.loop.delay)} is set aside; T is the total")
            )
        texts = [self._interval_text(interval) for interval in self.stable]
        if len(texts) > _MOST_ROWS:
            texts[_MOST_ROWS - 2 : -1] = [f"... {len(texts) - _MOST_ROWS + 1} more; see --json"]
        rows += [("stable for", text) for text in texts]
        for each in self.exceptions or ():
            rows.append(("not stable at", f"T = {each.first} + {each.period}·m, for m = 0, 1, ..."))
        if self._probe is None and any(self.loop.num):
            rows.append(("why", "the gain is not below 1 at high frequency"))
        return Report(self._headline(), rows)

    def _interval_text(self, interval: DelayInterval) -> str:
        if interval.upper.hi == 0:
            return "T = 0"
        is_closed = interval.lower.hi == 0 and self.stable_without_delay
        return f"{interval.lower} {'≤' if is_closed else '<'} T < {interval.upper}"

    def _headline(self) -> str:
        count = len(self.stable)
        if self.exceptions is not None:
            return "The loop is stable at every delay but infinitely many isolated ones."
        if count == 0:
            return "The loop is not stable at any delay."
        if self.stable[0].upper.hi == 0:
            return "The loop is stable only with no delay."
        if self.stable[0].upper.lo == math.inf:
            return "The loop is stable at every delay."
        return f"The loop is stable in {count} interval{'s' * (count != 1)} of delay."


def delay_range(
    loop: object, controller: object = None, *, digits: int = DEFAULT_DIGITS
) -> DelayRangeResult:
    """Return every interval of delay T ≥ 0 in which g(s) exp(-Ts) is stable in negative feedback.

    Parameters
    ----------
    loop
        The continuous open loop g, or the plant if there is a controller: anything that
        `as_plant` accepts, of order at most 100. T takes the place of any delay that it has.
    controller
        A controller or a plain gain; it may be improper if the loop is proper.
    digits
        Enclosures have a relative width of at most 10^-digits.

    Returns
    -------
    DelayRangeResult
        Its `stable` lists the intervals, each with a `lower` and an `upper` end.

    Examples
    --------
    >>> [f"{each.upper:.4f}" for each in delay_range("1/s").stable]
    ['1.5708']
    """
    digits = checked_digits(digits)
    product, plant, compensator = read_loop(loop, controller)
    if product.is_discrete:
        raise InputError(
            "the range of delays is for continuous time; for a discrete loop, `margins` gives the "
            "whole samples that it tolerates"
        )
    check_delayed_order(product.order)
    rational = product.without_delay()
    at_zero = closes_stably(rational)
    result = partial(DelayRangeResult, product, plant=plant, controller=compensator, digits=digits)
    if rational.core.num.is_zero() or gain_excess_at_end(response(rational.core)) >= 0:
        only = DelayInterval(_ZERO, INFINITE if rational.core.num.is_zero() else _ZERO)
        return result((only,) * at_zero, at_zero, None, _probe=None)

    switches = Switches(rational.core)
    crossovers = range(len(switches.points))
    firsts = [enclose(partial(switches.delay, Switch(k, 0)), digits) for k in crossovers]
    # Any delay before the first switch will do, to count the roots there.
    earliest = to_fmpq(Fraction(min((first.lo for first in firsts), default=1)))
    probe = power_of_two(binary_exponent(earliest) - 2)
    _, boundary, outside = DelayedLoop(rational.ratio, probe).counts
    stretches = [] if boundary else switches.stable_stretches(outside or 0, LISTED_OF_ENDLESS)
    exceptions = None
    if stretches and firsts and not any(switches.directions):
        periods = [enclose(partial(switches.period, k), digits) for k in crossovers]
        exceptions = tuple(map(IsolatedDelays, firsts, periods))
        stretches = stretches[:LISTED_OF_ENDLESS]
    stable = tuple(_interval(switches, stretch, digits) for stretch in stretches)
    return result(stable, at_zero, exceptions, _probe=probe)


def _interval(switches: Switches, stretch: Stretch, digits: int) -> DelayInterval:
    def at(switch: Switch) -> Enclosure:
        return enclose(partial(switches.delay, switch), digits)

    ends = [at(Switch(*each)) for each in enumerate(stretch.passed)] or [INFINITE]
    upper = Enclosure(min(end.lo for end in ends), min(end.hi for end in ends))
    return DelayInterval(_ZERO if stretch.start is None else at(stretch.start), upper)
