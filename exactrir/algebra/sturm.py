"""Sturm sequences: Cauchy indices, root counts and sign queries without isolating anything.

See Basu, Pollack and Roy, Algorithms in Real Algebraic Geometry, chapter 2. An interval end of
None is infinite; a finite end must not be a root of the first polynomial.
"""

from itertools import pairwise

from flint import fmpq, fmpz, fmpz_poly

from exactrir.algebra.rationals import sign


def sturm_sequence(first: fmpz_poly, second: fmpz_poly) -> list[fmpz_poly]:
    """Return the signed remainder sequence, each term up to a positive factor."""
    sequence = [first]
    while not second.is_zero():
        sequence.append(second)
        # This scaling makes the division exact over the integers.
        steps = max(first.degree() - second.degree() + 1, 0)
        remainder = -(first * abs(second.leading_coefficient()) ** steps % second)
        first, second = second, remainder // (remainder.content() or fmpz(1))
    return sequence


def _variations(sequence: list[fmpz_poly], point: fmpq | None, side: int) -> int:
    if point is None:
        signs = [sign(p.leading_coefficient()) * side ** p.degree() for p in sequence]
    else:
        signs = [sign(p(point)) for p in sequence]
    return sum(a != b for a, b in pairwise(filter(None, signs)))


def cauchy_index(
    num: fmpz_poly, den: fmpz_poly, lo: fmpq | None = None, hi: fmpq | None = None
) -> int:
    """Count the jumps of num/den from -∞ to +∞ in (lo, hi), less those from +∞ to -∞."""
    if any(end is not None and den(end) == 0 for end in (lo, hi)):
        raise ValueError("an end of the interval is a root")
    sequence = sturm_sequence(den, num)
    return _variations(sequence, lo, -1) - _variations(sequence, hi, 1)


def count_real_roots(p: fmpz_poly, lo: fmpq | None = None, hi: fmpq | None = None) -> int:
    """Count the distinct roots of p in (lo, hi)."""
    return cauchy_index(p.derivative(), p, lo, hi)


def sign_query(q: fmpz_poly, p: fmpz_poly, lo: fmpq | None = None, hi: fmpq | None = None) -> int:
    """Sum the sign of q over the distinct roots of p in (lo, hi) (Sturm and Tarski)."""
    return cauchy_index(p.derivative() * q, p, lo, hi)
