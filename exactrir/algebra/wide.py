"""When one float misrepresents an interval, and the warning that says so."""

from fractions import Fraction

from exactrir.algebra.intervals import End
from exactrir.errors import RoundingWarning, warn

# Even `digits=1` gives narrower enclosures than this, so only a bracket can be wide.
_RELATIVE_WIDTH = Fraction(1, 100)
_WIDTH_AT_ZERO = Fraction(1, 10**6)


def is_wide(lo: End, hi: End) -> bool:
    if isinstance(lo, float) or isinstance(hi, float):
        return lo != hi
    if lo <= 0 <= hi:
        return hi - lo > _WIDTH_AT_ZERO
    return hi - lo > _RELATIVE_WIDTH * min(abs(lo), abs(hi))


def warn_of_width(text: str, value: float) -> None:
    message = f"float() gives {value:.6g} for the wide bracket {text}; use its ends lo and hi"
    warn(message, RoundingWarning)
