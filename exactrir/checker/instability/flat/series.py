"""The first terms of a Taylor series, in balls, so that derivatives need no formulas."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from ...core.polynomial import Rational
from .ball import Ball
from .elementary import exp


class Series:
    """`terms[k]` is the coefficient of t^k. Operands have equally many terms."""

    def __init__(self, terms: Iterable[Ball]) -> None:
        self.terms = list(terms)

    @staticmethod
    def about(point: Ball, order: int) -> "Series":
        """The variable point + t, up to t^order."""
        return Series([point, *(Ball.of(int(k == 0), point.bits) for k in range(order))])

    def __neg__(self) -> "Series":
        return Series(-term for term in self.terms)

    def __add__(self, other: "Series | Ball | Rational") -> "Series":
        if isinstance(other, Series):
            return Series(a + b for a, b in zip(self.terms, other.terms, strict=True))
        return Series([self.terms[0] + other, *self.terms[1:]])

    def __mul__(self, other: "Series | Ball | Rational") -> "Series":
        if isinstance(other, Series):
            return Series(_convolved(self.terms, other.terms, k) for k in range(len(self.terms)))
        return Series(term * other for term in self.terms)

    def inverse(self) -> "Series":
        found = [self.terms[0].inverse()]
        for k in range(len(self.terms) - 1):
            found.append(-_convolved(self.terms[1:], found, k) * found[0])
        return Series(found)

    def exp(self) -> "Series":
        """Solve y' = x'y term by term."""
        slope = [term * k for k, term in enumerate(self.terms) if k]
        found = [exp(self.terms[0])]
        for k in range(len(slope)):
            found.append(_convolved(slope, found, k) / (k + 1))
        return Series(found)


def _convolved(a: list[Ball], b: list[Ball], k: int) -> Ball:
    return sum((a[i] * b[k - i] for i in range(k)), a[k] * b[0])


Number = TypeVar("Number", Ball, Series)


def value(terms: Sequence[Ball | Rational], s: Number) -> Number:
    """Evaluate a polynomial, given from the lowest power up."""
    total = s * 0
    for term in reversed(terms):
        total = total * s + term
    return total


def monic_value(lower: Sequence[Ball | Rational], s: Number) -> Number:
    """The same, given all but the leading 1."""
    return value([*lower, 1], s)


def product(factors: Iterable[Number], start: Number) -> Number:
    for factor in factors:
        start = start * factor
    return start
