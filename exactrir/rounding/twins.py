"""Noticing that floats came in, and keeping the other reading of them."""

import math
import numbers
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import partial
from typing import Any, cast

from flint import nmod_poly

from exactrir.algebra.doubles import binary_residues
from exactrir.systems.numbers import DOUBLE_BITS, FORMATS, SINGLE_BITS, Floats, check_reading
from exactrir.systems.origin import NO_ORIGIN, Origin, Twin
from exactrir.systems.state_space import System

# Every decimal of the fewest digits survives a double, and the most tell any two doubles apart.
_FEWEST_DIGITS, _MOST_DIGITS = 15, 17
_LONGEST_PRINT = 1100
_BITS_OF_SIZE = {2: 11, 4: SINGLE_BITS}
_NUMERAL = re.compile(r"([0-9]*+\.[0-9]*+|[0-9]++)([eE][+-]?[0-9]{1,3}+(?![0-9]))?")


def origin_of(
    read: Callable[[Floats], System],
    entries: Iterable[Any],
    floats: Floats,
    read_modes: Callable[[Floats], nmod_poly] | None = None,
) -> Origin:
    """Return the origin of what `read` makes of these numbers. It may be called much later."""
    if floats in FORMATS:
        note = ("numbers", f"each is rounded to the nearest {FORMATS[floats].name}")
        return Origin((note,), Twin(partial(read, "decimal"), FORMATS[floats].bits, True))
    bits, has_printed = set(), False
    for entry in entries:
        if isinstance(entry, float):
            bits.add(DOUBLE_BITS)
        elif isinstance(entry, str):
            has_printed = has_printed or holds_printed_float(entry)
        elif isinstance(entry, numbers.Complex) and not isinstance(entry, numbers.Rational):
            bits.add(_BITS_OF_SIZE.get(getattr(entry.real, "itemsize", 8), DOUBLE_BITS))
    if bits and floats != "decimal":
        return Origin((), Twin(partial(read, "decimal"), min(bits), True))
    if not (bits or has_printed):
        return NO_ORIGIN
    other: Floats = "float64" if has_printed else "exact"
    twin = Twin(partial(read, other), min(bits, default=DOUBLE_BITS))
    if read_modes is not None:
        twin.modes = partial(read_modes, other)
    return Origin((), twin)


def origin_of_coefficients(
    read: Callable[[Floats], System], num: list[Any], den: list[Any], floats: Floats
) -> Origin:
    """Do the same for two lists. Plain numbers are kept, as they often spare making the twin."""
    kinds = set(map(type, num + den)) - {int}
    if floats != "decimal" or not kinds or not all(issubclass(kind, float) for kind in kinds):
        return origin_of(read, num + den, floats)
    twin = Twin(partial(read, "exact"))
    twin.doubles, twin.modes = (num, den), partial(binary_residues, den)
    return Origin((), twin)


def reading_named(name: object) -> Floats:
    """Read the option of a command or a batch, where "binary" is the older name of "float64"."""
    reading = str(name).strip().lower()
    check_reading(reading)
    return "float64" if reading == "binary" else cast(Floats, reading)


def holds_printed_float(text: str) -> bool:
    """Tell whether a number's text looks as a program prints a double."""
    if not _FEWEST_DIGITS < len(text) < _LONGEST_PRINT:
        return False
    for match in _NUMERAL.finditer(text):
        digits = len(match[1].replace(".", "").lstrip("0"))
        if digits < _FEWEST_DIGITS or match[0].isdigit() or not math.isfinite(float(match[0])):
            continue
        # More digits than that are meant exactly, unless they are those of a double.
        if digits <= _MOST_DIGITS or Decimal(f"{float(match[0]):.{digits}g}") == Decimal(match[0]):
            return True
    return False
