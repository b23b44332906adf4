"""The all-pass with the greatest phase change rate for a given phase (Hara et al., Theorem 3)."""

from dataclasses import dataclass

from flint import arb, fmpq, fmpq_poly

from exactrir.algebra.enclosure import Enclosure, enclose
from exactrir.algebra.polynomials import X
from exactrir.algebra.rationals import round_to_digits, to_fmpq
from exactrir.algebra.values import INFINITY
from exactrir.errors import InputError
from exactrir.frequency.phase_rate import stretch
from exactrir.instability.criteria.boundary_point import boundary_point
from exactrir.limits import DEFAULT_DIGITS, checked_digits
from exactrir.systems.numbers import exact_number, sample_time
from exactrir.systems.plant import Plant, SampleTime


@dataclass(frozen=True)
class OptimalAllPass:
    """The function sign·(a - s)/(a + s), or the constant `sign` when `a` is None.

    In discrete time s stands for (z - 1)/(z + 1). `rounded` is the exact all-pass whose a is
    rounded to the requested digits.
    """

    sign: int
    a: Enclosure | None
    phase_change_rate: Enclosure
    rounded: Plant


def optimal_allpass(
    frequency: object, phase: object, dt: SampleTime = None, *, digits: int = DEFAULT_DIGITS
) -> OptimalAllPass:
    """Maximise θ′ over the stable functions that peak at `frequency` with `phase` in degrees.

    The maximum is -|sin θ / ω|, or -dt·|sin θ / sin(ω dt)| in discrete time.

    Parameters
    ----------
    frequency
        In radians per time unit: a number, a multiple of π as text ("2pi/7") or, in continuous
        time, an `AlgebraicNumber`.
    phase
        The phase θ there, in degrees. At an end of the boundary it must be a multiple of 180.
    dt
        The sample time; continuous time by default.
    digits
        Enclosures have a relative width of at most 10^-digits.

    Returns
    -------
    OptimalAllPass
        The maximum is its `phase_change_rate`. `rounded` is the all-pass that attains it, with its
        `a` rounded to `digits`.

    Examples
    --------
    >>> best = optimal_allpass(1, -90)
    >>> print(best.rounded, best.phase_change_rate)
    (-s + 1)/(s + 1) -1
    """
    digits = checked_digits(digits)
    sample = sample_time(dt)
    x = boundary_point(frequency, sample)
    half_turns = exact_number(phase, name="the phase") / 180
    sign = -1 if half_turns.ceil() % 2 else 1
    if half_turns.q == 1:
        return OptimalAllPass(sign, None, Enclosure.between(0, 0), Plant(sign, 1, sample))
    if x is INFINITY or x.sign_of(X) == 0:
        raise InputError("at an end of the boundary a real system has phase 0 or 180 degrees")
    lag = half_turns.ceil() - half_turns
    top, bottom = stretch(sample)

    def rate(bits: int) -> arb:
        ball = x.ball(bits)
        value: arb = -arb.sin_pi_fmpq(lag) / ball.sqrt() * top(ball) / bottom(ball)
        return value

    a = enclose(lambda bits: x.ball(bits).sqrt() * arb(lag / 2).cot_pi(), digits)
    assert not isinstance(a.lo, float)
    pole = round_to_digits(to_fmpq(a.lo), digits)
    rounded = Plant.from_core(fmpq_poly([pole, -1]) * sign, fmpq_poly([pole, fmpq(1)]), sample)
    return OptimalAllPass(sign, a, enclose(rate, digits), rounded)
