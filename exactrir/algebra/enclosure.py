"""Rigorous enclosures: the numbers that results hand to users.

The guarantee is stated once: the true value lies in the closed interval [lo, hi].
"""

import math
import numbers
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, SupportsFloat, TypeVar, overload

from flint import arb

from exactrir.algebra import intervals
from exactrir.algebra.arrays import ArrayOperand
from exactrir.algebra.intervals import End as End
from exactrir.algebra.intervals import Interval, nearest_float
from exactrir.algebra.number_text import as_float_text, interval_text, padded, rounded_text
from exactrir.algebra.operands import exact_operand, is_approximate, is_complex, is_nan
from exactrir.algebra.rationals import (
    Rational,
    at_precision,
    bits_for,
    rational_text,
    round_to_digits,
    shortened,
    to_fmpq,
    to_fraction,
)
from exactrir.algebra.wide import is_wide, warn_of_width
from exactrir.errors import RoundingWarning, UndecidedError, warn

_MOST_BITS = 1 << 22
# A float has no digit further than this from the point.
_MOST_PLACES = 400
_LONGEST_TYPED_FLOAT = 12
_ADVICE = "use its ends lo and hi or float(), or ask for more digits"
_T = TypeVar("_T")


@dataclass(frozen=True, repr=False, eq=False)
class Enclosure(ArrayOperand):
    """A real number known to lie in [lo, hi]. An end is a Fraction, or infinite.

    Order and `round` are proved, or raise `UndecidedError`. == is true only where it is proved.
    Arithmetic gives an enclosure. A float operand means the decimal it prints as. Between two
    enclosures, == compares the ends.
    """

    lo: End
    hi: End

    @staticmethod
    def between(lo: Rational | float, hi: Rational | float) -> "Enclosure":
        """Build an enclosure from exact ends. The only floats allowed are the infinities."""
        return Enclosure(_end(lo), _end(hi))

    def _float_ends(self) -> Interval:
        """Return the ends to take a float from. A subclass may know closer ones."""
        return _exact(self.lo), _exact(self.hi)

    def _ends(self) -> Interval:
        """Return the ends to compute with, which may cost a subclass more."""
        return self._float_ends()

    def _narrowing(self) -> Iterator[Interval]:
        """Yield ever closer ends, as far as they are known."""
        yield self._ends()

    def _signs(self, lo: End, hi: End) -> tuple[int, int]:
        """Return the least and the greatest sign that self - x can have, for x in [lo, hi]."""
        return (self.lo > hi) - (self.lo < hi), (self.hi > lo) - (self.hi < lo)

    def __float__(self) -> float:
        """Return the midpoint, which is infinite if an end is. Warn if the ends are far apart."""
        lo, hi = self._float_ends()
        if isinstance(lo, float) or isinstance(hi, float):
            middle = next(end for end in (hi, lo) if isinstance(end, float))
        else:
            middle = nearest_float((lo + hi) / 2)
        if is_wide(lo, hi):
            warn_of_width(str(self), middle)
        return middle

    def __contains__(self, value: int | float | Fraction) -> bool:
        if self.lo <= value <= self.hi:
            return True
        # What equals the number is in its enclosure, so a float is also read as a decimal.
        exact = exact_operand(value)
        return exact is not None and self.lo <= exact <= self.hi

    def _compared(self, other: object, holds: Callable[[int, int], bool], symbol: str) -> bool:
        """Decide a relation, which `holds` states between the sign of self - other and 0."""
        if isinstance(other, Enclosure):
            least, most = (0, 0) if other is self else self._signs_against(other)
        elif (exact := exact_operand(other)) is None:
            return NotImplemented  # type: ignore[no-any-return]
        elif is_nan(exact):
            return False
        else:
            least, most = self._signs(exact, exact)
            other = other if isinstance(other, float) else Enclosure(exact, exact)
        answers = {holds(sign, 0) for sign in range(least, most + 1)}
        if len(answers) > 1:
            raise UndecidedError(f"the enclosure cannot decide {self} {symbol} {other}; {_ADVICE}")
        return answers.pop()

    def _signs_against(self, other: "Enclosure") -> tuple[int, int]:
        # Python asks a subclass first, so one that compares exactly is never the `other` here.
        return self._signs(other.lo, other.hi)

    def _equals(self, other: Any) -> bool:
        if isinstance(other, Enclosure):
            is_one_point = self.lo == self.hi == other.lo == other.hi
            return is_one_point or (type(other) is type(self) and self._is_same(other))
        if is_approximate(other):
            return bool(float(self) == other)
        if is_complex(other):
            other = math.nan if other.imag else other.real
        try:
            return self._compared(other, operator.eq, "==")
        except UndecidedError:
            # A long float was computed, as in `pytest.approx`, and nobody takes it to be exact.
            if not (isinstance(other, float) and len(str(other)) > _LONGEST_TYPED_FLOAT):
                text = f"{self} is not proved equal or unequal to {other}, and counts as unequal"
                warn(f"{text}; {_ADVICE}", RoundingWarning)
            return False

    def _is_same(self, other: Any) -> bool:
        return (self.lo, self.hi) == (other.lo, other.hi)

    def __eq__(self, other: object) -> bool:
        return self._equals(other)

    def __hash__(self) -> int:
        return hash(self.lo if self.lo == self.hi else (self.lo, self.hi))

    @property
    def real(self) -> "Enclosure":
        return self

    @property
    def imag(self) -> int:
        return 0

    def __bool__(self) -> bool:
        return self != 0

    def __lt__(self, other: SupportsFloat) -> bool:
        return self._compared(other, operator.lt, "<")

    def __le__(self, other: SupportsFloat) -> bool:
        return self._compared(other, operator.le, "<=")

    def __gt__(self, other: SupportsFloat) -> bool:
        return self._compared(other, operator.gt, ">")

    def __ge__(self, other: SupportsFloat) -> bool:
        return self._compared(other, operator.ge, ">=")

    def _combined(
        self,
        other: Any,
        enclosing: Callable[[Interval, Interval], Interval],
        rounding: Callable[[Any, Any], Any],
        order: int = 1,
    ) -> "Enclosure":
        """Apply an operator, with the operands swapped if `order` is -1."""
        if isinstance(other, Enclosure):
            theirs = other._ends()
        elif is_complex(other) or is_nan(exact := exact_operand(other)):
            # No interval holds the result, so it is a float's, as with a Fraction.
            plain = complex(other) if is_complex(other) else math.nan
            return rounding(*(float(self), plain)[::order])  # type: ignore[no-any-return]
        elif exact is None:
            return NotImplemented  # type: ignore[no-any-return]
        else:
            theirs = exact, exact
        return Enclosure(*enclosing(*(self._ends(), theirs)[::order]))

    def __add__(self, other: SupportsFloat) -> "Enclosure":
        return self._combined(other, intervals.add, operator.add)

    def __radd__(self, other: SupportsFloat) -> "Enclosure":
        return self._combined(other, intervals.add, operator.add, -1)

    def __sub__(self, other: SupportsFloat) -> "Enclosure":
        return self._combined(other, intervals.subtract, operator.sub)

    def __rsub__(self, other: SupportsFloat) -> "Enclosure":
        return self._combined(other, intervals.subtract, operator.sub, -1)

    def __mul__(self, other: SupportsFloat) -> "Enclosure":
        return self._combined(other, intervals.multiply, operator.mul)

    def __rmul__(self, other: SupportsFloat) -> "Enclosure":
        return self._combined(other, intervals.multiply, operator.mul, -1)

    def __truediv__(self, other: SupportsFloat) -> "Enclosure":
        return self._combined(other, intervals.divide, operator.truediv)

    def __rtruediv__(self, other: SupportsFloat) -> "Enclosure":
        return self._combined(other, intervals.divide, operator.truediv, -1)

    def __pow__(self, exponent: SupportsFloat) -> Any:
        """Enclose a whole power. Any other power is a float, as with a Fraction."""
        exact = exact_operand(exponent)
        if isinstance(exact, Fraction) and exact.denominator == 1:
            return Enclosure(*intervals.power(self._ends(), exact.numerator))
        if exact is None and not isinstance(exponent, Enclosure):
            return NotImplemented
        return float(self) ** float(exponent)

    def __rpow__(self, base: float) -> Any:
        return base ** float(self) if isinstance(base, numbers.Complex) else NotImplemented

    def __neg__(self) -> "Enclosure":
        return Enclosure(*intervals.negative(self._ends()))

    def __pos__(self) -> "Enclosure":
        return self

    def __abs__(self) -> "Enclosure":
        return self if self.lo >= 0 else Enclosure(*intervals.absolute(self._ends()))

    def _rounded(self, step: Callable[[Any], _T]) -> _T:
        """Return the value of a monotone function, if it is the same at both ends."""
        for lo, hi in self._narrowing():
            is_bounded = not isinstance(lo, float) and not isinstance(hi, float)
            if (is_bounded or lo == hi) and (value := step(lo)) == step(hi):
                return value
        raise UndecidedError(f"the ends of the enclosure {self} round differently; {_ADVICE}")

    @overload
    def __round__(self, places: None = None) -> int: ...

    @overload
    def __round__(self, places: int) -> float: ...

    def __round__(self, places: int | None = None) -> int | float:
        if places is None:
            whole: int = self._rounded(round)
            return whole
        kept = max(-_MOST_PLACES, min(operator.index(places), _MOST_PLACES))
        return self._rounded(lambda end: nearest_float(round(end, kept)))

    def __floor__(self) -> int:
        return int(self._rounded(math.floor))

    def __ceil__(self) -> int:
        return int(self._rounded(math.ceil))

    def __trunc__(self) -> int:
        return self._rounded(int)

    __int__ = __trunc__

    def __format__(self, specification: str) -> str:
        """Format as a float would, unless that shows a digit that is not supported."""
        if not specification:
            return str(self)
        return as_float_text(self._ends(), specification) or padded(str(self), specification)

    def __str__(self) -> str:
        return interval_text(self.lo, self.hi)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"

    def to_json(self) -> dict[str, str]:
        return {"lo": _end_text(self.lo), "hi": _end_text(self.hi)}


# Test tools ask for this before they compare within a tolerance.
numbers.Real.register(Enclosure)
INFINITE = Enclosure(math.inf, math.inf)


def ball_enclosure(ball: arb, digits: int) -> tuple[Fraction, Fraction]:
    """Round a ball of `accuracy_for(digits)` bits outward, to a relative width below 10^-digits.

    The ends lie strictly outside an inexact ball, so that a checker's own bounds fit inside.
    """
    long, power = ball.mid().man_exp()
    if ball.is_exact():
        mantissa, exponent, slack = int(long), int(power), 0
    else:
        # The radius is below one unit of the shortened mantissa, and so is what shortening drops.
        shift = long.bit_length() - bits_for(digits) - 7
        mantissa, exponent, slack = int(shortened(long, shift)), int(power) + shift, 2
    # Shifts apply 2^exponent at a fraction of the cost of multiplying two Fractions.
    up, down = (0, 1 << -exponent) if exponent < 0 else (exponent, 1)
    return Fraction((mantissa - slack) << up, down), Fraction((mantissa + slack) << up, down)


def accuracy_for(digits: int) -> int:
    return bits_for(digits) + 9


def enclose(compute: Callable[[int], arb], digits: int) -> Enclosure:
    """Enclose a number to a relative width of 10^-digits.

    `compute(bits)` returns a ball that narrows as `bits` rises; it runs at that working
    precision. The number must be nonzero, or come out as an exact ball.
    """
    wanted = accuracy_for(digits)
    bits = wanted + 16
    while bits < _MOST_BITS:
        ball = at_precision(bits, compute, bits)
        if ball.is_finite() and ball.rel_accuracy_bits() >= wanted:
            return Enclosure(*ball_enclosure(ball, digits))
        bits *= 2
    raise ArithmeticError("an enclosure does not narrow: the number is zero or not finite")


def leading_digits(number: Enclosure, most: int) -> str | None:
    """Return the start of a positive number's decimal expansion, with "…" for the rest.

    It has `most` digits, or up to three fewer. Return None if the ends do not share so many.
    """
    if isinstance(number.lo, float) or isinstance(number.hi, float) or number.lo <= 0:
        return None
    lo, hi = to_fmpq(number.lo), to_fmpq(number.hi)
    for digits in range(most, max(most - 4, 1), -1):
        if round_to_digits(lo, digits, -1) == round_to_digits(hi, digits, -1):
            figures, e, exponent = rounded_text(lo, digits, -1).partition("e")
            # Dots after a whole number would pass for more digits before the point.
            return f"{figures}{'' if '.' in figures else '.'}…{e}{exponent}"
    return None


def _end(value: Rational | float) -> End:
    if not isinstance(value, float):
        return to_fraction(value)
    if not math.isinf(value):
        raise TypeError("a finite end of an enclosure must be exact")
    return value


def _exact(end: End) -> End:
    """The constructor takes ends unchecked, and dividing by an int would round."""
    return end if isinstance(end, Fraction) or abs(end) == math.inf else Fraction(end)


def _end_text(end: End) -> str:
    return str(end) if isinstance(end, float) else rational_text(end)
