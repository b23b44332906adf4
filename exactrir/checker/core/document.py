"""Strict reading of a certificate's JSON. A field that no check reads makes it malformed."""

import re
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import NamedTuple, NoReturn

from .failure import Malformed, require, spend
from .polynomial import Poly, size

MAX_NUMBER_DIGITS = 1_000_000
MAX_LIST_LENGTH = 100_000
MAX_DEGREE = 2000
_RATIONAL = re.compile(r"(-?)([0-9]+)(?:/([0-9]+))?")


class Bounds(NamedTuple):
    """A claimed enclosure. A `hi` of None is +∞; if `lo` is None too, so is the number."""

    lo: Fraction | None
    hi: Fraction | None
    path: str

    def confirm(self, holds: bool) -> None:
        require(holds, f"{self.path} does not enclose the true value")

    def __str__(self) -> str:
        return f"[{_short(self.lo, ROUND_FLOOR)}, {_short(self.hi, ROUND_CEILING)}]"


def _short(value: Fraction | None, rounding: str) -> str:
    if value is None:
        return "inf"
    spend(2, size(value), size(value))
    context = Context(prec=17, rounding=rounding, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return str(context.divide(value.numerator, value.denominator))


def _integer(digits: str) -> int:
    """Convert in halves, as Python refuses long digit strings."""
    if len(digits) <= 600:
        return int(digits)
    half = len(digits) // 2
    return _integer(digits[:-half]) * int(10**half) + _integer(digits[-half:])


def _lower_case_keys(value: dict[object, object], path: str) -> dict[object, object]:
    """Refuse keys that differ only in case: a reader might believe the one that was not checked."""
    lowered = {k.lower() if type(k) is str and k.isascii() else k: v for k, v in value.items()}
    if len(lowered) < len(value):
        raise Malformed(f"{path or 'the certificate'} repeats a key in another case")
    return lowered


class Node:
    """A JSON value and its place in the certificate."""

    def __init__(self, value: object, path: str = "") -> None:
        self.value = _lower_case_keys(value, path) if isinstance(value, dict) else value
        self.path = path
        self._read: dict[str, Node] = {}
        self._items: list[Node] | None = None

    def _refuse(self, expected: str) -> NoReturn:
        raise Malformed(f"{self.path or 'a certificate'} must be {expected}")

    def __contains__(self, key: str) -> bool:
        return isinstance(self.value, dict) and key in self.value

    def keys(self) -> list[str]:
        if not isinstance(self.value, dict) or not all(type(k) is str for k in self.value):
            self._refuse("an object")
        return list(self.value)

    def __getitem__(self, key: str) -> "Node":
        if not isinstance(self.value, dict):
            self._refuse("an object")
        path = f"{self.path}.{key}" if self.path else key
        if key not in self.value:
            near = [k for k in self.value if type(k) is str and k.strip() == key]
            raise Malformed(f"{path} is missing" + "; its key has spaces around it" * bool(near))
        if key not in self._read:
            self._read[key] = Node(self.value[key], path)
        return self._read[key]

    def optional(self, key: str) -> "Node | None":
        return self[key] if key in self else None  # noqa: SIM401

    def items(self) -> list["Node"]:
        if not isinstance(self.value, list) or len(self.value) > MAX_LIST_LENGTH:
            self._refuse(f"a list of at most {MAX_LIST_LENGTH} entries")
        if self._items is None:
            self._items = [Node(item, f"{self.path}[{i}]") for i, item in enumerate(self.value)]
        return self._items

    def entries(self, count: int) -> list["Node"]:
        require(len(self.items()) == count, f"{self.path} must have {count} entries")
        return self.items()

    def require_null(self, *keys: str) -> None:
        for key in keys:
            require(self[key].is_null(), f"{self[key].path} must be null")

    def must_be(self, truth: bool | int | str) -> None:
        read = {bool: self.flag, int: self.integer, str: self.text}[type(truth)]
        require(read() == truth, f"{self.path} is wrong")

    def is_null(self) -> bool:
        return self.value is None

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            self._refuse("true or false")
        return self.value

    def integer(self) -> int:
        if type(self.value) is not int or abs(self.value) >= 10**18:
            self._refuse("a whole number of at most 18 digits, with no quotes")
        return self.value

    def count(self) -> int:
        """Read a claim that grows with a delay, and so may be long."""
        if type(self.value) is not int or abs(self.value) >= 10**200:
            self._refuse("a whole number of at most 200 digits, with no quotes")
        return self.value

    def text(self) -> str:
        if not isinstance(self.value, str):
            self._refuse("a string")
        return self.value

    def rational(self) -> Fraction:
        if type(self.value) is int:
            self._refuse('a string "p" or "p/q", not a bare number')
        text = self.text()
        match = _RATIONAL.fullmatch(text) if len(text) <= MAX_NUMBER_DIGITS else None
        if match is None or not (match[3] or "1").strip("0"):
            self._refuse(f'a rational "p" or "p/q" of at most {MAX_NUMBER_DIGITS} characters')
        spend(80)
        spend(1, 4 * len(text), 4 * len(text))
        return Fraction(_integer(match[2]), _integer(match[3] or "1")) * (-1 if match[1] else 1)

    def extended(self) -> Fraction | None:
        """Read a rational, or None for +∞."""
        return None if self.value == "inf" else self.rational()

    def rationals(self) -> list[Fraction]:
        return [item.rational() for item in self.items()]

    def polynomial(self) -> Poly:
        """Read coefficients, highest power first."""
        if not self.items():
            self._refuse("a list of at least one coefficient")
        return Poly(reversed(self.rationals()))

    def bounds(self) -> Bounds:
        return Bounds(self["lo"].extended(), self["hi"].extended(), self.path)

    def require_all_read(self) -> None:
        """Refuse a claim that nothing verified, so that it cannot ride on a valid certificate."""
        if isinstance(self.value, dict):
            for key in self.keys():
                if key not in self._read:
                    place = self.path or "the certificate"
                    raise Malformed(f"{place} has an unknown field {key[:40]!a}")
                self._read[key].require_all_read()
        elif isinstance(self.value, list):
            if self._items is None:
                self._refuse("absent or null here")
            for item in self._items:
                item.require_all_read()
