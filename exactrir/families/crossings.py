"""The frequencies of the boundary roots, at an algebraic value of the parameter."""

from fractions import Fraction
from itertools import pairwise

from flint import arb, fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.bivariate import (
    LEVEL,
    PARAMETER,
    VARIABLE,
    joined,
    rows_of,
    specialised,
)
from exactrir.algebra.enclosure import Enclosure, accuracy_for, enclose
from exactrir.algebra.rationals import ball_ends, to_fmpq
from exactrir.algebra.roots import RealRoot, positive_roots
from exactrir.algebra.values import INFINITY, ORIGIN, Value
from exactrir.frequency.axis import frequency

Bracket = tuple[fmpq, fmpq]


def crossings(
    auxiliary: list[fmpz_poly],
    point: RealRoot,
    at_ends: tuple[bool, bool],
    dt: Fraction | None,
    digits: int,
) -> tuple[tuple[Enclosure, ...], list[Bracket]]:
    """Return the rising frequencies, and a bracket for x = ω² at each that is not an end.

    `auxiliary` is a row of Routh's table whose roots at `point` all lie on the imaginary axis.
    `at_ends` tells whether 0 and the Nyquist frequency belong.
    """
    rows = [entry * (-1) ** power for power, entry in enumerate(auxiliary[::-1])]
    while point.sign_of(rows[0]) == 0:
        rows.pop(0)
    squares = _positive_roots(rows, point)
    inner = [_frequency(square, dt, digits) for square in squares]
    first = [frequency(ORIGIN, dt, digits)] if at_ends[0] else []
    last = [frequency(INFINITY, dt, digits)] if at_ends[1] else []
    bits = 2 * accuracy_for(digits) + 64
    while True:
        brackets = [_bracket(square, bits) for square in squares]
        if all(a[1] < b[0] for a, b in pairwise(brackets)):
            return (*first, *inner, *last), brackets
        bits *= 2


def _positive_roots(rows: list[fmpz_poly], point: RealRoot) -> list[Value]:
    """Return the distinct roots of a polynomial that has only positive ones at `point`."""
    if (exact := point.known_rational) is not None:
        return list(map(Value.of, positive_roots(specialised(rows, exact).numer())))
    if len(rows) <= 2:
        return [Value(-rows[0], rows[1], point)] if rows[1:] else []
    # The resultant also has the roots that belong to the point's conjugates.
    minimal = fmpq_poly(point.poly)
    reduced = joined([fmpq_poly(row) % minimal for row in rows])
    norm = specialised(rows_of(joined([minimal]).resultant(reduced, "k")), fmpq(0)).numer()
    return [Value.of(x) for x in positive_roots(norm) if _is_root(x, rows, point)]


def _is_root(x: RealRoot, rows: list[fmpz_poly], point: RealRoot) -> bool:
    def signs(origin: fmpq) -> list[int]:
        moved = joined(rows).compose(VARIABLE + origin, PARAMETER, LEVEL)
        return [point.sign_of(row.numer()) for row in rows_of(moved)]

    def above(origin: fmpq) -> int:
        # With only real roots, Descartes' rule is exact.
        return sum(a != b for a, b in pairwise(filter(None, signs(origin))))

    lo, hi = x.refine(16)
    return signs(lo)[0] == 0 if lo == hi else above(lo) > above(hi)


def _frequency(square: Value, dt: Fraction | None, digits: int) -> Enclosure:
    if dt is None:
        return AlgebraicNumber.square_root(square, digits)

    def angle(bits: int) -> arb:
        return 2 * square.ball(bits).sqrt().atan() / to_fmpq(dt)

    return enclose(angle, digits)


def _bracket(square: Value, bits: int) -> Bracket:
    exact = square.known_rational()
    return ball_ends(square.ball(bits)) if exact is None else (exact, exact)
