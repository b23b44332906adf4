"""How many roots of a polynomial lie left of, on and right of the imaginary axis."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, arb_poly, ctx, fmpz, fmpz_poly

from exactrir.algebra.descartes import cuts
from exactrir.algebra.doubles import ROUNDING
from exactrir.algebra.polynomials import X, axis_parts, mirror, zero_root_count
from exactrir.algebra.sturm import cauchy_index, count_real_roots

# Up to here a failed try of Routh's array costs little, so it comes before any gcd.
_SMALL_DEGREE = 32
# Past this, Routh's array loses all the digits of a double.
_MOST_STURDY_DEGREE = 40
_ZERO = arb(0)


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
    boundary = 0 if degree is None else degree - p.degree()
    if p.degree() <= _SMALL_DEGREE and (right := _routh(p, 4 * p.degree() + 64)) is not None:
        return RootCounts(p.degree() - right, boundary, right)
    boundary += zero_root_count(p)
    symmetric, rest = _split(p)
    on_axis = 0
    if symmetric.degree() > 0:
        factors = axis_parts(symmetric)[0].factor_squarefree()[1]
        on_axis = sum(power * count_real_roots(f(X * X)) for f, power in factors)
    paired = (symmetric.degree() - on_axis) // 2
    right = _right_roots(rest)
    return RootCounts(paired + rest.degree() - right, boundary + on_axis, paired + right)


def sturdy_counts_of_sum(first: fmpz_poly, second: fmpz_poly) -> RootCounts | None:
    """Count the roots of the sum, if rounding each coefficient to a double changes no count."""
    if (degree := second.degree()) > _MOST_STURDY_DEGREE:
        return None
    with ctx.workprec(64):
        both = arb_poly(first) * ROUNDING + arb_poly(second) * ROUNDING
        right = routh_changes(both.coeffs()) if both.degree() == degree > 0 else None
    return None if right is None else RootCounts(degree - right, 0, right)


def is_stable(p: fmpz_poly, degree: int | None = None) -> bool:
    """Whether p is nonzero with all its roots inside. A search's many failures cost little."""
    if _suits_balls(p) and _routh(p, p.degree() + 128, 1):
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
            if (count := _routh(p, bits)) is not None:
                return count
    # The phase of p(jω) rises by π for each left root and falls by π for each right one.
    even, odd = axis_parts(p)
    real, imaginary = even(X * X), X * odd(X * X)
    turns = cauchy_index(real, imaginary) if degree % 2 else -cauchy_index(imaginary, real)
    return (degree - turns) // 2


def _routh(p: fmpz_poly, bits: int, enough: int | None = None) -> int | None:
    with ctx.workprec(bits):
        return routh_changes(p.coeffs(), enough)


def routh_changes(coefficients: Sequence[fmpz | arb], enough: int | None = None) -> int | None:
    """Count Routh's sign changes in balls, up to `enough`. Return None if a sign is not proved.

    A full count is the number of right roots, and shows that none is on the axis.
    """
    upper, lower = arb_poly(coefficients[::-2]), arb_poly(coefficients[-2::-2])
    changes, above = 0, upper[0]
    for _ in range(len(coefficients) - 1):
        below = lower[0]
        ratio = above / below
        if not ratio > _ZERO:
            if not ratio < _ZERO:
                return None
            changes += 1
            if changes == enough:
                break
        upper, lower, above = lower, (upper - lower * ratio).right_shift(1), below
    return changes
