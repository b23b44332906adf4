"""How many roots of a polynomial lie left of, on and right of the imaginary axis."""

from typing import NamedTuple

from flint import arb_poly, ctx, fmpz_poly

from exactrir.algebra.descartes import cuts
from exactrir.algebra.polynomials import X, axis_parts, mirror, zero_root_count
from exactrir.algebra.sturm import cauchy_index, count_real_roots


class RootCounts(NamedTuple):
    """Roots inside, on the boundary of and outside the stable region, with multiplicity."""

    inside: int
    boundary: int
    outside: int

    @property
    def stable(self) -> bool:
        return self.boundary == 0 and self.outside == 0


def count_roots(p: fmpz_poly, degree: int | None = None) -> RootCounts:
    """Count the roots of a nonzero p. Those missing from `degree` are at ∞, on the boundary."""
    if p.is_zero():
        raise ValueError("the zero polynomial has no root count")
    boundary = zero_root_count(p) + (0 if degree is None else degree - p.degree())
    symmetric, rest = _split(p)
    on_axis = 0
    if symmetric.degree() > 0:
        factors = axis_parts(symmetric)[0].factor_squarefree()[1]
        on_axis = sum(power * count_real_roots(f(X * X)) for f, power in factors)
    paired = (symmetric.degree() - on_axis) // 2
    right = _right_roots(rest)
    return RootCounts(paired + rest.degree() - right, boundary + on_axis, paired + right)


def is_stable(p: fmpz_poly, degree: int | None = None) -> bool:
    """Whether p is nonzero with all its roots inside. A search's many failures cost little."""
    if _suits_balls(p) and _routh_in_balls(p, p.degree() + 128, 1):
        return False
    return not p.is_zero() and count_roots(p, degree).stable


def count_proof(p: fmpz_poly) -> dict[str, object]:
    """Return the hints with which the checker counts the roots of p."""
    symmetric, rest = _split(p)
    return {"axis": cuts(axis_parts(symmetric)[0]), "real_part": cuts(axis_parts(rest)[0])}


def _split(p: fmpz_poly) -> tuple[fmpz_poly, fmpz_poly]:
    """Drop the roots at 0, and split off the even factor that holds all pairs of roots ±r."""
    p = p.right_shift(zero_root_count(p))
    symmetric = p.gcd(mirror(p))
    return symmetric, p // symmetric


def _suits_balls(p: fmpz_poly) -> bool:
    """On a small polynomial the exact sequence is quicker than trying balls first."""
    return p.degree() >= 12 or p.degree() * p.height_bits() > 4000


def _right_roots(p: fmpz_poly) -> int:
    """Count the right half-plane roots of a polynomial with no pair of roots ±r."""
    degree = p.degree()
    if _suits_balls(p):
        for bits in (4 * degree + 64, 16 * degree + 4 * p.height_bits()):
            if (count := _routh_in_balls(p, bits)) is not None:
                return count
    # The phase of p(jω) rises by π for each left root and falls by π for each right one.
    even, odd = axis_parts(p)
    real, imaginary = even(X * X), X * odd(X * X)
    turns = cauchy_index(real, imaginary) if degree % 2 else -cauchy_index(imaginary, real)
    return (degree - turns) // 2


def _routh_in_balls(p: fmpz_poly, bits: int, enough: int | None = None) -> int | None:
    """Count Routh's sign changes in balls, up to `enough`. Return None if a sign is not proved."""
    descending = p.coeffs()[::-1]
    with ctx.workprec(bits):
        upper, lower = arb_poly(descending[::2]), arb_poly(descending[1::2])
        changes = 0
        for _ in range(p.degree()):
            ratio = upper[0] / lower[0]
            if not (ratio > 0 or ratio < 0):
                return None
            changes += ratio < 0
            if changes == enough:
                break
            upper, lower = lower, (upper - lower * ratio).right_shift(1)
    return changes
