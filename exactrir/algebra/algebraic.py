"""Real algebraic numbers as users see them: an enclosure that refines and compares exactly."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz

from exactrir.algebra.enclosure import Enclosure, End, accuracy_for, ball_enclosure
from exactrir.algebra.intervals import Interval
from exactrir.algebra.number_text import shown_digits
from exactrir.algebra.operands import exact_operand
from exactrir.algebra.polynomials import X
from exactrir.algebra.rationals import (
    Rational,
    at_precision,
    ball_ends,
    decimal_text,
    rational_root,
    rational_text,
    round_to_digits,
    sign,
    to_fmpq,
    to_fraction,
)
from exactrir.algebra.roots import RealRoot, real_roots
from exactrir.algebra.values import Value
from exactrir.limits import DEFAULT_DIGITS, MAX_DIGITS, checked_digits

_ROUNDING_DIGITS = (50, 500, MAX_DIGITS)


@dataclass(frozen=True, repr=False, eq=False)
class AlgebraicNumber(Enclosure):
    """An exact real algebraic number, or +∞, with its current enclosure."""

    _value: Value = field(kw_only=True)
    _is_square_root: bool = field(kw_only=True)

    @staticmethod
    def of(value: Value | RealRoot | Rational, digits: int) -> "AlgebraicNumber":
        exact = value if isinstance(value, Value) else Value.of(value)
        return _build(exact, False, digits)

    @staticmethod
    def square_root(value: Value, digits: int) -> "AlgebraicNumber":
        """Return the square root of a value that is not negative."""
        return _build(value, True, digits)

    def refine(self, digits: int) -> "AlgebraicNumber":
        """Return the same number with an enclosure of relative width at most 10^-digits."""
        digits = checked_digits(digits)
        return _build(self._value, self._is_square_root, digits)

    def with_ends(self, lo: End, hi: End) -> "AlgebraicNumber":
        """Return the same number with an enclosure that also holds [lo, hi]."""
        return replace(self, lo=min(lo, self.lo), hi=max(hi, self.hi))

    def compare(self, other: "AlgebraicNumber | int | Fraction | float") -> int:
        """Return the exact sign of self - other. A float means the decimal it prints as."""
        if not isinstance(other, AlgebraicNumber) and (exact := exact_operand(other)) is not None:
            other = exact
        if isinstance(other, float):
            if math.isnan(other):
                raise ValueError("NaN has no order")
            return 0 if other == self.lo else -1 if other > 0 else 1
        that = other if isinstance(other, AlgebraicNumber) else AlgebraicNumber.of(other, 1)
        if self.hi < that.lo or that.hi < self.lo:
            return -1 if self.hi < that.lo else 1
        if self._is_square_root == that._is_square_root:
            return self._value.compare(that._value)
        mine, theirs = self._value.sign(), that._value.sign()
        if mine <= 0 or theirs <= 0:
            return sign(mine - theirs)
        return self.square.compare(that.square)

    @property
    def square(self) -> Value:
        """For the engine: the exact square of the number."""
        value = self._value
        return value if self._is_square_root else Value(value.num**2, value.den**2, value.root)

    def _signs(self, lo: End, hi: End) -> tuple[int, int]:
        least = self.compare(hi)
        return least, least if lo == hi else self.compare(lo)

    def _signs_against(self, other: Enclosure) -> tuple[int, int]:
        if isinstance(other, AlgebraicNumber):
            return (exact := self.compare(other)), exact
        return self._signs(*other._ends())

    def _is_same(self, other: Any) -> bool:
        return self.compare(other) == 0

    def _float_ends(self) -> Interval:
        lo, hi = self.lo, self.hi
        if lo != hi and (isinstance(hi, float) or (hi - lo) * 10**DEFAULT_DIGITS > abs(lo)):
            closer = self.refine(DEFAULT_DIGITS)
            return closer.lo, closer.hi
        return lo, hi

    def _ends(self) -> Interval:
        # A rational value at an irrational point has unequal ends until it is recognised.
        is_hopeful = self.lo != self.hi and self._value.is_small()
        if is_hopeful and (exact := self._rational()) is not None:
            return exact, exact
        return self._float_ends()

    def _narrowing(self) -> Iterator[Interval]:
        yield self._ends()
        for digits in _ROUNDING_DIGITS:
            closer = self.refine(digits)
            yield closer.lo, closer.hi
            # Only a rational can lie on a tie for ever.
            if digits == _ROUNDING_DIGITS[0] and (exact := self._rational()) is not None:
                yield exact, exact

    def _rational(self) -> Fraction | None:
        """Return a finite number if it is rational, and None if it is not."""
        exact = self._value.rational()
        exact = rational_root(exact) if self._is_square_root else exact
        return None if exact is None else to_fraction(exact)

    def __hash__(self) -> int:
        if self.lo == math.inf:
            return hash(math.inf)
        if (exact := self._rational()) is not None:
            return hash(exact)
        if (square := self.square.rational()) is not None:
            return hash(square)
        # An irrational square lies strictly inside one rounding interval, so this ends.
        bits = 64
        while len(ends := {round_to_digits(x, 9) for x in ball_ends(self.square.ball(bits))}) > 1:
            bits *= 2
        return hash(ends.pop())

    def _as_root(self) -> RealRoot:
        """Return a finite number as a root of its minimal polynomial."""
        root = self._value.as_root()
        if not self._is_square_root:
            return root
        square_roots = real_roots(root.poly(X * X))
        return square_roots[_index(root, real_roots(root.poly))].simplify()

    def minimal_polynomial(self) -> tuple[int, ...]:
        """Return the integer minimal polynomial of a finite number, highest power first."""
        poly = self._as_root().poly
        return tuple(int(c) * sign(poly.leading_coefficient()) for c in poly.coeffs()[::-1])

    def to_sympy(self) -> Any:
        """Return the exact number: in radicals where SymPy finds simple ones, else a CRootOf."""
        import sympy

        if self.lo == math.inf:
            return sympy.oo
        root = self._value.as_root()
        poly = sympy.Poly([int(c) for c in root.poly.coeffs()[::-1]], sympy.Symbol("x"))
        exact = sympy.rootof(poly, _index(root, real_roots(root.poly, None)), radicals=True)
        return sympy.sqrt(exact) if self._is_square_root else exact

    def closed_form(self) -> str | None:
        """Return a short exact form, such as "√3/2", for a number of degree at most 2."""
        value = self._value
        if self.lo == math.inf or (not value.is_small() and value.known_rational() is None):
            return None
        root = self._as_root()
        if root.poly.degree() > 2 or root.poly.height_bits() > 48:
            return None
        exact = root.known_rational
        return _quadratic_text(root) if exact is None else rational_text(exact)


def _build(value: Value, is_square_root: bool, digits: int) -> AlgebraicNumber:
    lo: End
    hi: End
    exact = value.known_rational()
    if (exact := rational_root(exact) if is_square_root else exact) is not None:
        lo = hi = to_fraction(exact)
    elif (ball := value.ball_unless_infinite(bits := accuracy_for(digits) + 2)) is None:
        lo = hi = math.inf
    else:
        if is_square_root:
            ball = at_precision(bits + 16, ball.sqrt)
        lo, hi = ball_enclosure(ball, digits)
    return AlgebraicNumber(lo, hi, _value=value, _is_square_root=is_square_root)


def _index(root: RealRoot, among: list[RealRoot]) -> int:
    return next(index for index, other in enumerate(among) if root.compare(other) == 0)


def _quadratic_text(root: RealRoot) -> str:
    c, b, a = root.poly.coeffs()
    centre = fmpq(-b, 2 * a)
    outside, radicand = fmpz(1), fmpz(1)
    for prime, power in (b * b - 4 * a * c).factor():
        outside, radicand = outside * prime ** (power // 2), radicand * prime ** (power % 2)
    scale = abs(fmpq(outside, 2 * a))
    below = centre.q.lcm(scale.q)
    surd = f"{'' if scale * below == 1 else scale * below}√{radicand}"
    above = root.compare(RealRoot.rational(centre)) > 0
    if centre == 0:
        text = surd if above else f"-{surd}"
    else:
        text = f"{centre * below} {'+' if above else '-'} {surd}"
        text = text if below == 1 else f"({text})"
    return text if below == 1 else f"{text}/{below}"


def describe(number: Enclosure) -> str:
    """Return a number as text, led by any short closed form. A fraction has its decimal."""
    text = str(number)
    if "/" in text and number.lo == number.hi:
        rounded = round_to_digits(to_fmpq(Fraction(number.lo)), shown_digits(DEFAULT_DIGITS + 1))
        return f"{text} ≈ {decimal_text(rounded)}"
    closed = number.closed_form() if isinstance(number, AlgebraicNumber) else None
    if closed is None or closed == text:
        return text
    if "√" not in closed and Fraction(closed).denominator == 1:
        return closed
    if number.lo == number.hi:
        return text if Fraction(text) == number.lo else f"{closed} ≈ {text}"
    return f"{closed} ≈ {text}"
