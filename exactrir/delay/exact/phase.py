"""The phase lag φ(ω) = 2 arg q(jω) of the all-pass q(-s)/q(s), continued from φ(0) = 0."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, fmpq, fmpz_poly

from exactrir.algebra.polynomials import axis_parts, mirror, squared_modulus
from exactrir.algebra.right_roots import Spot
from exactrir.algebra.roots import positive_roots


class Touch(NamedTuple):
    """A frequency where the phase delay φ/ω is the limit (a top) or 0 (a bottom)."""

    frequency: fmpq
    is_top: bool


class Optimum(NamedTuple):
    """What the search found. A touch at 0 stands at a tiny frequency."""

    delay: fmpq
    roots: list[Spot]
    """Those of r."""
    touches: list[Touch]


def lag(roots: Sequence[Spot], frequency: arb) -> arb:
    """Enclose φ for the q with these roots, of which none is on the axis."""
    total = arb(0)
    for real, imaginary in roots:
        for height in (imaginary, -imaginary) if imaginary else (imaginary,):
            total -= ((frequency - height) / real).atan()
    return 2 * total


def turning_polynomial(q: fmpz_poly, delay: fmpq) -> fmpz_poly:
    """Return a polynomial in ω² with the sign of the derivative of φ - delay·ω."""
    rate = axis_parts(q.derivative() * mirror(q))[0]
    return 2 * delay.q * rate - delay.p * squared_modulus(q)


def turning_points(q: fmpz_poly, delay: fmpq, bits: int) -> list[arb]:
    """Enclose each ω > 0 at which φ - delay·ω is stationary."""
    p = turning_polynomial(q, delay)
    return [x.ball(bits).sqrt() for x in positive_roots(p)] if p else []
