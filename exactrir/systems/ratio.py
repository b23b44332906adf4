"""Ratios of polynomials that do not cancel, so that a hidden mode stays visible."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import fmpq, fmpq_poly

from exactrir.algebra.rationals import decimal_text, to_fmpq
from exactrir.errors import InputError
from exactrir.limits import MAX_BITS, check_bits, check_degree

_ONE = fmpq_poly([1])
_NO_DELAY = fmpq(0)
SUM_OF_DELAYS = "a sum of terms with different delays is not a system with one delay"
LOOP_AROUND_DELAY = (
    "a loop closed around a delay is not a system with one delay; give `margins` the open loop"
)


def improper_refusal(num: fmpq_poly, den: fmpq_poly) -> InputError:
    return InputError(
        f"the plant is improper: its numerator has degree {num.degree()}, "
        f"above the denominator's {den.degree()}"
    )


def height(p: fmpq_poly) -> int:
    """Return the bits of the longest integer in p, written over a common denominator."""
    return max(p.numer().height_bits(), p.denom().bit_length())


def is_monomial(p: fmpq_poly) -> bool:
    return p.degree() < 1 or p.truncate(p.degree()).is_zero()


def bounded(p: fmpq_poly) -> fmpq_poly:
    """Return p, unless a quick look shows that it is past the limits."""
    check_degree(p.degree())
    below = p.denom().bit_length()
    check_bits(max(below, p.numer().height_bits() - below))
    return p


def product(a: fmpq_poly, b: fmpq_poly) -> fmpq_poly:
    if a.is_one() or b.is_one():
        return b if a.is_one() else a
    check_degree(a.degree() + b.degree())
    return bounded(a * b)


def _power(p: fmpq_poly, count: int) -> fmpq_poly:
    check_degree(p.degree() * count)
    if p.degree() < 1 and height(p) == 1:
        count = min(count, 2 + count % 2)  # 0, 1 and -1 stay small under any power.
    # The common denominator can double a height that is within the limit.
    check_bits((height(p) - 1) * count // 2)
    if is_monomial(p):
        lead = fmpq_poly([p.leading_coefficient() ** count])
        return bounded(lead.left_shift(max(p.degree(), 0) * count))
    return bounded(p**count)


@dataclass(frozen=True, eq=False)
class Ratio:
    """num/den·exp(-delay·s), with checked sizes.

    A factor shared by a numerator and its denominator is a hidden mode, and every operation keeps
    it. A pole shared by two transfer functions is one mode, not two, so g + g equals 2g and
    g/(1 + g) equals the closed loop. Each use of a state-space block has states of its own.
    """

    num: fmpq_poly
    den: fmpq_poly
    has_states: bool = False
    """Whether this is, or was built from, a state-space block."""
    delay: fmpq = _NO_DELAY

    @classmethod
    def constant(cls, value: fmpq | int) -> "Ratio":
        return cls(fmpq_poly([value]), _ONE)

    @classmethod
    def polynomial(cls, p: fmpq_poly) -> "Ratio":
        return cls(p, _ONE)

    @property
    def is_constant(self) -> bool:
        return self.num.degree() < 1 and self.den.degree() == 0 and not self.delay

    def checked(self) -> "Ratio":
        """Return the ratio, unless a coefficient in lowest terms is past the limits."""
        check_bits(self.delay.height_bits())
        for part in (self.num, self.den):
            if height(bounded(part)) > MAX_BITS:
                for power in range(part.length()):
                    check_bits(part[power].height_bits())
        return self

    def as_ratio(self) -> "Ratio":
        """As for `StateSpace`, so that either can stand for a system."""
        return self

    def without_delay(self) -> "Ratio":
        return replace(self, delay=_NO_DELAY)

    def sampled(self, dt: Fraction | int | None) -> "Ratio":
        """Return a system's ratio. In discrete time its delay becomes a power of z."""
        if self.delay < 0:
            raise InputError(f"the delay is negative, {decimal_text(self.delay)}: write exp(-T*s)")
        if dt is None or not self.delay:
            return self
        samples = self.delay / to_fmpq(dt)
        if samples.q != 1:
            raise InputError(f"a delay of {decimal_text(samples)} samples is not a whole number")
        check_degree(self.den.degree() + int(samples.p))
        return replace(self, den=self.den.left_shift(int(samples.p)), delay=_NO_DELAY)

    def _shares_poles(self, other: "Ratio") -> bool:
        if self.has_states or other.has_states or min(self.den.degree(), other.den.degree()) < 1:
            return False
        return not self.den.gcd(other.den).is_one()

    def _cofactors(self, other: "Ratio") -> tuple[fmpq_poly, fmpq_poly]:
        if self.has_states or other.has_states:
            return self.den, other.den
        if self.den == other.den:
            return _ONE, _ONE
        shared = self.den.gcd(other.den)
        if shared.is_one():
            return self.den, other.den
        return self.den // shared, other.den // shared

    def _joined(self, other: "Ratio", num: fmpq_poly, den: fmpq_poly, delay: fmpq) -> "Ratio":
        return Ratio(num, den, self.has_states or other.has_states, delay)

    def __neg__(self) -> "Ratio":
        return replace(self, num=-self.num)

    def over_common_denominator(self, other: "Ratio") -> "Ratio":
        """Return the sum as in algebra, where one term's pole absorbs the other's hidden mode."""
        if self.delay != other.delay and self.num and other.num:
            raise InputError(SUM_OF_DELAYS)
        mine, theirs = self._cofactors(other)
        num = product(self.num, theirs) + product(other.num, mine)
        delay = self.delay if self.num else other.delay
        return self._joined(other, bounded(num), product(self.den, theirs), delay)

    def __add__(self, other: "Ratio") -> "Ratio":
        if not self._shares_poles(other):
            return self.over_common_denominator(other)
        (first, second), hidden = without_hidden_modes([self, other])
        return first.over_common_denominator(second) * hidden

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + -other

    def __mul__(self, other: "Ratio") -> "Ratio":
        num, den = product(self.num, other.num), product(self.den, other.den)
        return self._joined(other, num, den, self.delay + other.delay)

    def __truediv__(self, other: "Ratio") -> "Ratio":
        if other.num.is_zero():
            raise InputError("the denominator is zero")
        if other.is_constant:
            return self * Ratio.constant(other.den[0] / other.num[0])
        delay = self.delay - other.delay
        if not self._shares_poles(other):
            num, den = product(self.num, other.den), product(self.den, other.num)
            return self._joined(other, num, den, delay)
        (first, second), hidden = without_hidden_modes([self, other])
        mine, theirs = first._cofactors(second)
        return Ratio(product(first.num, theirs), product(mine, second.num), delay=delay) * hidden

    def __pow__(self, exponent: int) -> "Ratio":
        base = self if exponent >= 0 else Ratio.constant(1) / self
        count = abs(exponent)
        check_bits((delay := base.delay * count).height_bits())
        return Ratio(_power(base.num, count), _power(base.den, count), base.has_states, delay)

    def feedback(self, back: "Ratio", sign: object) -> "Ratio":
        """Return self/(1 - sign·self·back), over the whole characteristic polynomial."""
        if sign not in (1, -1):
            raise InputError("the feedback sign must be 1 or -1")
        loop = self * back
        if loop.delay and loop.num:
            raise InputError(LOOP_AROUND_DELAY)
        characteristic = loop.den - loop.num if sign == 1 else loop.den + loop.num
        if characteristic.degree() < loop.den.degree():
            raise InputError("the loop is ill-posed: its return difference is 0 at infinity")
        return self._joined(back, product(self.num, back.den), characteristic, self.delay)


def without_hidden_modes(ratios: Sequence[Ratio]) -> tuple[list[Ratio], Ratio]:
    """Return the ratios in lowest terms, and h/h for the least h that holds what each one hid."""
    reduced, hidden = [], _ONE
    for ratio in ratios:
        common = ratio.num.gcd(ratio.den)
        reduced.append(replace(ratio, num=ratio.num // common, den=ratio.den // common))
        hidden = product(hidden, common // common.gcd(hidden))
    return reduced, Ratio(hidden, hidden)
