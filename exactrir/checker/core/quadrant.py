"""Discs around the roots of a polynomial in the open right half plane."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from math import lcm

from .counts import count_roots
from .document import Node
from .failure import Invalid, require, spend
from .interval import Interval
from .polynomial import Poly, size, split_common, squarefree

Disc = tuple[Fraction, Fraction, Fraction]
"""The real and imaginary parts of a centre, and a bound on the distance from it to a root."""


def first_quadrant_roots(p: Poly, count: int, hints: Node) -> list[Disc]:
    """Enclose all `count` roots of a squarefree p with both parts positive, given points near."""
    discs = _apart(p, hints.entries(count), hints.path)
    require(all(y for _, y, _ in discs), f"{hints.path} has a point on the real axis")
    return discs


def right_roots(p: Poly, layers: Node) -> list[Disc]:
    """Enclose each as often as its multiplicity. A disc off the real axis stands for a pair.

    A layer has the distinct roots of what the earlier layers leave. A disc on the real axis is its
    own mirror image, so the one root in it is real.
    """
    found: list[Disc] = []
    for layer in layers.items():
        distinct = squarefree(p)
        count = count_roots(distinct, distinct.degree, layer["count"]).outside
        discs = _apart(distinct, layer["roots"].items(), layer.path)
        require(roots_in(discs) == count, f"{layer.path} must have {count} roots")
        if not count:
            return found
        found, p = found + discs, split_common(p, distinct)[1]
    raise Invalid(f"{layers.path} must end with a layer that has no root on the right")


def roots_in(discs: Iterable[Sequence[Fraction]]) -> int:
    return sum(2 if disc[1] else 1 for disc in discs)


def _apart(p: Poly, hints: list[Node], path: str) -> list[Disc]:
    discs = [_disc(p, hint) for hint in hints]
    for (x, y, r), (u, v, s) in combinations(discs, 2):
        bits = sum(map(size, (x, y, r, u, v, s)))
        spend(10, bits, bits)
        require(max(abs(x - u), abs(y - v)) > r + s, f"{path}: two roots are not told apart")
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
    require(radius < min(x, y or x), f"{hint.path} is not near a root in the first quadrant")
    return x, y, radius


def _scaled_square(p: Poly, x: int, y: int, scale: int) -> int:
    """Return |scale^degree · p((x + jy)/scale)|² for an integer polynomial."""
    real, imaginary, power = 0, 0, 1
    for c in reversed(p.terms):
        real, imaginary = real * x - imaginary * y + int(c) * power, real * y + imaginary * x
        power *= scale
    return real * real + imaginary * imaginary
