"""An interval as text, with only the digits that both its ends support."""

import math
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction

from flint import fmpq

from exactrir.algebra.intervals import End, Interval, nearest_float
from exactrir.algebra.rationals import (
    decimal_exponent,
    decimal_text,
    place_point,
    rational_text,
    round_to_digits,
    to_fmpq,
)

_SPECIFICATION = re.compile(
    r"(?:(?P<fill>.)?(?P<align>[<>=^]))?(?P<sign>[-+ ]?)z?(?P<alternate>#?)"
    r"(?P<width>\d*)(?P<digits>.*)",
    re.DOTALL,
)
_FLOAT_DIGITS = 15
_BRACKET_DIGITS = 12
_LEAST_SHOWN = 3
_LONGEST_FRACTION = 60
# Beside " ... " a number may have been cut short.
_FRACTION = re.compile(
    r"(?<![\w.√^/])(?<!\.\.\. )([0-9]++)/([1-9][0-9]*+)(?![√^e]|\.[0-9]| \.\.\.)"
)
_FEW_DIGITS: ContextVar[int | None] = ContextVar("few_digits", default=None)


@contextmanager
def showing(digits: int | None) -> Iterator[None]:
    """Write numbers with about this many digits, if that is fewer than a float has."""
    is_few = digits is not None and digits < _FLOAT_DIGITS
    token = _FEW_DIGITS.set(digits if is_few else _FEW_DIGITS.get())
    try:
        yield
    finally:
        _FEW_DIGITS.reset(token)


def shown_digits(usual: int) -> int:
    return min(usual, max(_FEW_DIGITS.get() or usual, _LEAST_SHOWN))


def interval_text(lo: End, hi: End) -> str:
    """Show only supported digits: each end rounds to them. Else show both ends, outward."""
    if lo == hi:
        return str(lo) if isinstance(lo, float) else _exact_text(lo)
    if not isinstance(lo, float) and not isinstance(hi, float) and lo * hi > 0:
        shared = _shared_digits(to_fmpq(lo), to_fmpq(hi))
        if shared is not None:
            return shared
    return f"[{_outward_text(lo, -1)}, {_outward_text(hi, 1)}]"


def without_long_fractions(text: str) -> str:
    """Round each fraction that would not fit a line, and mark it so."""

    def rounded(match: re.Match[str]) -> str:
        if len(match[0]) <= _LONGEST_FRACTION or not match[1].strip("0"):
            return match[0]
        return "≈" + rounded_text(fmpq(match[0]), shown_digits(_FLOAT_DIGITS + 1), 0)

    return _FRACTION.sub(rounded, text)


def as_float_text(ends: Interval, specification: str) -> str | None:
    """Format as a float would. Return None if that shows a digit that is not supported.

    A specification that only pads asks for no digits, and gives None too.
    """
    parts = _parts(specification)
    if not parts["digits"]:
        return None
    bare, values = parts["alternate"] + parts["digits"], [nearest_float(end) for end in ends]
    for end, value in zip(ends, values, strict=True):
        vanishes = end != 0 and abs(value) < sys.float_info.min and bare[-1] not in "fF%"
        overflows = math.isinf(value * 100 if bare[-1] == "%" else value)
        if vanishes or (overflows and not isinstance(end, float)):
            return None
    # The ends of a narrow enclosure of 0 differ only in the sign of a rounded zero.
    texts = {format(value, "z" + bare) for value in values}
    figures = re.sub(r"[eE].*|\D", "", texts.pop()).lstrip("0")
    return None if texts or len(figures) > _FLOAT_DIGITS else format(values[1], specification)


def padded(text: str, specification: str) -> str:
    """Give text the sign, width and alignment that a specification asks of a number."""
    parts = _parts(specification)
    fill, align, width = parts["fill"], parts["align"], parts["width"]
    if width.startswith("0"):
        fill, align = fill or "0", align or "="
    if text.startswith("["):
        sign = ""
        if align == "=":
            # Zeros before a bracket would pass for digits.
            fill, align = " ", ">"
    elif text.startswith("-"):
        sign, text = "-", text[1:]
    else:
        sign = parts["sign"].strip("-")
    fill, length = fill or " ", int(width or 0)
    if align == "=":
        return sign + text.rjust(length - len(sign), fill)
    return format(sign + text, f"{fill}{align or '>'}{length or ''}")


def _parts(specification: str) -> dict[str, str]:
    # What a float refuses is refused in the same words.
    format(0.0, specification)
    match = _SPECIFICATION.fullmatch(specification)
    assert match is not None
    return match.groupdict("")


def _exact_text(value: Fraction) -> str:
    """Show a rational whole if it is short, else its leading digits."""
    text = min(decimal_text(value), rational_text(value), key=lambda t: len(t) + 8 * ("/" in t))
    digits = shown_digits(_FLOAT_DIGITS + 1)
    return text if len(text) <= digits + 8 else rounded_text(to_fmpq(value), digits, 0)


def _outward_text(end: End, direction: int) -> str:
    if isinstance(end, float):
        return str(end)
    return decimal_text(round_to_digits(to_fmpq(end), shown_digits(_BRACKET_DIGITS), direction))


def rounded_text(value: fmpq, digits: int, direction: int) -> str:
    rounded = round_to_digits(value, digits, direction)
    exponent = decimal_exponent(rounded)
    figures = str(abs(rounded) * fmpq(10) ** (digits - 1 - exponent))
    if exponent >= digits:
        # Padding with zeros would pass for digits.
        text = f"{figures[0]}.{figures[1:]}".rstrip(".") + f"e{exponent}"
    else:
        text = place_point(figures, exponent)
    return "-" * (value < 0) + text


def _shared_digits(lo: fmpq, hi: fmpq) -> str | None:
    """Return the longest decimal to which both ends round, unless the interval is wide."""
    most = decimal_exponent(hi) - decimal_exponent(hi - lo)
    few = _FEW_DIGITS.get()
    if most < (few or 9):
        return None
    # Ends on both sides of a tie agree again with one digit more.
    shown = shown_digits(_FLOAT_DIGITS)
    for digits in (shown, shown + 1, few) if few else range(most, most - 3, -1):
        if round_to_digits(lo, digits) == round_to_digits(hi, digits):
            return rounded_text(lo, digits, 0)
    return None
