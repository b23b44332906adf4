"""Polynomials over the rationals."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from itertools import zip_longest
from math import gcd, lcm

from .coprime import proved_coprime
from .failure import reserve, spend
from .product import interpolated_product
from .rounded import Rounded, precisions

Rational = int | Fraction


def sign(value: Rational) -> int:
    return (value > 0) - (value < 0)


def size(value: Rational) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def sum_of(values: Iterable[Rational]) -> Fraction:
    """Add within the work limit: unlike denominators make a sum as long as all its terms."""
    total = Fraction(0)
    for value in values:
        spend(6, size(total) + 300, size(value) + 300)
        total += value
    return total


class Poly:
    """`terms[k]` is the coefficient of x^k. The zero polynomial has none, and degree -1."""

    def __init__(self, terms: Iterable[Rational] = ()) -> None:
        self.terms: list[Rational] = [c.numerator if c.denominator == 1 else c for c in terms]
        while self.terms and self.terms[-1] == 0:
            self.terms.pop()
        self.degree = len(self.terms) - 1
        self.bits = max(map(size, self.terms), default=0)
        # Sums of fractions take a gcd each, which costs several products.
        self.weight = len(self.terms) * (1 if all(type(c) is int for c in self.terms) else 20)
        spend(4 * self.weight, self.bits)

    def __getitem__(self, power: int) -> Rational:
        return self.terms[power] if 0 <= power <= self.degree else 0

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Poly) and self.terms == other.terms

    def __neg__(self) -> "Poly":
        return Poly(-c for c in self.terms)

    def __add__(self, other: "Poly") -> "Poly":
        spend(self.weight + other.weight - self.degree - other.degree - 2, self.bits, other.bits)
        return Poly(a + b for a, b in zip_longest(self.terms, other.terms, fillvalue=0))

    def __sub__(self, other: "Poly") -> "Poly":
        return self + -other

    def __mul__(self, other: "Poly | Rational") -> "Poly":
        that = other if isinstance(other, Poly) else Poly([other])
        # Interpolation pays for long integers, in two lists of like length.
        if (
            min(self.bits, that.bits) > 1500
            and 2 * abs(self.degree - that.degree) < self.degree - 16
        ):
            first, second = ([c for c in p.terms if isinstance(c, int)] for p in (self, that))
            if (first, second) == (self.terms, that.terms):
                return Poly(interpolated_product(first, second))
        work = max(self.weight * len(that.terms), that.weight * len(self.terms))
        spend(work, self.bits, that.bits)
        reserve(len(self.terms) + len(that.terms), self.bits + that.bits)
        product: list[Rational] = [0] * (len(self.terms) + len(that.terms))
        for i, a in enumerate(self.terms):
            for j, b in enumerate(that.terms if a else ()):
                product[i + j] += a * b
        return Poly(product)

    def __call__(self, x: Rational) -> Fraction:
        if not self:
            return Fraction(0)
        bits = self.degree * size(x) + self.integer_bits
        spend(4, bits, bits)
        whole = Fraction(self.scaled_value(x), x.denominator**self.degree)
        return whole * self.terms[-1] / self.integers[-1]

    def scaled_value(self, x: Rational) -> int:
        """Return the value of `integers` at x, times the denominator of x to the degree."""
        # Most points are dyadic, and a shift is far cheaper than a product.
        top, twos = x.numerator, (x.denominator & -x.denominator).bit_length() - 1
        odd = x.denominator >> twos
        growth = len(self.terms) * max(top.bit_length(), x.denominator.bit_length())
        powers = len(self.terms) * (odd.bit_length() - 1)
        spend(40)
        spend(len(self.terms), self.integer_bits + growth, top.bit_length() + 60)
        spend(len(self.terms), powers, self.integer_bits + odd.bit_length())
        total, scale = 0, 1
        for k, c in enumerate(reversed(self.integers)):
            total, scale = total * top + (c * scale << k * twos), scale * odd
        return total

    def sign_at(self, x: Rational) -> int:
        if self.rounded.tries and (found := self.rounded.estimate(Fraction(x), 0)):
            return sign(found[0])
        return sign(self.scaled_value(x))

    @cached_property
    def integers(self) -> list[int]:
        """The coefficients times the positive number that makes them coprime integers."""
        scale, content = 1, 0
        for c in self.terms:
            spend(4, scale.bit_length(), c.denominator.bit_length() + 60)
            spend(4, content.bit_length(), c.numerator.bit_length() + 60)
            scale, content = lcm(scale, c.denominator), gcd(content, c.numerator)
        spend(4 * len(self.terms), scale.bit_length() + content.bit_length(), self.bits + 60)
        reserve(len(self.terms), scale.bit_length())
        return [c.numerator // content * (scale // c.denominator) for c in self.terms]

    @cached_property
    def integer_bits(self) -> int:
        return max((c.bit_length() for c in self.integers), default=0)

    @cached_property
    def rounded(self) -> Rounded:
        return Rounded(self.integers, precisions(len(self.terms), self.integer_bits))

    def lowest_power(self) -> int:
        return next(k for k, c in enumerate(self.terms) if c)

    def primitive(self) -> "Poly":
        return Poly(self.integers)

    def derivative(self) -> "Poly":
        return Poly(k * c for k, c in enumerate(self.terms) if k)

    def mirror(self) -> "Poly":
        """Return p(-x)."""
        return Poly(-c if k % 2 else c for k, c in enumerate(self.terms))

    def reverse(self, degree: int) -> "Poly":
        """Return x^degree p(1/x)."""
        return Poly(self[degree - k] for k in range(degree + 1))

    def substitute(self, num: "Poly", den: "Poly", degree: int) -> "Poly":
        """Return den^degree p(num/den), for a degree at least that of p."""
        total, scale = Poly(), ONE
        for k in range(degree, -1, -1):
            total = total * num + scale * self[k]
            scale = scale * den if k else scale
        return total

    def quotient(self, divisor: "Poly") -> "Poly | None":
        """Divide integer polynomials; None unless the quotient has integer coefficients."""
        rest, steps = list(self.terms), self.degree - divisor.degree + 1
        result: list[Rational] = []
        for k in reversed(range(steps)):
            spend(len(divisor.terms) + 2, size(rest[-1]), divisor.bits)
            factor, remainder = divmod(rest.pop(), divisor.terms[-1])
            if remainder:
                return None
            result.append(factor)
            for j, c in enumerate(divisor.terms[:-1]):
                rest[k + j] -= factor * c
        return None if any(rest) else Poly(reversed(result))


ONE = Poly([1])
X = Poly([0, 1])


def clear_denominators(num: Poly, den: Poly) -> tuple[Poly, Poly]:
    """Scale both by one positive number so that they have integer coefficients."""
    both = Poly([*num.terms, *den.terms]).integers
    return Poly(both[: len(num.terms)]), Poly(both[len(num.terms) :])


def split_common(a: Poly, b: Poly) -> tuple[Poly, Poly, Poly]:
    """Return g = gcd(a, b), leading coefficient positive, and one positive multiple of a/g, b/g.

    Char, Geddes and Gonnet (1989): read g from the digits of gcd(a(B), b(B)) in a base B above
    2·min(height) + 2. What is read is the gcd if it divides both, as it does for large B. From a
    smaller base, which is far cheaper, it is the gcd if the quotients are also proved coprime.
    """
    a, b = clear_denominators(a, b)
    shift = min(p.bits for p in (a, b) if p) + 32
    if shift > 500 and a and b:
        if proved_coprime(a.integers, b.integers):
            return ONE, a, b
        for short in (shift // 64, shift // 8) if min(a.degree, b.degree) > 16 else ():
            found = _common_factor(a, b, short)
            if found and proved_coprime(found[1].integers, found[2].integers):
                return found
    while not (found := _common_factor(a, b, shift)):
        shift = 2 * shift + 1
    return found


def _common_factor(a: Poly, b: Poly, shift: int) -> tuple[Poly, Poly, Poly] | None:
    """Read a factor in the base 2^shift. Return it and the quotients, if it divides both."""
    spend(2, *(p.degree * shift + p.bits if p else 0 for p in (a, b)))
    spend(len(a.terms) + len(b.terms), max(a.degree, b.degree) * shift + a.bits + b.bits)
    value = gcd(*(sum(c << shift * k for k, c in enumerate(p.integers)) for p in (a, b)))
    spend(4 * (value.bit_length() // shift), value.bit_length())
    digits, half = [], 1 << (shift - 1)
    while value:
        digits.append(((value + half) & (2 * half - 1)) - half)
        value = (value - digits[-1]) >> shift
    if not (common := Poly(digits).primitive()):
        return None
    first, second = a.quotient(common), b.quotient(common)
    return None if first is None or second is None else (common, first, second)


def squarefree(p: Poly) -> Poly:
    return split_common(p, p.derivative())[1].primitive()


def axis_parts(p: Poly) -> tuple[Poly, Poly]:
    """Return (E, O) with p(jω) = E(ω²) + jω O(ω²)."""
    return Poly(p.terms[::2]).mirror(), Poly(p.terms[1::2]).mirror()


def squared_modulus(p: Poly) -> Poly:
    """Return |p(jω)|² as a polynomial in x = ω²."""
    even, odd = axis_parts(p)
    return even * even + X * odd * odd
