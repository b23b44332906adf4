from fractions import Fraction

import pytest

import exactrir as xr
from exactrir.instability.perturbations.strong import strong_stabiliser
from tests.instability.test_rir import assert_stabilises
from tests.support.cli import run
from tests.support.forgery import assert_certified


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("1/s", 1),
        ("1/s^2", 2),
        ("1e30(s - 1)/(s^3(s + 5))", 3),
        ("s/(s^2 + 2)^2", 4),
        ("1/(z - 1)", 1),
        ("1/(z + 1)^2", 2),
        ("(z - 3)/(z^2 - 1)", 2),
        ("1/(z(z^2 + z + 1))", 2),
    ],
)
def test_with_no_pole_outside_the_radius_is_zero(text, count):
    result = xr.rir(text, max_order=0)
    assert result.verdict == "exact"
    assert (result.infimum.lo, result.infimum.hi, result.small_gain_bound) == (0, 0, 0)
    assert (result.boundary_poles, result.unstable_poles, result.peaks) == (count, 0, ())
    assert 0 < result.radius.hi <= Fraction(1, 10**15)
    assert not result.closed
    assert "is exactly 0, and is not attained" in str(result)
    assert_stabilises(result)
    assert_certified(result)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("(2s^2 - 20)/(s^4 - 20s^2)", "parity"),
        ("s/((s^2 + 1)(s - 1))", "parity"),
        ("(z - 1)/((z + 1)(z - 2))", "parity"),
        ("s/(s(s + 1))", "hidden"),
        ("(z + 1)/((z + 1)(z - 1))", "hidden"),
    ],
)
def test_a_boundary_pole_does_not_hide_an_infinite_radius(text, reason):
    result = xr.rir(text)
    assert result.verdict == "infinite"
    assert reason in result.reason
    assert_certified(result)


@pytest.mark.parametrize(
    ("text", "inside"),
    [
        ("1/(s(s - 1))", Fraction("0.43951190311665")),
        ("1/((z + 1)(z - 2))", 2),
        ("1/(s(s^2 - s + 1))", None),
        ("(z + 3)/((z + 1)(z^2 - 2z + 2))", None),
    ],
)
def test_with_a_pole_outside_the_radius_is_positive(text, inside):
    result = xr.rir(text, max_order=2)
    assert (result.verdict, result.small_gain_bound) == ("not_exact", 0)
    assert inside is None or float(result.infimum.lo) - 1e-14 <= inside <= result.infimum.hi
    assert result.radius.hi < 10
    assert_stabilises(result)
    assert_certified(result)


@pytest.mark.parametrize("text", ["1/(s^2(s - 1))", "1/((z^2 - 1)(z - 2))", "1/(s^4 - 1)"])
def test_strong_stabilisation_moves_boundary_poles(text):
    assert strong_stabiliser(xr.as_plant(text), 15) is not None


def test_the_command_takes_an_integrator():
    status, out, _ = run("rir", "1/s")
    assert status == 0
    assert "boundary poles      1" in out
