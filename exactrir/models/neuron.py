"""The discrete FitzHugh-Nagumo model of Kao et al. (2024), equation (14).

x ← (Ax + (1 - A)((1 + δ)y - I))/(1 + (A - 1)x²/3) and y ← By + (1 - B)(x + α)/β, with
A = exp(τ/c) and B = exp(-βτ/d). Time counts steps.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from flint import arb, ctx, fmpq, fmpq_poly

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.polynomials import integer_ratio
from exactrir.algebra.roots import RealRoot, real_roots
from exactrir.algebra.values import Value
from exactrir.limits import DEFAULT_DIGITS, checked_digits, whole_number
from exactrir.models.oscillators import Simulation, static_gain_limit
from exactrir.models.rounding import MODEL_DIGITS, rounded_polynomial, short_text
from exactrir.reading.convert import rational_plant
from exactrir.systems.numbers import exact_number
from exactrir.systems.plant import Plant

_ALPHA, _BETA, _CURRENT = fmpq(7, 10), fmpq(4, 5), fmpq(2, 5)
_STEP, _C, _D = fmpq(1, 100), 1, 10
_LOG_A, _LOG_B = _STEP / _C, -_BETA * _STEP / _D
_RECOVERY = fmpq_poly([_ALPHA, fmpq(1)]) / _BETA
_MOST_STEPS = 10**7
_SAMPLES = 4000


class Equilibrium(NamedTuple):
    x: AlgebraicNumber
    y: AlgebraicNumber


def _potential(e: object) -> RealRoot:
    """Return the least root of x³/3 - x + (1 + e)y - I, which continues the branch at e = 0."""
    scale = 1 + exact_number(e, name="the static gain e")
    cubic = fmpq_poly([-_CURRENT, fmpq(-1), fmpq(0), fmpq(1, 3)]) + _RECOVERY * scale
    return real_roots(cubic.numer(), None)[0]


def fitzhugh_nagumo_equilibrium(e: object = 0, digits: int = DEFAULT_DIGITS) -> Equilibrium:
    """Return the fixed point of the model under a perturbation of static gain e.

    Parameters
    ----------
    e
        The perturbation's static gain.
    digits
        Enclosures have a relative width of at most 10^-digits.

    Returns
    -------
    Equilibrium
        The pair (x, y) of algebraic numbers. Of several fixed points it is the one of least x.

    Examples
    --------
    >>> x, y = fitzhugh_nagumo_equilibrium()
    >>> round(float(x), 4), round(float(y), 4)
    (-0.9066, -0.2582)
    """
    digits = checked_digits(digits)
    x = _potential(e)
    y = Value(*integer_ratio(_RECOVERY, fmpq_poly([1])), x)
    return Equilibrium(AlgebraicNumber.of(x, digits), AlgebraicNumber.of(y, digits))


def fitzhugh_nagumo(e: object = 0, *, digits: int = MODEL_DIGITS) -> Plant:
    """Return g_e, the model linearised at its fixed point for e and rounded to `digits`.

    Parameters
    ----------
    e
        The perturbation's static gain.
    digits
        The significant digits to which the coefficients are rounded.

    Returns
    -------
    Plant
        Of order 2, with a sample time of 1.

    Examples
    --------
    >>> print(fitzhugh_nagumo(digits=8))
    -0.000010018564/(z^2 - 2.0009857z + 1.0009943)
    """
    potential = _potential(e)

    def coefficients() -> list[arb]:
        a, b, square = arb(_LOG_A).exp(), arb(_LOG_B).exp(), potential.ball(ctx.prec) ** 2
        below = 1 + (a - 1) * square / 3
        slope, gain = (a - 2 * (a - 1) * square / 3) / below, (1 - a) / below * (1 - b) / _BETA
        return [gain, slope * b - gain, -slope - b]

    gain, *den = rounded_polynomial(coefficients, digits).coeffs()
    plant = Plant.from_polynomials(fmpq_poly([gain]), fmpq_poly([*den, fmpq(1)]), Fraction(1))
    where = f"the neuron, at its fixed point of least x for e = {short_text(exact_number(e))}"
    return plant.made_from(notes=[("linearised", where)]).marked_rounded(digits)


def fitzhugh_nagumo_fixed_point(digits: int = 6) -> Enclosure:
    """Bracket e_o, the static gain of least size with |e| = 1/‖g_e‖, to `digits` places.

    Each g_e is rounded, to 30 more digits than that.

    Parameters
    ----------
    digits
        The bracket is at most 10^-digits wide.

    Returns
    -------
    Enclosure

    Examples
    --------
    >>> limit = fitzhugh_nagumo_fixed_point(digits=3)
    >>> float(limit.lo), float(limit.hi)
    (-0.119375, -0.11875)
    """

    def model(e: Fraction) -> Plant:
        return fitzhugh_nagumo(e, digits=MODEL_DIGITS + digits)

    limits = (static_gain_limit(model, sign, digits) for sign in (-1, 1))
    return min(limits, key=lambda limit: max(limit.hi, -limit.lo))


def simulate_fitzhugh_nagumo(perturbation: object = 0, steps: int = 400_000) -> Simulation:
    """Iterate the nonlinear model from near its fixed point. An illustration, not a proof.

    Parameters
    ----------
    perturbation
        δ: a discrete plant with a sample time of 1, or a number.
    steps
        The number of iterations, at most 10^7.

    Returns
    -------
    Simulation
        The states x and y. A long run is thinned to between 4000 and 8000 evenly spaced steps.

    Examples
    --------
    >>> run = simulate_fitzhugh_nagumo(steps=40_000)
    >>> run.names, round(run.swing(0.5, 1), 1)
    (('x', 'y'), 3.7)
    """
    import numpy as np

    steps = whole_number(steps, "steps", 1, _MOST_STEPS)
    scale = 1 + rational_plant(perturbation, 1)
    den = [float(c / scale.den[0]) for c in scale.den]
    num = [0.0] * (len(den) - len(scale.num)) + [float(c / scale.den[0]) for c in scale.num]
    x, y = map(float, fitzhugh_nagumo_equilibrium(scale(1) - 1))
    x, u, taps = x + 0.02, float(scale(1)) * y, range(1, len(den))
    memory = [sum(num[j] * y - den[j] * u for j in taps if j >= k) for k in taps] + [0.0]
    a, b = math.exp(float(_LOG_A)), math.exp(float(_LOG_B))
    alpha, beta, current = float(_ALPHA), float(_BETA), float(_CURRENT)
    stride, kept = max(steps // _SAMPLES, 1), []
    for step in range(steps):
        if step % stride == 0:
            kept.append((x, y))
        u = num[0] * y + memory[0]
        for k in taps:
            memory[k - 1] = memory[k] + num[k] * y - den[k] * u
        recovered = b * y + (1 - b) * (x + alpha) / beta
        x, y = (a * x + (1 - a) * (u - current)) / (1 + (a - 1) * x * x / 3), recovered
    return Simulation(stride * np.arange(len(kept)), np.array(kept).T, ("x", "y"))
