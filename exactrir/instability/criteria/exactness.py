"""When ρ = 1/‖g‖: Theorem 2 of Hara et al., and the boundary lemma that extends it.

A critical perturbation has the norm 1/‖g‖, and makes δg = 1 at a peak.

The radius is exactly 1/‖g‖ if one of them leaves no closed-loop root in the open right half plane
(the boundary lemma). Below that norm the loop has all the plant's unstable roots. As the norm
reaches it, a peak with δg = 1 and θ′ >= μ draws at least one of them to each of its points ±jω.
"""

from collections.abc import Sequence

from exactrir.algebra.half_plane import count_roots, is_stable
from exactrir.frequency.phase_rate import Site
from exactrir.instability.verdicts import Reason
from exactrir.instability.witness import Candidate
from exactrir.systems.plant import Core


def meets_boundary_lemma(g: Core, delta: Candidate) -> bool:
    """Whether δ is stable, and leaves no closed-loop root outside the boundary."""
    closed = delta.characteristic(g).numer()
    return not closed.is_zero() and is_stable(delta.den.numer()) and not count_roots(closed).outside


def capturing_site(peaks: Sequence[Site], unstable_poles: int) -> Site | None:
    """Return a peak whose critical perturbation draws every unstable root to the boundary."""
    passing = [site for site in peaks if site.margin >= 0]
    for site in passing:
        # One constant is critical at all the peaks where g is real and of its sign.
        same = [other for other in passing if other.real_sign == site.real_sign]
        group = same if site.real_sign else [site]
        if sum(1 if member.is_end else 2 for member in group) >= unstable_poles:
            return site
    return None


def sufficient_condition(peaks: Sequence[Site], unstable: int) -> Reason:
    """Name the papers' theorem where it applies; it is a case of the boundary lemma."""
    if any(site.margin > 0 and unstable == (1 if site.is_end else 2) for site in peaks):
        return Reason.RATE_ABOVE if len(peaks) == 1 else Reason.RATE_ABOVE_AT_ONE
    return Reason.BOUNDARY_LEMMA


def failed_condition(peaks: Sequence[Site], unstable: int) -> Reason | None:
    """Name a necessary condition that fails, if one does."""
    if unstable % 2 and not any(site.is_end for site in peaks):
        return Reason.ODD_INTERIOR
    return Reason.RATE_BELOW if all(site.margin < 0 for site in peaks) else None
