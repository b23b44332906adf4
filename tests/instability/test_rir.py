import math
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import exactrir as xr
from tests.support.cases import met, must_meet
from tests.support.forgery import assert_certified, assert_forgeries_rejected

S, Z = sympy.symbols("s z")


@st.composite
def unstable_plants(draw):
    den = [1, *draw(st.lists(st.integers(-6, 6), min_size=1, max_size=4))]
    num = draw(st.lists(st.integers(-4, 4), min_size=1, max_size=len(den)))
    counts = xr.stability(den)
    assume(counts.outside and not counts.boundary)
    return xr.Plant(num, den)


def substituted(plant, image, variable):
    num, den = (sympy.Poly(p, S).as_expr().subs(S, image) for p in (plant.num, plant.den))
    parts = sympy.fraction(sympy.cancel(num / den))
    return [[Fraction(str(c)) for c in sympy.Poly(p, variable).all_coeffs()] for p in parts]


@mpmath.workdps(120)
def assert_stabilises(result):
    """The perturbation and its loop are stable by mpmath's roots, and its gain is in bounds."""
    g, delta = result.plant, result.perturbation
    n, d, a, b = (sympy.Poly(p, S) for p in (g.num, g.den, delta.num, delta.den))
    closed = d * b - n * a
    assert closed.degree() == d.degree() + b.degree()
    for p in (b, closed):
        coefficients = [mpmath.mpf(c.p) / c.q for c in p.sqf_part().all_coeffs()]
        roots = mpmath.polyroots(coefficients, 2000, extraprec=600) if p.degree() else []
        assert all(abs(root) < 1 if g.dt else root.real < 0 for root in roots)
    assert xr.peak_gain(delta).norm <= result.radius.hi


@pytest.mark.parametrize(
    ("text", "verdict", "small_gain", "lower"),
    [
        ("1/(s^2 - s + 1)", "exact", 3**0.5 / 2, 3**0.5 / 2),
        ("1/(s^2 + s - 2)", "exact", 2, 2),
        ("1/(s^2 - s - 2)", "not_exact", 2, 2.40937085246),
        ("1/((1 - s^2)(0.1s + 1))", "not_exact", 1, 1.00403853783),
        ("1/(s^2 - 3s + 1)", "not_exact", 1, 3.14556849567),
        ("1/(s^2 - 3s + 2)", "not_exact", 2, 2.68796909572),
        # The theorems are silent on these; the boundary lemma decides.
        ("1/(s^2 - 1)", "exact", 1, 1),
        ("1/(s^2 - 2s + 2)", "exact", 2, 2),
        ("1/(z^2 - 4)", "exact", 3, 3),
        # Peaks at 0, π and ∞, and constant gains.
        ("1/(z - 2)", "exact", 1, 1),
        ("1/(z + 2)", "exact", 1, 1),
        ("(2s + 1)/(s - 1)", "exact", 0.5, 0.5),
        ("(s + 1)/(s - 1)", "exact", 1, 1),
        ("(s^2 + s + 1)/(s^2 - s + 1)", "exact", 1, 1),
        ("(s - 1)/((s - 2)(s + 3))", "infinite", None, math.inf),
        ("(s - 1)/((s - 1)(s + 3))", "infinite", 3, math.inf),
        ("1/(s + 1)", "stable", 1, 0),
        ("0", "stable", math.inf, 0),
    ],
)
def test_verdicts_and_lower_bounds(text, verdict, small_gain, lower):
    result = xr.rir(text, max_order=0)
    assert result.verdict == verdict
    assert float(result.radius.lo) == pytest.approx(lower, rel=1e-11)
    assert small_gain is None or float(result.small_gain_bound) == pytest.approx(small_gain)
    assert result.closed == (verdict in ("exact", "stable", "infinite"))
    assert_certified(result)
    if verdict == "exact":
        assert_stabilises(result)


def test_the_main_job_to_any_accuracy():
    result = xr.rir("1/(s^2 - s + 1)", digits=60)
    assert result.radius.to_sympy() == sympy.sqrt(3) / 2
    assert result.radius.hi - result.radius.lo <= result.radius.lo / 10**60
    (peak,) = result.peaks
    assert (peak.phase_change_rate, peak.threshold.to_sympy()) == (2, 2 / sympy.sqrt(3))
    with pytest.raises(TypeError, match="no truth value"):
        bool(result.verdict)


@pytest.mark.parametrize(
    ("text", "radius"),
    [
        ("(1.5679z - 2.5685)*1e-5/(z^2 - 2.000985z + 1.000994)", 0.293826797125),
        ("(1.8767z - 2.8769)*1e-5/(z^2 - 2.00039z + 1.000399)", 0.119396290314),
    ],
)
def test_kaos_fitzhugh_nagumo_plants(text, radius):
    result = xr.rir(text)
    assert result.verdict == "exact"
    assert float(result.radius) == pytest.approx(radius, abs=1e-12)
    assert_stabilises(result)
    assert_certified(result)


@must_meet("exact")
@settings(max_examples=12)
@given(unstable_plants(), st.sampled_from([Fraction(1, 1000), 7]))
@example(xr.Plant([1], [1, -1, 1]), 7)
def test_time_scaling_and_the_bilinear_map_change_nothing(plant, scale):
    assume(not plant.hidden_modes and sum(plant.den) != 0)
    result = xr.rir(plant, max_order=0)
    scaled = xr.Plant(*substituted(plant, S * scale, S))
    mapped = xr.Plant(*substituted(plant, (Z - 1) / (Z + 1), Z), dt=1)
    for other in (result, xr.rir(scaled, max_order=0), xr.rir(mapped, max_order=0)):
        assert other.verdict == result.verdict
        assert other.small_gain_bound == result.small_gain_bound
        assert float(other.radius.lo) == pytest.approx(float(result.radius.lo), rel=1e-14)
        assert_certified(other)
        if other.verdict == "exact":
            met("exact")
            assert other.closed
            assert_stabilises(other)


@pytest.mark.parametrize(
    ("text", "most"),
    [("1/(s^2 - s - 2)", 2.46), ("1/((1 - s^2)(0.1s + 1))", 1.0052), ("1/(s^2 - 3s + 2)", 2.9)],
)
def test_upper_bounds(text, most):
    result = xr.rir(text, max_order=6)
    assert result.radius.hi <= most
    assert_stabilises(result)
    assert_certified(result)


def test_the_search_is_repeatable_and_ignores_gain_and_time_scale():
    lines = []
    plain = xr.rir("(s + 3)/((s^2 - s - 2)(s + 5))", 2, progress=lines.append)
    assert "order 2 of 2" in lines[-1]
    assert xr.rir(plain.plant, 2).perturbation == plain.perturbation
    scaled = xr.rir("1e9(1000s + 3)/((1e6s^2 - 1000s - 2)(1000s + 5))", 2)
    assert float(scaled.radius.hi) * 1e9 == pytest.approx(float(plain.radius.hi), rel=1e-4)


def test_a_constant_gain_bounds_the_radius_past_the_order_of_the_search():
    result = xr.rir("(s + 1)^2(s + 21)^40/((s - 1)(s - 2)(s - 3)(s + 20)^40)")
    assert result.infimum.hi < math.inf and result.perturbation.order == 0
    assert_certified(result)


def test_strong_stabilisation_takes_over_where_the_search_fails():
    result = xr.rir("1/((s - 1)(s - 2)(s - 3)(s + 1))", max_order=1)
    assert "strong stabilisation gives this one" in str(result)
    assert result.radius.hi < math.inf
    assert_certified(result)


@pytest.mark.parametrize(
    "text", ["1/(s^2 - s + 1)", "1/(z^2 - 4)", "(s + 1)/(s - 1)", "(s - 1)/((s - 1)(s + 3))"]
)
def test_forgeries_are_rejected(text):
    assert_forgeries_rejected(xr.rir(text), xr.rir("3/(s - 7)"))


def test_forged_brackets_are_rejected():
    result = xr.rir("1/(s^2 - s - 2)", max_order=1)
    assert_forgeries_rejected(result, xr.rir("3/(s - 7)"))
    for verdict in ("exact", "undecided", "infinite", "stable"):
        assert not xr.check({**result.certificate(), "verdict": verdict})


@pytest.mark.parametrize(
    ("text", "radius"),
    [
        ("3/(s^3 + s + 1)", Fraction(1, 3)),
        ("3s^3/(s^3 + s^2 + 1)", Fraction(1, 3)),
        ("(3s^2 + 6)/(s^3 + s^2 + s + 2)", Fraction(1, 3)),
        ("(6z^3 + 18z^2 + 18z + 6)/(6z^3 + 2z^2 + 10z - 2)", Fraction(1, 3)),
        ("-3s/(s^10 + 7s^8 + 17s^6 + 17s^4 + 7s^2 - s + 1)", None),
    ],
)
def test_a_peak_at_an_end_may_tie_with_the_capturing_one(text, radius):
    result = xr.rir(text, max_order=0)
    assert result.verdict == "exact"
    assert result.closed
    assert radius is None or result.radius == radius
    assert_certified(result)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text", ["1/(1e-900s^2 - 3s + 2)", "1/(1e-300z^2 - 3z + 4)", "1/((s^2 - 2s + 2)^2 - 3e-900)"]
)
def test_the_search_survives_extreme_spreads_and_clusters(text):
    assert_certified(xr.rir(text, max_order=1))
