"""The peak gain of a large model, from its modes."""

import math
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from flint import acb, arb, ctx

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.extremum import Extremum
from exactrir.algebra.polynomials import ONE, X, squared_modulus
from exactrir.algebra.rationals import bits_for, to_fmpq, to_fraction
from exactrir.algebra.values import INFINITY, ORIGIN, Point, Value
from exactrir.frequency.axis import frequency
from exactrir.modal.exact import Cells, extremum_among
from exactrir.modal.model import Model, model_of
from exactrir.modal.modes import Evaluator, Modes
from exactrir.modal.postponed import DeferredRational, DeferredValue
from exactrir.modal.summits import Summit, summits
from exactrir.systems.plant import Plant

_WORKING_BITS = 128
_MORE_STEPS = 3
# A plant of lower order may have a closed form, and its exact peak costs little.
_LEAST_ORDER = 14


class _Height(NamedTuple):
    """The squared gain at a point x, which is an end or lies in a ball."""

    square: arb
    place: Point | arb


class ModalPeak:
    """A peak that is known to lie at an end or in one of a few cells."""

    def __init__(self, plant: Plant, modes: Modes, found: list[Summit]) -> None:
        self._plant, self._modes, self._summits = plant, modes, found

    @cached_property
    def exact(self) -> Extremum:
        cells: Cells = [summit.cell() for summit in self._summits]
        core = self._plant.core
        return extremum_among(squared_modulus(core.num), squared_modulus(core.den), cells)

    def proof(self) -> dict[str, object]:
        return self.exact.proof()

    @np.errstate(all="ignore")
    def enclosed(self, digits: int) -> tuple[AlgebraicNumber, Enclosure] | None:
        """Return the norm and its one frequency, or None if that takes exact arithmetic."""
        plant = self._plant
        if self._modes.apparent_order() < _LEAST_ORDER:
            return None
        with ctx.workprec(_WORKING_BITS):
            best = self._highest()
            if best is None:
                return None
            norm = _square_root(best.square, partial(_exact_square, self), digits)
            if isinstance(best.place, arb):
                where = self._frequency(best.place, digits)
            else:
                where = frequency(best.place, plant.dt, digits)
                norm = self._gain_at_end(best.place, norm, digits)
        return None if norm is None or where is None else (norm, where)

    def _highest(self) -> _Height | None:
        response, dt = Evaluator(self._modes), self._plant.dt
        last = response.direct if dt is None else response(acb(-1))[0]
        first = response(acb(int(dt is not None)))[0]
        heights = [_Height(_square(first), ORIGIN), _Height(_square(last), INFINITY)]
        heights += [_height(response, summit, dt) for summit in self._summits]
        best = max(heights, key=lambda height: float(height.square.mid()))
        return best if all(x is best or x.square < best.square for x in heights) else None

    def _gain_at_end(
        self, end: Point, near: AlgebraicNumber | None, digits: int
    ) -> AlgebraicNumber:
        """The gain at an end is rational. It is worked out now if that is cheap or looks short."""
        model, is_discrete = model_of(self._plant), self._plant.is_discrete
        if end is INFINITY and not is_discrete:
            return AlgebraicNumber.of(abs(model.entry(model.states, model.states)), digits)
        exact = partial(_exact_gain, model, -1 if end is INFINITY else int(is_discrete), digits)
        if near is None or model.converts_quickly or _holds_a_short_fraction(near):
            return exact()
        return DeferredRational(near, exact)

    def _frequency(self, x: arb, digits: int) -> Enclosure | None:
        if (dt := self._plant.dt) is None:
            return _square_root(x, partial(_exact_place, self), digits)
        ends = _ends(2 * x.sqrt().atan() / to_fmpq(dt), digits)
        return None if ends is None else Enclosure(*ends)


@np.errstate(all="ignore")
def modal_peak(plant: Plant) -> ModalPeak | None:
    """Return None if the modes do not settle where the peak can be."""
    if (modes := model_of(plant).modes) is None:
        return None
    found = summits(modes.in_half_plane(plant.is_discrete))
    return None if found is None else ModalPeak(plant, modes, found)


def _height(response: Evaluator, summit: Summit, dt: Fraction | None) -> _Height:
    """Take interval Newton steps from the guess. One is enough for a well-conditioned model."""
    square, place = _newton_step(response, summit, arb(summit.guess), dt)
    for _ in range(_MORE_STEPS):
        if place.rel_accuracy_bits() < 64 and summit.lo < place.mid() < summit.hi:
            square, place = _newton_step(response, summit, place.mid(), dt)
    return _Height(square, 1 / place if summit.is_inverted else place)


def _newton_step(
    response: Evaluator, summit: Summit, guess: arb, dt: Fraction | None
) -> tuple[arb, arb]:
    """Enclose the squared gain at the summit, and its place, given a point between its ends."""
    x = 1 / guess if summit.is_inverted else guess
    omega = x.sqrt()
    s = acb(0, omega)
    point, stretch = (s, acb(1)) if dt is None else ((1 + s) / (1 - s), 2 / ((1 - s) * (1 - s)))
    value, derivative = response(point)
    slope = -(value.conjugate() * derivative * stretch).imag / omega
    slope = -slope * x * x if summit.is_inverted else slope
    step = -slope / arb(summit.curvature[0]).union(arb(summit.curvature[1]))
    return _square(value) + (slope * step).union(arb(0)), guess + step


def _holds_a_short_fraction(number: Enclosure) -> bool:
    lo, hi = Fraction(number.lo), Fraction(number.hi)
    lo, hi = (lo, hi) if lo < 1 else (1 / hi, 1 / lo)
    # The fractions tried lie so far apart that one seldom falls inside by chance.
    most = math.isqrt(int(1 / (hi - lo)) // 10**4)
    return most > 0 and lo <= lo.limit_denominator(most) <= hi


def _square(value: acb) -> arb:
    return value.real * value.real + value.imag * value.imag


def _ends(ball: arb, digits: int) -> tuple[Fraction, Fraction] | None:
    """Return ends strictly outside a positive ball, or None if it has too few digits."""
    if not ball > 0:
        return None
    with ctx.workprec(bits_for(digits) + 8):
        lo, hi = (to_fraction(end.fmpq()) for end in _outward(ball))
    return (lo, hi) if (hi - lo) * 10**digits <= lo else None


def _outward(ball: arb) -> tuple[arb, arb]:
    padded = ball * arb(1, (1, 2 - ctx.prec))
    return padded.lower(), padded.upper()


def _square_root(square: arb, exact: partial[Value], digits: int) -> AlgebraicNumber | None:
    if (ends := _ends(square.sqrt(), digits)) is None:
        return None
    return AlgebraicNumber(*ends, _value=DeferredValue(exact), _is_square_root=True)


def _exact_gain(model: Model, point: int, digits: int) -> AlgebraicNumber:
    """The modes have shown that none lies on the boundary, where the point is."""
    return AlgebraicNumber.of(abs(model.value_at(point)), digits)


def _exact_square(peak: ModalPeak) -> Value:
    return peak.exact.value


def _exact_place(peak: ModalPeak) -> Value:
    assert peak.exact.points is not None
    return Value.at(X, ONE, peak.exact.points[0])
