"""The bridge between exact plants and the floating-point search, in both directions."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial

import numpy as np
from flint import acb, arb, ctx, fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.complex_roots import rough_roots
from exactrir.algebra.half_plane import count_roots
from exactrir.algebra.polynomials import integer_ratio
from exactrir.algebra.rationals import midpoint, round_to_digits, sign, to_fmpq
from exactrir.instability.criteria.real_axis import loop_signs
from exactrir.instability.flat.findings import Sketch
from exactrir.instability.perturbations.placement import moved_inside, place_poles, time_scale
from exactrir.instability.perturbations.search.damping import SLIGHT, Seeds, most_damped, solved
from exactrir.instability.perturbations.search.design import (
    Array,
    Design,
    ScaledPlant,
    attempted,
    depth,
)
from exactrir.instability.perturbations.search.sections import improve
from exactrir.instability.perturbations.search.seeds import FlatSeeds, MarginalSeeds
from exactrir.instability.perturbations.search.starts import designs, polished
from exactrir.instability.witness import Candidate, Witness, characteristic, verified_candidate
from exactrir.systems.plant import Core, Plant

# Roots within these distances of the boundary are too sensitive to leave to floats.
_NEAR = (1e-2, 1e-4, 1e-1, 0.0)
_HIGHEST_SEED_ORDER = 20
_HIGHEST_POLISHED_ORDER = 6
_POLISH_STEPS = 8
_MOST_SLACK = Fraction(10**6)
_DAMPING = fmpq(1, 10**6)
_SHIFTS = (fmpq(1, 10**7), fmpq(1, 10**4), fmpq(1, 10**2))


def _roots(p: fmpz_poly) -> list[acb]:
    with ctx.workprec(64):
        return rough_roots(p)


def _exact(value: float) -> fmpq:
    return fmpq(*float(value).as_integer_ratio())


class Search:
    """Searches in units of the plant's own gain and time scale, so that neither matters."""

    def __init__(self, plant: Plant, lower: Fraction, digits: int) -> None:
        self.plant, self.digits = plant, digits
        g = _off_the_boundary(plant.core)
        poles = sorted(_roots(g.den), key=lambda pole: -pole.real.mid())
        unstable = poles[: count_roots(g.den).outside]
        with ctx.workprec(64):
            mean = sum((abs(pole).log() for pole in unstable), arb(0)) / len(unstable)
            self.time = round_to_digits(midpoint(mean.exp()), 15)
            self.gain = round_to_digits(to_fmpq(lower) or _typical_level(g, self.time), 15)
            lead = fmpq(g.num.leading_coefficient(), g.den.leading_coefficient())
            gain = arb(lead * self.gain * self.time ** (g.num.degree() - g.order))
        zeros = self._in_units(_roots(g.num))
        self.scaled = ScaledPlant(_tidy(float(gain)), zeros, self._in_units(poles))

    def witnesses(self, max_order: int) -> Iterator[Witness | None]:
        """Yield for each order from 1 a verified perturbation, or None if it gains nothing."""
        if not self.scaled.is_finite:
            return
        found = designs(self.scaled, loop_signs(self.plant.core), max_order)
        for _ in range(max_order):
            # An overflow only spoils a design, which verification then drops.
            with np.errstate(all="ignore"):
                design = next(found)
                witness = design and (self._certified(design, _SHIFTS) or self._inside(design))
            yield witness

    def seeds(self, sketch: Sketch | None, marginal: Witness | None = None) -> Seeds | None:
        """Start from the flat solution if it has atoms, or else from a perturbation."""
        g = self.plant.core
        if not self.scaled.is_finite:
            return None
        if sketch is not None and sketch.atoms:
            level = float(to_fmpq(sketch.level) / self.gain)
            side = sketch.sign * sign(g.den.leading_coefficient())
            with np.errstate(all="ignore"), suppress(ValueError, OverflowError):
                return FlatSeeds(self.scaled, sketch, float(self.time), level, side)
        if marginal is None or marginal.perturbation.order > _HIGHEST_SEED_ORDER:
            return None
        delta = marginal.perturbation.core
        loop = characteristic(g, delta)
        poles, roots = self._in_units(_roots(delta.den)), self._in_units(_roots(loop))
        side = sign(loop[0] * delta.den[0] * g.den.leading_coefficient())
        return MarginalSeeds(Design(np.zeros(len(poles) + 1), poles, roots, side))

    def stacked(self, seeds: Seeds, order: int) -> Witness | None:
        """Return the least perturbation found with its loop's roots stacked as the seeds say."""
        with np.errstate(all="ignore"):
            design = attempted(partial(solved, self.scaled, seeds, order, SLIGHT))
            found = design and self._placed(design)
            if design is None or order > _HIGHEST_POLISHED_ORDER:
                return found
            freed = self._certified(polished(self.scaled, design, _POLISH_STEPS), _SHIFTS)
        return min(filter(None, (found, freed)), key=lambda x: x.bound, default=None)

    def damped(self, seeds: Seeds, order: int, slack: Fraction) -> Witness | None:
        """Return the best-damped perturbation found of norm at most 1 + slack times the unit."""
        spare = float(min(slack, _MOST_SLACK))
        with np.errstate(all="ignore"):
            designs = most_damped(self.scaled, seeds, order, 1 + 0.99 * spare, spare)
        ceiling = self.gain * to_fmpq(1 + slack)
        placed = filter(None, map(self._placed, designs))
        return next((found for found in placed if to_fmpq(found.bound) <= ceiling), None)

    def _in_units(self, roots: list[acb]) -> Array:
        with ctx.workprec(64):
            scaled = [complex(root / self.time) for root in roots]
        return np.sort(np.array([complex(_tidy(z.real), _tidy(z.imag)) for z in scaled], complex))

    def _candidate(self, design: Design) -> Candidate:
        unit = fmpq_poly([0, 1 / self.time])
        num = fmpq_poly([_exact(c) for c in design.num])(unit) * self.gain
        return Candidate(num, _with_roots(design.poles)(unit))

    def _placed(self, design: Design) -> Witness | None:
        """Put the held roots exactly where they belong, and verify the result."""
        held, start = design.roots[: design.held], self._candidate(design)
        factor = _with_roots(held)(fmpq_poly([0, 1 / self.time]))
        # Roots that are spread along the axis need fewer digits than their depth would suggest.
        shift = _exact(abs(depth(held).min(initial=1)) ** 0.5)
        placed = place_poles(self.plant.core, start, factor, shift) if design.held else start
        return placed and verified_candidate(self.plant, placed, self.digits)

    def _inside(self, design: Design) -> Witness | None:
        """Search again inside the boundary, for a loop with more roots on it than can be placed."""
        for damping in (1e-4, 2e-3, 2e-2):
            inside = improve(self.scaled, design, 16, damping)
            if inside and (found := self._certified(inside, (fmpq(0),))):
                return found
        return None

    def _certified(self, design: Design, shifts: tuple[fmpq, ...]) -> Witness | None:
        """Place the loop's sensitive roots exactly, off the boundary, and verify the result."""
        unit, start = fmpq_poly([0, 1 / self.time]), self._candidate(design)
        enough = self.gain * _exact(design.level * (1 + 2e-5))
        best: Witness | None = None
        for shift in shifts:
            for near in _NEAR:
                factor = _sensitive_factor(design, near, shift)(unit)
                g, slack = self.plant.core, shift or _SHIFTS[0]
                placed = place_poles(g, start, factor, slack) if factor.degree() else start
                found = placed and verified_candidate(self.plant, placed, self.digits)
                if found and (best is None or found.bound < best.bound):
                    best = found
                if best and to_fmpq(best.bound) <= enough:
                    return best
        return best


def _off_the_boundary(g: Core) -> Core:
    """Damp any boundary poles a little. Designs are then corrected for the true plant."""
    if not count_roots(g.den, g.order).boundary:
        return g
    scale = time_scale(g, 15)
    outside, shift = count_roots(g.den).outside, _DAMPING
    while True:
        far = fmpq_poly([1, shift / scale]) ** (g.order - g.den.degree())
        num, den = integer_ratio(g.num, moved_inside(fmpq_poly(g.den), shift, scale) * far)
        if count_roots(den, g.order)[1:] == (0, outside):
            return Core(num, den, g.order)
        shift *= shift


def _typical_level(g: Core, time: fmpq) -> fmpq:
    """Return about 1/|g| at the frequency `time`, for want of a positive lower bound."""
    top, bottom = (sum(abs(c) * time**k for k, c in enumerate(p.coeffs())) for p in (g.den, g.num))
    return fmpq(top) / bottom / 4


def _tidy(value: float) -> float:
    """Round, so that a change of units gives the search the same numbers."""
    return float(f"{value:.10g}")


def _with_roots(roots: Array) -> fmpq_poly:
    product = fmpq_poly([1])
    for root in roots[roots.imag >= 0]:
        real, imaginary = _exact(root.real), _exact(root.imag)
        pair = fmpq_poly([real**2 + imaginary**2, -2 * real, 1])
        product *= pair if root.imag else fmpq_poly([-real, 1])
    return product


def _sensitive_factor(design: Design, near: float, shift: fmpq) -> fmpq_poly:
    """Return the polynomial of the loop's roots nearest the boundary, moved inside by `shift`."""
    roots = design.roots[design.roots.imag >= 0]
    distance = np.abs(depth(roots))
    room = 2 * len(design.poles) + 1
    chosen = []
    for index in np.argsort(distance, kind="stable"):
        room -= 2 if roots[index].imag else 1
        if room >= 0 and distance[index] < near:
            chosen.append(complex(-abs(roots[index].real), roots[index].imag))
    return moved_inside(_with_roots(np.array(chosen, dtype=complex)), shift, fmpq(1))
