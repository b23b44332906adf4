"""The repressilator of Hara et al. (2023), section VI-A.

Three proteins repress one another in a ring: x_i' = -α_i x_i + β_i/(1 + (x_(i-1)/K_i)³). The
production of the first is delayed, and scaled by 1 + wδ.
"""

from typing import Any

from flint import arb, fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.enclosure import Enclosure, enclose
from exactrir.algebra.half_plane import count_roots
from exactrir.algebra.polynomials import integer_ratio
from exactrir.algebra.rationals import round_to_digits, to_fmpq, to_fraction
from exactrir.algebra.roots import RealRoot, real_roots
from exactrir.errors import InputError
from exactrir.frequency.delayed import DelayedLoop
from exactrir.limits import DEFAULT_DIGITS, checked_digits
from exactrir.models.discretisation import pade
from exactrir.models.oscillators import Simulation
from exactrir.models.rounding import MODEL_DIGITS, positive, short_text
from exactrir.models.uncertainty import multiplicative_uncertainty
from exactrir.reading.convert import rational_plant
from exactrir.systems.numbers import exact_number
from exactrir.systems.origin import Note, Origin
from exactrir.systems.plant import Plant

_DECAY = (fmpq(4621, 10000), fmpq(5545, 10000), fmpq(3697, 10000))
_PRODUCTION = (fmpq(138), fmpq(1104, 10), fmpq(1656, 10))
_THRESHOLD = (fmpq(5), fmpq(15, 2), fmpq(5, 2))
_GENES = tuple(zip(_DECAY, _PRODUCTION, _THRESHOLD, strict=True))
_WEIGHT = Plant([3, 1], ["0.3", 1])
_PADE_ORDER = 5


def _scales(e: object) -> tuple[fmpq, ...]:
    scale = 1 + exact_number(e, name="the static gain e")
    if scale <= 0:
        raise InputError("the static gain e must lie above -1")
    return scale, fmpq(1), fmpq(1)


def _third_level(scales: tuple[fmpq, ...]) -> RealRoot:
    """Return x_3 at the equilibrium: the one fixed point of a decreasing map round the ring."""
    num, den = fmpq_poly([0, 1]), fmpq_poly([1])
    for scale, (alpha, beta, threshold) in zip(scales, _GENES, strict=True):
        cube = (den * threshold) ** 3
        num, den = cube * (scale * beta / alpha), cube + num**3
    top, bottom = integer_ratio(num, den)
    return real_roots(top - bottom * fmpz_poly([0, 1]))[0]


def repressilator_gain(e: object = 0, digits: int = DEFAULT_DIGITS) -> Enclosure:
    """Enclose k_e: minus the product of the three unscaled slopes at the equilibrium for e.

    Parameters
    ----------
    e
        The perturbation's static gain, above -1.
    digits
        The enclosure has a relative width of at most 10^-digits.

    Returns
    -------
    Enclosure

    Examples
    --------
    >>> round(float(repressilator_gain()), 4)
    2.2161
    """
    digits = checked_digits(digits)
    scales = _scales(e)
    third = _third_level(scales)

    def compute(bits: int) -> arb:
        x, product = third.ball(bits), arb(1)
        for scale, (alpha, beta, threshold) in zip(scales, _GENES, strict=True):
            repression = 1 + (x / threshold) ** 3
            product *= 3 * x**2 * (beta / threshold**3) / repression**2
            x = arb(scale * beta / alpha) / repression
        return product

    return enclose(compute, digits)


def repressilator(e: object = 0, *, delay: object = "0.25", digits: int = MODEL_DIGITS) -> Plant:
    """Return g_e = w·h_e/(1 - h_e), with w = (3s + 1)/(0.3s + 1) and k_e rounded to `digits`.

    h_e is -k_e/Π(s + α_i) times the fifth-order Padé approximant of the delay. Reports say if the
    true delay gives another number of unstable poles.

    Parameters
    ----------
    e
        The perturbation's static gain, above -1.
    delay
        The delay in the production of the first protein.
    digits
        The significant digits to which k_e is rounded.

    Returns
    -------
    Plant

    Examples
    --------
    >>> from exactrir import stability
    >>> g = repressilator("0.1")
    >>> g.order, stability(g).outside
    (9, 2)
    """
    digits = checked_digits(digits)
    gain = repressilator_gain(e, digits + 3).lo
    assert not isinstance(gain, float)
    ring = Plant(to_fraction(round_to_digits(to_fmpq(gain), digits)))
    for alpha in _DECAY:
        ring *= Plant(1, [1, to_fraction(alpha)])
    g = multiplicative_uncertainty(pade(delay, _PADE_ORDER) * -ring, _WEIGHT)
    where = f"the repressilator, at its equilibrium for e = {short_text(exact_number(e))}"
    notes = [*g.all_notes, *_miscount(g, ring, exact_number(delay)), ("linearised", where)]
    return g.with_origin(Origin(tuple(notes))).marked_rounded(digits)


def _miscount(g: Plant, ring: Plant, delay: fmpq) -> list[Note]:
    """Compare g's unstable poles with the roots of 1 + ring·exp(-Ts). The weight is stable."""
    if not delay:
        return []
    try:
        true = DelayedLoop(ring.ratio, delay).counts.outside
    except InputError as limit:
        return [("true delay", f"its unstable poles are not counted: {limit}")]
    if (count := count_roots(g.core.den).outside) == true:
        return []
    text = f"with it the repressilator has {true} unstable poles; its Padé model has {count}"
    return [("true delay", text)]


def simulate_repressilator(
    perturbation: object = 0, duration: object = 600, *, delay: object = "0.25"
) -> Simulation:
    """Integrate the nonlinear ring from 20% off its equilibrium. An illustration, not a proof.

    Parameters
    ----------
    perturbation
        δ: a continuous plant or a number, with a static gain above -1.
    duration
        The time at which the run ends.
    delay
        The delay in the production of the first protein.

    Returns
    -------
    Simulation
        The levels of the three proteins, at 4000 times.

    Examples
    --------
    >>> run = simulate_repressilator(duration=50)
    >>> run.names, run.states.shape
    (('x1', 'x2', 'x3'), (3, 4000))
    >>> run.swing(0.5, 1) > run.swing(0, 0.1)
    True
    """
    import numpy as np
    from scipy.integrate import solve_ivp
    from scipy.linalg import matrix_balance

    delta, end = rational_plant(perturbation, 0), float(positive(duration, "the duration"))
    lag = pade(delay, _PADE_ORDER)
    path = (lag * (1 + _WEIGHT * delta)).to_scipy().to_ss()
    # The companion form is too badly scaled to integrate.
    a, units = matrix_balance(path.A, permute=False)
    b, c, d = path.B[:, 0] / np.diag(units), path.C[0] * np.diag(units), path.D[0, 0]
    size = np.abs(c).max() or 1  # With no delay and a constant path, no state is seen.
    b, c = b * size, c / size
    alpha, beta, threshold = np.array([[float(c) for c in gene] for gene in _GENES]).T

    def rates(time: float, state: Any) -> Any:
        made = beta / (1 + (state[[2, 0, 1]] / threshold) ** 3)
        inner = a @ state[3:] + b * made[0]
        made[0] = c @ state[3:] + d * made[0]
        return np.concatenate([made - alpha * state[:3], inner])

    scales = _scales(delta(0))
    levels = [float(_third_level(scales).refine(60)[0])]
    for k in range(2):
        levels.append(
            float(scales[k]) * beta[k] / alpha[k] / (1 + (levels[-1] / threshold[k]) ** 3)
        )
    rest = -np.linalg.pinv(a, 0) @ b * levels[1] * alpha[0] / float(scales[0])
    start = np.concatenate([[1.2 * levels[1], levels[2], levels[0]], rest])
    time = np.linspace(0, end, 4000)
    solved = solve_ivp(rates, (0, end), start, "LSODA", time, rtol=1e-7, atol=1e-7)
    approximations = tuple(f"{label}: {text}" for label, text in lag.all_notes)
    return Simulation(solved.t, solved.y[:3], ("x1", "x2", "x3"), approximations)
