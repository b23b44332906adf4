"""Subdivision of an interval until Descartes' rule of signs decides every cell.

The bisection is that of Collins and Akritas (1976). Cells that span several octaves are cut at
their geometric mean, so that widely scaled roots cost a logarithm of their spread.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from exactrir.algebra.polynomials import X_PLUS_ONE, mirror, squarefree_part, zero_root_count
from exactrir.algebra.rationals import binary_exponent, power_of_two

ZERO = fmpq(0)
_HALVE = fmpz_poly([1, 2])


class Cell(NamedTuple):
    """An open interval with exactly one root, or none. Roots on its ends are not counted."""

    lo: fmpq
    hi: fmpq
    has_root: bool


def sign_changes(coefficients: list[fmpz]) -> int:
    signs = [c > 0 for c in coefficients if c]
    return sum([a is not b for a, b in pairwise(signs)])


def _on_half_line(p: fmpz_poly, lo: fmpq, hi: fmpq) -> fmpz_poly:
    """Return a polynomial whose positive roots t match the roots (hi + lo t)/(1 + t) of p."""
    stretched = fmpq_poly(p)(fmpq_poly([lo, hi - lo])).numer()
    return fmpz_poly(stretched.coeffs()[::-1])(X_PLUS_ONE)


def descartes_bound(p: fmpz_poly, lo: fmpq, hi: fmpq) -> int:
    """Bound the number of roots in (lo, hi). The bound is exact when it is 0 or 1."""
    return sign_changes(_on_half_line(p, lo, hi).coeffs())


def _modulus_exponent(sizes: list[int]) -> int:
    """Return e with all complex roots below 2^e (Fujiwara), given bit lengths, leading first."""
    lead = sizes[0] - 1
    return 1 + max(-((lead - size) // k) for k, size in enumerate(sizes[1:], 1) if size)


def _bisect(p: fmpz_poly, lo: fmpq, hi: fmpq) -> Iterator[Cell]:
    degree = p.degree()
    # Each polynomial has t = 0 at `start` and t = ∞ at `end`.
    pending = [(_on_half_line(p, lo, hi), hi, lo)]
    while pending:
        image, start, end = pending.pop()
        coefficients = image.coeffs()
        changes = sign_changes(coefficients)
        if changes <= 1:
            yield Cell(min(start, end), max(start, end), changes == 1)
            continue
        middle = (start + end) / 2
        flipped = fmpz_poly(coefficients[::-1]).left_shift(degree + 1 - len(coefficients))
        pending += [(image(_HALVE), middle, end), (flipped(_HALVE), middle, start)]


def _positive_cells(p: fmpz_poly, lo: fmpq, hi: fmpq | None) -> Iterator[Cell]:
    p = p.right_shift(zero_root_count(p))
    coefficients = p.coeffs()
    if sign_changes(coefficients) == 0:
        return
    sizes = [c.bit_length() for c in coefficients]
    lo = max(lo, power_of_two(-_modulus_exponent(sizes)))
    bound = power_of_two(_modulus_exponent(sizes[::-1]))
    hi = bound if hi is None else min(hi, bound)
    pending = [(lo, hi)] if lo < hi else []
    while pending:
        lo, hi = pending.pop()
        low, high = binary_exponent(lo), binary_exponent(hi)
        if high - low < 2:
            yield from _bisect(p, lo, hi)
        elif (changes := descartes_bound(p, lo, hi)) <= 1:
            yield Cell(lo, hi, changes == 1)
        else:
            middle = power_of_two((low + high) // 2)
            pending += [(lo, middle), (middle, hi)]


def cells(p: fmpz_poly, lo: fmpq | None, hi: fmpq | None) -> list[Cell]:
    """Return rising cells whose closures hold every nonzero root of a squarefree p in (lo, hi).

    An end of None is infinite. No cell holds or touches 0.
    """
    found: list[Cell] = []
    if hi is None or hi > 0:
        found += _positive_cells(p, ZERO if lo is None else max(lo, ZERO), hi)
    if lo is None or lo < 0:
        start = ZERO if hi is None else max(-hi, ZERO)
        mirrored = _positive_cells(mirror(p), start, None if lo is None else -lo)
        found += [Cell(-cell.hi, -cell.lo, cell.has_root) for cell in mirrored]
    return sorted(found)


def cuts(p: fmpz_poly, lo: fmpq | None = ZERO, hi: fmpq | None = None) -> list[str]:
    """Return the proof of the real roots of a nonzero p in [lo, hi], for a certificate.

    Between neighbouring cuts, Descartes' rule gives 0 or 1 for the squarefree part of p.
    """
    points = {end for cell in cells(squarefree_part(p), lo, hi) for end in (cell.lo, cell.hi)}
    inner = [x for x in points | {ZERO} if (lo is None or lo < x) and (hi is None or x < hi)]
    first, last = "-inf" if lo is None else str(lo), "inf" if hi is None else str(hi)
    return [first, *map(str, sorted(inner)), last]
