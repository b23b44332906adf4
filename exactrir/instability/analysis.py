"""`rir`: the robust instability radius, after Hara et al. (2023) and Kao et al. (2024)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.enclosure import Enclosure, End
from exactrir.algebra.half_plane import count_roots
from exactrir.algebra.rationals import to_fraction
from exactrir.errors import InputError
from exactrir.frequency.gain import squared_peak
from exactrir.frequency.phase_rate import Site, sites
from exactrir.instability.bounds import NO_BOUND, ZERO, Bound, highest, is_closed, lowest
from exactrir.instability.criteria.exactness import (
    capturing_site,
    failed_condition,
    sufficient_condition,
)
from exactrir.instability.criteria.real_axis import parity_interlacing, real_axis_bound
from exactrir.instability.peaks import Peak
from exactrir.instability.perturbations.boundary_lemma import nearby, nearby_witness
from exactrir.instability.perturbations.buildable import buildable, measured
from exactrir.instability.perturbations.critical import critical_at, rational_critical
from exactrir.instability.perturbations.critical_levels import critical_witness, pinned_witness
from exactrir.instability.perturbations.marginal import small_witness
from exactrir.instability.perturbations.request import (
    HIGHEST_MAX_ORDER,
    MOST_PLANT_ORDER,
    TOO_LARGE,
    Request,
)
from exactrir.instability.perturbations.upper_bound import CRITICAL_NOTE, upper_bound
from exactrir.instability.result import Evidence, RirResult
from exactrir.instability.verdicts import Reason
from exactrir.instability.witness import Witness, verified
from exactrir.limits import DEFAULT_DIGITS, checked_digits, whole_number
from exactrir.reading.convert import rational_plant
from exactrir.results.options import no_effect
from exactrir.results.progress import Progress, silent
from exactrir.systems.numbers import Number, exact_number
from exactrir.systems.plant import Plant

_NO_USE = {
    Reason.HIDDEN_MODE: "no perturbation stabilises the plant",
    Reason.PARITY: "no stable perturbation stabilises the plant",
    Reason.STABLE: "the plant is stable, and needs no perturbation",
}


def rir(
    plant: object,
    max_order: int | None = None,
    *,
    slack: Number | None = None,
    digits: int = DEFAULT_DIGITS,
    progress: Progress = silent,
) -> RirResult:
    """Bracket the infimum of ‖δ‖∞ over the stable δ that make the loop 1 - δg stable.

    Parameters
    ----------
    plant
        Anything that `as_plant` accepts.
    max_order
        The highest order of δ that the search for an upper bound tries, up to 20; 0 skips the
        search. By default the order rises as far as needed to come near the radius. It does not
        affect the verdict.
    slack
        Ask for a δ that can be built: of norm at most 1 + slack times `infimum.hi`, and as
        tolerant of changes to its coefficients as the search can make it.
    digits
        Enclosures, and an exact radius, have a relative width of at most 10^-digits.
    progress
        Receives a line each time the search advances.

    Returns
    -------
    RirResult
        `infimum` brackets the radius, and `perturbation` is a stable δ that stabilises.

    Examples
    --------
    >>> rir("1/(s^2 - s + 1)").infimum.closed_form()
    '√3/2'
    >>> rir("1/(s - 2)", slack=0.5).tolerance > 0.1
    True
    """
    digits = checked_digits(digits)
    if max_order is not None:
        max_order = whole_number(max_order, "max_order", 0, HIGHEST_MAX_ORDER)
    spare = None if slack is None else to_fraction(exact_number(slack, name="the slack"))
    if spare is not None and spare <= 0:
        raise InputError("the slack must be positive, such as 0.5 for half as much norm again")
    g = rational_plant(plant)
    request = Request(g, digits, max_order, spare, progress)
    _, boundary, unstable = count_roots(g.core.den, g.order)
    peak = squared_peak(g.core)
    # The phase has no rate at a pole, so an unbounded gain has no peaks.
    peaks = None if peak.points is None else sites(g.core, () if boundary else peak.points)
    small_gain = AlgebraicNumber.square_root(peak.value.reciprocal(), digits)
    interlacing = unstable == 0 or parity_interlacing(g.core)
    evidence = Evidence(peak, boundary_poles=boundary)
    no_search = TOO_LARGE if g.order > MOST_PLANT_ORDER else None
    if g.hidden_modes or not interlacing:
        reason = Reason.HIDDEN_MODE if g.hidden_modes else Reason.PARITY
        evidence = replace(evidence, lower=Bound(math.inf, reason.name.lower()))
        no_search = _NO_USE[reason]
    elif unstable == 0:
        reason = Reason.MARGINAL if boundary else Reason.STABLE
        witness = small_witness(g, digits) if boundary else verified(g, Plant(0, 1, g.dt), digits)
        evidence = replace(evidence, witness=witness, upper=ZERO)
        no_search = "the radius is 0, so no search is needed"
    elif not boundary and (exact := _exact(request, peaks, unstable, evidence, small_gain)):
        reason, evidence = exact
        if evidence.witness is not None and spare is None:
            no_search = "the radius is exact, and its perturbation needs no search"
        if evidence.witness is None and max_order != 0:
            witness, note = upper_bound(request, small_gain.lo)
            evidence = replace(evidence, witness=witness, search_note=note)
    else:
        evidence = _best_bounds(request, evidence, small_gain)
        reason = _inexact_reason(peaks, unstable, evidence, small_gain)
    if spare is not None:
        evidence = _with_slack(request, replace(evidence, slack=spare))
    # An order of 0 asks for no search, and gets none.
    unused = no_effect(no_search, max_order=bool(max_order))
    if unused := unused + no_effect(_NO_USE.get(reason), slack=spare is not None):
        evidence = replace(evidence, unused=unused)
    radius = Enclosure(evidence.lower.value, _norm(evidence.witness))
    if reason.verdict == "exact":
        radius = small_gain.with_ends(radius.lo, radius.hi)
    listed = None if peaks is None else tuple(Peak.at(site, g.dt, digits) for site in peaks)
    return RirResult(g, digits, reason, radius, small_gain, unstable, interlacing, listed, evidence)


def interlaces(g: Plant) -> bool:
    return not count_roots(g.core.den, g.order).outside or parity_interlacing(g.core)


def _exact(
    request: Request,
    peaks: Sequence[Site] | None,
    unstable: int,
    evidence: Evidence,
    small_gain: AlgebraicNumber,
) -> tuple[Reason, Evidence] | None:
    """Apply the sufficient conditions for ρ = 1/‖g‖ to a stabilisable plant of finite norm."""
    g, digits = request.plant, request.digits
    ceiling = Fraction(small_gain.lo) * (1 + Fraction(1, 10**digits))
    lower, upper = Bound(small_gain.lo, "small_gain"), Bound(small_gain.hi, "exact")
    evidence = replace(evidence, lower=lower, upper=upper)
    if peaks is not None and (site := capturing_site(peaks, unstable)) is not None:
        witness = nearby_witness(g, partial(critical_at, site), peaks, ceiling, digits)
        return sufficient_condition(peaks, unstable), replace(evidence, witness=witness)
    if (critical := rational_critical(g.core, peaks, unstable)) is not None:
        witness = nearby(g, critical, ceiling, digits)
        return Reason.BOUNDARY_LEMMA, replace(evidence, critical=critical, witness=witness)
    return None


def _best_bounds(request: Request, evidence: Evidence, small_gain: AlgebraicNumber) -> Evidence:
    """Choose both ends of the bracket, for a stabilisable plant with a pole outside."""
    g, digits, max_order, slack, progress = request
    lower = ZERO if evidence.boundary_poles else Bound(small_gain.lo, "small_gain")
    upper = NO_BOUND
    if (real_axis := real_axis_bound(g.core, small_gain.square, digits)) is not None:
        lower = Bound(real_axis.bound, "real_axis", {"points": real_axis.points})
    witness = critical_witness(g, lower.value, math.inf, digits)
    if not is_closed(lower.value, _norm(witness), digits):
        witness = pinned_witness(g, lower.value, _norm(witness), digits) or witness
    flat = None
    if not is_closed(lower.value, _norm(witness), digits):
        # NumPy and SciPy load only here, so that an exact verdict does not wait for them.
        from exactrir.instability.flat_search.bounds import flat_bounds

        flat = flat_bounds(g.core, lower.value, _norm(witness), digits, progress)
        lower, upper = highest(lower, flat.lower), lowest(upper, flat.upper)
    note = None if witness is None else CRITICAL_NOTE
    unbounded = witness is None and upper is NO_BOUND
    sketch = None if flat is None else flat.sketch
    # A slack has its own search, which needs only the flat solution.
    is_wanted = max_order != 0 and not (slack and sketch and sketch.atoms)
    if unbounded or (is_wanted and not is_closed(lower.value, _norm(witness), digits)):
        witness, note = upper_bound(request, lower.value, witness, sketch)
    if witness is not None:
        upper = lowest(Bound(witness.bound, "perturbation"), upper)
    evidence = replace(evidence, lower=lower, upper=upper, real_axis=real_axis, flat=flat)
    return replace(evidence, witness=witness, search_note=note)


def _with_slack(request: Request, evidence: Evidence) -> Evidence:
    """Exchange the perturbation for one that can be built, and keep the proof of the infimum."""
    upper, marginal, note = evidence.upper, evidence.witness, evidence.search_note
    if upper.value == math.inf:
        return evidence
    sketch = evidence.flat.sketch if evidence.flat and upper.by == "flat" else None
    g, found = request.plant, buildable(request, Fraction(upper.value), marginal, sketch)
    if found is None and sketch is not None and request.max_order != 0:
        marginal, note = upper_bound(request, evidence.lower.value, None, sketch)
        found = None if marginal is None else measured(g, marginal)
    if found is None:
        return evidence
    if found.witness is not marginal:
        note = "the most tolerant that the search found"
        if marginal is not None and upper.by == "perturbation":
            data = {"perturbation": marginal.perturbation, "proof": marginal.proof(g)}
            upper = Bound(upper.value, "other_perturbation", data)
    upper = lowest(upper, Bound(found.witness.bound, "perturbation"))
    evidence = replace(evidence, upper=upper, witness=found.witness, search_note=note)
    return replace(evidence, tolerance=found.tolerance)


def _norm(witness: Witness | None) -> End:
    return math.inf if witness is None else witness.bound


def _inexact_reason(
    peaks: Sequence[Site] | None, unstable: int, evidence: Evidence, small_gain: AlgebraicNumber
) -> Reason:
    """Apply the necessary conditions for ρ = 1/‖g‖, and then the best lower bound."""
    if evidence.boundary_poles:
        return Reason.BOUNDARY_POLE
    if peaks is not None and (failed := failed_condition(peaks, unstable)):
        return failed
    if evidence.real_axis is not None:
        return Reason.REAL_AXIS
    return Reason.OPEN if small_gain >= evidence.lower.value else Reason.LOWER_BOUND
