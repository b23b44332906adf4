"""From a design to a proper rational controller whose delay margin is proved."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from exactrir.algebra.polynomials import rounded, zero_root_count
from exactrir.algebra.rationals import (
    binary_exponent,
    power_of_two,
    round_to_digits,
    to_fmpq,
    to_fraction,
)
from exactrir.delay import designs
from exactrir.delay.designs import UNIT, Design, S, short
from exactrir.delay.exact.controller import near_limit
from exactrir.delay.exact.ends import Ends
from exactrir.delay.modes import Modes
from exactrir.errors import InputError
from exactrir.limits import MAX_DIGITS
from exactrir.loop_margins.analysis import margins
from exactrir.results.progress import Progress
from exactrir.systems.export import float_form
from exactrir.systems.plant import Plant

PROMISED_SHARE = fmpq(99, 100)
# With more unstable poles and zeros than this, floating point cannot interpolate at them.
MOST_SEARCHED_ROOTS = 20
_MOST_SEARCHED_EXPONENT = 200
_LEAST_DIGITS, _SEARCHED_DIGITS = 6, 30
_SHORT_DIGITS = (3, 4, 5, 7, 10, 15)
_LAG_SHARE = fmpq(1, 250)
# The factors by which the disk margin must rise.
_WORTH_AN_ORDER, _WORTH_A_DIGIT = Fraction(102, 100), Fraction(1005, 1000)
_TOO_LONG = f"the controller would need a coefficient past the limit of {MAX_DIGITS:,} digits"


class _Parts(NamedTuple):
    """The plant as zeros·rest_num/(poles·rest_den), with the unstable roots in front."""

    zeros: fmpq_poly
    poles: fmpq_poly
    rest_num: fmpq_poly
    rest_den: fmpq_poly
    exact: bool
    digits: int


_Designer = Callable[[_Parts], tuple[Design, fmpq] | None]
"""Returns a design and the delay margin to expect of it, or None if it needs more digits."""


def proved_delay(loop: Plant, controller: Plant | None = None) -> Fraction | float:
    """Return a lower bound on the delay margin, or 0 if the loop is not stable."""
    try:
        product = loop if controller is None else loop * controller
    except InputError:
        raise InputError(_TOO_LONG) from None
    margin = margins(product, digits=12).delay_margin
    return 0 if margin is None else margin.lo


def integrator_controller(plant: Plant, target: Fraction, progress: Progress) -> Plant:
    """Return a controller that reaches `target`, for unstable poles only at the origin."""
    num, den = plant.integer_form
    order = zero_root_count(den)
    speed, slowing = short(1 / (2 * order * to_fmpq(target))), fmpq(2)
    while True:
        progress(f"lowering the gain: bandwidth 2^{binary_exponent(speed)}")
        top, bottom = designs.integrator_controller(order, fmpq(num[0], den[order]), speed)
        controller = Plant.from_polynomials(*_monic(top, bottom, _LEAST_DIGITS + order), None)
        if proved_delay(plant, controller) > target:
            return controller
        speed, slowing = short(speed / slowing), slowing * slowing.p.isqrt() + 1


@dataclass
class Synthesis:
    """Tries controllers on an unstable plant, and keeps that with the largest delay margin."""

    plant: Plant
    poles: Modes
    zeros: Modes
    progress: Progress
    _best: Plant | None = None
    _delay: fmpq = field(default_factory=fmpq)
    _parts: dict[int, _Parts] = field(default_factory=dict)

    def approach(self, ends: Ends, goal: fmpq) -> Plant:
        """Return the controller of Theorem B for a goal below the limit, or else the best tried."""

        def design(caution: fmpq, parts: _Parts) -> tuple[Design, fmpq]:
            return near_limit(ends, self.zeros, self.poles, goal, caution, parts.digits), goal

        with suppress(InputError):  # It outgrew the limits.
            for digits in _precisions()[1:]:
                # More caution needs more digits, so either may be what is lacking.
                for caution in (fmpq(1, digits), fmpq(1, 4 * digits * 2 ** (digits // 6))):
                    if self._delay < goal:
                        self._realise(partial(design, caution), [digits])
        return self._best or self.placed()

    def placed(self) -> Plant:
        """Return a controller by pole placement, which needs no search and always stabilises."""
        poles = self._split(_LEAST_DIGITS).poles
        largest, least = _largest_modulus(poles), _least_modulus(poles)
        digits = self._realise(partial(_mirrored, least / 8), _precisions())
        precisions = [d for d in _precisions() if digits <= d <= 3 * digits + 16]
        for shift in (least / 128, largest / 8, largest):
            self._realise(partial(_mirrored, shift), precisions)
        if self._best is None:
            raise InputError(_TOO_LONG)
        return self._best

    def robust(self, target: fmpq, effort: int) -> Plant | None:
        """Return a short controller that tolerates the target, with the best disk margin found."""
        parts, unit = self._split(_SEARCHED_DIGITS), power_of_two(-binary_exponent(target))
        scaled = [(p(unit * S) / unit ** p.degree()).coeffs() for p in (parts.zeros, parts.poles)]
        widest = max(abs(binary_exponent(c)) for p in scaled for c in p if c)
        roots = parts.zeros.degree() + parts.poles.degree()
        if effort == 0 or roots > MOST_SEARCHED_ROOTS or widest > _MOST_SEARCHED_EXPONENT:
            return None
        from exactrir.delay.search import search

        zeros, poles = ([float(c) for c in p] for p in scaled)
        best, most = None, Fraction(0)
        # The search leaves room for the lags that make the controller proper, and for rounding.
        asked = float(target * unit * (1 + 2 * _LAG_SHARE))
        for alpha, closed, free in search(zeros, poles, asked, effort, self.progress):
            design = _from_sections(closed, free, unit, parts)
            if design is not None and alpha > most * _WORTH_AN_ORDER:
                whole = _controller(Design(*design, target * _LAG_SHARE), parts)
                controller, proved = self._shortened(whole, to_fraction(target), alpha)
                if proved > most * _WORTH_AN_ORDER:
                    best, most = controller, proved
        return best

    def _shortened(
        self, whole: Plant, target: Fraction, expected: float
    ) -> tuple[Plant | None, Fraction]:
        """Round to few digits. The target must hold for the decimals and for their doubles."""
        best, most = None, Fraction(0)
        for digits in _SHORT_DIGITS:
            with suppress(InputError):
                rounded_parts = _monic(whole.ratio.num, whole.ratio.den, digits)
                controller = Plant.from_polynomials(*rounded_parts, None)
                doubles = Plant(*float_form(controller.ratio), floats="exact")
                if all(proved_delay(self.plant, x) > target for x in (controller, doubles)):
                    disk = margins(self.plant, controller, digits=6).disk_margin
                    if disk is not None and disk.alpha.lo > most * _WORTH_A_DIGIT:
                        best, most = controller, Fraction(disk.alpha.lo)
            if most * _WORTH_AN_ORDER > expected:
                break
        return best, most

    def _split(self, digits: int) -> _Parts:
        if digits not in self._parts:
            zeros, rest_num, exact_zeros = self.zeros.split(digits)
            poles, rest_den, exact_poles = self.poles.split(digits)
            gain = fmpq(
                self.zeros.poly.leading_coefficient(), self.poles.poly.leading_coefficient()
            )
            exact = exact_zeros and exact_poles
            self._parts[digits] = _Parts(zeros, poles, gain * rest_num, rest_den, exact, digits)
        return self._parts[digits]

    def _realise(self, designer: _Designer, precisions: list[int]) -> int:
        """Raise the digits until a design does on the plant what it should; return them."""
        for digits in precisions:
            self.progress(f"proving a controller of {digits} digits")
            parts = self._split(digits)
            if (designed := designer(parts)) is None:
                continue
            design, expected = designed
            if expected <= self._delay:
                break
            controller = _controller(design, parts)
            delay = to_fmpq(Fraction(proved_delay(self.plant, controller)))
            if delay > self._delay:
                self._best, self._delay = controller, delay
            if delay >= expected:
                break
        return digits


def _precisions() -> list[int]:
    digits = [_LEAST_DIGITS]
    while digits[-1] < MAX_DIGITS:
        digits.append(min(digits[-1] * 5 // 3, MAX_DIGITS))
    return digits


def _controller(design: Design, parts: _Parts) -> Plant:
    """Cancel the plant's stable part, and add the lags that make the controller proper."""
    gain, rest_num = parts.rest_num.leading_coefficient(), parts.rest_num
    num, den, lags = design.num / gain, design.den, UNIT
    excess = num.degree() + parts.rest_den.degree() - den.degree() - rest_num.degree()
    if excess > 0:
        corner = round_to_digits(excess / design.lag, 1, 1)
        num, lags = num * corner**excess, (S + corner) ** excess
    # Rounding the expanded controller would spoil an exact cancellation.
    num, den = _monic(num, den, parts.digits if parts.exact else None)
    num, den = num * parts.rest_den, den * lags * rest_num / gain
    return Plant.from_polynomials(*_monic(num, den, None if parts.exact else parts.digits), None)


def _monic(num: fmpq_poly, den: fmpq_poly, digits: int | None) -> tuple[fmpq_poly, fmpq_poly]:
    num, den = num / den.leading_coefficient(), den / den.leading_coefficient()
    return (num, den) if digits is None else (rounded(num, digits), rounded(den, digits))


def _largest_modulus(poles: fmpq_poly) -> fmpq:
    """Return a power of two near the modulus of the largest root."""
    below = list(enumerate(poles.coeffs()[::-1]))[1:]
    return power_of_two(max(binary_exponent(c) // k for k, c in below if c))


def _least_modulus(poles: fmpq_poly) -> fmpq:
    """Return a power of two near the modulus of the least nonzero root."""
    inverted = fmpq_poly(poles.coeffs()[::-1])
    return 1 / _largest_modulus(inverted / inverted.leading_coefficient())


def _mirrored(shift: fmpq, parts: _Parts) -> tuple[Design, fmpq] | None:
    """Place the closed-loop poles left of the mirror images of the unstable poles and zeros."""
    closed = (parts.zeros * parts.poles)(-S - shift)
    placed = designs.placed_design(parts.zeros, parts.poles, closed, UNIT)
    if placed is None:
        return None
    num, den = placed
    ideal = Plant.from_polynomials(parts.zeros * num, parts.poles * den, None)
    delay = proved_delay(ideal)
    if not 0 < delay < math.inf:
        return None
    expected = to_fmpq(Fraction(delay))
    return Design(num, den, expected / 1000), expected * PROMISED_SHARE


def _from_sections(
    closed: list[list[float]], free: list[list[float]], unit: fmpq, parts: _Parts
) -> tuple[fmpq_poly, fmpq_poly] | None:
    def product(sections: list[list[float]]) -> fmpq_poly:
        total = UNIT
        for section in sections:
            exact = fmpq_poly([fmpq(*c.as_integer_ratio()) for c in section])
            total *= exact(S / unit) * unit ** exact.degree()
        return total

    return designs.placed_design(parts.zeros, parts.poles, product(closed), product(free))
