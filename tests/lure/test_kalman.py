"""Counterexamples to the Kalman conjecture."""

from fractions import Fraction

import pytest

import exactrir as xr
from tests.lure import oracles
from tests.lure.oracles import G1, G6, assert_counterexample
from tests.support.forgery import assert_certified, assert_forgeries_rejected


@pytest.mark.parametrize("odd", [False, True])
def test_every_slope_from_the_single_frequency_bound_to_the_nyquist_value(odd):
    plants = [G1, G6, *map(oracles.lagging_plant, range(20))]
    bounds = [xr.zames_falb(plant, odd, max_taps=0, max_period=0) for plant in plants]
    open_ranges = [r for r in bounds if r.single_frequency.bound.hi < r.nyquist.lo]
    assert len(open_ranges) >= 8
    for result in open_ranges:
        low = result.single_frequency.bound.hi
        high = min(result.nyquist.lo, 100 * low)
        for share in (0, Fraction(1, 2), Fraction(999, 1000)):
            example = xr.kalman_counterexample(result.plant, low + share * (high - low), odd)
            assert_counterexample(example)
            assert_certified(example)


def test_a_slope_exactly_at_a_rational_bound():
    assert_counterexample(xr.kalman_counterexample("(2z + 0.92)/(z^2 - 0.5z)", "175/192"))
    assert_counterexample(xr.kalman_counterexample("(z + 1)^2/(z - 0.5)^2", "25/8", odd=True))


def test_a_long_period():
    result = xr.kalman_counterexample("z/(z - 0.9999)^2", "0.002")
    assert len(result.orbit.input) > 50
    assert_counterexample(result)


def test_past_the_nyquist_value_the_nonlinearity_stays_below_it():
    assert_counterexample(xr.kalman_counterexample(G1, 1000))


@pytest.mark.parametrize(
    ("plant", "slope", "odd", "reason"),
    [
        (G1, 13, False, "multiplier_exists"),
        ("0", 5, False, "multiplier_exists"),
        ("1/(z - 0.5)", "1.5", False, "past_nyquist"),
        (G1, "13.53", True, "undecided"),
    ],
)
def test_reasons_for_finding_none(plant, slope, odd, reason):
    result = xr.kalman_counterexample(plant, slope, odd, max_taps=8)
    assert (result.found, result.reason, result.orbit) == (False, reason, None)
    assert ("unstable" in str(result)) == (reason == "past_nyquist")
    assert_certified(result)


def test_forgeries():
    stable, example = xr.kalman_counterexample(G1, 13), xr.kalman_counterexample(G1, "13.1")
    assert_forgeries_rejected(example, stable)
    # A multiplier with room to spare stays valid without one of its small taps.
    assert_forgeries_rejected(stable, example, still_true=[r"proof: multiplier: -?[2-9] dropped"])
    past, below = (xr.kalman_counterexample("1/(z - 0.5)", k) for k in (2, 1))
    assert_forgeries_rejected(past, below)


def test_each_condition_on_a_counterexample_is_checked():
    certificate = xr.kalman_counterexample(G1, "13.1").certificate()
    problem, orbit = certificate["problem"], certificate["orbit"]
    assert "not odd" in xr.check({**certificate, "problem": {**problem, "odd": True}}).failure
    backwards = {name: signal[::-1] for name, signal in orbit.items()}
    assert "difference equation" in xr.check({**certificate, "orbit": backwards}).failure
    at_rest = {"input": ["0"], "output": ["0"]}
    assert "nonconstant" in xr.check({**certificate, "orbit": at_rest}).failure
    # The linear loop oscillates at the Nyquist value, which contradicts no conjecture.
    linear = {
        "problem": {**problem, "slope": "40"},
        "nonlinearity": [["-10", "-361"], ["0", "0"], ["10", "361"]],
        "orbit": {"input": ["361", "-361"], "output": ["-10", "10"]},
    }
    assert "Nyquist" in xr.check({**certificate, **linear}).failure


@pytest.mark.parametrize(
    ("plant", "slope", "cause"),
    [(G1, 0, "positive"), (G1, "inf", "finite"), ("1/(s + 1)", 1, "continuous")],
)
def test_refusals(plant, slope, cause):
    with pytest.raises(xr.InputError, match=cause):
        xr.kalman_counterexample(plant, slope)
