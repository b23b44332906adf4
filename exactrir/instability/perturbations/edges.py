"""How many unstable roots an all-pass of a given norm leaves, from its phase at a few frequencies.

With |δ| = ρ on the axis, δg can pass round 1 only in the zones where ρ|g| > 1, and a root can cross
the axis only at their edges. So the count depends on δ's phase at the edges alone. It is computed
in floats, and only guides a search. Phases are in turns, and frequencies in units of `unit`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly

from exactrir.algebra.half_plane import count_roots
from exactrir.algebra.rationals import round_to_digits, sign
from exactrir.algebra.roots import RealRoot, real_roots
from exactrir.frequency.response import Response
from exactrir.instability.perturbations.placement import time_scale
from exactrir.instability.witness import all_pass
from exactrir.systems.plant import Core

_WIDEST = 1e100
_BITS = 96


class Section(NamedTuple):
    """The all-pass with the real pole -`size`, or a pair of that size if it has a damping."""

    size: float
    damping: float | None = None

    def lag(self, frequency: float) -> float:
        ratio = frequency / self.size
        if self.damping is None:
            return math.atan(ratio) / math.pi
        return math.atan2(2 * self.damping, 1 / ratio - ratio) / math.pi

    @property
    def order(self) -> int:
        return 1 if self.damping is None else 2

    def denominator(self, unit: fmpq) -> fmpq_poly:
        size = decimal(self.size) * unit
        if self.damping is None:
            return fmpq_poly([size, 1])
        return fmpq_poly([size**2, 2 * decimal(self.damping) * size, 1])


def decimal(value: float) -> fmpq:
    return round_to_digits(fmpq(*value.as_integer_ratio()), 9)


class Edges:
    """The edges of the zones at a level that is not a critical one."""

    def __init__(self, g: Core, at: Response, level: fmpq) -> None:
        self.g, self.unit = g, time_scale(g, 1)
        excess = at.num_squared * level.p**2 - at.den_squared * level.q**2
        roots = real_roots(excess)
        self.zone_at_zero = excess[0] > 0
        self.zone_at_infinity = excess.leading_coefficient() > 0
        located = [self.locate(root) for root in roots]
        self.frequencies = [frequency for frequency, _ in located]
        self.phases = [phase for _, phase in located]
        # +1 where a zone ends and -1 where one starts.
        self.sides = [sign(excess[0]) * (-1) ** k for k in range(len(roots))]
        # One exact count stands in for unwrapping the phase of g.
        probe = Section(1.2345)
        loop = all_pass(level, probe.denominator(self.unit)).characteristic(g).numer()
        self._offset = 0.0
        if not loop.is_zero():
            self._offset = count_roots(loop).outside - self.outside(0, self.lags(probe), 1)

    def locate(self, root: RealRoot) -> tuple[float, float]:
        """Return the frequency of a point x > 0, and the phase of g there."""
        with ctx.workprec(2 * _BITS + 4 * self.g.order):
            frequency = root.ball(_BITS).mid().sqrt().mid()
            point = acb(0, frequency)
            value = acb_poly(self.g.num)(point) * acb_poly(self.g.den)(point).conjugate()
            phase = float(value.mid().arg() / (2 * arb.pi()))
            return min(max(float(frequency / self.unit), 1 / _WIDEST), _WIDEST), phase

    def lags(self, section: Section) -> list[float]:
        return [section.lag(frequency) for frequency in self.frequencies]

    def outside(self, start: float, lags: Sequence[float], order: int) -> float:
        """Count for the all-pass whose phase is `start`, 0 or 1/2, at 0 and then lags by `lags`."""
        total = (order + 1) / 2 * self.zone_at_infinity - self.zone_at_zero / 2
        for side, phase, lag in zip(self.sides, self.phases, lags, strict=True):
            total += side * (lag + (phase + start - lag) % 1)
        return self._offset + 2 * total

    def fewest_outside(self) -> float:
        """Return a count that no all-pass beats: that of one with no lag inside any zone."""
        phases, total = list(self.phases), 0.0
        if phases and self.zone_at_zero:
            total += phases.pop(0) % 0.5 - 0.5
        if phases and self.zone_at_infinity:
            total -= phases.pop() % 0.5
        for first, last in zip(phases[::2], phases[1::2], strict=False):
            total += (last - first) % 1 - 1
        return self._offset + 2 * total
