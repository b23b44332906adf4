"""Roots and frequency responses as floats, computed in balls so that hard plants draw truly."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, SupportsFloat

import numpy as np
from flint import acb, acb_poly, arb, ctx, fmpq_poly, fmpz_poly
from numpy.typing import NDArray

from exactrir.algebra.complex_roots import rough_roots
from exactrir.systems.plant import Plant

Array = NDArray[Any]
UNIT_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 400))
_POINTS = 700
_WIDEST = 1e100


def roots_of(p: fmpq_poly | fmpz_poly) -> Array:
    with ctx.workprec(53):
        found = rough_roots(fmpq_poly(p).numer())
    roots = np.array([complex(root) for root in found], dtype=complex)
    finite: Array = roots[np.isfinite(roots)]
    return finite


def working_bits(*polynomials: fmpz_poly) -> int:
    return 128 + max(4 * p.degree() + min(p.height_bits(), 2000) for p in polynomials)


def decibels_of(gain: Fraction) -> float:
    """Convert a positive gain, which may be past the range of a float."""
    return 20 * (math.log10(gain.numerator) - math.log10(gain.denominator))


def response_of(plant: Plant, factor: Fraction = Fraction(1)) -> Callable[[Any], Array]:
    """Return the function from frequencies to the complex gains times `factor`; NaN at a pole."""
    num, den, order = plant.without_delay().core
    num, den = num * factor.numerator, den * factor.denominator

    def at(frequencies: Any) -> Array:
        core = np.atleast_1d(frequencies)
        core = np.tan(core * float(plant.dt) / 2) if plant.dt else core
        with ctx.workprec(working_bits(num, den)):
            top, bottom = acb_poly(num), acb_poly(den)
            far = acb(arb(num[order]) / den[order])
            values = [
                far if w == np.inf else top(acb(0, w)) / bottom(acb(0, w)) for w in core.tolist()
            ]
        gains = np.array([complex(value) for value in values])
        return gains * np.exp(-1j * float(plant.delay) * core) if plant.delay else gains

    return at


def frequency_range(plant: Plant, marks: Iterable[SupportsFloat] = ()) -> Array:
    """Return rising positive frequencies that cover the plant's features and pass every mark."""
    dt = float(plant.dt or 0)
    roots = np.concatenate([roots_of(p) for p in plant.without_delay().core[:2]])
    marked = np.array([float(mark) for mark in marks])
    if dt:
        marked = np.tan(marked[marked * dt < 3.14159265] * dt / 2)
    sizes = np.append(np.abs(roots), marked)
    sizes = sizes[(sizes > 1 / _WIDEST) & (sizes < _WIDEST)]
    low, high = (sizes.min(), sizes.max()) if len(sizes) else (1.0, 1.0)
    sharp = roots[roots.imag > 2 * np.abs(roots.real)]
    width = np.maximum(np.abs(sharp.real), 1e-12 * sharp.imag)
    near = sharp.imag[:, None] + width[:, None] * np.sinh(np.linspace(-6, 6, 96))
    low = min(low, 1) if dt else low
    points = np.concatenate([np.geomspace(low / 30, high * 30, _POINTS), near.ravel(), sizes])
    points = np.unique(points[points >= low / 30])
    if not dt:
        return points
    even = np.linspace(0, np.pi, _POINTS)[1:]
    angles: Array = np.union1d(2 * np.arctan(points), even[even > 2 * np.arctan(points[0])])
    return angles / dt


def frequency_label(is_discrete: bool) -> str:
    return "ω (rad per time unit" + (", up to Nyquist)" if is_discrete else ")")
