"""The map z = (1 + s)/(1 - s), through which one half-plane core serves both time domains.

It sends the unit disk to the left half plane, z = 1 to s = 0, z = -1 to s = ∞, and the angle Ω
on the circle to s = j tan(Ω/2). The core's variable on the boundary is x = |s|².
"""

from fractions import Fraction

from flint import fmpz_poly

from exactrir.algebra.half_plane import count_roots
from exactrir.algebra.polynomials import ONE, reverse


def to_half_plane(p: fmpz_poly, degree: int) -> fmpz_poly:
    """Return (1 - s)^degree p((1 + s)/(1 - s))."""
    # z = 2/w - 1 with w = 1 - s.
    return reverse(p(fmpz_poly([-1, 2])), degree)(fmpz_poly([1, -1]))


def to_disk(p: fmpz_poly, degree: int) -> fmpz_poly:
    """Return (z + 1)^degree p((z - 1)/(z + 1))."""
    # s = 1 - 2/w with w = z + 1.
    return reverse(p(fmpz_poly([1, -2])), degree)(fmpz_poly([1, 1]))


def core_polynomial(p: fmpz_poly, dt: Fraction | None, degree: int | None = None) -> fmpz_poly:
    """Return p in the half-plane variable. A root z = -1 lowers its degree."""
    return p if dt is None else to_half_plane(p, p.degree() if degree is None else degree)


def unstable_factor(common: fmpz_poly, dt: Fraction | None) -> fmpz_poly:
    """Drop the stable rational factors of a cancelled polynomial."""

    def inside(p: fmpz_poly) -> int:
        return count_roots(core_polynomial(p, dt)).inside

    stable_roots = inside(common)
    if stable_roots in (0, common.degree()):
        return ONE if stable_roots else common
    for factor, power in common.factor()[1]:
        if inside(factor) == factor.degree():
            common //= factor**power
    return common
