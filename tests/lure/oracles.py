"""The definitions, in plain floating point or fractions, sharing nothing with the engine."""

import random
from fractions import Fraction
from itertools import pairwise

import numpy as np
from scipy.optimize import linprog

import exactrir as xr

G1 = "0.1z/(z - 0.9)^2"
G6 = "(-0.08658z + 0.007162)/(z^2 + 1.415z + 0.5523)"
ANGLES = np.linspace(0, np.pi, 20001)


def random_plant(seed):
    """Return a stable plant of order 2 to 5, which may be biproper."""
    generator = random.Random(seed)
    poles = [generator.uniform(-0.9, 0.9) for _ in range(generator.randint(0, 1))]
    for _ in range(generator.randint(1, 2)):
        pole = generator.uniform(0.3, 0.9) * np.exp(1j * generator.uniform(0.1, 3))
        poles += [pole, pole.conjugate()]
    num = [f"{generator.gauss(0, 1):.2f}" for _ in range(generator.randint(1, len(poles) + 1))]
    return xr.Plant(num, [f"{c:.4f}" for c in np.poly(poles).real], dt=1)


def lagging_plant(seed):
    """Return a plant whose phase stays near -π for long, as Kalman counterexamples need."""
    generator = random.Random(seed)
    pole = generator.uniform(0.7, 0.97) * np.exp(1j * generator.uniform(0, 0.5))
    side, zero = generator.choice([1, -1]), generator.uniform(0, 0.9)
    num, den = np.poly([-side * zero, -side * 0.8]), np.poly([side * pole, side * pole.conjugate()])
    return xr.Plant(*([f"{c:.4f}" for c in p.real] for p in (num, den)), dt=1)


def response(plant, angles):
    z = np.exp(1j * np.asarray(angles))
    return np.polyval(np.array(plant.num, float), z) / np.polyval(np.array(plant.den, float), z)


def multiplier_response(taps, angles):
    return 1 - sum(float(h) * np.exp(-1j * lag * np.asarray(angles)) for lag, h in taps.items())


def least_margin(plant, taps, slope):
    shifted = response(plant, ANGLES) + 1 / float(slope)
    return (multiplier_response(taps, ANGLES) * shifted).real.min()


def best_margin(plant, slope, odd, reach=10):
    """Return the greatest least margin on a grid, over all short multipliers, by HiGHS."""
    # Where G is real no multiplier helps, so the grid must not step over those angles.
    changes = np.flatnonzero(np.diff(response(plant, ANGLES).imag > 0))
    angles = np.r_[np.linspace(0, np.pi, 421), ANGLES[changes], ANGLES[changes + 1]]
    shifted = response(plant, angles) + 1 / float(slope)
    lags = [lag for lag in range(-reach, reach + 1) if lag]
    taps = (np.exp(-1j * np.outer(angles, lags)) * shifted[:, None]).real
    taps = np.hstack([taps, -taps]) if odd else taps
    count = taps.shape[1]
    rows = np.vstack([np.column_stack([taps, np.ones(len(angles))]), [1] * count + [0]])
    bounds = [(0, None)] * count + [(None, None)]
    return -linprog([0] * count + [-1], rows, [*shifted.real, 1], bounds=bounds).fun


def is_stable_gain(plant, gain):
    closed = np.polyadd(np.array(plant.den, float), float(gain) * np.array(plant.num, float))
    return bool((abs(np.roots(closed)) < 1).all())


def proposition_2(plant, frequency, odd):
    """Return the shift 1/ψ of the paper's Definition 8."""
    a, b = frequency.as_integer_ratio()
    g = response(plant, np.pi * a / b)
    return -g.real - abs(g.imag) / np.tan(np.pi / (2 * b if odd or a % 2 else b))


def interpolate(curve, x):
    x = min(max(x, curve[0][0]), curve[-1][0])
    return next(b + (d - b) * (x - a) / (c - a) for (a, b), (c, d) in pairwise(curve) if x <= c)


def assert_counterexample(result):
    """Test each statement of the definition, in fractions."""
    assert result.found
    curve, u, y = result.nonlinearity, result.orbit.input, result.orbit.output
    slopes = [(d - b) / (c - a) for (a, b), (c, d) in pairwise(curve)]
    assert 0 <= min(slopes) <= max(slopes) <= result.slope
    assert all(is_stable_gain(result.plant, max(slopes) * n / 20) for n in range(21))
    assert interpolate(curve, Fraction(0)) == 0
    assert not result.odd or all(interpolate(curve, -x) == -value for x, value in curve)
    assert len(set(y)) > 1
    assert list(u) == [-interpolate(curve, x) for x in y]
    for t in range(len(u)):
        left, right = (
            sum(c * signal[(t + k) % len(u)] for k, c in enumerate(reversed(p)))
            for p, signal in ((result.plant.den, y), (result.plant.num, u))
        )
        assert left == right
