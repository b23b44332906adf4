"""Angles that are a rational number of degrees, which no ball can show."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from flint import fmpz, fmpz_poly

from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.intervals import End, Interval
from exactrir.algebra.values import Value

# Covers every angle that a polygon of up to ten sides gives, and their halves.
_PARTS_OF_A_DEGREE = 840


@dataclass(frozen=True, repr=False, eq=False)
class RationalAngle(Enclosure):
    """An angle that is known exactly. Its ends stay apart, as a checker needs room for its own."""

    _degrees: Fraction = field(kw_only=True)

    def _float_ends(self) -> Interval:
        return self._degrees, self._degrees

    def _signs(self, lo: End, hi: End) -> tuple[int, int]:
        return Enclosure(*self._float_ends())._signs(lo, hi)

    def _equals(self, other: Any) -> bool:
        if isinstance(other, Enclosure) and not isinstance(other, RationalAngle):
            return other == self._degrees
        return super()._equals(other)

    def _is_same(self, other: Any) -> bool:
        return bool(self._degrees == other._degrees)

    def __hash__(self) -> int:
        return hash(self._degrees)

    def __str__(self) -> str:
        return str(Enclosure(*self._float_ends()))


def likely_degrees(angle: float) -> Fraction | None:
    """Return the short rational that an angle of about 15 digits seems to be."""
    parts = angle * _PARTS_OF_A_DEGREE
    return Fraction(round(parts), _PARTS_OF_A_DEGREE) if abs(parts - round(parts)) < 1e-8 else None


def is_angle_of(degrees: Fraction, cosine: Value) -> bool:
    """Prove that an angle with this cosine, known to be that close to `degrees`, equals it.

    The roots of the minimal polynomial of 2cos(2π/n) belong to multiples of 360°/n.
    """
    n = (degrees / 360).denominator
    if fmpz(n).euler_phi() > 2 * cosine.root.poly.degree():
        return False
    value, scale = fmpz_poly([]), fmpz_poly([1])
    for coefficient in fmpz_poly.cos_minpoly(n).coeffs()[::-1]:
        value, scale = value * 2 * cosine.num + coefficient * scale, scale * cosine.den
    return cosine.root.sign_of(value) == 0
