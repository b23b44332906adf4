"""The loop of a stable plant G and a nonlinearity of slope in [0, k], and its classical slopes.

The code works with the shift 1/k of G + 1/k, which is 0 for an infinite slope.
"""

import math
from collections.abc import Callable
from fractions import Fraction

from flint import fmpq, fmpz_poly

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.descartes import cuts
from exactrir.algebra.enclosure import End
from exactrir.algebra.extremum import best_of, candidates
from exactrir.algebra.half_plane import count_proof, count_roots
from exactrir.algebra.polynomials import ONE, derivative_numerator
from exactrir.algebra.rationals import bits_for, decimal_text, to_fmpq, to_fraction
from exactrir.algebra.values import ORIGIN, Value
from exactrir.errors import InputError, UnfitSystemError
from exactrir.frequency.response import response
from exactrir.reading.convert import rational_plant
from exactrir.results.report import abridged, plant_rows
from exactrir.systems.numbers import exact_number
from exactrir.systems.plant import Plant

MAX_ORDER = 100
MAX_ORDER_TIMES_DIGITS = 25_000


def stable_plant(system: object, *, discrete: bool = True) -> Plant:
    """Return the plant, refusing by name one that the theory does not cover."""
    plant = rational_plant(system)
    if plant.order == 0 and not plant.hidden_modes:
        # A plain gain suits either time domain.
        gain = Plant(plant.num, plant.den, (plant.dt or 1) if discrete else None)
        return gain.with_origin(gain.origin.noting(*plant.origin.notes))
    if plant.is_discrete != discrete:
        found, needed = ("continuous", "discrete") if discrete else ("discrete", "continuous")
        raise InputError(f"the plant is in {found} time; this analysis needs {needed} time")
    if plant.order > MAX_ORDER:
        raise InputError(f"the plant's order is past this analysis's limit of {MAX_ORDER}")
    bits = max(p.height_bits() for p in plant.integer_form)
    if plant.order * bits > bits_for(MAX_ORDER_TIMES_DIGITS):
        limit = f"this analysis's limit of {MAX_ORDER_TIMES_DIGITS:,}"
        raise InputError(f"the plant's order times its coefficients' digits is past {limit}")
    if plant.hidden_modes:
        raise UnfitSystemError("the plant is unstable: it hides an unstable mode", plant)
    counts = count_roots(plant.core.den, plant.order)
    if not counts.stable:
        place = "outside" if counts.outside else "on the boundary of"
        cause = f"the plant is unstable: it has a pole {place} the stable region"
        raise UnfitSystemError(cause, plant)
    return plant


def stability_proof(plant: Plant) -> dict[str, object]:
    return count_proof(plant.core.den)


def positive_or_infinite(value: object, name: str) -> End:
    if isinstance(value, str | float) and str(value).strip().lower() in ("inf", "infinity", "∞"):
        return math.inf
    exact = exact_number(value, name=name)
    if exact <= 0:
        raise InputError(f"{name} must be positive")
    return to_fraction(exact)


def check_class(odd: object) -> None:
    if not isinstance(odd, bool):
        raise InputError("odd must be True or False")


def shift_of(slope: End) -> fmpq:
    return fmpq(0) if isinstance(slope, float) else 1 / to_fmpq(slope)


def slope_of(shift: Value, digits: int) -> AlgebraicNumber:
    """Return 1/shift, or +∞ for a shift that is not positive."""
    slope = shift.reciprocal() if shift.sign() > 0 else Value(ONE, fmpz_poly(), ORIGIN)
    return AlgebraicNumber.of(slope, digits)


def end_json(value: End) -> Fraction | str:
    return "inf" if isinstance(value, float) else value


def end_text(value: End) -> str:
    return "inf" if isinstance(value, float) else abridged(decimal_text(value))


def loop_problem(plant: Plant, odd: bool, slope: End | None = None) -> dict[str, object]:
    problem = {**plant.to_json(), "odd": odd}
    return problem if slope is None else {**problem, "slope": end_json(slope)}


def class_row(odd: bool) -> tuple[str, str]:
    return "nonlinearities", "odd" if odd else "not necessarily odd"


def loop_rows(plant: Plant, odd: bool, slope: End | None = None) -> list[tuple[str, str]]:
    rows = [*plant_rows(plant), class_row(odd)]
    return rows if slope is None else [*rows, ("slopes", f"from 0 to {end_text(slope)}")]


def _crossings(plant: Plant) -> fmpz_poly:
    """Return the polynomial whose roots, with both ends, are the points where G is real."""
    return response(plant.core).imaginary or ONE


def _turning_points(plant: Plant) -> fmpz_poly:
    g = response(plant.core)
    return derivative_numerator(g.real, g.den_squared) or ONE


def _leftmost(plant: Plant, among: Callable[[Plant], fmpz_poly]) -> Value:
    # G(z^m) takes the values of G(z), each m times, and every such tie would cost a resultant.
    coefficients = [p.coeffs() for p in plant.integer_form]
    step = math.gcd(*(power for p in coefficients for power, c in enumerate(p) if c))
    if step > 1:
        num, den = (fmpz_poly(p[::step]) for p in coefficients)
        plant = Plant.from_polynomials(num, den, plant.dt)
    g = response(plant.core)
    values = [Value.at(-g.real, g.den_squared, point) for point in candidates(among(plant))]
    return values[best_of(values, 1)[0]]


def nyquist_shift(plant: Plant) -> Value:
    """Return the greatest -G at a point of the circle where G is real."""
    return _leftmost(plant, _crossings)


def circle_shift(plant: Plant) -> Value:
    """Return the greatest -Re G on the circle."""
    return _leftmost(plant, _turning_points)


def nyquist_proof(plant: Plant) -> list[str]:
    return cuts(_crossings(plant))


def circle_proof(plant: Plant) -> list[str]:
    return cuts(_turning_points(plant))
