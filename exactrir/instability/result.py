"""The result of `rir`: its claims, its proof and its report."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactrir.algebra.algebraic import AlgebraicNumber, describe
from exactrir.algebra.descartes import cuts
from exactrir.algebra.enclosure import Enclosure, leading_digits
from exactrir.algebra.extremum import Extremum
from exactrir.algebra.half_plane import count_proof
from exactrir.algebra.polynomials import rational_polynomial
from exactrir.algebra.rationals import decimal_text, round_to_digits, to_fmpq
from exactrir.instability.bounds import NO_BOUND, ZERO, Bound, is_closed
from exactrir.instability.criteria.real_axis import RealAxisBound
from exactrir.instability.flat.findings import FlatBounds, Sketch
from exactrir.instability.peaks import Peak
from exactrir.instability.perturbation import Perturbation
from exactrir.instability.tolerance import DOUBLE_ROUNDING, Tolerance
from exactrir.instability.verdicts import Reason, RirVerdict
from exactrir.instability.witness import Candidate, Witness
from exactrir.results import theorems
from exactrir.results.base import Result
from exactrir.results.report import Report, abridged, plant_rows
from exactrir.systems.domains import core_polynomial
from exactrir.systems.origin import Note
from exactrir.systems.plant import Plant


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the analysis found on its way, kept until a certificate is asked for."""

    peak: Extremum
    critical: Candidate | None = None
    real_axis: RealAxisBound | None = None
    witness: Witness | None = None
    search_note: str | None = None
    lower: Bound = ZERO
    upper: Bound = NO_BOUND
    boundary_poles: int = 0
    flat: FlatBounds | None = None
    slack: Fraction | None = None
    tolerance: Tolerance | None = None
    unused: tuple[Note, ...] = ()


@dataclass(frozen=True)
class RirResult(Result):
    """The robust instability radius ρ of a plant.

    Attributes
    ----------
    verdict, reason
        How ρ stands to the small-gain bound, and by which criterion.
    infimum
        The best proved bracket of ρ. For the verdict `exact` it is an `AlgebraicNumber`.
    radius
        The same, with its upper end raised to cover the norm of `perturbation`.
    small_gain_bound
        1/‖g‖, which is 0 if a pole lies on the boundary.
    peaks
        Every peak of the gain, rising; None when the gain is constant, and empty when it is
        unbounded.
    perturbation
        A stable δ with ‖δ‖ <= `radius.hi` that makes 1 - δg stable, or None.
    tolerance, within_slack
        None without a slack. Each coefficient of `perturbation` may change by the share
        `tolerance`, and it stays stable and stabilising. `within_slack` tells whether its norm is
        within the slack, and its tolerance covers rounding to doubles.
    flat_solution
        A rounded sketch of the flat solution that gives `infimum.hi`, or None. It is no claim.
    """

    kind = "rir"
    format_version = 2
    claims = (
        "verdict",
        "reason",
        "infimum",
        "radius",
        "closed",
        "small_gain_bound",
        "unstable_poles",
        "boundary_poles",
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
    def infimum(self) -> Enclosure:
        if self.verdict is RirVerdict.EXACT:
            return self.small_gain_bound
        return Enclosure(self.radius.lo, min(self.radius.hi, self._evidence.upper.value))

    @property
    def boundary_poles(self) -> int:
        return self._evidence.boundary_poles

    @property
    def hidden_modes(self) -> int:
        return self.plant.hidden_modes

    @property
    def perturbation(self) -> Plant | None:
        witness = self._evidence.witness
        return None if witness is None else Perturbation.of(witness.perturbation, self.plant)

    @property
    def tolerance(self) -> Enclosure | None:
        found = self._evidence.tolerance
        return None if found is None else Enclosure(found.value, found.value)

    @property
    def within_slack(self) -> bool | None:
        slack, found = self._evidence.slack, self._evidence.tolerance
        if slack is None or found is None:
            return None if slack is None else False
        return self.radius.hi <= (1 + slack) * self.infimum.hi and found.value >= DOUBLE_ROUNDING

    def _claimed(self) -> tuple[str, ...]:
        return self.claims + ("tolerance", "within_slack") * (self._evidence.slack is not None)

    @property
    def flat_solution(self) -> Sketch | None:
        flat = self._evidence.flat
        return flat.sketch if flat is not None and self._evidence.upper.by == "flat" else None

    @property
    def closed(self) -> bool:
        """Whether `radius` pins ρ to the requested digits."""
        return is_closed(self.radius.lo, self.radius.hi, self.digits)

    @property
    def rests_on(self) -> tuple[str, ...]:
        evidence, reason = self._evidence, self.reason
        needs = {
            theorems.FLAT_SOLUTIONS: "flat" in (evidence.lower.by, evidence.upper.by),
            theorems.BOUNDARY_LEMMA: reason in (Reason.BOUNDARY_LEMMA, Reason.MARGINAL),
            # A lower bound beyond 1/‖g‖ gives the verdict without the necessary conditions.
            theorems.SEVERAL_PEAKS: reason in (Reason.ODD_INTERIOR, Reason.RATE_BELOW)
            and len(self.peaks or ()) > 1
            and self.small_gain_bound >= self.radius.lo,
        }
        return tuple(name for name, is_needed in needs.items() if is_needed)

    def certificate(self) -> dict[str, Any]:
        certificate = super().certificate()
        # A reader of format 2 refuses the bare points.
        is_bare = "real_axis_bound" in certificate["proof"]
        return certificate | {"format": 3} if is_bare else certificate

    def _problem(self) -> Mapping[str, object]:
        slack = {} if self._evidence.slack is None else {"slack": self._evidence.slack}
        return {**self.plant.to_json(), "digits": self.digits, **slack}

    def _proof(self) -> Mapping[str, object]:
        g, evidence = self.plant.core, self._evidence
        proof: dict[str, object] = {
            "criterion": self.reason.name.lower(),
            "lower": evidence.lower.proof(),
            "upper": evidence.upper.proof(),
            "poles": count_proof(g.den),
        }
        if not self.boundary_poles:
            proof["gain"] = evidence.peak.proof()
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
        if (real_axis := evidence.real_axis) is not None and not self.boundary_poles:
            # Each shape is that of the latest release to have the field in that case.
            if self.reason is Reason.REAL_AXIS and evidence.lower.by == "flat":
                proof["real_axis"] = vars(real_axis)
            else:
                proof |= {"real_axis": real_axis.points, "real_axis_bound": real_axis.bound}
        if evidence.witness is not None:
            proof["perturbation"] = evidence.witness.proof(self.plant)
        if evidence.tolerance is not None:
            proof["tolerance"] = evidence.tolerance.proof()
        return proof

    def report(self) -> Report:
        paper = "Kao et al. 2024" if self.plant.is_discrete else "Hara et al. 2023"
        source = "Hara et al. 2023" if self.reason is Reason.RATE_ABOVE_AT_ONE else paper
        reason = self.reason.replace("(Theorem", f"({source}, Theorem")
        rows = [
            *plant_rows(self.plant),
            ("verdict", f"{self.verdict}: {reason.replace('(Remark', f'({source}, Remark')}"),
            *theorems.theorem_rows(self.rests_on),
            *self._evidence.unused,
            ("unstable poles", str(self.unstable_poles)),
            *([("boundary poles", str(self.boundary_poles))] if self.boundary_poles else []),
            ("parity interlacing", "holds" if self.parity_interlacing else "fails"),
            ("small-gain bound", describe(self.small_gain_bound)),
        ]
        bracket, perturbation = self._bracket_rows(), self._perturbation_rows()
        return Report(self._headline(), [*rows, *self._peak_rows(), *bracket, *perturbation])

    def _peak_rows(self) -> list[tuple[str, str]]:
        falls_short = self.verdict in (RirVerdict.NOT_EXACT, RirVerdict.UNDECIDED)
        rows = []
        if self.peaks is None:
            rows.append(("peaks", "every frequency: the gain is constant"))
            if falls_short:
                rows.append(("  but", "Theorem 2 needs an isolated peak"))
        for peak in self.peaks or ():
            rate, threshold = describe(peak.phase_change_rate), describe(peak.threshold)
            rows.append(("peak", f"ω = {describe(peak.frequency)}"))
            rows.append(("  phase change rate", f"{rate} {peak.relation} threshold {threshold}"))
            if falls_short and (shortfall := peak.shortfall(self.unstable_poles)):
                rows.append(("  but", shortfall))
        return rows

    def _bracket_rows(self) -> list[tuple[str, str]]:
        evidence, sketch, rows = self._evidence, self.flat_solution, []
        closed = is_closed(self.infimum.lo, self.infimum.hi, self.digits)
        if (real_axis := evidence.real_axis) is not None:
            rows.append(("real-axis bound", str(Enclosure(real_axis.bound, real_axis.bound))))
        if evidence.lower.by == "flat" and (sketch is None or sketch.held or not closed):
            rows.append(("lower end", "every class of loops below it is excluded"))
        if sketch is not None:
            rows.append(("flat solution", sketch.summary(self.plant.dt)))
        if not closed and evidence.flat is not None and evidence.flat.obstacle is not None:
            rows.append(("not closed", evidence.flat.obstacle))
        return rows

    def _perturbation_rows(self) -> list[tuple[str, str]]:
        note = self._evidence.search_note
        if self.perturbation is None:
            if note is None and self.flat_solution is not None:
                note = "the search for a rational one was skipped"
            return [] if note is None else [("perturbation", f"none: {note}")]
        if self.verdict is RirVerdict.STABLE:
            return []
        rows = [
            ("perturbation", abridged(str(self.perturbation))),
            ("", "is stable and strictly stabilises the loop 1 - δg (verified exactly)"),
        ]
        if not is_closed(self.infimum.hi, self.radius.hi, self.digits):
            norm = round_to_digits(to_fmpq(Fraction(self.radius.hi)), 12, 1)
            rows.append(("", f"has a norm of at most {decimal_text(norm)}"))
        return [*rows, *self._slack_rows(), *([] if note is None else [("  source", note)])]

    def _slack_rows(self) -> list[tuple[str, str]]:
        slack, tolerance = self._evidence.slack, self.tolerance
        if slack is None or tolerance is None:
            return [("", "is barely stabilising; for one that can be built, give --slack")]
        rows = [("  tolerance", f"each coefficient may change by a relative {tolerance}")]
        if not self.within_slack:
            cause = f"none that stabilises as doubles was found within {decimal_text(slack)}"
            rows.append(("  slack", f"not met: {cause}; this is the best that was"))
        return rows

    def _headline(self) -> str:
        subject = "The robust instability radius"
        if self.reason is Reason.MARGINAL:
            return f"{subject} is exactly 0, and is not attained: the plant itself is not stable."
        if self.verdict is RirVerdict.EXACT:
            return f"{subject} is exactly {describe(self.small_gain_bound)}."
        if self.verdict is RirVerdict.STABLE:
            return f"{subject} is 0: the plant is stable."
        if self.verdict is RirVerdict.INFINITE:
            return f"{subject} is infinite: no stable perturbation stabilises the plant."
        infimum = self.infimum
        if infimum.lo == infimum.hi:
            return f"{subject} is {infimum}."
        closed = is_closed(infimum.lo, infimum.hi, self.digits)
        if closed and (text := leading_digits(infimum, self.digits + 1)) is not None:
            return f"{subject} is {text}"
        text = str(infimum)
        # A narrow bracket prints as the number to which both its ends round.
        return f"{subject} {'lies in' if text.startswith('[') else 'rounds to'} {text}."
