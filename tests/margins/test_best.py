"""The best margins of any controller, against Pick's matrix and the textbook's cases."""

import math
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import exactrir as xr
from tests.support.cli import run
from tests.support.forgery import assert_certified, assert_forgeries_rejected
from tests.support.loop_oracles import real
from tests.support.unstable_plants import unstable_plant

INF = math.inf


def least_norm(points, values):
    """The largest generalised eigenvalue of Pick's matrix, for distinct points."""
    size = range(len(points))
    gram = mpmath.matrix([[1 / (a + b.conjugate()) for b in points] for a in points])
    weighed = mpmath.matrix([[values[i] * values[j] * gram[i, j] for j in size] for i in size])
    return mpmath.sqrt(max(x.real for x in mpmath.eig(gram**-1 * weighed, right=False)))


def right_roots(coefficients):
    p = sympy.Poly(coefficients, sympy.Symbol("s"))
    assume(p.is_sqf)
    return [mpmath.mpc(*x.as_real_imag()) for x in p.nroots(60, 500) if sympy.re(x) > 0]


@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(1, 3))
@mpmath.workdps(60)
def test_the_figures_agree_with_picks_matrix(seed, poles, zeros):
    plant = unstable_plant(seed, poles, zeros)
    points, result = right_roots(plant.den) + right_roots(plant.num), xr.best_margins(plant)
    s, t, balance = (least_norm(points, [a] * poles + [a + 1] * zeros) for a in (0, -1, -0.5))
    truths = s, t, ((t + 1) / (t - 1)) ** 2, mpmath.degrees(2 * mpmath.asin(1 / t)), 1 / balance
    for name, truth in zip(result.claims, truths, strict=True):
        found = getattr(result, name)
        assert real(found.lo) <= truth <= real(found.hi)
        assert (found.hi - found.lo) * 10**15 <= found.lo
    assert_certified(result)


@pytest.mark.parametrize(
    ("text", "peak"),
    [
        ("(s - 26)/((s - 6)(s + 1))", "8/5"),
        ("s(s - 26)/((s - 6)(s^2 + 1))", "8/5"),
        ("(s - 4)/(s - 1)", "5/3"),
        ("(s - 3)/(s^2 - 2)", "(3 + sqrt(2))/(3 - sqrt(2))"),
        ("(s - 3)/(s - 1)^3", "8"),
        ("(s^2 - 2s + 5)^2/((s - 1)(s + 1)^3)", "4"),
        ("(s - 1 - 1e-30)/(s^2 - 1)", "2*10**30 + 1"),
        ("(s - 1e30)/(s^2 - 1)", "(10**30 + 1)/(10**30 - 1)"),
        ("1/(z - 2)", "2"),
        ("1/(z^2(z - 2))", "8"),
        ("(z + 1)/((z - 2)(z + 3))", "6"),
    ],
)
def test_with_one_pole_or_one_zero_the_peak_is_a_product(text, peak):
    result = xr.best_margins(text)
    assert sympy.simplify(result.sensitivity_peak.to_sympy() - sympy.sympify(peak)) == 0
    assert_certified(result)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1/(s - 1)", (1, 1, INF, 180, 2)),
        ("(s - 1)/(s + 1)", (1, 0, INF, 180, 2)),
        ("(s + 1)/s", (0, 1, INF, 180, 2)),
        ("(z - 0.5)/(z + 1)", (0, 1, INF, 180, 2)),
        ("(s + 1)/(s + 2)", (0, 0, INF, 180, INF)),
        ("0", (1, 0, INF, 180, 2)),
        ("(s - 1)/(s^2 - 1)", (None,) * 5),
    ],
)
def test_without_both_only_the_floors_remain(text, expected):
    result = xr.best_margins(text)
    assert tuple(getattr(result, name) for name in result.claims) == expected
    assert_forgeries_rejected(result, xr.best_margins("1/(z - 2)"))


@pytest.mark.parametrize("text", ["(s^2 - 3)^2/((s^3 - 2)(s + 1))", "1/(z^2 - 3z + 3)"])
def test_forgeries_are_rejected(text):
    assert_forgeries_rejected(xr.best_margins(text), xr.best_margins("1/(z - 2)"))


@pytest.mark.parametrize("factor", [Fraction(999, 1000), Fraction(1001, 1000)])
def test_a_false_angle_is_rejected_whatever_the_claims(factor):
    forged = xr.best_margins("(s - 26)/((s - 6)(s + 1))").certificate()
    tangent = forged["proof"]["angle"]["tangent"]
    tangent |= {end: str(Fraction(x) * factor) for end, x in tangent.items()}
    forged |= {name: {"lo": "0", "hi": "inf"} for name in xr.BestMarginsResult.claims}
    assert "tangents are not proved" in xr.check(forged).failure


def test_a_controller_comes_near_and_no_nearer():
    best, plant = xr.best_margins("1/(z - 2)"), "1/(z - 2)"
    gains = xr.margins(plant, 2).stable_gains
    assert gains.upper / gains.lower == 3 < best.gain_ratio == 9
    assert xr.margins(plant, 1.5).sensitivity_peak == best.sensitivity_peak


def test_command():
    assert "widest gain ratio     169/9" in run("best-margins", "(s - 26)/((s - 6)(s + 1))").out
    assert "delay" in run("best-margins", "exp(-s)/(s - 1)").err
    assert "limit of 30" in run("best-margins", "(s - 2)^15/(s - 1)^16").err
