"""Interval arithmetic on rationals, with π and the elementary functions from their series."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import isqrt

from .failure import spend
from .polynomial import Rational, size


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
        # Each step halves the angle; the series is then short.
        x, halvings = self, 3 + isqrt(self.bits) // 4
        for _ in range(halvings):
            x = x / ((abs(x) * abs(x) + 1).sqrt() + 1)
        return _alternating(x, x, lambda k: Fraction(2 * k - 1, 2 * k + 1)) * (1 << halvings)

    def sin(self) -> "Interval":
        x = self._reduced()
        return _alternating(x, x, lambda k: Fraction(1, 2 * k * (2 * k + 1)), 3)

    def cos(self) -> "Interval":
        ratio = lambda k: Fraction(1, 2 * k * (2 * k - 1))  # noqa: E731
        return _alternating(self._other(1), self._reduced(), ratio, 3)

    def _reduced(self) -> "Interval":
        turn = pi(self.bits) * 2
        return self - turn * round(self.lo / turn.lo)


def _alternating(
    first: Interval, x: Interval, ratio: Callable[[int], Fraction], least_terms: int = 1
) -> Interval:
    """Sum t_0 = first, t_k = -t_(k-1) x² ratio(k), for ratios that are monotone and at most 1.

    Once the terms shrink for good, the remainder is at most the last term in size. With
    `least_terms` 1 that needs |x| <= 1/2; the sine and cosine get there by term 3 for |x| <= 4.
    """
    if abs(x).hi > (Fraction(1, 2) if least_terms == 1 else 4):
        raise Indeterminate
    square, total, term, k = abs(x) * abs(x), first, first, 0
    while k < least_terms or abs(term).hi * 2**x.bits > abs(first).hi:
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
