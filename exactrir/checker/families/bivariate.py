"""Integer polynomials in a variable x and a parameter k, and their resultants in x."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import count, islice, zip_longest

from ..core.document import Node
from ..core.failure import Malformed, spend
from ..core.polynomial import Poly, Rational, split_common
from ..core.systems import half_plane

# Multiplying and adding two rows takes this many operations, even if they are zero.
_PAIR = 150


class Rows:
    """`terms[i]` is the coefficient of x^i, a polynomial in k. Zero has none, and degree -1."""

    def __init__(self, terms: Iterable[Poly] = ()) -> None:
        self.terms = list(terms)
        while self.terms and not self.terms[-1]:
            self.terms.pop()
        self.degree = len(self.terms) - 1
        self.height = max((term.degree for term in self.terms), default=-1)

    def __getitem__(self, power: int) -> Poly:
        return self.terms[power] if 0 <= power <= self.degree else Poly()

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: "Rows") -> "Rows":
        return Rows(a + b for a, b in zip_longest(self.terms, other.terms, fillvalue=Poly()))

    def __sub__(self, other: "Rows") -> "Rows":
        return self + Rows(-term for term in other.terms)

    def __mul__(self, other: "Rows") -> "Rows":
        spend(_PAIR * len(self.terms) * len(other.terms))
        product = [Poly()] * (len(self.terms) + len(other.terms))
        for i, a in enumerate(self.terms):
            for j, b in enumerate(other.terms):
                product[i + j] += a * b
        return Rows(product)

    def at(self, k: Rational) -> Poly:
        return Poly(term(k) for term in self.terms)

    def derivative(self) -> "Rows":
        return Rows(term * i for i, term in enumerate(self.terms) if i)

    def mirror(self) -> "Rows":
        return Rows(-term if i % 2 else term for i, term in enumerate(self.terms))

    def axis_parts(self) -> tuple["Rows", "Rows"]:
        return Rows(self.terms[::2]).mirror(), Rows(self.terms[1::2]).mirror()

    def transposed(self) -> "Rows":
        spend(len(self.terms) * (self.height + 1))
        return Rows(Poly(term[j] for term in self.terms) for j in range(self.height + 1))

    def half_plane(self, dt: Fraction | None, degree: int) -> "Rows":
        return Rows(half_plane(p, dt, degree) for p in self.transposed().terms).transposed()

    def content(self) -> Poly:
        common = self.terms[-1]
        for term in self.terms:
            common = split_common(common, term)[0]
        return common

    def quotient(self, divisor: "Rows") -> "Rows | None":
        rest, result = list(self.terms), []
        for i in reversed(range(self.degree - divisor.degree + 1)):
            if (factor := rest.pop().quotient(divisor.terms[-1])) is None:
                return None
            result.append(factor)
            spend(_PAIR * divisor.degree)
            for j, term in enumerate(divisor.terms[:-1]):
                rest[i + j] -= factor * term
        return None if any(rest) else Rows(reversed(result))


def read_rows(*nodes: Node) -> list[Rows]:
    """Read lists of polynomials, highest power first, and scale all to integers alike."""
    tables = [[item.polynomial() for item in reversed(node.items())] for node in nodes]
    if not all(tables):
        raise Malformed(f"{nodes[tables.index([])].path} must not be empty")
    whole = iter(Poly(c for table in tables for row in table for c in row.terms).integers)
    return [Rows([Poly(islice(whole, len(row.terms))) for row in table]) for table in tables]


def resultant_of(first: Poly, second: Poly) -> int:
    """Run the subresultant sequence on coefficients, highest first (Cohen 1993, 3.3.7)."""
    a, b = ([int(c) for c in reversed(p.terms)] for p in (first, second))
    side = g = h = 1
    if len(a) < len(b):
        a, b, side = b, a, (-1) ** ((len(a) - 1) * (len(b) - 1))
    while len(b) > 1:
        gap = len(a) - len(b)
        side *= (-1) ** ((len(a) - 1) * (len(b) - 1))
        short, long = (max(c.bit_length() for c in p) for p in (b, a))
        spend(len(a) * (gap + 2), long + short * gap, max(short, h.bit_length() * gap))
        for _ in range(gap + 1):
            a = [b[0] * x - a[0] * y for x, y in zip_longest(a[1:], b[1:], fillvalue=0)]
        while a and not a[0]:
            a.pop(0)
        a, b = b, [x // (g * h**gap) for x in a]
        g = a[0]
        h = g**gap // h ** (gap - 1) if gap else h
    if not b or len(a) == 1:
        return int(bool(b))
    spend(4, b[0].bit_length() * len(a), b[0].bit_length() * len(a))
    return int(side * b[0] ** (len(a) - 1) // h ** (len(a) - 2))


def integers_where(is_fit: Callable[[int], object], how_many: int) -> list[int]:
    """Return the integers nearest to 0 that are fit."""
    spend(how_many**2, 60, 60)
    integers: Iterator[int] = ((k + 1) // 2 * (-1) ** k for k in count())
    return list(islice(filter(is_fit, integers), how_many))


def interpolated(points: list[int], values: list[int]) -> Poly:
    """Return the integer polynomial through these values, by Newton's divided differences."""
    spend(2 * len(points) ** 2, max(value.bit_length() for value in values), 30)
    row, newton = values, []
    for step in range(1, len(points) + 1):
        newton.append(row[0])
        row = [(row[i + 1] - row[i]) // (points[i + step] - points[i]) for i in range(len(row) - 1)]
    terms: list[int] = []
    for point, difference in zip(reversed(points), reversed(newton), strict=True):
        terms = [a - point * b for a, b in zip([difference, *terms], [*terms, 0], strict=True)]
    return Poly(terms)


def resultant(a: Rows, b: Rows) -> Poly:
    """Return the resultant in x of two nonzero polynomials, from its values at integers."""
    degree = a.degree * b.height + b.degree * a.height
    points = integers_where((a.terms[-1] * b.terms[-1]).sign_at, degree + 1)
    return interpolated(points, [resultant_of(a.at(k), b.at(k)) for k in points])


def critical_levels(top: Rows, bottom: Rows) -> Rows:
    """Return the resultant in x of H = top - γ·bottom and H′, as a polynomial in γ and k."""
    order, weight = bottom.degree, 2 * bottom.degree - 1

    def at(k: int) -> Poly:
        u, v = top.at(k), bottom.at(k)
        levels = integers_where(lambda level: u[order] != level * v[order], weight + 1)
        gaps = (u - v * level for level in levels)
        return interpolated(levels, [resultant_of(gap, gap.derivative()) for gap in gaps])

    points = integers_where(bottom[order].sign_at, weight * max(top.height, bottom.height) + 1)
    slices = list(map(at, points))
    return Rows(interpolated(points, [int(p[i]) for p in slices]) for i in range(weight + 1))
