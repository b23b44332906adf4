"""The radius from flat solutions, against values from a separate solver in 80-digit arithmetic."""

import math
import pickle
from fractions import Fraction

import mpmath
import pytest
from flint import acb_poly, arb, fmpz_poly

import exactrir as xr
from benchmarks.soundness import findings
from exactrir.algebra.polynomials import zero_root_count
from exactrir.algebra.rationals import midpoint
from exactrir.instability.flat_search import survey
from exactrir.instability.flat_search.fitting import looks_hurwitz
from tests.support.forgery import assert_certified


def closed_radius(plant, digits=15):
    result = xr.rir(plant, max_order=0, digits=digits)
    lo, hi = result.infimum.lo, result.infimum.hi
    assert lo <= hi <= lo * (1 + Fraction(1, 10**digits))
    assert_certified(result)
    return lo


@pytest.mark.parametrize(
    ("plant", "radius"),
    [
        ("1/(s^2 - 3s + 2)", "2.687969095721290586656"),
        ("1/(s^2 - s - 2)", "2.409370852462231019533"),
        ("1/((1 - s^2)(0.1s + 1))", "1.004038537826739546109"),
        ("1/((s - 1)(s - 2)(s - 3))", "27.14462899850520749738"),
        ("(s - 3)/(s^2 - 1)", "0.3495146290520379852947"),
        ("1/(s(s - 1))", "0.4395119031166511443907"),
        ("1/(z^2 - 5z + 6)", "5.278587721261908018691"),
        ("1e-30/((s - 1e-9)(s - 2e-9))", "2.687969095721290586656e12"),
        # These have other flat solutions, in worse classes.
        ("(s^2 + 0.150042s + 0.128309)/(s^2 - 1.84555s + 0.935739)", "1.097702544939290441169"),
        (
            "(s^3 - 0.301229s^2 - 0.0211098s + 0.0166618)/"
            "(s^3 - 2.73531s^2 + 0.899486s - 0.0844739)",
            "5.850993147531363557348",
        ),
        (
            "(z^3 - 3.1417z^2 + 3.28522z - 1.14419)/(z^3 - 8.90071z^2 + 14.5877z - 6.62556)",
            "94.11860860375621600663",
        ),
    ],
)
def test_reference_values(plant, radius):
    assert abs(closed_radius(plant, 22) / Fraction(radius) - 1) < Fraction(1, 10**21)


@mpmath.workdps(130)
def test_a_hundred_digits_solve_the_equations():
    def equations(level, mass):
        # H is a quadratic in s², with one edge and one real node.
        spread = mpmath.sqrt(9 + 4 * level**2)
        nodes = mpmath.sqrt((5 + spread) / 2), mpmath.sqrt(mpmath.mpc(5 - spread) / 2)
        real, edge = (level - (s + 1) * (s + 2) * mpmath.exp(-mass / s) for s in nodes)
        return real, edge.imag

    level, _ = mpmath.findroot(equations, (2.688, 4.007))
    lo = closed_radius("1/(s^2 - 3s + 2)", 100)
    assert abs(level * lo.denominator / lo.numerator - 1) < mpmath.mpf(10) ** -100


def test_a_critical_level_beats_a_flat_solution():
    plant = "(z^3 - 2.62032z^2 + 2.28841z - 0.666113)/(z^3 - 2.18178z^2 + 1.58192z - 0.405726)"
    assert float(closed_radius(plant)) == pytest.approx(2.825, abs=1e-3)


def test_a_held_solution_reaches_a_critical_level():
    plant = "1/((s - 1)(s^2 + 0.1s + 1)^2)"
    assert closed_radius(plant) == 1
    assert xr.rir(plant, 0).flat_solution.held


def test_an_all_pass_factor_costs_more_with_each_power():
    lags = [closed_radius(f"(4 - s)^{k}/((4 + s)^{k}(s^2 - 3s + 2))") for k in range(3)]
    delays = [closed_radius(f"1/(z^{k}(z - 2))") for k in (0, 2, 4, 5, 7, 8)]
    assert lags == sorted(set(lags))
    assert delays == sorted(set(delays))


@pytest.mark.parametrize(
    "plant",
    [
        "(s^2 - 6s + 12)/((s^2 + 6s + 12)(s - 1)(s - 2))",  # Padé's second-order delay
        "(s + 1)/((s - 1)(s - 2)(s - 3))",  # an unstable all-pass factor
        "(s - 1)(s - 2)(s + 3)(s + 4)/((s + 1)(s + 2)(s - 3)(s - 4))",  # a constant gain
        "(s^2 + 1)/((s + 3)(s^2 - 3s + 2))",  # a gap with infinitely many classes
        "(s^2 - 2s + 2)/((s - 1)(s - 2)(s + 2))",  # complex unstable zeros
        "(s + 1)/((s^2 + 1)(s - 1)(s - 2))",  # poles on the axis
        "1/(s^3(s^2 - s + 1))",
        "1/(s^3 + 5.63665s^2 - 12.3307s + 10.8954)",  # a narrow zone
        "1/(z^5 - 9.34727z^4 + 32.6976z^3 - 52.3372z^2 + 38.6987z - 10.7002)",  # crowded nodes
        "1/((s - 1)(s - 2)(s/10 + 1)^7)",  # a steep gain
    ],
)
def test_awkward_plants_close(plant):
    assert closed_radius(plant) > xr.rir(plant, max_order=0).small_gain_bound.lo


@pytest.mark.parametrize("seed", range(2 * 10**6 + 1, 2 * 10**6 + 9))
def test_no_form_of_a_plant_contradicts_another_or_a_perturbation(seed):
    assert "closed in some forms only" not in findings(seed, 1)


def test_the_answer_does_not_depend_on_the_order_of_the_perturbation():
    low, high = (xr.rir("1/(s^2 - 3s + 2)", order) for order in (0, 2))
    assert low.infimum.lo == high.infimum.lo == high.radius.lo
    assert low.infimum.hi == high.infimum.hi < high.radius.hi < math.inf
    assert (low.verdict, low.perturbation) == ("not_exact", None)


def test_a_search_that_runs_out_ends_with_a_bracket_and_says_why(monkeypatch):
    monkeypatch.setattr(survey, "_STEPS_TIMES_ORDER", 0)
    result = xr.rir("1/(s^2 - 3s + 2)", max_order=0)
    assert result.infimum.lo == 2 < Fraction("2.688") < result.infimum.hi < math.inf
    assert "found none" in dict(result.report().rows)["not closed"]
    assert_certified(result)


def test_the_search_shows_progress_and_its_result_pickles():
    lines = []
    result = xr.rir("1/(s(s - 1))", max_order=0, progress=lines.append)
    assert "seeking a flat solution" in lines[0]
    assert pickle.loads(pickle.dumps(result)).certificate() == result.certificate()


@pytest.mark.parametrize("roots", [[-1], [1], [-1, -2, -3], [-1, -2, 3], [-5, 1, 1], [-1] * 6])
def test_rouths_test_agrees_with_the_roots(roots):
    assert looks_hurwitz(acb_poly.from_roots(roots)) == (max(roots) < 0)


def test_degenerate_numbers_raise_instead_of_aborting_or_hanging():
    with pytest.raises(ValueError, match="midpoint"):
        midpoint(arb.pos_inf())
    with pytest.raises(ValueError, match="zero polynomial"):
        zero_root_count(fmpz_poly())
