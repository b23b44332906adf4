"""Complex discs with a floating exponent. A result holds the result for all points of the inputs.

The only roundings are floors. Each moves a centre by under √2 units, and a radius by under 1.
"""

from fractions import Fraction
from math import isqrt

from ...core.failure import spend
from ...core.interval import Indeterminate, Interval
from ...core.polynomial import Rational, size

_ROUNDING = 3


def _modulus_above(x: int, y: int) -> int:
    x, y = abs(x), abs(y)
    return x + (y + 1 >> 1) if x > y else y + (x + 1 >> 1)


class Ball:
    """The disc (x + jy ± radius)·2^exponent, with integers of at most about `bits` bits.

    A result has the lesser precision of its operands. A part of the centre that is 0 stays 0 when
    it is rounded, so a disc on an axis stays symmetric.
    """

    __slots__ = ("bits", "exponent", "length", "radius", "x", "y")

    def __init__(self, x: int, y: int, radius: int, exponent: int, bits: int) -> None:
        length = (abs(x) | abs(y) | radius).bit_length()
        spend(30, length)
        if (excess := length - bits) > 0:
            x, y, radius = x >> excess, y >> excess, (radius >> excess) + _ROUNDING
            exponent, length = exponent + excess, (abs(x) | abs(y) | radius).bit_length()
        self.x, self.y, self.radius = x, y, radius
        self.exponent, self.length, self.bits = exponent, length, bits

    @staticmethod
    def of(value: Rational, bits: int) -> "Ball":
        top, bottom = value.numerator, value.denominator
        if bottom == 1:
            return Ball(top, 0, 0, 0, bits)
        shift = max(0, bits + bottom.bit_length() - top.bit_length())
        spend(2, size(value) + bits, bottom.bit_length())
        whole, rest = divmod(top << shift, bottom)
        return Ball(whole, 0, int(rest != 0), -shift, bits)

    @staticmethod
    def at(real: Rational, imaginary: Rational, bits: int) -> "Ball":
        return Ball.of(real, bits) + Ball.of(imaginary, bits).times_j()

    @staticmethod
    def around(found: Interval) -> "Ball":
        return Ball.of(found.lo, found.bits).widened(Ball.of(found.hi - found.lo, found.bits))

    def _other(self, other: "Ball | Rational") -> "Ball":
        return other if isinstance(other, Ball) else Ball.of(other, self.bits)

    @property
    def top(self) -> int:
        """Every point has a modulus below 2^top."""
        return self.exponent + self.length + 2

    def in_units(self, exponent: int) -> tuple[int, int, int]:
        """Return x, y and the radius for another exponent, which must not be far below `top`."""
        shift = self.exponent - exponent
        if not self.length:
            return 0, 0, 0
        if shift >= 0:
            return self.x << shift, self.y << shift, self.radius << shift
        return self.x >> -shift, self.y >> -shift, (self.radius >> -shift) + _ROUNDING

    def with_bits(self, bits: int) -> "Ball":
        return Ball(self.x, self.y, self.radius, self.exponent, bits)

    def shifted(self, places: int) -> "Ball":
        """Multiply by 2^places."""
        return Ball(self.x, self.y, self.radius, self.exponent + places, self.bits)

    def times_j(self) -> "Ball":
        return Ball(-self.y, self.x, self.radius, self.exponent, self.bits)

    def conjugate(self) -> "Ball":
        return Ball(self.x, -self.y, self.radius, self.exponent, self.bits)

    @property
    def real(self) -> "Ball":
        return Ball(self.x, 0, self.radius, self.exponent, self.bits)

    @property
    def imaginary(self) -> "Ball":
        return Ball(self.y, 0, self.radius, self.exponent, self.bits)

    def centre(self) -> "Ball":
        return Ball(self.x, self.y, 0, self.exponent, self.bits)

    def bound(self) -> "Ball":
        """Enclose one real number that no point's modulus exceeds."""
        return Ball(_modulus_above(self.x, self.y) + self.radius, 0, 0, self.exponent, self.bits)

    def widened(self, error: "Ball") -> "Ball":
        """Add every number that is no larger in modulus than some point of `error`."""
        reach = _modulus_above(error.x, error.y) + error.radius
        return self + Ball(0, 0, reach, error.exponent, self.bits)

    def __neg__(self) -> "Ball":
        return Ball(-self.x, -self.y, self.radius, self.exponent, self.bits)

    def __add__(self, other: "Ball | Rational") -> "Ball":
        that = self._other(other)
        bits = min(self.bits, that.bits)
        if not self.length or not that.length:
            return (self if self.length else that).with_bits(bits)
        exponent = max(min(self.exponent, that.exponent), max(self.top, that.top) - bits - 8)
        (x, y, r), (u, v, s) = self.in_units(exponent), that.in_units(exponent)
        return Ball(x + u, y + v, r + s, exponent, bits)

    def __sub__(self, other: "Ball | Rational") -> "Ball":
        return self + -other

    def __mul__(self, other: "Ball | Rational") -> "Ball":
        that = self._other(other)
        spend(4, self.length, that.length)
        x, y, r, u, v, s = self.x, self.y, self.radius, that.x, that.y, that.radius
        radius = (_modulus_above(x, y) + r) * s + _modulus_above(u, v) * r
        exponent, bits = self.exponent + that.exponent, min(self.bits, that.bits)
        return Ball(x * u - y * v, x * v + y * u, radius, exponent, bits)

    def inverse(self) -> "Ball":
        """|1/z - 1/c| is at most r/(|c|(|c| - r))."""
        spend(16, self.length, self.bits)
        square = self.x * self.x + self.y * self.y
        least, shift = isqrt(square), self.bits + self.length
        if least <= self.radius:
            raise Indeterminate
        radius = (self.radius << shift) // (least * (least - self.radius)) + _ROUNDING
        x, y = (self.x << shift) // square, (-self.y << shift) // square
        return Ball(x, y, radius, -self.exponent - shift, self.bits)

    def __truediv__(self, other: "Ball | Rational") -> "Ball":
        return self * self._other(other).inverse()

    def is_nonzero(self) -> bool:
        """Whether no point is 0."""
        spend(3, self.length, self.length)
        return self.x * self.x + self.y * self.y > self.radius * self.radius

    def is_above(self, other: "Ball | Rational") -> bool:
        """Whether the real part is certainly the greater. False may mean undecided."""
        difference = self - other
        return difference.x > difference.radius

    def is_below(self, other: "Ball | Rational") -> bool:
        return self._other(other).is_above(self)

    def ends(self) -> tuple[Fraction, Fraction]:
        """Bound the real part."""
        spend(40)
        spend(4, self.length + abs(self.exponent), self.length + abs(self.exponent))
        unit = Fraction(2) ** self.exponent
        return (self.x - self.radius) * unit, (self.x + self.radius) * unit
