"""For each quantity: its exact answer, and how a floating-point answer is held against it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from exactrir.algebra.enclosure import Enclosure
from exactrir.basics.norm import peak_gain
from exactrir.basics.stability import stability
from exactrir.instability.analysis import rir
from exactrir.loop_margins.analysis import margins
from exactrir.lure.zames_falb import zames_falb
from exactrir.radius.analysis import stability_radius
from exactrir.testing.crossings import judge_crossovers, judge_margin, loop_truth, read_crossovers
from exactrir.testing.findings import Fault, NotApplicable

_SLOPE_GAP = "1e-4"
ONE_MARGIN_CHECKS = ("gain_margin", "phase_margin")
"""The checks that take the margin at any crossover, unless their option `nearest` is set."""


@dataclass(frozen=True)
class Oracle:
    """`read` raises if an answer has the wrong form. `truth` raises `NotApplicable` if it has none.

    `judge(answer, truth, tolerance)` returns the fault, or None. Where the truth is an `Enclosure`
    a finding can also be explained by the range that rounding gives it.
    """

    solve: Callable[[Any], Any]
    truth: Callable[[Any], Any]
    read: Callable[[Any], Any]
    judge: Callable[[Any, Any, float], Fault | None]
    takes_polynomial: bool = False
    takes_delay: bool = False

    @property
    def has_lower_bounds(self) -> bool:
        """Whether the truth is one number, of which a conservative answer may fall short."""
        return self.judge is _judge_number


def is_within(value: float, truth: Enclosure, tolerance: float) -> bool:
    """Compare exactly, to a relative tolerance that is absolute where the truth is 0."""
    slack = Fraction(tolerance)
    if truth.lo == math.inf:
        return value == math.inf
    if truth.hi == 0:
        return abs(value) <= slack
    return truth.lo * (1 - slack) <= value <= truth.hi * (1 + slack)


def _judge_number(value: float, truth: Enclosure, tolerance: float) -> Fault | None:
    return None if is_within(value, truth, tolerance) else Fault.WRONG_VALUE


def _number(solve: Callable[[Any], Any], claim: str, **takes: bool) -> Oracle:
    def truth(result: Any) -> Any:
        if getattr(result, claim) is None:
            raise NotApplicable
        return getattr(result, claim)

    return Oracle(solve, truth, float, _judge_number, **takes)


def _flag(answer: Any) -> bool:
    if answer is None or isinstance(answer, str):
        raise TypeError(f"{answer!r} is not a truth value")
    return bool(answer)


def _judge_same(got: object, truth: object, tolerance: float) -> Fault | None:
    return None if got == truth else Fault.WRONG_VALUE


def _count(answer: Any) -> int | None:
    """None and infinity both stand for infinitely many."""
    if answer is None or answer == math.inf:
        return None
    if isinstance(answer, bool | str) or answer != int(answer):
        raise TypeError(f"{answer!r} is not a count")
    return int(answer)


def oracle(name: str, options: dict[str, Any]) -> Oracle:
    one_margin = partial(loop_truth, nearest=options.get("nearest", False))
    return {
        "norm": _number(peak_gain, "norm", takes_delay=True),
        "stability": Oracle(stability, lambda result: result.stable, _flag, _judge_same, True),
        "margins": Oracle(margins, loop_truth, read_crossovers, judge_crossovers),
        "phase_margin": Oracle(margins, one_margin, float, partial(judge_margin, False)),
        "gain_margin": Oracle(margins, one_margin, float, partial(judge_margin, True)),
        "delay_margin": _number(margins, "delay_margin", takes_delay=True),
        "unstable_roots": Oracle(
            margins, lambda result: result.unstable_roots, _count, _judge_same, takes_delay=True
        ),
        "stability_radius": _number(
            partial(stability_radius, **options), "radius", takes_polynomial=True
        ),
        # A search for a rational perturbation seldom narrows `infimum`, and costs more than it.
        "instability_radius": _number(partial(rir, max_order=0), "infimum"),
        "slope_bound": _number(partial(zames_falb, gap=_SLOPE_GAP, **options), "slope"),
    }[name]
