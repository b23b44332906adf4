import math
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import example, given
from hypothesis import strategies as st

import exactrir as xr
from tests.support.cases import met, must_meet
from tests.support.forgery import assert_certified, assert_forgeries_rejected

coefficients = st.lists(st.integers(-20, 20), min_size=1, max_size=5)


def gain(plant, frequency):
    point = mpmath.expj(frequency) if plant.is_discrete else mpmath.mpc(0, frequency)
    num, den = (
        [mpmath.mpf(c.numerator) / c.denominator for c in p] for p in (plant.num, plant.den)
    )
    return abs(mpmath.polyval(num, point) / mpmath.polyval(den, point))


def real(fraction):
    return mpmath.mpf(fraction.numerator) / fraction.denominator


@must_meet("a peak", "infinite")
@given(coefficients, coefficients, st.booleans())
@mpmath.workdps(50)
@example([1], [0], False)
@example([1], [1, 3], False)
def test_norm_against_mpmath(num, den, discrete):
    plant = xr.Plant(num[: len(den) + 1], [3, *den], dt=discrete)
    result = xr.peak_gain(plant, digits=30)
    assert_certified(result)
    if result.norm.lo == math.inf:
        assert xr.stability(plant.den, dt=discrete).boundary > 0
        met("infinite")
        return
    assert result.norm.hi - result.norm.lo <= result.norm.lo / 10**30
    for peak in result.frequencies or ():
        met("a peak")
        at = mpmath.mpf(10) ** 40 if peak.lo == math.inf else real(peak.lo)
        assert mpmath.almosteq(gain(plant, at), real(result.norm.lo), 1e-25)
    for k in range(100):
        angle = mpmath.pi * k / 100
        sample = gain(plant, angle if discrete else mpmath.tan(angle / 2))
        assert sample <= real(result.norm.hi) * (1 + mpmath.mpf(10) ** -40)


@pytest.mark.parametrize(
    ("text", "norm", "frequencies"),
    [
        ("1/(s^2 + s + 1)", 2 / sympy.sqrt(3), [0.5**0.5]),
        ("s/(s + 1)", 1, [math.inf]),
        ("(s^2 + 1)/(s^2 + s + 1)", 1, [0, math.inf]),
        ("1/(z^2 - 4)", sympy.Rational(1, 3), [0, math.pi]),
        ("1/(z^4 + 0.5)", 2, [math.pi / 4, 3 * math.pi / 4]),
        ("1/(s(s^2 + 2)^2)", sympy.oo, [0, 2**0.5]),
        ("1/(z + 1)", sympy.oo, [math.pi]),
        ("3(s - 1)/(s + 1)", 3, None),
        ("0", 0, None),
        ("s/(s(s + 2))", sympy.Rational(1, 2), [0]),
    ],
)
def test_edge_cases(text, norm, frequencies):
    result = xr.peak_gain(text)
    assert result.norm.to_sympy() == norm
    found = result.frequencies and [float(peak) for peak in result.frequencies]
    assert found == (frequencies and pytest.approx(frequencies))
    assert_certified(result)


def test_frequencies_are_per_time_unit():
    assert float(xr.peak_gain(xr.Plant(1, [1, 0.5], dt=0.1)).frequencies[0]) == 10 * math.pi


def test_irrational_ties_and_near_ties():
    tied = xr.peak_gain("(z^2 - 0.3)/(z^6 + 0.1z^4 + 0.2z^2 - 0.4)")
    assert len(tied.frequencies) == 2
    near = xr.peak_gain("(z^2 + 1e-80z - 0.3)/(z^6 + 0.1z^4 + 0.2z^2 - 0.4)")
    assert len(near.frequencies) == 1
    assert_certified(near)
    assert_forgeries_rejected(tied, near)


def test_numbers_past_pythons_conversion_limit():
    huge = xr.peak_gain(f"1/(s^2 + 0.{'3' * 4400}s + 1)")
    assert abs(huge.norm.lo - Fraction(3.0425553170226595)) < 1e-14
    assert_certified(huge)
    assert_certified(xr.peak_gain("1/(s^2 + s + 1)", digits=4400))


@pytest.mark.parametrize("text", ["1/(s^2 + s + 1)", "1/(z^2 - 4)", "1/s", "(s - 1)/(s + 1)"])
def test_forgeries_are_rejected(text):
    assert_forgeries_rejected(xr.peak_gain(text), xr.peak_gain("7/(s + 2)"))
