"""Discs around the roots of a polynomial that have positive real and imaginary parts."""

from fractions import Fraction
from itertools import combinations
from math import lcm

from .document import Node
from .failure import require, spend
from .interval import Interval
from .polynomial import Poly, size

Disc = tuple[Fraction, Fraction, Fraction]
"""The real and imaginary parts of a centre, and a bound on the distance from it to a root."""


def first_quadrant_roots(p: Poly, count: int, hints: Node) -> list[Disc]:
    """Enclose all `count` such roots of a squarefree p, given a point next to each."""
    discs = [_disc(p, hint) for hint in hints.entries(count)]
    for (x, y, r), (u, v, s) in combinations(discs, 2):
        bits = sum(map(size, (x, y, r, u, v, s)))
        spend(10, bits, bits)
        require(max(abs(x - u), abs(y - v)) > r + s, f"{hints.path}: two roots are not told apart")
    return discs


def _disc(p: Poly, hint: Node) -> Disc:
    """p'/p is the sum of 1/(c - root), so some root lies within degree·|p/p'| of any point c."""
    x, y = hint["real"].rational(), hint["imaginary"].rational()
    scale, bits = lcm(x.denominator, y.denominator), size(x) + size(y)
    longest = p.degree * bits + p.bits
    spend(8 * len(p.terms), longest, bits + p.bits)
    spend(4, longest, longest)
    point = int(x * scale), int(y * scale)
    value, slope = (_scaled_square(q, *point, scale) for q in (p, p.derivative()))
    require(slope != 0, f"{hint.path} is not near a root")
    square = Fraction(value * p.degree**2, slope * scale**2)
    radius = Interval.of(square, square, 64).sqrt().hi
    require(radius < min(x, y), f"{hint.path} is not near a root in the first quadrant")
    return x, y, radius


def _scaled_square(p: Poly, x: int, y: int, scale: int) -> int:
    """Return |scale^degree · p((x + jy)/scale)|² for an integer polynomial."""
    real, imaginary, power = 0, 0, 1
    for c in reversed(p.terms):
        real, imaginary = real * x - imaginary * y + int(c) * power, real * y + imaginary * x
        power *= scale
    return real * real + imaginary * imaginary
