"""A plant's frequency response in floating point. It guides searches and asserts nothing."""

from fractions import Fraction
from functools import cache

import numpy as np
from flint import arb, ctx, fmpq, fmpz_poly
from numpy.typing import NDArray

from exactrir.algebra.complex_roots import rough_roots
from exactrir.algebra.rationals import binary_exponent, midpoint, power_of_two
from exactrir.systems.plant import Plant

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]

MAX_DENOMINATOR = 500
_MOST_BITS = 600
_TIE = 1e-13
_AROUND_A_ROOT = np.array([0, 0.15, 0.3, 0.5, 0.75, *(1.6 ** np.arange(60))])


class Samples:
    """G/scale as a product of root factors, which stays accurate near clustered poles."""

    def __init__(self, plant: Plant) -> None:
        (self._zeros, top), (self._poles, bottom) = map(_factored, plant.integer_form)
        self.scale = power_of_two(binary_exponent(top / bottom or fmpq(1)))
        self._gain = float(top / bottom / self.scale)
        on_circle = (z for slope, z in self._zeros if abs(slope * z) > 1 - _TIE)
        self.notches = sorted({round(float(abs(np.angle(z))), 12) for z in on_circle})

    def __call__(self, angles: Reals) -> Complexes:
        z = np.exp(1j * angles)
        value = np.full_like(z, self._gain)
        with np.errstate(all="ignore"):
            for slope, offset in self._zeros:
                value *= slope * z - offset
            for slope, offset in self._poles:
                value /= slope * z - offset
        return np.where(np.isfinite(value), value, 0)

    def denominator_size(self, angles: Reals) -> Reals:
        """Return a multiple of |den| on the circle."""
        z, size = np.exp(1j * angles), np.ones_like(angles)
        for slope, offset in self._poles:
            size *= abs(slope * z - offset)
        return np.maximum(size, 1e-100)

    def scaled(self, shift: fmpq) -> float:
        return float(max(min(shift / self.scale, fmpq(10**200)), fmpq(-(10**200))))

    def grid(self, count: int) -> Reals:
        """Return even steps over [0, π], and finer ones around each root close to the circle."""
        parts = [np.linspace(0, np.pi, count + 1)]
        for slope, offset in {*self._zeros, *self._poles}:
            offsets = max(1 - abs(slope * offset), 1e-9) * _AROUND_A_ROOT
            offsets = offsets[offsets < 3 * np.pi / count]
            centre = abs(np.angle(offset * np.conj(slope)))
            parts += [centre - offsets, centre + offsets]
        return np.unique(np.clip(np.concatenate(parts), 0, np.pi))

    def _frequency_shifts(self, odd: bool) -> Reals:
        a, b = _fractions()
        g = self(np.pi * a / b)
        divisions = np.where(odd | (a % 2 == 1), 2 * b, b)
        shifts: Reals = -g.real - abs(g.imag) / np.tan(np.pi / divisions)
        return shifts

    def best_frequencies(self, odd: bool) -> list[Fraction]:
        """Return the frequency that seems to exclude the most, after any simpler one that ties."""
        shifts = self._frequency_shifts(odd)
        best = shifts.max()
        chosen = {int(np.argmax(shifts >= best - _TIE * abs(best))), int(shifts.argmax())}
        return [_fraction(index) for index in sorted(chosen)]

    def shortest_frequencies(self, odd: bool, shift: fmpq) -> list[Fraction]:
        """Return a few frequencies of short period that seem to exclude a shift."""
        a, b = _fractions()
        found = np.flatnonzero(self._frequency_shifts(odd) >= self.scaled(shift) * (1 - _TIE))
        periods = b[found] * (1 + a[found] % 2)
        return [_fraction(index) for index in found[np.argsort(periods, kind="stable")[:3]]]


@cache
def _fractions() -> tuple[Integers, Integers]:
    """Return the numerators and denominators of the fractions in (0, 1), simplest first."""
    b, a = np.tril_indices(MAX_DENOMINATOR + 1, -1)
    reduced = (np.gcd(a, b) == 1) & (a > 0)
    return a[reduced], b[reduced]


def _fraction(index: int) -> Fraction:
    a, b = _fractions()
    return Fraction(int(a[index]), int(b[index]))


def _factored(p: fmpz_poly) -> tuple[list[tuple[complex, complex]], fmpq]:
    """Write p as about gain · Π (slope z - offset), with slopes and offsets within 1."""
    # Digits far past a float's would only slow the separation of close roots.
    unit = 1 << max(0, p.height_bits() - _MOST_BITS)
    p = fmpz_poly([(c + unit // 2) // unit for c in p.coeffs()])
    factors: list[tuple[complex, complex]] = []
    with ctx.workprec(64):
        gain = arb(p.leading_coefficient() * unit)
        for root in rough_roots(p):
            size = abs(root).max(arb(1))
            factors.append((complex(1 / size), complex(root / size)))
            gain *= size
    return factors, midpoint(gain)
