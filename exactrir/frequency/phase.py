"""The continuous phase of a transfer function up the imaginary axis.

The path passes to the right of poles and zeros on the axis, so the phase falls by π at each such
pole and rises by π at each such zero. Points are values of x = ω².
"""

from typing import NamedTuple

from flint import arb, fmpz_poly

from exactrir.algebra.descartes import cuts
from exactrir.algebra.polynomials import X, lowest_sign, zero_root_count
from exactrir.algebra.roots import RealRoot, positive_roots
from exactrir.frequency.response import Response
from exactrir.systems.plant import Core


class Sector(NamedTuple):
    """The phase is in [half_turns, half_turns + 1]·π, and `imaginary` has the sign `side`."""

    half_turns: int
    side: int


class Phase:
    """For a nonzero g. Between its `jumps`, g is a real multiple of `real` + jω·`imaginary`."""

    def __init__(self, core: Core, loop: Response) -> None:
        common = loop.real.gcd(loop.imaginary)
        self._common = common = common * lowest_sign(common)
        self.real, self.imaginary = loop.real // common, loop.imaginary // common
        self.jumps = positive_roots(common)
        self.starts_negative = is_negative = lowest_sign(core.num) != lowest_sign(core.den)
        # The phase at ω = 0+, in quarter turns.
        self.quarters = 2 * is_negative + zero_root_count(core.num) - zero_root_count(core.den)
        side = lowest_sign(self.imaginary or self.real)
        falls = self.quarters % 2 == 0 and side != lowest_sign(self.real)
        self._first = Sector(self.quarters // 2 - falls, side)
        self._steps = [
            (x, x.multiplicity_in(common) * (-1 if x.is_root_of(loop.den_squared) else 1), 1)
            for x in self.jumps
        ]
        for x in positive_roots(self.imaginary) if self.imaginary else ():
            if change := x.sign_change_of(self.imaginary):
                self._steps.append((x, change * x.sign_of(self.real), -1))

    def sector(self, point: RealRoot, *, after: bool = True) -> Sector:
        """Return the sector just after a point, or just before it."""
        half_turns, side = self._first
        for x, step, flip in self._steps:
            if x.compare(point) < after:
                half_turns, side = half_turns + step, side * flip
        return Sector(half_turns, side)

    def half_turns(self, x: arb, sector: Sector) -> arb:
        """Enclose the phase over π, at a point x > 0 of the sector."""
        real, imaginary = sector.side * self.real(x), sector.side * x.sqrt() * self.imaginary(x)
        # Measured from the middle of the sector, the angle stays clear of the branch cut.
        return arb.atan2(-real, imaginary) / arb.pi() + 0.5 + sector.half_turns

    def proof(self) -> dict[str, object]:
        """Return the hints with which the checker follows the phase."""
        crossings = {"imaginary_part": cuts(self.imaginary)} if self.imaginary else {}
        return {"jumps": cuts(self._common), **crossings}

    def rate(self) -> tuple[fmpz_poly, fmpz_poly]:
        """Return the derivative of the phase in ω, as a ratio with a positive denominator."""
        real, imaginary = self.real, self.imaginary
        turning = real * imaginary.derivative() - imaginary * real.derivative()
        return real * imaginary + 2 * X * turning, real * real + X * imaginary * imaginary
