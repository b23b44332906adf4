"""Which criterion gives the verdict: the first that applies, so that no other can be named."""

from ..core.counts import count_roots
from ..core.document import Node
from ..core.failure import require
from ..core.systems import System
from ..core.values import Value
from .facts import Facts

_RATE = "the phase change rate"
CRITERIA = {
    "hidden_mode": ("infinite", "an unstable mode is hidden"),
    "parity": ("infinite", "parity interlacing fails"),
    "stable": ("stable", "no unstable pole"),
    "marginal": ("exact", "poles on the boundary, and none outside (boundary lemma)"),
    "boundary_pole": ("not_exact", "a pole on the boundary, and a pole outside"),
    "rate_above": ("exact", f"{_RATE} exceeds its threshold (Theorem 2)"),
    "rate_above_at_one": ("exact", f"{_RATE} exceeds its threshold at one peak (Remark 6)"),
    "boundary_lemma": ("exact", "a critical perturbation leaves no root outside (boundary lemma)"),
    "odd_interior": (
        "not_exact",
        "an odd number of unstable poles, and only interior peaks (Theorem 2(III))",
    ),
    "rate_below": ("not_exact", f"{_RATE} is below its threshold at every peak (Theorem 2(I))"),
    "real_axis": ("not_exact", "the real-axis bound exceeds the small-gain bound"),
    "lower_bound": ("not_exact", "the proved lower bound exceeds the small-gain bound"),
    "open": (
        "undecided",
        "the radius is proved neither to equal nor to exceed the small-gain bound",
    ),
}
OPEN_IN_FORMAT_1 = "the necessary conditions hold, but no sufficient condition is met"


def criterion(g: System, proof: Node, facts: Facts, beyond: str | None) -> str:
    """`beyond` is the tag of a proved lower bound that exceeds 1/‖g‖, if there is one."""
    peaks, unstable = facts.peaks, facts.unstable
    if not facts.stabilisable:
        return "hidden_mode" if facts.hidden else "parity"
    if facts.boundary:
        return "boundary_pole" if unstable else "marginal"
    if unstable == 0:
        return "stable"
    critical = "critical" in proof and _boundary_lemma(g, proof["critical"], facts.small_gain)
    if any(peak.margin > 0 and peak.points == unstable for peak in peaks):
        return "rate_above" if len(peaks) == 1 else "rate_above_at_one"
    passing = [peak for peak in peaks if peak.margin >= 0]
    drawn = [sum(peak.points for peak in passing if peak.real_sign == s) for s in (1, -1)]
    if critical or max(drawn + [peak.points for peak in passing]) >= unstable:
        return "boundary_lemma"
    if peaks and unstable % 2 and all(peak.points == 2 for peak in peaks):
        return "odd_interior"
    if peaks and not passing:
        return "rate_below"
    if beyond is None:
        return "open"
    return "real_axis" if beyond == "real_axis" else "lower_bound"


def _boundary_lemma(g: System, proof: Node, small_gain: Value) -> bool:
    """Verify that the all-pass gain·den(-s)/den(s) has norm 1/‖g‖ and leaves no root outside."""
    gain, den = proof["gain"].rational(), proof["den"].polynomial().primitive()
    require(small_gain.side_of(gain * gain) == 0, f"{proof.path}: the gain is not critical")
    stable = count_roots(den, den.degree, proof["poles"]).stable
    require(stable, f"{proof.path}: the all-pass is not stable")
    closed = g.den * den - g.num * den.mirror() * gain
    outside = count_roots(closed, g.order + den.degree, proof["closed_loop"]).outside
    require(outside == 0, f"{proof.path}: a closed-loop root lies outside")
    return True
