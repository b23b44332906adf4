"""The work limit must see all of the work, and not much more."""

import sys
from fractions import Fraction

import pytest

import exactrir as xr
from exactrir.checker.core.failure import BUDGET, Malformed, remaining_work
from exactrir.checker.core.polynomial import Poly

SAME_HASH = [str(k * sys.hash_info.modulus) for k in range(4001)]


def unlike_fractions(count, digits):
    return [f"1/{10**digits + k}" for k in range(count)]


@pytest.fixture
def budget():
    token = remaining_work.set(BUDGET)
    yield
    remaining_work.reset(token)


def test_numbers_with_one_hash_are_not_compared_in_pairs(monkeypatch):
    hostile = xr.kalman_counterexample("0.1z/(z - 0.9)^2", "13.1").certificate()
    hostile["nonlinearity"] = [[x, x] for x in SAME_HASH[:200]]
    hostile["orbit"] = {"input": ["0"] * 200, "output": SAME_HASH[:200]}
    monkeypatch.setattr(Fraction, "__hash__", None)
    assert "not on the listed points" in str(xr.check(hostile))


def test_the_number_of_taps_is_limited():
    hostile = xr.verify_multiplier("1/z", {}, "1/2").certificate()
    hostile["problem"]["multiplier"] = dict.fromkeys(SAME_HASH, "0")
    assert "limit of 4000 taps" in str(xr.check(hostile))


def test_a_product_of_unlike_fractions_is_counted(monkeypatch):
    hostile = xr.margins("1/s").certificate()
    ratio = {"num": ["1"], "den": unlike_fractions(60, 30)}
    hostile["problem"] = {**ratio, "dt": None, "controller": ratio}
    multiply, factors = Poly.__mul__, []

    def recorded(a, b):
        factors.append(a.terms)
        return multiply(a, b)

    monkeypatch.setattr(Poly, "__mul__", recorded)
    monkeypatch.setattr("exactrir.checker.verify.BUDGET", 10**8)
    assert "work limit" in str(xr.check(hostile))
    assert 60 in map(len, factors)
    assert {type(c) for terms in factors for c in terms} == {int}


def test_a_sum_of_unlike_fractions_is_counted(monkeypatch):
    hostile = xr.stability_radius([1] + [0] * 200).certificate()
    hostile["problem"]["weights"] = unlike_fractions(200, 500)
    hostile["witness"] = ["1"] * 201
    monkeypatch.setattr("exactrir.checker.verify.BUDGET", 10**8)
    assert "work limit" in str(xr.check(hostile))


@pytest.mark.usefixtures("budget")
def test_memory_is_counted():
    with pytest.raises(Malformed, match="work limit"):
        Poly([1] * 20_000) * (1 << 200_000)


@pytest.mark.usefixtures("budget")
@pytest.mark.parametrize("x", [Fraction(3**40, 2**64), Fraction(-5, 24), Fraction(7), Fraction(0)])
def test_long_coefficients_are_cheap_to_evaluate(x):
    p = Poly((-1) ** k * (3**6000 + k) for k in range(100))
    value = sum(c * x**k for k, c in enumerate(p.integers)) * x.denominator**p.degree
    before = remaining_work.get()
    assert p.scaled_value(x) == value
    assert before - remaining_work.get() < 10**6
