"""Exact values of rational functions at roots, their extrema, and claimed enclosures of them."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from .document import Bounds, Node
from .failure import require
from .interval import Indeterminate, Interval
from .polynomial import ONE, Poly, Rational, X, split_common
from .roots import Root, descartes, real_roots

Point = Root | None
"""A point of the extended real line; None is +∞."""


@dataclass(frozen=True)
class Value:
    """The number num(root)/den(root), or +∞ where only the denominator vanishes."""

    num: Poly
    den: Poly
    root: Root

    @staticmethod
    def at(num: Poly, den: Poly, point: Point) -> "Value":
        if point is not None:
            return Value(num, den, point)
        degree = max(num.degree, den.degree)
        return Value(Poly([num[degree]]), Poly([den[degree]]), Root.rational(0))

    @staticmethod
    def of(number: Point | Rational) -> "Value":
        return Value.at(X, ONE, Root.rational(number) if isinstance(number, Rational) else number)

    def reciprocal(self) -> "Value":
        return Value(self.den, self.num, self.root)

    def is_infinite(self) -> bool:
        return self.side_of(None) == 0

    def side_of(self, x: Rational | None) -> int:
        """Return the exact sign of value - x, where None is +∞."""
        below = self.root.sign_of(self.den)
        if below == 0:
            require(self.root.sign_of(self.num) != 0, "a value is 0/0")
            return int(x is not None)
        if x is None:
            return -1
        return below * self.root.sign_of(self.num * x.denominator - self.den * x.numerator)

    def interval(self, bits: int) -> Interval:
        return self.root.value_of(self.num, bits) / self.root.value_of(self.den, bits)

    def compare(self, other: "Value", tie: Poly | None = None) -> int:
        """Return the exact sign of self - other.

        Equal values at two irrational points need `tie`, a polynomial that vanishes at them.
        """
        if self.is_infinite() or other.is_infinite():
            return self.is_infinite() - other.is_infinite()
        bits, tied = 64, False
        while other.root.lo < other.root.hi:
            if self.root.lo == self.root.hi:
                return -other.compare(self)
            try:
                mine, theirs = self.interval(bits), other.interval(bits)
                if mine.lo > theirs.hi or mine.hi < theirs.lo:
                    return 1 if mine.lo > theirs.hi else -1
                lo, hi = min(mine.lo, theirs.lo), max(mine.hi, theirs.hi)
                margin = hi - lo + Fraction(1, 2**bits)
                if tie and bits > 64 and descartes(tie, lo - margin, hi + margin) == 1:
                    tied, tie = self.is_root_of(tie) and other.is_root_of(tie), None
            except Indeterminate:
                pass
            if tied:
                return 0
            bits *= 2
            # Two different values differ within the sizes of their data, or the proof says more.
            most = sum(v.num.bits + v.den.bits + v.root.poly.bits for v in (self, other))
            require(bits < 16 * most + 8192, "two values are neither told apart nor proved equal")
        return self.side_of(other.num(other.root.lo) / other.den(other.root.lo))

    def is_root_of(self, p: Poly) -> bool:
        return self.root.is_root_of(p.primitive().substitute(self.num, self.den, p.degree))


def candidates(critical: Poly, cuts: Node, lo: Rational, hi: Rational | None) -> list[Point]:
    """Return both ends of [lo, hi] and the roots of `critical` between them, rising."""
    inner = [x for x in real_roots(critical, cuts, lo, hi) if x.hi != lo and x.lo != hi]
    return [Root.rational(lo), *inner, None if hi is None else Root.rational(hi)]


def best_of(values: list[Value], direction: int, tie: Poly | None) -> list[int]:
    """Return the indices of all the greatest (direction 1) or least (-1) values."""
    # Losers may tie among themselves, so only values near the best are compared exactly.
    alive = list(range(len(values)))
    for bits in (64, 256, 1024, 4096):
        scores: dict[int, Interval] = {}
        for index in alive if len(alive) > 1 else ():
            with suppress(Indeterminate):
                scores[index] = values[index].interval(bits) * direction
        floor = max((score.lo for score in scores.values()), default=0)
        alive = [index for index in alive if index not in scores or scores[index].hi >= floor]
        if all(index in scores for index in alive) and (tie or len(alive) <= 2):
            break
    infinite = [index for index in alive if values[index].is_infinite()]
    if infinite and (direction > 0 or infinite == alive):
        return infinite
    best = alive[:1]
    for index in alive[1:]:
        order = direction * values[index].compare(values[best[0]], tie)
        if order >= 0:
            best = [index] if order else [*best, index]
    return best


def extremum(
    num: Poly, den: Poly, proof: Node, direction: int, lo: Rational = 0, hi: Rational | None = None
) -> tuple[Value, list[Point] | None]:
    """Return the maximum (direction 1) or minimum (-1) on [lo, hi], and every point attaining it.

    The function must be bounded below, so that each pole is +∞ and a root of the derivative's
    numerator. The points are None if it is constant.
    """
    _, num, den = split_common(num, den)
    critical = num.derivative() * den - num * den.derivative()
    if not critical:
        require(proof["constant"].flag(), f"{proof.path}: the function is constant")
        return Value.at(num, den, None), None
    points = candidates(critical, proof["cuts"], lo, hi)
    values = [Value.at(num, den, point) for point in points]
    tie = proof["tie"].polynomial() if "tie" in proof else None
    best = best_of(values, direction, tie)
    value = values[best[0]]
    if len(best) > 1 and not value.is_infinite():
        proved = bool(tie) and value.is_root_of(proof["tie"].polynomial())
        require(proved, f"{proof.path}: the tie polynomial does not vanish at the extremum")
    return value, [points[index] for index in best]


def require_value(claim: Bounds, value: Value) -> None:
    """Require that an enclosure holds an exact value."""
    claim.confirm(value.side_of(claim.lo) >= 0 and value.side_of(claim.hi) <= 0)


def require_exactly(claim: Bounds, number: Point | Rational) -> None:
    """The same for a rational, a root, or +∞."""
    require_value(claim, Value.of(number))


def require_square_root(claim: Bounds, square: Value) -> None:
    """Require that an enclosure holds the square root of an exact value."""
    lo, hi = (None if end is None else end * abs(end) for end in (claim.lo, claim.hi))
    require_value(Bounds(lo, hi, claim.path), square)
