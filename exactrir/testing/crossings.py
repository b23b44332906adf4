"""Holding a function's crossovers and margins against the true ones."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

from exactrir.algebra.roots import real_roots
from exactrir.algebra.values import INFINITY, Point
from exactrir.frequency.axis import frequency
from exactrir.frequency.response import response
from exactrir.loop_margins.result import MarginsResult
from exactrir.testing.findings import Fault

# This near a pole or zero, or past this gain margin, doubles cannot tell a crossover from one.
_NEAR = 1e-4
_VANISHING = 1e9
_ROUNDING = 1e-15
_Listed = list[tuple[float, float]]
NEAREST_MARGIN = "only the margin nearest to instability passes"
ANY_MARGIN = (
    "the margin at any crossover passes, even the farthest; "
    "nearest=True asks for the one nearest to instability"
)


class Crossovers(NamedTuple):
    """The (frequency, margin) pairs of a loop; None for a kind that fills an interval."""

    gain: _Listed | None
    phase: _Listed | None

    def __str__(self) -> str:
        return f"gain crossovers {self.gain}, phase crossovers {self.phase}"


def read_crossovers(answer: Any) -> Crossovers:
    def listed(pairs: Iterable[tuple[Any, Any]] | None) -> _Listed | None:
        return None if pairs is None else [(float(w), float(margin)) for w, margin in pairs]

    if isinstance(answer, MarginsResult):
        gain, phase = answer.gain_crossovers, answer.phase_crossovers
        answer = (
            gain and [(at.frequency, at.phase_margin) for at in gain],
            phase and [(at.frequency, at.gain_margin) for at in phase],
        )
    gain_pairs, phase_pairs = answer
    return Crossovers(listed(gain_pairs), listed(phase_pairs))


class LoopTruth(NamedTuple):
    """The crossovers, and the frequencies of the poles and zeros on the boundary.

    A crossover whose gain margin is past `vanishing`, or its inverse, may be left out or added.
    Where one margin is asked for, `nearest` says whether it must be the nearest to instability.
    """

    crossovers: Crossovers
    singular: list[float]
    nyquist: float
    vanishing: float = _VANISHING
    nearest: bool | None = None

    def __str__(self) -> str:
        if self.nearest is None:
            return str(self.crossovers)
        return f"{self.crossovers}; {NEAREST_MARGIN if self.nearest else ANY_MARGIN}"

    def without_nyquist(self) -> "LoopTruth":
        def below(pairs: _Listed | None) -> _Listed | None:
            at_nyquist = partial(math.isclose, self.nyquist, rel_tol=1e-12)
            return pairs and [pair for pair in pairs if not (self.nyquist and at_nyquist(pair[0]))]

        return self._replace(crossovers=Crossovers(*map(below, self.crossovers)))

    def is_optional(self, crossover: tuple[float, float], is_phase: bool) -> bool:
        """Libraries differ on whether 0, ∞, and a pole or zero count as crossovers."""
        w, margin = crossover
        is_end = w in (0, math.inf)
        if not is_phase:
            return is_end and not (self.nearest and margin == 0)
        if is_end and not self.nearest:
            return True
        at_root = any(abs(w - at) <= _NEAR * (self.nyquist or at) for at in self.singular)
        return (at_root and not is_end) or not 1 / self.vanishing < margin < self.vanishing

    def accepted(self, is_phase: bool, tolerance: float) -> _Listed | None:
        """Return the crossovers whose margin may stand for the loop's."""
        pairs = self.crossovers[is_phase]
        if not (self.nearest and pairs):
            return pairs

        def reach(margin: float) -> float:
            if is_phase:
                return abs(math.log(margin)) if margin else math.inf
            return abs(margin) / 180

        required = (reach(pair[1]) for pair in pairs if not self.is_optional(pair, is_phase))
        least = min(required, default=math.inf)
        # Two that the tolerance cannot tell apart are equally near.
        return [pair for pair in pairs if reach(pair[1]) <= least + 2 * tolerance + _ROUNDING]


def loop_truth(result: MarginsResult, nearest: bool | None = None) -> LoopTruth:
    at, dt = response(result.loop.core), result.loop.dt
    product = at.num_squared * at.den_squared
    points: list[Point] = [] if product.is_zero() else [*real_roots(product)]
    if dt and product.degree() < 2 * result.loop.order:
        points.append(INFINITY)
    singular = [float(frequency(x, dt, 6)) for x in points]
    return LoopTruth(read_crossovers(result), singular, math.pi / dt if dt else 0, nearest=nearest)


def _same_ratio(got: float, true: float, tolerance: float) -> bool:
    return got == true or (true != math.inf and abs(got - true) <= tolerance * (true or 1))


def _same_margin(got: float, true: float, is_phase: bool, tolerance: float) -> bool:
    if is_phase:
        return _same_ratio(got, true, tolerance)
    return abs((got - true + 180) % 360 - 180) <= 180 * tolerance


def judge_crossovers(got: Crossovers, truth: LoopTruth, tolerance: float) -> Fault | None:
    for is_phase in (False, True):
        found, true = got[is_phase] or [], truth.crossovers[is_phase]
        if true is None:
            continue
        near = {(a, b) for a in found for b in true if _same_ratio(a[0], b[0], tolerance)}
        invented = {a for a in found if not truth.is_optional(a, is_phase)} - {a for a, _ in near}
        required = {b for b in true if not truth.is_optional(b, is_phase)}
        missed = required - {b for _, b in near}
        if len(missed) > len(invented):
            return Fault.MISSED_CROSSOVER
        if len(missed) < len(invented):
            return Fault.INVENTED_CROSSOVER
        right = {a for a, b in near if _same_margin(a[1], b[1], is_phase, tolerance)}
        if missed or any(a not in right for a, b in near if b in required or b[0] == 0):
            return Fault.WRONG_VALUE
    return None


def judge_margin(is_phase: bool, got: float, truth: LoopTruth, tolerance: float) -> Fault | None:
    """Libraries choose among crossovers by different rules, so by default any one passes."""
    pairs = truth.accepted(is_phase, tolerance)
    if pairs is None or any(_same_margin(got, m, is_phase, tolerance) for _, m in pairs):
        return None
    extreme = 1 / _NEAR if truth.singular else truth.vanishing
    if got == math.inf or (is_phase and (0 <= got < 1 / extreme or got > extreme)):
        required = not all(truth.is_optional(pair, is_phase) for pair in pairs)
        return Fault.MISSED_CROSSOVER if required else None
    return Fault.WRONG_VALUE if pairs or math.isnan(got) else Fault.INVENTED_CROSSOVER
