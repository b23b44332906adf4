"""The continuous-time conditions that exclude every Zames-Falb multiplier.

Theorems 9 (Jönsson and Laiou) and 10 of Zhang, Carrasco and Heath (2020). Rational frequencies are
multiples of one base frequency, so the condition on all times t is the sign of a polynomial in
τ = tan(base t/2).
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from flint import fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.descartes import cuts
from exactrir.algebra.enclosure import End
from exactrir.algebra.polynomials import ONE, X, axis_parts, mirror
from exactrir.algebra.rationals import to_fmpq, to_fraction
from exactrir.algebra.roots import positive_roots
from exactrir.errors import InputError
from exactrir.frequency.response import response
from exactrir.lure import loop
from exactrir.reading.lists import split_list
from exactrir.results.base import Result
from exactrir.results.report import Report, abridged
from exactrir.systems.numbers import Number, exact_number
from exactrir.systems.plant import Plant

MAX_HARMONIC = 100


@dataclass(frozen=True)
class DualityResult(Result):
    """If `holds`, no multiplier makes Re{M (G + 1/slope)} positive. If not, nothing follows."""

    kind = "continuous-duality"
    claims = ("holds",)

    plant: Plant
    odd: bool
    slope: End
    frequencies: tuple[End, ...]
    weights: tuple[Fraction, ...]
    holds: bool
    _margins: tuple[fmpz_poly, ...] = field(repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.holds

    def _problem(self) -> Mapping[str, object]:
        problem = loop.loop_problem(self.plant, self.odd, self.slope)
        frequencies = [loop.end_json(w) for w in self.frequencies]
        return {**problem, "frequencies": frequencies, "weights": self.weights}

    def _proof(self) -> Mapping[str, object]:
        return {
            "stability": loop.stability_proof(self.plant),
            "base": _base(self.frequencies),
            "cuts": [cuts(p) for p in self._margins],
        }

    def report(self) -> Report:
        rows = loop.loop_rows(self.plant, self.odd, self.slope)
        for label, values in (("frequencies", self.frequencies), ("weights", self.weights)):
            rows.append((label, abridged(", ".join(map(loop.end_text, values)))))
        if self.holds:
            return Report("The duality condition holds: no multiplier exists.", rows)
        return Report("The duality condition fails for these weights, which decides nothing.", rows)


def _base(frequencies: Iterable[End]) -> Fraction:
    """Return the greatest frequency of which each finite one is a multiple."""
    base = largest = Fraction(0)
    for w in frequencies:
        if isinstance(w, Fraction):
            top = math.gcd(base.numerator, w.numerator)
            base, largest = (
                Fraction(top, math.lcm(base.denominator, w.denominator)),
                max(largest, w),
            )
            if largest > MAX_HARMONIC * base:
                limit = f"whole multiples, up to the limit of {MAX_HARMONIC}, of one frequency"
                raise InputError(f"the frequencies must be {limit}")
    return base or Fraction(1)


def _margins(
    plant: Plant, odd: bool, shift: fmpq, frequencies: tuple[End, ...], weights: list[fmpq]
) -> tuple[fmpz_poly, ...]:
    """Return polynomials that are all nonnegative on [0, ∞) exactly if the condition holds."""
    g, base, circle = response(plant.core), _base(frequencies), fmpq_poly([1, 0, 1])
    top = max((int(w / base) for w in frequencies if w != math.inf), default=0)
    total, wave = fmpq(0), fmpq_poly()
    for frequency, weight in zip(frequencies, weights, strict=True):
        if isinstance(frequency, float):
            total += weight * (fmpq(g.real[plant.order], g.den_squared[plant.order]) + shift)
            continue
        w, harmonic = to_fmpq(frequency), int(frequency / base)
        below = g.den_squared(w * w)
        real, imaginary = g.real(w * w) / below + shift, w * g.imaginary(w * w) / below
        # exp(jωt) is (1 + jτ)^(2 harmonic)/(1 + τ²)^harmonic.
        cos, sin = (fmpq_poly(p(X * X)) for p in axis_parts((1 + X) ** (2 * harmonic)))
        total += weight * real
        wave += weight * (real * cos + imaginary * sin * X) * circle ** (top - harmonic)
    sides = [(side * wave - total * circle**top).numer() for side in ((1, -1) if odd else (1,))]
    return tuple(half or ONE for p in sides for half in (p, mirror(p)))


def _is_nonnegative(p: fmpz_poly) -> bool:
    crossings = (f for f, power in p.factor_squarefree()[1] if power % 2)
    changes_sign = any(map(positive_roots, crossings))
    return p.leading_coefficient() > 0 and not changes_sign


def _listed(values: object, name: str) -> list[object]:
    if isinstance(values, str):
        values = split_list(values)
    if not isinstance(values, Iterable) or isinstance(values, Mapping | bytes):
        raise InputError(f"the {name} must be a list of numbers")
    return list(values)


def continuous_duality(
    plant: object,
    frequencies: Iterable[Number] | str,
    weights: Iterable[Number] | str,
    odd: bool = False,
    *,
    slope: Number = math.inf,
) -> DualityResult:
    """Decide whether given frequencies and weights exclude every continuous-time multiplier.

    Parameters
    ----------
    plant
        A stable continuous plant.
    frequencies
        Positive rationals, or "inf". The finite ones are multiples, up to 100, of one frequency.
    weights
        One for each frequency: none negative, and not all zero.
    odd
        Exclude the wider class of multipliers that suits odd nonlinearities.
    slope
        The condition is applied to G + 1/slope; by default to G itself.

    Returns
    -------
    DualityResult
        If it `holds`, no multiplier makes Re{M (G + 1/slope)} positive. If not, nothing follows.

    Examples
    --------
    >>> [continuous_duality("1/(s + 1)^4", [1], [1], slope=k).holds for k in (3, 5)]
    [False, True]
    """
    loop.check_class(odd)
    k = loop.positive_or_infinite(slope, "the slope")
    listed = _listed(frequencies, "frequencies")
    points = tuple(loop.positive_or_infinite(w, "a frequency") for w in listed)
    exact = [exact_number(weight, name="a weight") for weight in _listed(weights, "weights")]
    if len(exact) != len(points):
        raise InputError(f"there are {len(points)} frequencies but {len(exact)} weights")
    if not any(exact) or min(exact) < 0:
        raise InputError("the weights must not be negative, nor all zero")
    g = loop.stable_plant(plant, discrete=False)
    margins = _margins(g, odd, loop.shift_of(k), points, exact)
    holds = all(map(_is_nonnegative, margins))
    return DualityResult(g, odd, k, points, tuple(map(to_fraction, exact)), holds, margins)
