"""Interval arithmetic on rationals, with π and the elementary functions from their series."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import floor, isqrt
from typing import TypeVar

from .document import Bounds
from .failure import spend
from .polynomial import Rational, size

Answer = TypeVar("Answer")


class Indeterminate(ArithmeticError):
    """An interval is too wide for the operation; more precision may help."""


def _round(value: Rational, bits: int, up: bool) -> Fraction:
    p, q = value.numerator, value.denominator
    shift = bits - p.bit_length() + q.bit_length()
    p, q = (p << shift, q) if shift >= 0 else (p, q << -shift)
    whole = -(-p // q) if up else p // q
    return Fraction(whole, 1 << shift) if shift >= 0 else Fraction(whole << -shift)


@dataclass(frozen=True)
class Interval:
    """A real number lies in [lo, hi]. Long ends are rounded outward to `bits` bits."""

    lo: Fraction
    hi: Fraction
    bits: int

    @staticmethod
    def of(lo: Rational, hi: Rational, bits: int) -> "Interval":
        spend(100, max(size(lo), size(hi)) // 8, bits)
        if max(size(lo), size(hi)) <= 2 * bits:
            return Interval(Fraction(lo), Fraction(hi), bits)
        return Interval(_round(lo, bits, False), _round(hi, bits, True), bits)

    def _other(self, other: "Interval | Rational") -> "Interval":
        return other if isinstance(other, Interval) else Interval.of(other, other, self.bits)

    def __neg__(self) -> "Interval":
        return Interval(-self.hi, -self.lo, self.bits)

    def __abs__(self) -> "Interval":
        return Interval(max(self.lo, -self.hi, Fraction(0)), max(self.hi, -self.lo), self.bits)

    def __add__(self, other: "Interval | Rational") -> "Interval":
        that = self._other(other)
        return Interval.of(self.lo + that.lo, self.hi + that.hi, self.bits)

    def __sub__(self, other: "Interval | Rational") -> "Interval":
        return self + -other

    def __mul__(self, other: "Interval | Rational") -> "Interval":
        that = self._other(other)
        spend(200, self.bits // 8, self.bits)
        products = [a * b for a in (self.lo, self.hi) for b in (that.lo, that.hi)]
        return Interval.of(min(products), max(products), self.bits)

    def __truediv__(self, other: "Interval | Rational") -> "Interval":
        that = self._other(other)
        if that.lo <= 0 <= that.hi:
            raise Indeterminate
        return self * Interval(1 / that.hi, 1 / that.lo, self.bits)

    def floor(self) -> int:
        if floor(self.lo) != floor(self.hi):
            raise Indeterminate
        return floor(self.lo)

    def sqrt(self) -> "Interval":
        """Enclose the square root of a number known not to be negative."""

        def bound(value: Fraction, extra: int) -> Fraction:
            square = value.numerator * value.denominator << 2 * self.bits
            spend(4, square.bit_length(), square.bit_length())
            root = isqrt(square)
            return Fraction(root + extra * (root * root < square), value.denominator << self.bits)

        zero = Fraction(0)
        return Interval.of(bound(max(self.lo, zero), 0), bound(max(self.hi, zero), 1), self.bits)

    def atan(self) -> "Interval":
        return Interval.of(_atan(self.lo, self.bits)[0], _atan(self.hi, self.bits)[1], self.bits)

    def sin(self) -> "Interval":
        x = self._reduced()
        return _alternating(x, x, lambda k: Fraction(1, 2 * k * (2 * k + 1)))

    def cos(self) -> "Interval":
        ratio = lambda k: Fraction(1, 2 * k * (2 * k - 1))  # noqa: E731
        return _alternating(self._other(1), self._reduced(), ratio)

    def _reduced(self) -> "Interval":
        turn = pi(self.bits) * 2
        return self - turn * round(self.lo / turn.lo)


def _atan(x: Fraction, bits: int) -> tuple[Fraction, Fraction]:
    """Bound arctan x from both sides, in integer multiples of a unit 2^-places."""
    if x <= 0:
        lo, hi = _atan(-x, bits) if x else (x, x)
        return -hi, -lo
    halvings, exponent = 3 + isqrt(bits) // 4, x.numerator.bit_length() - x.denominator.bit_length()
    places = bits + halvings + 32 + max(0, -exponent)
    spend(4, places + size(x), places + size(x))
    spend(4 * halvings + places // halvings // 2, places, places)
    one, t = 1 << places, (x.numerator << places) // x.denominator
    # Halving the angle halves t's error and adds under 2 units, so that stays below 4.
    for _ in range(halvings):
        t = (t << places) // (one + isqrt(one * one + t * t))
    # Now t < 1/4, so each power is off by under 2 units. The last one, 0, bounds the remainder.
    square, total, k = t * t >> places, 0, 0
    while t:
        total += (-1) ** k * (t // (2 * k + 1))
        t, k = t * square >> places, k + 1
    error = 3 * k + 6
    return Fraction(total - error << halvings, one), Fraction(total + error << halvings, one)


def _alternating(first: Interval, x: Interval, ratio: Callable[[int], Fraction]) -> Interval:
    """Sum t_0 = first, t_k = -t_(k-1) x² ratio(k), for the sine or the cosine.

    With |x| <= 4 the terms shrink for good from term 3, so the last one bounds the remainder.
    """
    if abs(x).hi > 4:
        raise Indeterminate
    square, total, term, k = abs(x) * abs(x), first, first, 0
    while k < 3 or abs(term).hi * 2**x.bits > abs(first).hi:
        k += 1
        term = -term * square * ratio(k)
        total = total + term
    return total + Interval(-abs(term).hi, abs(term).hi, x.bits)


@lru_cache(maxsize=16)
def pi(bits: int) -> Interval:
    return Interval.of(1, 1, bits).atan() * 4


def lowest(numbers: list[Interval]) -> Interval:
    return Interval(min(x.lo for x in numbers), min(x.hi for x in numbers), numbers[0].bits)


def angle(x: Interval, y: Interval) -> Interval:
    """Enclose the argument of x + jy in (-π, π). It must be clear of the negative real axis."""
    if x.lo > 0:
        return (y / x).atan()
    return pi(x.bits) / (2 if y.lo > 0 else -2) - (x / y).atan()


def require_number(claim: Bounds, number: Callable[[int], Interval]) -> None:
    """Require that an enclosure holds the finite number that `number(bits)` closes in on.

    An end of the claim can equal the number only if `number` comes out exact.
    """
    length = size(claim.lo or 0) + size(claim.hi or 0)
    bits, most = 96, 64 * length + 8192
    while claim.lo is not None and bits < most:
        with suppress(Indeterminate):
            found = number(bits)
            if claim.lo <= found.lo and (claim.hi is None or found.hi <= claim.hi):
                return
            narrow = (found.hi - found.lo) * 2**length < abs(found).lo / 2**256
            if narrow or found.hi < claim.lo or (claim.hi is not None and claim.hi < found.lo):
                break
        bits *= 2
    claim.confirm(False)


def settled(decide: Callable[[int], Answer]) -> Answer:
    """Raise the precision until nothing is indeterminate, or the work limit ends the check."""
    bits = 96
    while True:
        with suppress(Indeterminate):
            return decide(bits)
        bits *= 2
