"""The primitives: all real roots on an interval, and the sign of a polynomial at one of them."""

from fractions import Fraction
from itertools import accumulate, pairwise

from .document import Node
from .failure import Invalid, require, spend
from .interval import Interval
from .polynomial import Poly, Rational, sign, size, split_common, squarefree


def descartes(p: Poly, lo: Fraction | None, hi: Fraction | None) -> int:
    """Bound the roots of p in the open interval (lo, hi); exact when 0 or 1. None is infinite."""
    if lo is None:
        require(hi is not None, "a cell is the whole line")
        return descartes(p.mirror(), None if hi is None else -hi, None)
    spend(200)
    signs = p.rounded.bernstein_signs(lo, hi) or _exact_signs(p, lo, hi)
    return sum(a != b for a, b in pairwise(signs))


def _exact_signs(p: Poly, lo: Fraction, hi: Fraction | None) -> list[bool]:
    """Move the cell to (0, ∞), and tell which of the nonzero coefficients are positive."""
    scale = lo.denominator * (1 if hi is None else hi.denominator)
    bits = p.integer_bits + p.degree * (size(lo) + size(hi or 0) + 2)
    spend(len(p.terms) ** 2, bits, size(lo) + size(hi or 0))
    terms = [c * scale**k for k, c in enumerate(reversed(p.integers))]
    terms = _shift(terms, int(lo * scale))
    if hi is not None:
        width = int((hi - lo) * scale)
        terms = _shift([c * width**k for k, c in enumerate(reversed(terms))], 1)
    return [c > 0 for c in terms if c]


def _shift(descending: list[int], by: int) -> list[int]:
    """Return p(x + by), by repeated synthetic division."""
    for end in range(len(descending), 1, -1):
        step = None if by == 1 else lambda total, c: total * by + c
        descending[:end] = accumulate(descending[:end], step)
    return descending


class Root:
    """The only root of the squarefree `poly` in (lo, hi), or lo itself when hi equals it."""

    def __init__(self, poly: Poly, lo: Fraction, hi: Fraction) -> None:
        self.poly, self.lo, self.hi = poly, lo, hi
        self.rising = (poly.sign_at(lo) or poly.derivative().sign_at(lo)) < 0
        self.parts = 4

    @staticmethod
    def rational(x: Rational) -> "Root":
        return Root(Poly([-x.numerator, x.denominator]), Fraction(x), Fraction(x))

    def side_of(self, x: Rational) -> int:
        """Return the sign of root - x."""
        if self.lo == self.hi or not self.lo < x < self.hi:
            return (x < self.hi) - (self.lo < x)
        return self.poly.sign_at(x) * (-1 if self.rising else 1)

    def compare(self, other: "Root") -> int:
        """Return the exact sign of self - other."""
        if other.lo == other.hi:
            return self.side_of(other.lo)
        if self.side_of(other.lo) <= 0 or self.side_of(other.hi) >= 0:
            return -1 if self.side_of(other.lo) <= 0 else 1
        return self.sign_of(other.poly) * (1 if other.rising else -1)

    def scaled(self, factor: Rational) -> "Root":
        """Return this number times a positive factor."""
        top, bottom = Poly([0, factor.denominator]), Poly([factor.numerator])
        stretched = self.poly.substitute(top, bottom, self.poly.degree)
        return Root(stretched, self.lo * factor, self.hi * factor)

    def _heights(self) -> tuple[int, int]:
        """Return two numbers that are about in the ratio of |poly| at the two ends."""
        lo, hi, degree = self.lo, self.hi, self.poly.degree
        first, last = (self.poly.rounded.estimate(x, size(self.parts)) for x in (lo, hi))
        if first and last:
            unit = max(first[1], last[1])
            return abs(first[0]) >> unit - first[1], abs(last[0]) >> unit - last[1]
        left, right = (abs(self.poly.scaled_value(x)) for x in (lo, hi))
        ratio = Fraction(hi.denominator, lo.denominator)
        stretch = degree * size(ratio)
        spend(2, max(left, right).bit_length() + stretch, stretch + size(self.parts))
        return left * ratio.numerator**degree, right * ratio.denominator**degree

    def _narrow(self) -> None:
        """Take a secant step. Only `side_of` moves an end, so a poor step costs time alone."""
        lo, hi = self.lo, self.hi
        spend(20, size(lo) + size(self.parts), size(hi) + size(self.parts))
        left, right = self._heights()
        part = (hi - lo) / self.parts
        cut = lo + part * (self.parts * left // (left + right or 1))
        for x in (cut, cut + part, (lo + hi) / 2):
            if self.lo < x < self.hi:
                side = self.side_of(x)
                self.lo, self.hi = self.lo if side < 0 else x, self.hi if side > 0 else x
        hit = self.hi - self.lo <= part
        self.parts = self.parts**2 if hit else max(4, 1 << self.parts.bit_length() // 2)

    def interval(self, bits: int) -> Interval:
        """Enclose the root to `bits` relative bits."""
        if self.side_of(0) == 0:
            self.lo = self.hi = Fraction(0)
        while self.lo < self.hi:
            excess = (self.hi - self.lo) * 2**bits // max(-self.lo, self.hi)
            if excess == 0:
                break
            self.parts = min(self.parts, 2 << excess.bit_length())
            self._narrow()
        return Interval.of(self.lo, self.hi, bits)

    def value_of(self, p: Poly, bits: int) -> Interval:
        """Enclose p here."""
        x = self.interval(bits)
        if x.lo == x.hi or not p:
            return Interval.of(p(x.lo), p(x.lo), bits)
        lo, hi, exponent = p.rounded.enclosure(x.lo, x.hi, bits)
        spend(4, p.bits + abs(exponent), abs(p.bits - p.integer_bits) + bits)
        unit = Fraction(p.terms[-1], p.integers[-1]) * Fraction(2) ** exponent
        return Interval.of(lo, hi, bits) * unit

    def is_root_of(self, p: Poly) -> bool:
        if self.lo == self.hi:
            return p.sign_at(self.lo) == 0
        # A factor of `poly` has at most this one root in the cell, so the parity decides.
        return descartes(split_common(self.poly, p)[0], self.lo, self.hi) % 2 == 1

    def sign_of(self, p: Poly) -> int:
        bits = 64
        while self.lo < self.hi:
            value = self.value_of(p, bits)
            if value.lo > 0 or value.hi < 0:
                return sign(value.lo)
            if bits == 128 and self.is_root_of(p):
                return 0
            bits *= 2
        return p.sign_at(self.lo)

    def first_term_of(self, p: Poly) -> tuple[int, int]:
        """Return the sign and the order of the first derivative of a nonzero p that is not 0."""
        order = 0
        while not (found := self.sign_of(p)):
            p, order = p.derivative(), order + 1
        return found, order

    def sign_change_of(self, p: Poly) -> int:
        """Return 1 if a nonzero p rises through 0 here, -1 if it falls, and else 0."""
        found, order = self.first_term_of(p)
        return found * (order % 2)

    def multiplicity_in(self, p: Poly) -> int:
        """Return the multiplicity of this number as a root of a nonzero p."""
        count = 0
        while self.is_root_of(p):
            count, p = count + 1, p.derivative()
        return count


def real_roots(
    p: Poly, cuts: Node, lo: Rational | None = 0, hi: Rational | None = None
) -> list[Root]:
    """Return all distinct roots of p in [lo, hi], rising. An end of None is infinite."""
    require(bool(p), f"{cuts.path}: the polynomial is zero")
    nodes = cuts.items()
    require(len(nodes) >= 2, f"{cuts.path}: the cuts do not cover the interval")
    first = None if nodes[0].value == "-inf" else nodes[0].rational()
    last = nodes[-1].extended()
    require((first, last) == (lo, hi), f"{cuts.path}: the cuts do not cover the interval")
    points = [first, *(node.rational() for node in nodes[1:-1]), last]
    p = squarefree(p)
    roots = [Root.rational(first)] if first is not None and p.sign_at(first) == 0 else []
    for a, b in pairwise(points):
        require(a is None or b is None or a < b, f"{cuts.path}: the cuts do not rise")
        if count := descartes(p, a, b):
            if count > 1 or a is None or b is None:
                raise Invalid(f"{cuts.path}: a cell does not isolate one root")
            roots.append(Root(p, a, b))
        if b is not None and p.sign_at(b) == 0:
            roots.append(Root.rational(b))
    return roots


def positive_roots(p: Poly, cuts: Node) -> list[Root]:
    return [x for x in real_roots(p, cuts) if x.side_of(0)]


def positive_zones(p: Poly, cuts: Node) -> list[tuple[Root, Root | None]]:
    """Return the open intervals of x > 0 on which p > 0, between its roots. None is ∞."""
    starts = [Root.rational(0), *positive_roots(p, cuts)]
    zones = zip(starts, [*starts[1:], None], strict=True)
    return [(start, end) for start, end in zones if start.first_term_of(p)[0] > 0]


def sign_on(p: Poly, cuts: Node, lo: Rational = 0, hi: Rational | None = None) -> int:
    """Return the sign that p keeps on all of [lo, hi], or 0 if it has a root there."""
    return 0 if real_roots(p, cuts, lo, hi) else p.sign_at(lo)
