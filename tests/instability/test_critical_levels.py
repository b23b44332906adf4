import math
import subprocess
import sys
from fractions import Fraction

import pytest
from flint import fmpq
from hypothesis import assume, given
from hypothesis import strategies as st

import exactrir as xr
from exactrir.algebra.half_plane import count_roots
from exactrir.algebra.rationals import to_fraction
from exactrir.frequency.response import response
from exactrir.instability.criteria.levels import critical_levels
from exactrir.instability.perturbations.critical_levels import critical_witness, pinned_witness
from exactrir.instability.perturbations.edges import Edges, Section
from exactrir.instability.witness import all_pass
from tests.instability.test_rir import assert_stabilises, unstable_plants
from tests.support.forgery import assert_certified

CLOSING = [
    (
        "(s^4 + 10.5892s^3 + 27.1986s^2 + 26.8597s + 9.45938)/"
        "(s^5 - 1.33931s^4 + 1.68666s^3 - 3.21483s^2 + 10.7705s - 6.48211)"
    ),
    "(z^2 - 1.96407z + 0.962004)/(z^2 - 5.53917z + 4.61111)",
    "(s^2 + 1.22355s - 0.577606)/(s^2 - 1.35531s - 0.197403)",
    (
        "(s^4 - 0.48809s^3 - 0.377782s^2 - 0.0627657s - 0.003191)/"
        "(s^6 + 8.91388s^5 + 30.1085s^4 + 51.4204s^3 + 44.1945s^2 + 13.0283s - 3.04449)"
    ),
    (
        "(s^4 + 4.6915s^3 + 21.7632s^2 + 5.29123s + 0.620928)/"
        "(s^4 - 0.218324s^3 + 1.36774s^2 + 0.0228112s - 0.016852)"
    ),
    "(s + 0.116862)/(s^3 + 7.31794s^2 + 12.5113s - 35.2392)",
    (
        "(z^4 - 4.21741z^3 + 6.15586z^2 - 3.41554z + 0.462223)/"
        "(z^4 - 4.77036z^3 + 8.00098z^2 - 5.72986z + 1.49738)"
    ),
    "(s + 0.100205)/(s^4 + 0.806069s^3 + 20.7882s^2 - 179.748s - 44.7554)",
    "(s + 2.21855)/(s^3 - 0.122858s^2 + 0.492399s - 0.121309)",
    "(s^3 - 0.957624s^2 - 4.96561s - 2.526)/(s^3 - 5.60925s^2 + 4.47879s - 4.85882)",
    (
        "(z^3 - 2.28526z^2 + 1.44031z - 0.158884)/"
        "(z^6 - 4.37256z^5 + 8.04597z^4 - 7.94468z^3 + 4.37019z^2 - 1.23073z + 0.131347)"
    ),
    "1/(s^4 - 1)",
    "(s + 1)/((s^2 + 1)(s - 1))",
]
LOWER_PEAKS = [
    ("(s^2 - 6.32062s + 10.4671)/(s^3 - 2.05537s^2 + 6.77099s - 2.11153)", 0.57958898),
    (
        "(z^3 - 2.62032z^2 + 2.28841z - 0.666113)/(z^3 - 2.18178z^2 + 1.58192z - 0.405726)",
        2.82549317,
    ),
]


def levels(text, digits):
    return [to_fraction(x) for x, _ in critical_levels(response(xr.as_plant(text).core), digits)]


@pytest.mark.parametrize("text", CLOSING)
def test_brackets_close_at_a_critical_level_without_the_search(text):
    result = xr.rir(text, max_order=0)
    assert result.closed
    assert_stabilises(result)
    assert_certified(result)


@pytest.mark.parametrize("digits", [1, 60])
def test_they_close_to_any_number_of_digits(digits):
    for text in CLOSING[1:4]:
        assert xr.rir(text, max_order=0, digits=digits).closed


@pytest.mark.parametrize(("text", "level"), LOWER_PEAKS)
def test_a_lower_peak_gives_a_witness_unless_it_is_out_of_range(text, level):
    g = xr.as_plant(text)
    bound = critical_witness(g, Fraction(0), math.inf, 30).bound
    assert float(bound) == pytest.approx(level)
    assert any(abs(bound / x - 1) < 1e-30 for x in levels(text, 40))
    assert critical_witness(g, Fraction(0), bound * Fraction(99, 100), 15) is None
    assert critical_witness(g, bound * 100, math.inf, 15) is None


def test_levels_are_rounded_down_and_skip_poles_and_zeros():
    low, end = levels("1/(s^2 - s + 1)", 40)
    assert end == 1
    assert 0 < Fraction(3, 4) - low**2 < Fraction(1, 10**40)
    assert levels("(s^2 + 4)/(s(s - 1)(s + 1))", 5)[0] > 0
    assert levels("1/s", 5) == []
    assert set(levels("(3s + 3)/(s - 1)", 5)) == {Fraction(1, 3)}


@given(unstable_plants(), st.integers(1, 60), st.integers(-3, 3), st.sampled_from([None, 0.31]))
def test_the_edges_count_the_roots_that_an_all_pass_leaves(plant, tenths, octave, damping):
    g, level = plant.core, fmpq(tenths, 10) + fmpq(1, 997)
    assume(g.order and not g.num.is_zero())
    edges, section = Edges(g, response(g), level), Section(1.037 * 2.0**octave, damping)
    for start, sign in ((0, 1), (0.5, -1)):
        loop = all_pass(level * sign, section.denominator(edges.unit)).characteristic(g)
        exact = count_roots(loop.numer()).outside
        assert edges.outside(start, edges.lags(section), section.order) == pytest.approx(exact)
        assert edges.fewest_outside() < exact + 0.5


@pytest.mark.parametrize(
    "text", ["1/(1e-900s^2 - 3s + 2)", "(s + 1e400)/((s - 1e-400)(s - 2)(s + 1))", "1/(s^3 - s^2)"]
)
def test_extreme_plants_raise_nothing(text):
    for search in (critical_witness, pinned_witness):
        search(xr.as_plant(text), Fraction(0), math.inf, 15)


def test_closing_at_a_critical_level_does_not_load_numpy():
    code = (
        f"import sys, exactrir; assert exactrir.rir({CLOSING[2]!r}).closed;"
        "assert 'numpy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("text", "radius"),
    [
        ("(s^2 - 1)/(s^2 - 3s + 1)", 1),
        ("1/(2z^3 - 3z)", 1),
        # Two interior peaks, at irrational frequencies, each draw two of the four poles.
        ("s^2/((s^2 + 1)^2 - 6s(s^2 + 1) + 25s^2)", 24),
    ],
)
def test_one_all_pass_through_several_peaks_proves_exactness(text, radius):
    result = xr.rir(text, max_order=0)
    assert (result.verdict, result.infimum, result.closed) == ("exact", radius, True)
    assert "critical" in assert_certified(result)["proof"]
    assert_stabilises(result)
