"""Arithmetic on what an expression can denote, within a budget of work."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from flint import fmpq, fmpq_poly, fmpz

from exactrir.errors import InputError
from exactrir.limits import check_bits, check_degree
from exactrir.reading import parametric as free
from exactrir.reading.parametric import Parametric
from exactrir.systems.ratio import (
    LOOP_AROUND_DELAY,
    SUM_OF_DELAYS,
    Ratio,
    bounded,
    height,
    is_monomial,
    product,
    without_hidden_modes,
)

COMPLEX_ERROR = "a coefficient is complex; only real numbers are supported"
MISPLACED_PARAMETER = (
    "the parameter may stand only in a formula, or in the lists of tf, zpk, ss, filt, conv and poly"
)
# In machine words of operands. It is a count, not a time, so every machine refuses the same texts.
_BUDGET = 2_500_000
_STEP = 40
_NO_DELAY = fmpq(0)


@dataclass(frozen=True)
class Complex:
    """A polynomial that is not real: a root in a list, or a factor awaiting its conjugate."""

    real_part: fmpq_poly
    imaginary_part: fmpq_poly

    @property
    def real(self) -> fmpq:
        return self.real_part[0]

    @property
    def imag(self) -> fmpq:
        return self.imaginary_part[0]

    @property
    def is_constant(self) -> bool:
        return max(self.real_part.degree(), self.imaginary_part.degree()) < 1

    def __neg__(self) -> "Complex":
        return Complex(-self.real_part, -self.imaginary_part)


@dataclass(frozen=True)
class Characteristic:
    """den + num·exp(-Ts) of `loop`, or with `is_closed` a system that has it as denominator."""

    loop: Ratio
    is_closed: bool = False
    is_constant = False

    def refusal(self) -> InputError:
        return InputError(LOOP_AROUND_DELAY if self.is_closed else SUM_OF_DELAYS)

    def terms(self) -> tuple[Ratio, Ratio]:
        if self.is_closed:
            raise self.refusal()
        delayed = replace(Ratio.polynomial(self.loop.num), delay=self.loop.delay)
        return Ratio.polynomial(self.loop.den), delayed


Scalar = Ratio | Complex | Characteristic | Parametric
VARIABLE = Ratio.polynomial(fmpq_poly([0, 1]))
IMAGINARY_UNIT = Complex(fmpq_poly([]), fmpq_poly([1]))


def real(value: Scalar) -> Ratio:
    if isinstance(value, Complex):
        raise InputError(COMPLEX_ERROR)
    if isinstance(value, Characteristic):
        raise value.refusal()
    if isinstance(value, Parametric):
        raise InputError(MISPLACED_PARAMETER)
    return value


def parametric(value: Scalar) -> Parametric:
    if isinstance(value, Characteristic):
        raise free.delay_in_family()
    return value if isinstance(value, Parametric) else Parametric.of(real(value))


def _has_parameter(*values: Scalar) -> bool:
    return Parametric in map(type, values)


def _parts(value: Scalar) -> tuple[fmpq_poly, fmpq_poly]:
    if isinstance(value, Complex):
        return value.real_part, value.imaginary_part
    value = real(value)
    if value.den.degree() > 0 or value.delay:
        raise InputError(COMPLEX_ERROR)
    return value.num / value.den[0], fmpq_poly([])


def _joined(real_part: fmpq_poly, imaginary_part: fmpq_poly) -> Scalar:
    if imaginary_part.is_zero():
        return Ratio.polynomial(bounded(real_part))
    return Complex(bounded(real_part), bounded(imaginary_part))


def complex_number(real_part: fmpq, imaginary_part: fmpq) -> fmpq | Complex:
    if not imaginary_part:
        return real_part
    return Complex(fmpq_poly([real_part]), fmpq_poly([imaginary_part]))


def exponential(exponent: Scalar) -> Ratio:
    """Return exp(-T*s). T may be negative here, since the value may yet be divided by."""
    if isinstance(exponent, Parametric):
        raise free.delay_in_family()
    if isinstance(exponent, Ratio) and not exponent.delay and exponent.den.degree() == 0:
        if exponent.num[0] == 0 and exponent.num.degree() <= 1:
            return replace(Ratio.constant(1), delay=-exponent.num[1] / exponent.den[0])
        if exponent.is_constant:
            raise InputError(
                "the exponential of a number is irrational; write a decimal, or for a delay put "
                "all of -T*s in brackets"
            )
    raise InputError("the only exponential allowed is a delay, exp(-T*s) with a number for T")


def _weight(p: fmpq_poly) -> int:
    if p.is_one():
        return 0
    words = height(p) // 64 + 1
    # A long denominator costs a gcd for each coefficient.
    words *= 1 + p.denom().bit_length() // 10_000
    return p.length() // 8 + words * (1 if is_monomial(p) else p.length())


def _is_shift(first: Ratio, second: Ratio) -> bool:
    """Is this a number times a power of the variable, as in each term of a polynomial?"""
    is_power = second.den.is_one() and height(second.num) == 1 and is_monomial(second.num)
    return first.is_constant and is_power


def _can_hide_modes(term: Ratio) -> bool:
    return min(term.num.degree(), term.den.degree()) > 0


class Calculator:
    """The limits bound each value; the budget bounds how many large ones a text can ask for."""

    def __init__(self) -> None:
        self._left = _BUDGET

    def spend(self, work: int) -> None:
        self._left -= work
        if self._left < 0:
            self._left = -1
            raise InputError("the expression is past the limit on work; give its coefficients")

    @contextmanager
    def sparing(self) -> Iterator[None]:
        """Keep half of what is left out of reach, for the statements that follow."""
        self._left -= (kept := max(self._left, 0) // 2)
        try:
            yield
        finally:
            self._left += kept

    def pay_for(self, *values: Scalar) -> None:
        work = _STEP
        for value in values:
            if isinstance(value, Parametric):
                work += value.weight
                continue
            value = value.loop if isinstance(value, Characteristic) else value
            first, second = (value.num, value.den) if isinstance(value, Ratio) else _parts(value)
            work += _weight(first) + _weight(second)
        self.spend(work)

    def add(self, terms: Sequence[Scalar]) -> Scalar:
        if _has_parameter(*terms):
            return self._add_parametric(list(map(parametric, terms)))
        groups: dict[fmpq, list[Scalar]] = {}
        for term in terms:
            for part in term.terms() if isinstance(term, Characteristic) else [term]:
                delay = part.delay if isinstance(part, Ratio) and part.num else _NO_DELAY
                groups.setdefault(delay, []).append(part)
        if len(groups) == 1:
            return self._add_alike(*groups.popitem())
        if len(groups) > 2 or _NO_DELAY not in groups:
            raise InputError(SUM_OF_DELAYS)
        plain = real(self._add_alike(_NO_DELAY, groups.pop(_NO_DELAY)))
        delayed = real(self._add_alike(*groups.popitem()))
        if not (plain.num and delayed.num):
            return plain + delayed
        if plain.den.degree() > 0 or delayed.den.degree() > 0:
            raise InputError(f"{SUM_OF_DELAYS}, nor d(s) + n(s)exp(-T*s) with polynomials d and n")
        num, den = delayed.num / delayed.den[0], plain.num / plain.den[0]
        return Characteristic(Ratio(num, den, delay=delayed.delay))

    def _add_parametric(self, terms: list[Parametric]) -> Parametric:
        self.pay_for(*terms)
        reduced, hidden = free.without_hidden_modes(terms)
        total, *rest = sorted(reduced, key=lambda term: term.has_states)
        for term in rest:
            self.pay_for(total, term)
            total = total.over_common_denominator(term)
        return total * hidden

    def _add_alike(self, delay: fmpq, terms: Sequence[Scalar]) -> Scalar:
        if delay:
            rational = [real(term).without_delay() for term in terms]
            return replace(real(self._add_alike(_NO_DELAY, rational)), delay=delay)
        # Monomials are gathered first, so that a written-out polynomial takes linear time.
        monomials: dict[int, fmpq] = {}
        others: list[Scalar] = []
        fractions: list[Ratio] = []
        blocks: list[Ratio] = []
        common = fmpz(1)
        for term in terms:
            if isinstance(term, Ratio) and term.has_states:
                blocks.append(term)
            elif isinstance(term, Ratio) and term.den.is_one() and is_monomial(term.num):
                self.pay_for(term)
                self.spend(common.bit_length() // 256)
                power = max(term.num.degree(), 0)
                common = common.lcm(term.num.denom())
                check_bits(common.bit_length())
                monomials[power] = monomials.get(power, fmpq(0)) + term.num[power]
            elif isinstance(term, Ratio) and _can_hide_modes(term):
                self.spend(20 * min(_weight(term.num), _weight(term.den)))
                fractions.append(term)
            else:
                others.append(term)
        # What a term hides stays hidden. What cancels between terms on the way is plain algebra.
        fractions, hidden = without_hidden_modes(fractions)
        coefficients = [monomials.get(k, 0) for k in range(max(monomials, default=0) + 1)]
        self.spend(len(coefficients))
        total: Scalar = Ratio.polynomial(bounded(fmpq_poly(coefficients)))
        for term in [*others, *fractions, *blocks]:
            self.pay_for(total, term)
            if isinstance(total, Ratio) and isinstance(term, Ratio):
                self._pay_for_gcd(total, term)
                total = total.over_common_denominator(term)
            else:
                (a, b), (c, d) = _parts(total), _parts(term)
                total = _joined(a + c, b + d)
        return total if hidden.is_constant else self.multiply(total, hidden)

    def _pay_for_gcd(self, first: Ratio, second: Ratio) -> None:
        self.spend(20 * min(_weight(first.den), _weight(second.den)))

    def multiply(self, first: Scalar, second: Scalar) -> Scalar:
        if _has_parameter(first, second):
            self.pay_for(first, second, family := parametric(first) * parametric(second))
            return family
        for whole, factor in ((first, second), (second, first)):
            if isinstance(whole, Characteristic):
                return self.add([self.multiply(term, real(factor)) for term in whole.terms()])
        if isinstance(first, Ratio) and isinstance(second, Ratio) and _is_shift(first, second):
            self.spend(2 * _STEP + second.num.length() // 8 + height(first.num) // 1000)
            return first * second
        self.pay_for(first, second)
        result: Scalar
        if isinstance(first, Ratio) and isinstance(second, Ratio):
            result = first * second
        else:
            self.pay_for(first, second, first, second)
            (a, b), (c, d) = _parts(first), _parts(second)
            result = _joined(product(a, c) - product(b, d), product(a, d) + product(b, c))
        self.pay_for(result)
        return result

    def divide(self, first: Scalar, second: Scalar) -> Scalar:
        if _has_parameter(first, second):
            self.pay_for(first, second, family := parametric(first) / parametric(second))
            return family
        if isinstance(second, Complex) and second.is_constant:
            size = second.real**2 + second.imag**2
            inverse = _joined(second.real_part / size, -second.imaginary_part / size)
            return self.multiply(first, inverse)
        divisor = real(second)
        if not isinstance(first, Ratio):
            return self.multiply(first, Ratio.constant(1) / divisor)
        self._pay_for_gcd(first, divisor)
        result = first / divisor
        if result.num is not first.num or result.den is not divisor.num:
            self.pay_for(result, result)
        return result

    def feedback(self, forward: Scalar, back: Scalar, sign: object) -> Scalar:
        if _has_parameter(forward, back):
            if sign not in (1, -1):
                raise InputError("the feedback sign must be 1 or -1")
            return parametric(forward).feedback(parametric(back), 1 if sign == 1 else -1)
        loop = real(forward) * real(back)
        if loop.delay and loop.num and sign in (1, -1):
            return Characteristic(-loop if sign == 1 else loop, is_closed=True)
        return real(forward).feedback(real(back), sign)

    def power(self, base: Scalar, exponent: Scalar) -> Scalar:
        count = whole_number(exponent)
        result: Scalar = Ratio.constant(1)
        if not isinstance(base, Complex | Parametric):
            result = real(base) ** count
        elif count < 0:
            return self.divide(result, self.power(base, Ratio.constant(-count)))
        else:
            check_degree(count)
            for _ in range(count):
                result = self.multiply(result, base)
        self.pay_for(result, result)
        return result


def whole_number(exponent: Scalar) -> int:
    if isinstance(exponent, Ratio) and exponent.is_constant:
        value = exponent.num[0] / exponent.den[0]
        if value.q == 1:
            return int(value.p)
    raise InputError("an exponent must be a whole number")
