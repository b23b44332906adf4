"""The exact product of polynomials with long integer coefficients, listed lowest power first."""

from itertools import pairwise
from math import factorial

from .failure import reserve, spend


def interpolated_product(a: list[int], b: list[int]) -> list[int]:
    """Multiply the values at small integers, and interpolate: one long product for each term."""
    count = len(a) + len(b) - 1
    points = range(-(count // 2), count - count // 2)
    growth = count * count.bit_length()
    first, second = (max(c.bit_length() for c in p) + growth for p in (a, b))
    reserve(3 * count, first + second)
    spend(2 * count * len(a), first)
    spend(2 * count * len(b), second)
    # Python multiplies by Karatsuba's method, three products of half the length, from 2100 bits.
    halvings = (min(first, second) // 8400).bit_length()
    spend(count * 3**halvings, first >> halvings, second >> halvings)
    spend(count, first + second, growth)
    spend(2 * count**2, first + second)
    values, newton = [_value(a, x) * _value(b, x) for x in points], []
    for k in range(count):
        # The k-th differences of an integer polynomial are multiples of k!.
        newton.append(values[0] // factorial(k))
        values = [right - left for left, right in pairwise(values)]
    terms: list[int] = []
    for x, c in zip(reversed(points), reversed(newton), strict=True):
        terms = [lower - x * same for lower, same in pairwise([c, *terms, 0])]
    return terms


def _value(terms: list[int], x: int) -> int:
    total = 0
    for c in reversed(terms):
        total = total * x + c
    return total
