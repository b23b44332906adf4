"""The disk margin, and claims that must hold all that follows from a proved enclosure."""

from decimal import Decimal
from fractions import Fraction
from functools import partial

from ..core.document import Bounds, Node
from ..core.failure import require
from ..core.interval import Interval, pi, require_number
from ..core.values import require_exactly

End = Fraction | Decimal
PEAKS = ("sensitivity_peak", "complementary_peak", "disk_margin")
# Only compared, and those comparisons are exact.
_INFINITY = Decimal("Infinity")


def ends(claim: Bounds) -> tuple[End, End]:
    return _INFINITY if claim.lo is None else claim.lo, _INFINITY if claim.hi is None else claim.hi


def require_holding(claim: Bounds, lo: End, hi: End) -> None:
    """Require that an enclosure holds all of [lo, hi]."""
    first, last = ends(claim)
    claim.confirm(first <= lo and hi <= last)


def inverse(end: End) -> End:
    return _INFINITY if end <= 0 else 1 / end if isinstance(end, Fraction) else Fraction(0)


def require_disk(claim: Node) -> str:
    """Verify the gains and the angle, for every α in its proved enclosure."""
    alpha, phase = claim["alpha"].bounds(), claim["phase"].bounds()
    require(min(ends(alpha)) > 0, f"{alpha.path} must be positive")
    most, least = ((2 - a) / (2 + a) if a and a < 2 else Fraction(0) for a in (alpha.lo, alpha.hi))
    require_holding(claim["lower_gain"].bounds(), least, most)
    require_holding(claim["upper_gain"].bounds(), inverse(most), inverse(least))
    for end in (alpha.lo, alpha.hi):
        if end is None or end == 2:
            require_exactly(phase, 180 if end is None else 90)
        else:
            require_number(phase, partial(_degrees, end / 2))
    return f"the disk margin lies in {alpha}, with its gains and its angle"


def _degrees(tangent: Fraction, bits: int) -> Interval:
    return Interval.of(tangent, tangent, bits).atan() * 360 / pi(bits)
