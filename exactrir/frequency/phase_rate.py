"""The phase change rate and its threshold at a point of the boundary (Hara et al., Theorem 2)."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import fmpz_poly

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.polynomials import ONE, X_PLUS_ONE, axis_parts, mirror, reverse
from exactrir.algebra.roots import RealRoot
from exactrir.algebra.values import INFINITY, ORIGIN, Point, Value
from exactrir.frequency.response import response
from exactrir.systems.plant import Core


def flipped(core: Core) -> Core:
    """Return g(1/s), which exchanges 0 and ∞ and keeps the sign of the phase change rate."""
    return Core(reverse(core.num, core.order), reverse(core.den, core.order), core.order)


class PhaseRate:
    """θ′ = rate/scale and μ² = (sin θ / ω)² = imaginary²/scale, as polynomials in x = ω²."""

    def __init__(self, core: Core) -> None:
        self.core = core
        self.response = at = response(core)
        top, bottom = (axis_parts(p.derivative() * mirror(p))[0] for p in (core.num, core.den))
        self.rate = top * at.den_squared - bottom * at.num_squared
        self.scale = at.num_squared * at.den_squared


@dataclass(frozen=True, eq=False)
class Site:
    """A point of the boundary where the gain is finite and nonzero.

    The point ∞ is held as the point 0 of g(1/s).
    """

    point: Point
    root: RealRoot
    phase: PhaseRate

    @property
    def is_end(self) -> bool:
        return self.root.known_rational == 0

    @cached_property
    def real_sign(self) -> int:
        """The sign of g here, or 0 if g is not real."""
        at = self.phase.response
        is_real = self.is_end or self.root.sign_of(at.imaginary) == 0
        return self.root.sign_of(at.real) if is_real else 0

    @cached_property
    def margin(self) -> int:
        """The sign of θ′ - μ."""
        rising = self.root.sign_of(self.phase.rate)
        if self.real_sign:
            return rising
        if rising <= 0:
            return -1
        gap = self.phase.rate**2 - self.phase.response.imaginary**2 * self.phase.scale
        return self.root.sign_of(gap)

    def rate_and_threshold(
        self, dt: Fraction | None, digits: int
    ) -> tuple[AlgebraicNumber, AlgebraicNumber]:
        top, bottom = stretch(dt)
        rate = Value(self.phase.rate * top, self.phase.scale * bottom, self.root)
        height = fmpz_poly([]) if self.real_sign else self.phase.response.imaginary * top
        squared = Value(height**2, self.phase.scale * bottom**2, self.root)
        return AlgebraicNumber.of(rate, digits), AlgebraicNumber.square_root(squared, digits)


def stretch(dt: Fraction | None) -> tuple[fmpz_poly, fmpz_poly]:
    """Return the derivative of the core's frequency by the plant's, as a ratio in x."""
    if dt is None:
        return ONE, ONE
    return X_PLUS_ONE * dt.numerator, ONE * (2 * dt.denominator)


def sites(core: Core, points: tuple[Point, ...]) -> list[Site]:
    finite = PhaseRate(core)
    return [
        Site(x, ORIGIN, PhaseRate(flipped(core))) if x is INFINITY else Site(x, x, finite)
        for x in points
    ]
