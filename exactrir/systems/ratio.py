"""Ratios of polynomials that do not cancel, so that a hidden mode stays visible."""

from dataclasses import dataclass

from flint import fmpq, fmpq_poly

from exactrir.errors import InputError
from exactrir.limits import check_bits, check_degree

_ONE = fmpq_poly([1])


def _height(p: fmpq_poly) -> int:
    return max(p.numer().height_bits(), p.denom().bit_length())


def _product(a: fmpq_poly, b: fmpq_poly) -> fmpq_poly:
    check_degree(a.degree() + b.degree())
    product = a * b
    check_bits(_height(product))
    return product


@dataclass(frozen=True, eq=False)
class Ratio:
    """num/den with checked sizes.

    A factor shared by two denominators is one mode, not two, so g + g equals 2g and g/(1 + g)
    equals the closed loop. A factor shared by a numerator and a denominator is kept.
    """

    num: fmpq_poly
    den: fmpq_poly

    @classmethod
    def constant(cls, value: fmpq) -> "Ratio":
        return cls(fmpq_poly([value]), _ONE)

    def checked(self) -> "Ratio":
        """Return the ratio, unless it is past the limits."""
        for part in (self.num, self.den):
            check_degree(part.degree())
            check_bits(_height(part))
        return self

    def _cofactors(self, other: "Ratio") -> tuple[fmpq_poly, fmpq_poly]:
        shared = self.den.gcd(other.den)
        return self.den // shared, other.den // shared

    def __neg__(self) -> "Ratio":
        return Ratio(-self.num, self.den)

    def __add__(self, other: "Ratio") -> "Ratio":
        mine, theirs = self._cofactors(other)
        num = _product(self.num, theirs) + _product(other.num, mine)
        return Ratio(num, _product(self.den, theirs))

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + -other

    def __mul__(self, other: "Ratio") -> "Ratio":
        return Ratio(_product(self.num, other.num), _product(self.den, other.den))

    def __truediv__(self, other: "Ratio") -> "Ratio":
        if other.num.is_zero():
            raise InputError("the denominator is zero")
        mine, theirs = self._cofactors(other)
        return Ratio(_product(self.num, theirs), _product(mine, other.num))

    def __pow__(self, exponent: int) -> "Ratio":
        base = self if exponent >= 0 else Ratio.constant(fmpq(1)) / self
        count = abs(exponent)
        check_degree(max(base.num.degree(), base.den.degree()) * count)
        # Each squaring is checked, so a huge power fails within a few steps.
        result = Ratio.constant(fmpq(1))
        for bit in f"{count:b}":
            result = result * result * base if bit == "1" else result * result
        return result
