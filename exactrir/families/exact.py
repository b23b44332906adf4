"""Where Theorem 2 or Remark 6 of Hara et al. gives a plant's radius as 1/‖g‖.

docs/certificates/families.md says why the answer is fixed between the projection's roots.
"""

from itertools import combinations
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly

from exactrir.algebra.bivariate import (
    LEVEL,
    PARAMETER,
    VARIABLE,
    content,
    curves_of,
    joined,
    mirrored,
    parts_on_axis,
    resultant,
    rows_of,
    specialised,
)
from exactrir.algebra.half_plane import count_proof, count_roots
from exactrir.algebra.polynomials import integer_ratio
from exactrir.algebra.roots import RealRoot
from exactrir.families.ends import Cause
from exactrir.frequency.gain import squared_peak
from exactrir.frequency.phase_rate import Site, sites
from exactrir.systems.family import Family, core_rows
from exactrir.systems.plant import Core


class State(NamedTuple):
    """The condition at one value. It holds if `failure` is None, at the peak `site`."""

    unstable: int | None
    """The number of unstable poles, or None if there is one on the boundary."""
    failure: Cause | None
    site: Site | None = None


class Exact:
    def __init__(self, family: Family) -> None:
        self.family, self.order = family, len(family.den) - 1
        self._num, self._den = (
            core_rows(p, family.dt, self.order) for p in (family.num, family.den)
        )
        num, den = joined(self._num), joined(self._den)
        top, self.bottom = (parts_on_axis(p * mirrored(p))[0] for p in (num, den))
        rise, fall = (parts_on_axis(p.derivative("x") * mirrored(p))[0] for p in (num, den))
        imaginary = parts_on_axis(num * mirrored(den))[1]
        # At a peak that passes, θ′ > μ; this is θ′² - μ² times a positive number.
        self.margin = (rise * self.bottom - fall * top) ** 2 - imaginary**2 * top * self.bottom
        shared = top.gcd(self.bottom)
        shared = shared / joined([content(rows_of(shared))])
        self._gain = top / shared, self.bottom / shared
        top, bottom = self._gain
        self.critical = top.derivative("x") * bottom - top * bottom.derivative("x")
        self.is_never = self.critical.is_zero() or self._den[-1].is_zero()
        self.peak_curves: list[fmpq_mpoly] = []
        self._pole_curves: list[fmpq_mpoly] = []
        self._levels: list[fmpq_mpoly] = []

    def end_rate(self, is_origin: bool) -> fmpq_poly:
        """Return a polynomial that vanishes with the phase change rate at 0, or at ∞."""
        first, second = (0, 1) if is_origin else (-1, -2)
        return self._num[second] * self._den[first] - self._den[second] * self._num[first]

    def has_pole_at_an_end(self, point: RealRoot) -> bool:
        return point.sign_of((self._den[0] * self._den[-1]).numer()) == 0

    def projection(self) -> list[fmpq_poly]:
        """Return polynomials between whose roots the state is fixed."""
        if self.is_never:
            # A sample must still be a plant.
            return [self.family.den[-1]]
        top, bottom = self._gain
        gap = top - LEVEL * bottom
        levels = gap.resultant(gap.derivative("x"), "x") * gap.subs({"x": 0})
        levels = levels.compose(LEVEL, PARAMETER, VARIABLE)
        self._pole_curves, self._levels = curves_of(self.bottom), curves_of(levels)
        self.peak_curves = [curve for curve in curves_of(self.critical) if curve != VARIABLE]
        found = [self.family.den[-1], self.end_rate(True), self.end_rate(False)]
        found += _apart(self.bottom, self._pole_curves, from_origin=True)
        found += _apart(self.critical, self.peak_curves, from_origin=True)
        found += _apart(levels, self._levels, from_origin=False)
        margin = self.margin
        for curve in self.peak_curves:
            while margin and not margin % curve:
                margin = margin / curve
        found += [resultant(curve, margin) for curve in self.peak_curves if margin]
        return [p for p in found if p]

    def curves_proof(self) -> dict[str, object]:
        groups = self._pole_curves, self.peak_curves, self._levels
        poles, peaks, levels = ([rows_of(curve)[::-1] for curve in group] for group in groups)
        return {"poles": poles, "peaks": peaks, "levels": levels}

    def state_at(self, value: fmpq) -> State:
        _, boundary, unstable = count_roots(specialised(self._den, value).numer(), self.order)
        if boundary or unstable not in (1, 2):
            return State(None if boundary else unstable, Cause.POLES)
        core = self._core_at(value)
        peaks = sites(core, squared_peak(core).points or ())
        suited = [site for site in peaks if site.is_end == (unstable == 1)]
        if (site := next((site for site in suited if site.margin > 0), None)) is not None:
            return State(unstable, None, site)
        return State(unstable, Cause.RATE if suited else Cause.PEAK)

    def state_proof(self, value: fmpq, state: State) -> dict[str, object]:
        proof: dict[str, object] = {"poles": count_proof(specialised(self._den, value).numer())}
        if state.failure is not Cause.POLES:
            proof["gain"] = squared_peak(self._core_at(value)).proof()
        return proof

    def _core_at(self, value: fmpq) -> Core:
        """Nothing cancels: a common factor changes neither the gain nor the phase."""
        num, den = specialised(self._num, value), specialised(self._den, value)
        return Core(*integer_ratio(num, den), self.order)


def _apart(p: fmpq_mpoly, curves: list[fmpq_mpoly], *, from_origin: bool) -> list[fmpq_poly]:
    """Between the roots of these, p's real roots stay finite and apart, and if asked off 0."""
    rows = rows_of(p)
    found = [rows[-1], *[next(filter(None, rows))] * from_origin]
    found += [resultant(curve, curve.derivative("x")) for curve in curves]
    return found + [resultant(*pair) for pair in combinations(curves, 2)]
