"""The delay limit of a plant, its certificate and its report."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from typing import Any, cast

from flint import arb, ctx

from exactrir.algebra.algebraic import AlgebraicNumber, describe
from exactrir.algebra.descartes import cuts
from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.extremum import maximum
from exactrir.algebra.half_plane import count_proof
from exactrir.algebra.polynomials import rational_polynomial
from exactrir.algebra.rationals import decimal_text
from exactrir.delay.bounds import Pole, Reason, pole_hints
from exactrir.delay.exact.ends import Ends
from exactrir.delay.exact.phase import lag
from exactrir.delay.modes import Modes
from exactrir.errors import InputError
from exactrir.frequency.crossovers import gain_excess
from exactrir.frequency.loop import closed_loop_proof
from exactrir.frequency.response import response
from exactrir.results import theorems
from exactrir.results.base import Result
from exactrir.results.report import Report, abridged, plant_rows
from exactrir.systems.origin import Note
from exactrir.systems.plant import Plant


@dataclass(frozen=True)
class DelayLimitResult(Result):
    """`limit` is the supremum of the delay margin over all controllers.

    `controller` has the delay margin `achieved`, and with a `target` the `disk_margin` α. A plant
    that cannot be stabilised has none. `upper_bound` is the bound of Middleton and Miller, which
    `pole` and `zero` set, and `tight` says that they prove it to be the limit.
    """

    kind = "delay-limit"
    format_version = 3
    claims = ("limit", "upper_bound", "tight", "reason", "pole", "zero", "controller", "achieved")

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

    _: KW_ONLY
    limit: Enclosure = field(default=cast(Enclosure, None))
    target: Fraction | None = None
    disk_margin: Enclosure | None = None
    _ends: Ends | None = field(default=None, repr=False, compare=False)
    _is_robust: bool = field(default=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        """A caller or a pickle of an earlier release gives only the controller and the bound."""
        if self.limit is None:
            bound = self.upper_bound
            if not self.tight and self.achieved is not None:
                bound = Enclosure(self.achieved.lo, bound.hi)
            object.__setattr__(self, "limit", bound)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @property
    def meets_target(self) -> bool | None:
        """True if `controller` tolerates the target, false if no controller does, and else None."""
        if self.target is None or self.target >= self.limit.hi:
            return None if self.target is None else False
        return (self.achieved is not None and self.achieved.lo > self.target) or None

    @property
    def touches(self) -> tuple[tuple[float, bool], ...]:
        """Each ω where the best all-pass's phase delay is greatest (True) or 0, approximately."""
        if self._ends is None or (optimum := self._ends.optimum) is None:
            return ()
        tiny = min(abs(x.real) for x in self._ends.fixed) / 2**30
        return tuple((float(x) * (x > tiny), is_top) for x, is_top in optimum.touches)

    def phase_delay(self, frequency: float) -> float:
        """Approximate that all-pass's phase delay φ(ω)/ω. There is none unless it has `touches`."""
        if self._ends is None or (optimum := self._ends.optimum) is None:
            raise InputError("no all-pass was found for this plant")
        with ctx.workprec(3 * self._ends.poles.bits):
            at = (
                arb(abs(float(frequency)))
                if frequency
                else 1 / optimum.delay / arb(2) ** self._ends.poles.bits
            )
            return float(lag([*self._ends.fixed, *optimum.roots], at) / at)

    @property
    def _own(self) -> Ends | None:
        """What Theorems A and B add to the paper, if anything."""
        return self._ends if self._ends and (self._ends.above or self._ends.below) else None

    def _claimed(self) -> tuple[str, ...]:
        return self.claims + ("meets_target", "disk_margin") * (self.target is not None)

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
            theorems.EXACT_DELAY_LIMIT: self._own is not None,
        }
        return tuple(name for name, is_needed in needs.items() if is_needed)

    def _problem(self) -> Mapping[str, object]:
        return self.plant.to_json() | ({} if self.target is None else {"target": self.target})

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
        if self._own is not None:
            proof["limit"] = self._own.proof()
        loop = response((self.plant * self.controller).core)
        if self.target is not None:
            closed = loop.num_squared + 2 * loop.real + loop.den_squared
            proof["balance"] = maximum(closed - 4 * loop.real, 4 * closed).proof()
        closing = closed_loop_proof(self.plant, self.controller)
        return proof | closing | {"unit_gain": cuts(gain_excess(loop))}

    def report(self) -> Report:
        rows = plant_rows(self.plant) + self._bound_rows()
        rows += [*theorems.theorem_rows(self.rests_on), *self._unused]
        if self.controller is None or self.achieved is None:
            return Report("No controller stabilises the plant.", rows)
        rows += self._target_rows()
        rows += [("controller", abridged(str(self.controller))), ("achieved", str(self.achieved))]
        if self.disk_margin is not None:
            rows.append(("disk margin", f"α = {self.disk_margin}"))
        if self.pole is None:
            return Report("Controllers reach any delay margin.", rows)
        if self._ends is not None and self._ends.failure and not self.tight:
            rows.append(("not closed", self._ends.failure))
            return Report(f"The delay limit lies in {self.limit}.", rows)
        return Report(f"The delay limit is {describe(self.limit)}.", rows)

    def _bound_rows(self) -> list[Note]:
        rows = [("reason", self.reason.value)]
        if self.pole is None:
            return rows
        rows = [
            ("paper's bound", describe(self.upper_bound)),
            *rows,
            ("pole", _pole_text(self.pole)),
        ]
        rows += [] if self.zero is None else [("zero", describe(self.zero))]
        if self.tight or self.limit.hi < self.upper_bound.lo:
            return [*rows, ("tight", "yes" if self.tight else "no")]
        is_near = self.limit.lo >= self.upper_bound.lo * (1 - Fraction(1, 10**self.digits))
        return [*rows, ("tight", "to the digits shown" if is_near else "not known")]

    def _target_rows(self) -> list[Note]:
        if self.target is None:
            return []
        text = {
            True: "is met",
            False: "is impossible: no controller tolerates that delay",
            None: "is undecided: no controller that was found tolerates it",
        }[self.meets_target]
        if self.meets_target and not self._is_robust:
            text += ", but the search found no short controller of low order; use this one exactly"
        return [("target", f"{decimal_text(self.target)} {text}")]


def _pole_text(pole: Pole) -> str:
    if pole.imaginary.hi == 0:
        return describe(pole.real)
    return f"{pole.real} ± {pole.imaginary}j".removeprefix("0 ")
