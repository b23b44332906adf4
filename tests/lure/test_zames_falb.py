"""The bracket of the largest slope, and its two yes/no forms."""

import math
from fractions import Fraction

import numpy as np
import pytest

import exactrir as xr
from tests.lure import oracles
from tests.lure.oracles import G1, G6
from tests.support.forgery import assert_certified, assert_forgeries_rejected

QUICK = {"gap": "1e-3", "max_taps": 16, "max_period": 120}


@pytest.mark.parametrize("seed", range(24))
def test_random_plants_agree_with_the_definitions(seed):
    plant, odd = (oracles.random_plant if seed % 3 else oracles.lagging_plant)(seed), seed % 2 == 1
    result = xr.zames_falb(plant, odd, gap="1e-4")
    assert_certified(result)
    assert result.gap <= 1e-4
    assert result.multiplier.weight <= 1
    assert odd or all(tap > 0 for tap in result.multiplier.values())
    assert oracles.least_margin(plant, result.multiplier, result.slope.lo) > -1e-13
    leftmost = -oracles.response(plant, oracles.ANGLES).real.min()
    assert 1 / float(result.circle) == pytest.approx(max(leftmost, 0), rel=1e-5)
    assert (
        result.slope.lo == math.inf
        or oracles.best_margin(plant, result.slope.hi * 1.01, odd) < 1e-9
    )
    if result.nyquist.hi < math.inf:
        gains = np.linspace(0, 0.9999, 30) * float(result.nyquist)
        assert all(oracles.is_stable_gain(plant, gain) for gain in gains)
        assert not oracles.is_stable_gain(plant, float(result.nyquist) * 1.0001)
    fractions = {Fraction(a, b) for b in range(2, 30) for a in range(1, b)}
    best = max(oracles.proposition_2(plant, frequency, odd) for frequency in fractions)
    assert 1 / float(result.single_frequency.bound) >= best - 1e-12


@pytest.mark.parametrize(
    ("plant", "slope"),
    [
        ("-2", Fraction(1, 2)),
        ("1/z^20", 1),
        ("1/(z - 0.5)", Fraction(3, 2)),
        ("1/(z^30 - 0.5)", Fraction(3, 2)),
        ("(0.5z - 1)/(z - 0.5)", 1),
        ("(z + 1)^3/z^3", 1),
        ("(z - 0.5)/((z - 0.5)(z - 0.2))", Fraction(6, 5)),
        ("1/(z^2 - z + 0.99999999)", Fraction(1, 10**8)),
        ("1e400/(z^2 + 0.5)", Fraction(1, 2 * 10**400)),
        ("1e-400(2z + 0.92)/(z^2 - 0.5z)", Fraction(175 * 10**400, 192)),
    ],
)
def test_slopes_known_in_closed_form(plant, slope):
    result = xr.zames_falb(plant)
    assert slope in result.slope and result.gap <= 1e-6
    assert_certified(result)


@pytest.mark.parametrize("odd", [False, True])
@pytest.mark.parametrize(
    "plant",
    ["0", "2", "(z + 1)/z", "(z^2 + 1)/z^2", "z^2/(z - 0.9)^2", "(z^2 - 1.2z + 1)/(z - 0.3)^2"],
)
def test_unbounded_slopes(plant, odd):
    result = xr.zames_falb(plant, odd)
    assert result.slope.lo == result.nyquist.lo == math.inf
    assert "unbounded" in str(result)
    assert_certified(result)


def test_an_infinite_nyquist_value_need_not_be_an_unbounded_slope():
    result = xr.zames_falb("(z + 1)^2/(z - 0.5)^2", odd=True)
    assert result.nyquist.lo == math.inf and Fraction(25, 8) in result.slope
    assert_certified(result)


def test_effort_limits_end_the_search_and_progress_is_reported():
    lines = []
    result = xr.zames_falb(G1, True, max_taps=4, max_period=0, progress=lines.append)
    assert result.multiplier.reach <= 4 and result.gap > 1e-3
    assert "ended the search" in str(result) and "4 taps" in lines[-1]
    bare = xr.zames_falb(G1, max_taps=0, max_period=0)
    assert float(bare.slope.lo) == pytest.approx(float(bare.circle))
    assert_certified(bare)


@pytest.mark.parametrize(
    ("slope", "odd", "verdict", "reason"),
    [
        ("0.5", False, "yes", "multiplier"),
        ("13.028", False, "yes", "multiplier"),
        ("13.0283736926", False, "no", "signal"),
        ("13.4", True, "yes", "multiplier"),
        ("13.53", True, "no", "signal"),
        ("36.1", True, "no", "past_nyquist"),
        ("inf", False, "no", "past_nyquist"),
        ("13.51165", True, "undecided", "effort"),
    ],
)
def test_existence(slope, odd, verdict, reason):
    result = xr.multiplier_exists(G1, slope, odd, max_taps=16, max_period=120)
    assert (result.verdict, result.reason) == (verdict, reason)
    if verdict == "yes":
        assert oracles.least_margin(result.plant, result.multiplier, result.slope) > 0
        assert xr.verify_multiplier(G1, result.multiplier, slope, odd).valid
    assert_certified(result)
    with pytest.raises(TypeError):
        bool(result.verdict)


@pytest.mark.parametrize(
    ("plant", "taps", "slope", "odd", "reason"),
    [
        (G1, {1: "0.9"}, 5, False, "positive"),
        (G1, '{"1": 0.9}', 13, False, "not_positive"),
        (G1, {1: "0.9", -3: "-0.01"}, 5, False, "negative_tap"),
        (G1, {1: "0.9", -3: "-0.01"}, 5, True, "positive"),
        (G1, {1: "0.9", -3: "-0.11"}, 5, True, "weight_above_one"),
        (G1, {1: 1}, 5, False, "not_positive"),
        ("1/z", {}, 1, False, "not_positive"),
        ("1/z^2", {}, 1, False, "not_positive"),
        ("1/z^2", {}, "0.999999999999999999999999", False, "positive"),
        ("-1", {}, 1, False, "not_positive"),
    ],
)
def test_own_multiplier(plant, taps, slope, odd, reason):
    result = xr.verify_multiplier(plant, taps, slope, odd)
    assert result.reason == reason and result.valid == bool(result) == (reason == "positive")
    assert_forgeries_rejected(result, xr.verify_multiplier("2", {1: 2 * result.valid}, 1))


def test_forged_brackets():
    other = xr.zames_falb("1/(z - 0.5)")
    assert_forgeries_rejected(xr.zames_falb(G6), other)
    assert_forgeries_rejected(xr.zames_falb(G1, True, **QUICK), other)
    assert_forgeries_rejected(xr.zames_falb("z^2/(z - 0.9)^2"), other)


def test_forged_existence():
    for slope, false_at in (("13", "14"), ("14", "13"), ("37", "36")):
        assert_forgeries_rejected(*(xr.multiplier_exists(G1, k) for k in (slope, false_at)))


def changed(result, **problem):
    certificate = assert_certified(result)
    return {**certificate, "problem": {**certificate["problem"], **problem}}


def test_a_proof_holds_only_for_its_own_class():
    assert "not in the class" in xr.check(changed(xr.zames_falb(G6, True), odd=False)).failure
    assert "exclude" in xr.check(changed(xr.multiplier_exists(G1, "13.1"), odd=True)).failure


@pytest.mark.parametrize("signal", [["0"], ["1"], ["1", "1", "1"], ["1", "-1"], ["2", "-1", "-1"]])
def test_no_signal_excludes_a_slope_that_has_a_multiplier(signal):
    certificate = changed(xr.multiplier_exists(G1, 14), slope="13")
    assert not xr.check({**certificate, "proof": {**certificate["proof"], "signal": signal}})


def test_the_checker_refuses_an_unstable_plant():
    certificate = changed(xr.verify_multiplier("1/z", {}, "0.1"), den=["1", "-2"])
    assert "not stable" in xr.check(certificate).failure


@pytest.mark.parametrize(
    ("plant", "options", "cause"),
    [
        ("1/(s + 1)", {}, "continuous time"),
        ("1/(z - 2)", {}, "unstable.*outside"),
        ("1/(z + 1)", {}, "unstable.*boundary"),
        ("(z - 2)/(z(z - 2))", {}, "hides an unstable mode"),
        ("1/z^500", {}, "limit of 100"),
        ("1/(z^100 + 1e-300)", {}, "limit of 25,000"),
        (G1, {"digits": 1001}, "limit of 1,000"),
        (G1, {"gap": 0}, "gap must be positive"),
        (G1, {"max_taps": 10**6}, "max_taps"),
        (G1, {"max_period": -1}, "max_period"),
    ],
)
def test_refusals(plant, options, cause):
    with pytest.raises(xr.InputError, match=cause):
        xr.zames_falb(plant, **options)


@pytest.mark.parametrize(
    ("taps", "slope", "cause"),
    [
        ({0: 1}, 1, "lag 0"),
        ({"1": 0.1, "+1": 0.1}, 1, "repeats"),
        ('{"1": 0.1, "1": 0.2}', 1, "repeats"),
        ({1.5: 0.1}, 1, "whole number"),
        ({10**6: 0.1}, 1, "limit"),
        ("[0.5", 1, "maps each lag"),
        ({1: "x"}, 1, "a tap"),
        ({}, -1, "positive"),
    ],
)
def test_bad_multipliers(taps, slope, cause):
    with pytest.raises(xr.InputError, match=cause):
        xr.verify_multiplier(G1, taps, slope)


def test_zeros_far_closer_together_than_the_coefficients_are_long():
    plant = "(z^12 - 2(1e80z - 1)^2)/(z^11(z - 0.5))"
    result = xr.zames_falb(plant, max_taps=2, max_period=0)
    assert 0 < result.slope.lo <= result.slope.hi < math.inf
