"""`rir`: the robust instability radius, after Hara et al. (2023) and Kao et al. (2024)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.enclosure import INFINITE, Enclosure
from exactrir.algebra.half_plane import count_roots
from exactrir.errors import InputError
from exactrir.instability.boundary_lemma import nearby_witness
from exactrir.instability.critical import capturing_site, critical_at, rational_critical
from exactrir.instability.peaks import Peak, Site, sites
from exactrir.instability.real_axis import parity_interlacing, real_axis_bound
from exactrir.instability.result import Evidence, RirResult
from exactrir.instability.upper_bound import DEFAULT_MAX_ORDER, HIGHEST_MAX_ORDER, upper_bound
from exactrir.instability.verdicts import Reason
from exactrir.instability.witness import verified
from exactrir.limits import DEFAULT_DIGITS, checked_digits, whole_number
from exactrir.systems.convert import as_plant
from exactrir.systems.gain import squared_peak
from exactrir.systems.plant import Plant
from exactrir.systems.progress import Progress, silent


def rir(
    plant: object,
    max_order: int = DEFAULT_MAX_ORDER,
    *,
    digits: int = DEFAULT_DIGITS,
    progress: Progress = silent,
) -> RirResult:
    """Bracket the infimum of ‖δ‖∞ over the stable δ that make the loop 1 - δg stable.

    Parameters
    ----------
    plant
        Anything that `as_plant` accepts, with no pole on the stability boundary.
    max_order
        The highest order of δ that the search for an upper bound tries; 0 skips the search.
        It does not affect the verdict.
    digits
        Enclosures, and an exact radius, have a relative width of at most 10^-digits.
    progress
        Receives a line each time the search advances.
    """
    digits = checked_digits(digits)
    max_order = whole_number(max_order, "max_order", 0, HIGHEST_MAX_ORDER)
    g = as_plant(plant)
    unstable = _unstable_poles(g)
    peak = squared_peak(g.core)
    peaks = None if peak.points is None else sites(g.core, peak.points)
    small_gain = AlgebraicNumber.square_root(peak.value.reciprocal(), digits)
    interlacing = unstable == 0 or parity_interlacing(g.core)
    evidence = Evidence(peak)
    radius = INFINITE
    if g.hidden_modes or not interlacing:
        reason = Reason.HIDDEN_MODE if g.hidden_modes else Reason.PARITY
    elif unstable == 0:
        reason, radius = Reason.STABLE, Enclosure.between(0, 0)
        evidence = Evidence(peak, witness=verified(g, Plant(0, 1, g.dt), digits))
    else:
        lower = Fraction(small_gain.lo)
        reason, evidence = _decide(g, peaks, unstable, evidence, lower, digits)
        lower = lower if evidence.real_axis is None else max(lower, evidence.real_axis.bound)
        if evidence.witness is None and max_order:
            witness, note = upper_bound(g, lower, max_order, digits, progress)
            evidence = replace(evidence, witness=witness, search_note=note)
        upper = math.inf if evidence.witness is None else evidence.witness.bound
        radius = Enclosure(lower, upper)
        if reason.verdict == "exact":
            radius = small_gain.with_ends(lower, upper)
    listed = None if peaks is None else tuple(Peak.at(site, g.dt, digits) for site in peaks)
    return RirResult(g, digits, reason, radius, small_gain, unstable, interlacing, listed, evidence)


def _unstable_poles(g: Plant) -> int:
    counts = count_roots(g.core.den, g.order)
    if counts.boundary:
        where = "unit circle" if g.is_discrete else "imaginary axis"
        raise InputError(
            f"the plant has a pole on the stability boundary (the {where}), "
            "where the theory of the instability radius does not apply"
        )
    return counts.outside


def _decide(
    g: Plant,
    peaks: Sequence[Site] | None,
    unstable: int,
    evidence: Evidence,
    lower: Fraction,
    digits: int,
) -> tuple[Reason, Evidence]:
    """Apply the sufficient conditions, then the necessary ones, to a stabilisable plant."""
    ceiling = lower * (1 + Fraction(1, 10**digits))
    if peaks is not None and (site := capturing_site(peaks, unstable)) is not None:
        witness = nearby_witness(g, partial(critical_at, site), peaks, ceiling, digits)
        return _sufficient_condition(peaks, unstable), replace(evidence, witness=witness)
    if (critical := rational_critical(g.core, peaks, unstable)) is not None:
        witness = nearby_witness(g, lambda bits: critical, (), ceiling, digits)
        return Reason.BOUNDARY_LEMMA, replace(evidence, critical=critical, witness=witness)
    real_axis = real_axis_bound(g.core, evidence.peak.value.reciprocal(), digits)
    evidence = replace(evidence, real_axis=real_axis)
    if peaks is not None and unstable % 2 and not any(site.is_end for site in peaks):
        return Reason.ODD_INTERIOR, evidence
    if peaks is not None and all(site.margin < 0 for site in peaks):
        return Reason.RATE_BELOW, evidence
    return Reason.OPEN if real_axis is None else Reason.REAL_AXIS, evidence


def _sufficient_condition(peaks: Sequence[Site], unstable: int) -> Reason:
    """Name the papers' theorem where it applies; it is a case of the boundary lemma."""
    if any(site.margin > 0 and unstable == (1 if site.is_end else 2) for site in peaks):
        return Reason.RATE_ABOVE if len(peaks) == 1 else Reason.RATE_ABOVE_AT_ONE
    return Reason.BOUNDARY_LEMMA
