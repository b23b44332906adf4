"""Gain and phase change rates at a frequency (Hara et al., section III-A)."""

from dataclasses import dataclass

from flint import arb, fmpz_poly

from exactrir.algebra.enclosure import Enclosure, enclose
from exactrir.algebra.polynomials import ONE, X, derivative_numerator
from exactrir.algebra.roots import RealRoot
from exactrir.algebra.values import INFINITY, ORIGIN
from exactrir.errors import InputError
from exactrir.frequency.phase_rate import PhaseRate, flipped, stretch
from exactrir.frequency.response import Response
from exactrir.instability.criteria.boundary_point import Transcendental, boundary_point
from exactrir.limits import DEFAULT_DIGITS, checked_digits
from exactrir.reading.convert import rational_plant

_ZERO = Enclosure.between(0, 0)


@dataclass(frozen=True)
class ChangeRates:
    """A plant's response at one frequency. The rates are per unit of frequency.

    Attributes
    ----------
    gain, phase
        |g|, and its argument θ in degrees, in (-180, 180].
    gain_change_rate, phase_change_rate
        The derivatives of ln |g| and of θ in radians.
    threshold
        |sin θ / ω|, or dt·|sin θ / sin(ω dt)| in discrete time; 0 at an end of the boundary.
    """

    gain: Enclosure
    phase: Enclosure
    gain_change_rate: Enclosure
    phase_change_rate: Enclosure
    threshold: Enclosure


def change_rates(plant: object, frequency: object, *, digits: int = DEFAULT_DIGITS) -> ChangeRates:
    """Enclose the gain, the phase and their change rates where the gain is finite and nonzero.

    Parameters
    ----------
    plant
        A plant with no delay, as anything that `as_plant` accepts.
    frequency
        In radians per time unit: a number, a multiple of π as text ("2pi/7") or, in continuous
        time, an `AlgebraicNumber` such as a peak frequency.
    digits
        Enclosures have a relative width of at most 10^-digits.

    Returns
    -------
    ChangeRates
        The `gain`, the `phase` in degrees, the `gain_change_rate` of ln |g|, the
        `phase_change_rate` in radians, and its `threshold`.

    Examples
    --------
    >>> rates = change_rates("1/(s^2 - s + 1)", 1)
    >>> float(rates.phase), float(rates.phase_change_rate), float(rates.threshold)
    (90.0, 2.0, 1.0)
    """
    digits = checked_digits(digits)
    g = rational_plant(plant)
    point = boundary_point(frequency, g.dt)
    phase = PhaseRate(flipped(g.core) if point is INFINITY else g.core)
    x = ORIGIN if point is INFINITY else point
    at = phase.response
    if x.sign_of(phase.scale) == 0:
        what = "zero" if x.sign_of(at.num_squared) == 0 else "pole"
        raise InputError(f"the plant has a {what} at this frequency, so it has no phase there")

    def ratio(num: fmpz_poly, den: fmpz_poly, radicand: fmpz_poly = ONE) -> Enclosure:
        """Enclose √radicand·num/den."""
        if x.sign_of(num) == 0 or x.sign_of(radicand) == 0:
            return _ZERO

        def compute(bits: int) -> arb:
            ball = x.ball(bits)
            value: arb = radicand(ball).sqrt() * num(ball) / den(ball)
            return value

        return enclose(compute, digits)

    top, bottom = stretch(g.dt)
    slope = derivative_numerator(at.num_squared, at.den_squared)
    height = at.imaginary * (x.sign_of(at.imaginary) * x.sign_of(X))
    return ChangeRates(
        gain=ratio(ONE, at.den_squared, phase.scale),
        phase=_phase(at, x, digits),
        gain_change_rate=ratio(slope * top, phase.scale * bottom, X),
        phase_change_rate=ratio(phase.rate * top, phase.scale * bottom),
        threshold=ratio(height * top, phase.scale * bottom, phase.scale),
    )


def _phase(at: Response, x: RealRoot | Transcendental, digits: int) -> Enclosure:
    if x.sign_of(X * at.imaginary) == 0:
        angle = 180 * (x.sign_of(at.real) < 0)
        return Enclosure.between(angle, angle)

    def compute(bits: int) -> arb:
        ball = x.ball(bits)
        return arb.atan2(ball.sqrt() * at.imaginary(ball), at.real(ball)) * 180 / arb.pi()

    return enclose(compute, digits)
