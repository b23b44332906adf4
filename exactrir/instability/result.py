"""The result of `rir`: its claims, its proof and its report."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from exactrir.algebra.algebraic import AlgebraicNumber, describe
from exactrir.algebra.descartes import cuts
from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.extremum import Extremum
from exactrir.algebra.half_plane import count_proof
from exactrir.algebra.polynomials import rational_polynomial
from exactrir.instability.peaks import Peak
from exactrir.instability.placement import Candidate
from exactrir.instability.real_axis import RealAxisBound
from exactrir.instability.verdicts import Reason, RirVerdict
from exactrir.instability.witness import Witness
from exactrir.systems.domains import core_polynomial
from exactrir.systems.plant import Plant
from exactrir.systems.result import Report, Result, abridged, plant_rows


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the analysis found on its way, kept until a certificate is asked for."""

    peak: Extremum
    critical: Candidate | None = None
    real_axis: RealAxisBound | None = None
    witness: Witness | None = None
    search_note: str | None = None


@dataclass(frozen=True)
class RirResult(Result):
    """The robust instability radius ρ of a plant.

    Attributes
    ----------
    verdict, reason
        How ρ stands to the small-gain bound, and by which criterion.
    radius
        A proved bracket of ρ. For the verdict `exact` it is an `AlgebraicNumber`.
    small_gain_bound
        1/‖g‖.
    peaks
        Every peak of the gain, rising; None when the gain is constant.
    perturbation
        A stable δ with ‖δ‖ <= `radius.hi` that makes 1 - δg stable, or None.
    """

    kind = "rir"
    claims = (
        "verdict",
        "reason",
        "radius",
        "closed",
        "small_gain_bound",
        "unstable_poles",
        "hidden_modes",
        "parity_interlacing",
        "peaks",
        "perturbation",
    )

    plant: Plant
    digits: int
    reason: Reason
    radius: Enclosure
    small_gain_bound: AlgebraicNumber
    unstable_poles: int
    parity_interlacing: bool
    peaks: tuple[Peak, ...] | None
    _evidence: Evidence = field(repr=False, compare=False)

    @property
    def verdict(self) -> RirVerdict:
        return self.reason.verdict

    @property
    def hidden_modes(self) -> int:
        return self.plant.hidden_modes

    @property
    def perturbation(self) -> Plant | None:
        witness = self._evidence.witness
        return None if witness is None else witness.perturbation

    @property
    def closed(self) -> bool:
        """Whether the bracket pins the radius to the requested digits."""
        lo, hi = self.radius.lo, self.radius.hi
        return lo == math.inf or hi <= lo * (1 + Fraction(1, 10**self.digits))

    def _problem(self) -> Mapping[str, object]:
        return {**self.plant.to_json(), "digits": self.digits}

    def _proof(self) -> Mapping[str, object]:
        g, evidence = self.plant.core, self._evidence
        proof: dict[str, object] = {"poles": count_proof(g.den), "gain": evidence.peak.proof()}
        if self.hidden_modes:
            hidden = rational_polynomial(self.plant.hidden).numer()
            proof["hidden"] = count_proof(core_polynomial(hidden, self.plant.dt))
        if self.unstable_poles:
            proof["zeros"] = cuts(g.num)
        if (critical := evidence.critical) is not None:
            proof["critical"] = {
                "gain": critical.num[0] / critical.den[0],
                "den": critical.den,
                "poles": count_proof(critical.den.numer()),
                "closed_loop": count_proof(critical.characteristic(g).numer()),
            }
        if evidence.real_axis is not None:
            proof["real_axis"] = evidence.real_axis.points
        if evidence.witness is not None:
            proof["perturbation"] = evidence.witness.proof(self.plant)
        return proof

    def report(self) -> Report:
        paper = "Kao et al. 2024" if self.plant.is_discrete else "Hara et al. 2023"
        source = "Hara et al. 2023" if self.reason is Reason.RATE_ABOVE_AT_ONE else paper
        reason = self.reason.replace("(Theorem", f"({source}, Theorem")
        rows = [
            *plant_rows(self.plant),
            ("verdict", f"{self.verdict}: {reason.replace('(Remark', f'({source}, Remark')}"),
            ("unstable poles", str(self.unstable_poles)),
            ("parity interlacing", "holds" if self.parity_interlacing else "fails"),
            ("small-gain bound", describe(self.small_gain_bound)),
        ]
        if self.peaks is None:
            rows.append(("peaks", "every frequency: the gain is constant"))
        for peak in self.peaks or ():
            rate, threshold = describe(peak.phase_change_rate), describe(peak.threshold)
            rows.append(("peak", f"ω = {describe(peak.frequency)}"))
            rows.append(("  phase change rate", f"{rate} {peak.relation} threshold {threshold}"))
        if (real_axis := self._evidence.real_axis) is not None:
            rows.append(("real-axis bound", str(Enclosure(real_axis.bound, real_axis.bound))))
        if self.perturbation is not None and self.unstable_poles:
            rows.append(("perturbation", abridged(str(self.perturbation))))
            rows.append(
                ("", "is stable and strictly stabilises the loop 1 - δg (verified exactly)")
            )
        if self._evidence.search_note is not None:
            rows.append(("upper bound", self._evidence.search_note))
        return Report(self._headline(), rows)

    def _headline(self) -> str:
        subject = "The robust instability radius"
        if self.verdict is RirVerdict.EXACT:
            return f"{subject} is exactly {describe(self.small_gain_bound)}."
        if self.verdict is RirVerdict.STABLE:
            return f"{subject} is 0: the plant is stable."
        if self.verdict is RirVerdict.INFINITE:
            return f"{subject} is infinite: no stable perturbation stabilises the plant."
        if self.closed:
            return f"{subject} is {self.radius}: the bracket is closed."
        return f"{subject} lies in {self.radius}."
