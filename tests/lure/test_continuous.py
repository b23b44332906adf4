"""The continuous-time duality conditions."""

import math
import random

import numpy as np
import pytest

import exactrir as xr
from tests.support.forgery import assert_certified, assert_forgeries_rejected

RESONANT = "s^2/(s^2 + 0.5s + 1)^2"


def sampled_margin(result):
    """Return the least slack of Theorem 9 or 10 over a grid of one period."""
    num, den = (np.array(p, float) for p in (result.plant.num, result.plant.den))
    times, total, wave = np.linspace(0, 4 * np.pi, 20001), 0, 0
    for w, weight in zip(result.frequencies, result.weights, strict=True):
        s = 1j * min(float(w), 1e12)
        value = float(weight) * (np.polyval(num, s) / np.polyval(den, s) + 1 / float(result.slope))
        total += value.real
        wave += 0 * times if w == math.inf else (value * np.exp(-s * times)).real
    return (-abs(wave) if result.odd else wave).min() - total


def test_random_conditions_agree_with_sampling():
    generator, outcomes = random.Random(9), []
    for trial in range(60):
        plant = xr.Plant([-1, generator.randint(-3, 3), generator.randint(-3, 3)], [1, 1, 2])
        frequencies = [*(generator.randint(1, 8) / 2 for _ in range(3)), "inf"]
        weights = [*(generator.randint(0, 3) for _ in range(3)), generator.randint(1, 12)]
        result = xr.continuous_duality(plant, frequencies, weights, trial % 2 == 1, slope=7)
        assert result.holds == (sampled_margin(result) > 0)
        outcomes.append(assert_certified(result)["holds"])
    assert 10 < sum(outcomes) < 50


@pytest.mark.parametrize(
    ("plant", "frequencies", "weights", "slope", "holds"),
    [
        (RESONANT, "1/2,3/2", "3375,289", 50, True),
        (RESONANT, "1/2,3/2", "3375,289", 40, False),
        (RESONANT, "1/2,3/2", "3375,289.000000000000000001", 50, False),
        ("1/(s + 1)^4", [1], [1], 4, True),
        ("1/(s + 1)^4", [1], [1], "3.999999999999999999", False),
        ("1/(s + 1)", ["inf"], [1], "inf", True),
        ("1/(s + 1)", ["inf"], [1], 5, False),
        ("-1", [1, 100], [1, 1], 2, True),
    ],
)
def test_conditions_that_touch_equality(plant, frequencies, weights, slope, holds):
    """Without a weight at infinity both sides agree at t = 0, so sampling cannot decide."""
    result = xr.continuous_duality(plant, frequencies, weights, True, slope=slope)
    assert result.holds is holds
    assert_certified(result)


def test_forgeries():
    holds, fails = (
        xr.continuous_duality(RESONANT, "1/2,3/2", "3375,289", slope=k) for k in (50, 9)
    )
    assert_forgeries_rejected(holds, fails)
    assert_forgeries_rejected(fails, holds)


@pytest.mark.parametrize(
    ("plant", "frequencies", "weights", "cause"),
    [
        ("1/z", [1], [1], "discrete time"),
        ("1/s", [1], [1], "unstable"),
        (RESONANT, [0], [1], "positive"),
        (RESONANT, [1, 2], [1], "2 frequencies but 1 weights"),
        (RESONANT, [1, 2], [1, -1], "negative"),
        (RESONANT, [], [], "all zero"),
        (RESONANT, [1, "1.001"], [1, 1], "limit of 100"),
        (RESONANT, 1, 1, "list"),
    ],
)
def test_refusals(plant, frequencies, weights, cause):
    with pytest.raises(xr.InputError, match=cause):
        xr.continuous_duality(plant, frequencies, weights)
