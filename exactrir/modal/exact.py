"""Exact extrema, once the modes have shown where they can lie."""

from collections.abc import Sequence

from flint import fmpq, fmpz_poly

from exactrir.algebra.descartes import ZERO
from exactrir.algebra.extremum import Extremum, best_points
from exactrir.algebra.polynomials import (
    derivative_numerator,
    lowest_terms,
    mirror,
    squared_modulus,
)
from exactrir.algebra.roots import RealRoot, real_roots
from exactrir.algebra.values import INFINITY, ORIGIN, Point, Value
from exactrir.frequency.gain import squared_peak
from exactrir.systems.plant import Core

Cells = Sequence[tuple[fmpq, fmpq]]


def extremum_among(num: fmpz_poly, den: fmpz_poly, cells: Cells, direction: int = 1) -> Extremum:
    """Return the extremum on [0, ∞], given that it lies at an end or in one of the rising cells.

    Each cell must hold exactly one root of the derivative, a simple one, and no pole.
    """
    num, den = lowest_terms(num, den)
    critical = derivative_numerator(num, den)
    points: list[Point] = [ORIGIN, *(RealRoot(critical, *cell) for cell in cells), INFINITY]
    return Extremum(*best_points(num, den, points, direction), critical, ZERO, None)


def squared_peak_or_poles(core: Core) -> Extremum:
    """Return `squared_peak`, with no search among the critical points if the gain is unbounded."""
    poles: list[Point] = [*real_roots(squared_modulus(core.den.gcd(mirror(core.den))))]
    poles += [INFINITY] * (core.den.degree() < core.order)
    if not poles:
        return squared_peak(core)
    num, den = lowest_terms(squared_modulus(core.num), squared_modulus(core.den))
    critical = derivative_numerator(num, den)
    return Extremum(Value.at(num, den, poles[0]), tuple(poles), critical, ZERO, None)
