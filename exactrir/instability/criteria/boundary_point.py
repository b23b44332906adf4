"""A user's frequency as an exact point x = ω² of the core's boundary."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import comb

from flint import arb, ctx, fmpq, fmpz_poly

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.rationals import to_fmpq
from exactrir.algebra.roots import RealRoot, real_roots
from exactrir.algebra.values import INFINITY, ORIGIN, Point
from exactrir.errors import InputError
from exactrir.systems.numbers import exact_number

MOST_DENOMINATOR = 360
_TIMES_PI = re.compile(r"\s*([0-9./]*)\s*\*?\s*(?:pi|π)\s*(?:/\s*([0-9]+)\s*)?")


@dataclass(frozen=True)
class Transcendental:
    """A point that is a root of no nonzero polynomial, so that enclosures decide every sign."""

    _enclose: Callable[[], arb]

    def ball(self, bits: int) -> arb:
        return self._enclose()

    def sign_of(self, p: fmpz_poly) -> int:
        bits = 64
        while not p.is_zero():
            with ctx.workprec(bits):
                value = p(self.ball(bits))
            if value > 0 or value < 0:
                return 1 if value > 0 else -1
            bits *= 2
        return 0


def boundary_point(frequency: object, dt: Fraction | None) -> Point | Transcendental:
    """Read a rational, a multiple of π such as "2pi/7" or, in continuous time, an algebraic one."""
    if isinstance(frequency, AlgebraicNumber) and dt is None:
        if frequency < 0 or frequency.square.is_infinite():
            raise InputError("the frequency must be finite and not negative")
        return frequency.square.as_root()
    match = _TIMES_PI.fullmatch(frequency) if isinstance(frequency, str) else None
    rational = exact_number((match[1] or 1) if match else frequency, name="the frequency")
    if match and match[2]:
        rational *= exact_number(f"1/{match[2]}", name="the frequency")
    if rational < 0:
        raise InputError("the frequency must be finite and not negative")
    if rational == 0:
        return ORIGIN
    if dt is None and match:
        return Transcendental(lambda: (arb.pi() * rational) ** 2)
    if dt is None:
        return RealRoot.rational(rational**2)
    angle = rational * to_fmpq(dt)
    with ctx.workprec(64 + 16 * angle.height_bits()):
        if angle > 1 if match else arb(angle) > arb.pi():
            raise InputError("the frequency is above the Nyquist frequency pi/dt")
    # By Lindemann's theorem the tangent of a nonzero rational is transcendental.
    return _on_circle(angle) if match else Transcendental(lambda: arb(angle / 2).tan() ** 2)


def _on_circle(turn: fmpq) -> Point:
    """Return tan²(turn·π/2), for a turn in (0, 1]."""
    if turn == 1:
        return INFINITY
    if turn.q > MOST_DENOMINATOR:
        raise InputError(f"the denominator of a multiple of pi is past {MOST_DENOMINATOR}")
    # The roots of Im (1 + jt)^2q / t in t² are tan²(kπ/2q), for k from 1 to q - 1.
    q = int(turn.q)
    tangents = fmpz_poly([(-1) ** k * comb(2 * q, 2 * k + 1) for k in range(q)])
    return real_roots(tangents)[int(turn.p) - 1].simplify()
