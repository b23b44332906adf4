import json
import math
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import assume, example, given
from hypothesis import strategies as st

import exactrir as xr
from tests.support.cases import met, must_meet
from tests.support.cli import run
from tests.support.forgery import assert_certified, assert_forgeries_rejected
from tests.support.loop_oracles import exact, is_stable, is_stable_with_delay, loop_value, real

CASES = json.loads((Path(__file__).parent / "loops.json").read_text(encoding="utf-8"))
INF, PI = math.inf, math.pi
NEAR = Fraction(1, 10**6)
coefficients = st.lists(st.integers(-6, 6), min_size=1, max_size=5)


@st.composite
def loops(draw):
    den = [draw(st.integers(1, 3)), *draw(coefficients)]
    return xr.Plant(draw(coefficients)[: len(den)], den, dt=draw(st.sampled_from([0, 1, "0.1"])))


@st.composite
def stable_loops(draw, discrete):
    """Draw the closed loop's poles, and split its polynomial into num + den."""
    closed = exact([1])
    for a, b in draw(st.lists(st.tuples(*[st.integers(1, 9)] * 2), min_size=1, max_size=3)):
        radius = Fraction(b, 10)
        section = [1, (a - 5) * radius / 2, radius**2] if discrete else [1, Fraction(a, 4), b]
        closed = np.convolve(closed, exact(section))
    num = exact(draw(coefficients)[: len(closed)]) / draw(st.sampled_from([1, 2, 8]))
    den = np.polysub(closed, num)
    assume(den[0] != 0)
    return xr.Plant(list(num), list(den), dt=discrete)


def pairs(crossovers, margin):
    if crossovers is None:
        return None
    return [(float(c.frequency), float(getattr(c, margin))) for c in crossovers]


def close(expected):
    if isinstance(expected, list):
        return [close(item) for item in expected]
    return expected if expected is None else pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_loops_reported_against_other_tools(case):
    result = xr.margins(xr.Plant(case["num"], case["den"], case["dt"]), digits=22)
    expected = case["expected"]
    assert result.closed_loop_stable == expected["closed_loop_stable"]
    for name, margin in (("gain_crossovers", "phase_margin"), ("phase_crossovers", "gain_margin")):
        for crossover, values in zip(getattr(result, name), expected[name], strict=True):
            numbers = crossover.frequency, getattr(crossover, margin)
            for number, value in zip(numbers, map(Fraction, values), strict=True):
                assert max(value - number.lo, number.hi - value) <= abs(value) / 10**21
    assert_certified(result)


@pytest.mark.parametrize(
    ("text", "gain", "phase", "gains", "delay"),
    [
        ("1/s", [(1, 90)], [], (0, INF), PI / 2),
        ("1/(z - 1)", [(PI / 3, 60)], [(PI, 2)], (0, 2), 1),
        ("2/(s - 1)", [(3**0.5, 60)], [(0, 0.5)], (0.5, INF), PI / 27**0.5),
        ("1/(s + 1)", [(0, 180)], [], (0, INF), INF),
        ("s/(s^2 + s + 1)", [(1, 180)], [], (0, INF), PI),
        ("-0.5s/(s + 1)", [], [(INF, 2)], (0, 2), INF),
        ("(s + 2)/(s + 1)", [], [], (0, INF), 0),
        ("(s + 1)/(s + 2)", [], [], (0, INF), 0),
        ("0.5z/(z + 0.5)", [(PI, 180)], [], (0, INF), 1),
        ("2z/(z - 0.5)", [], [], (0, INF), 0),
        ("0.5/z^3", [], [(PI / 3, 2), (PI, 2)], (0, 2), INF),
        ("0.5(s^2 + 1)/(s + 1)^3", [], [], (0, INF), INF),
        ("0", [], [], (0, INF), INF),
        ("1", None, [], (0, INF), 0),
        ("-0.25", [], None, (0, 4), INF),
        ("-4", [], None, (0.25, INF), 0),
        ("-1", None, None, None, None),
        ("1/s^2", [(1, 0)], None, None, None),
        ("2/(1 - s^2)", [(1, 180)], [], None, None),
        ("(1 - s)/(1 + s)", None, [(INF, 1)], None, None),
        ("1/z", None, [(PI, 1)], None, None),
        ("-s/(s + 1)", [], [(INF, 1)], None, None),
        ("-z/(z - 2)", [(0, 180)], [(PI, 3)], None, None),
        ("(s - 1)/(s(s - 1))", [(1, 90)], [], None, None),
        ("(s + 1)/(s(s + 1))", [(1, 90)], [], (0, INF), PI / 2),
    ],
)
def test_edge_cases(text, gain, phase, gains, delay):
    result = xr.margins(text)
    assert result.closed_loop_stable == (gains is not None)
    assert pairs(result.gain_crossovers, "phase_margin") == close(gain)
    assert pairs(result.phase_crossovers, "gain_margin") == close(phase)
    if gains is None:
        assert (result.stable_gains, result.stability_margin, result.delay_margin) == (None,) * 3
    else:
        assert (result.stable_gains.lower, result.stable_gains.upper) == gains
        assert float(result.delay_margin) == close(delay)
    assert_certified(result)


def test_exact_values():
    assert xr.margins("0.1z/(z - 0.9)^2").stable_gains.upper == Fraction(361, 10)
    result = xr.margins("1/(s(s + 1))")
    assert sympy.simplify(result.stability_margin.to_sympy() ** 2 - (2 * sympy.sqrt(3) - 3)) == 0
    assert result.delay_margin_bound == 1


def test_a_tangent_phase_crossover_ends_the_stable_gains():
    # At k = 2 the closed loop touches the axis, and it is stable on both sides.
    result = xr.margins("0.5(s^2 + s + 4)/(s^3 + s^2 + s)")
    assert pairs(result.phase_crossovers, "gain_margin") == close([(2**0.5, 2)])
    assert result.stable_gains.upper == 2
    assert xr.margins(result.loop * 3).stable_gains.lower == Fraction(2, 3)
    assert_certified(result)


@pytest.mark.parametrize("sign", "+-")
def test_a_phase_margin_next_to_180_stays_in_range(sign):
    result = xr.margins(f"(s^2 + 2s + 1 {sign} 1e-60)s/((s^2 + s + 1)(s^2 + 2s + 1))")
    assert result.gain_crossovers
    for crossover in result.gain_crossovers:
        assert -180 < crossover.phase_margin.lo <= crossover.phase_margin.hi <= 180
    assert_certified(result)


def test_a_controller_must_not_cancel_an_unstable_mode():
    assert xr.margins("1/(s + 1)", "(s + 1)/s").closed_loop_stable
    for plant, controller in [("1/(s - 1)", "(s - 1)/s"), ("s/(s + 1)^2", "1/s"), ("1/s", 0)]:
        result = xr.margins(plant, controller)
        assert not result.closed_loop_stable
        assert "hidden modes" in str(result)
        assert_certified(result)


def test_a_controller_takes_the_plants_sample_time():
    plant = xr.Plant(1, [1, -1], dt="0.1")
    for controller in (0.5, "0.5", "0.5z/z"):
        assert xr.margins(plant, controller).loop == plant / 2
    assert_certified(xr.margins("2", xr.Plant("0.1", [1, -1], dt="0.1")))


@pytest.mark.parametrize(
    ("controller", "cause"),
    [("1/z", "mixed"), ("s^2 + 1", "controller.*improper"), ([], "controller")],
)
def test_bad_controllers_are_refused(controller, cause):
    with pytest.raises(xr.InputError, match=cause):
        xr.margins("1/(s + 1)", controller)


def test_a_long_discrete_loop_is_refused():
    with pytest.raises(xr.InputError, match="300 for a discrete loop"):
        xr.margins("1/z^300", "1/z")


def test_a_long_delay_crosses_at_each_odd_multiple_of_pi():
    result = xr.margins("0.5/z^80")
    expected = [(k * PI / 80, 2) for k in range(1, 80, 2)]
    assert pairs(result.phase_crossovers, "gain_margin") == close(expected)


@must_meet("gain", "phase", "stable")
@given(loops())
@mpmath.workdps(50)
@example(xr.Plant("2/(s + 1)^3"))
@example(xr.Plant("0.3/(z^2 - z + 0.25)"))
def test_crossovers_against_sampling(loop):
    result = xr.margins(loop, digits=30)
    assert_certified(result)
    stable = not loop.hidden_modes and is_stable(loop.num, loop.den, loop.is_discrete)
    assert result.closed_loop_stable == stable
    for crossover in result.gain_crossovers or ():
        turned = -mpmath.expjpi(real(crossover.phase_margin.lo) / 180)
        assert abs(loop_value(loop, real(crossover.frequency.lo)) - turned) < 1e-20
    for crossover in result.phase_crossovers or ():
        at = real(min(crossover.frequency.lo, Fraction(10**40)))
        assert abs(loop_value(loop, at) * real(crossover.gain_margin.lo) + 1) < 1e-20
    # Between two samples on opposite sides of the unit circle there must be a crossover.
    angles = np.linspace(0.001, PI - 0.001, 200)
    grid = angles / float(loop.dt) if loop.dt else np.tan(angles / 2)
    points = np.exp(1j * angles) if loop.dt else 1j * grid
    num, den = (np.polyval(np.array(p, float), points) for p in (loop.num, loop.den))
    if result.gain_crossovers is not None:
        for k in np.flatnonzero(np.diff(abs(num) > abs(den))):
            met("gain")
            assert any(grid[k] <= float(c.frequency) <= grid[k + 1] for c in result.gain_crossovers)
    product = num * den.conj()
    if result.phase_crossovers is not None:
        negative = (product.real[1:] < -1e-2) & (product.real[:-1] < -1e-2)
        for k in np.flatnonzero((product.imag[1:] * product.imag[:-1] < -1e-18) & negative):
            found = [float(c.frequency) for c in result.phase_crossovers]
            between = np.linspace(points[k], points[k + 1], 200)
            least = min(
                abs(np.polyval(np.array(p, float), between)).min() for p in (loop.num, loop.den)
            )
            if least >= 0.05:
                met("phase")
                assert any(grid[k] <= at <= grid[k + 1] for at in found)
    if stable:
        met("stable")
        assert np.all(abs(num + den) >= float(result.stability_margin) * abs(den) * (1 - 1e-9))


@must_meet("an end")
@given(st.booleans().flatmap(stable_loops))
@example(xr.Plant("2/(s + 1)^3"))
def test_stable_gains_against_routh_and_schur(loop):
    result = xr.margins(loop)
    assert_certified(result)
    lower, upper = result.stable_gains.lower.hi, min(result.stable_gains.upper.lo, Fraction(10**9))
    for share in (NEAR**2, Fraction(1, 3), 1 - NEAR):
        assert is_stable(loop.num, loop.den, loop.is_discrete, lower + share * (upper - lower))
    for end in (lower, upper):
        if 0 < end < 10**9:
            met("an end")
            closed = np.polyadd(exact(loop.den), exact(loop.num) * end).astype(float)
            roots = np.roots(closed)
            off = abs(abs(roots) - 1) if loop.is_discrete else abs(roots.real)
            assert abs(closed[0]) < 1e-12 or off.min() < 1e-4


@must_meet("finite")
@given(stable_loops(False))
@mpmath.workdps(40)
@example(xr.Plant("2/(s + 1)^3"))
def test_stable_below_the_delay_margin_with_a_boundary_root_at_it(loop):
    result = xr.margins(loop)
    margin = result.delay_margin
    assert result.delay_margin_bound.lo <= margin.hi
    if margin.hi == 0:
        assert len(loop.num) == len(loop.den) and abs(loop.num[0]) >= abs(loop.den[0])
        return
    top = min(margin.lo, Fraction(1000))
    for share in (Fraction(1, 3), 1 - NEAR):
        delay = Fraction(float(top * share))
        assert is_stable_with_delay(loop.num, loop.den, delay)
    if margin.lo < INF:
        met("finite")
        at = [real(crossover.frequency.lo) for crossover in result.gain_crossovers]
        turned = [loop_value(loop, w) * mpmath.expj(-w * real(margin.lo)) for w in at]
        assert min(abs(1 + value) for value in turned) < 1e-9


@given(stable_loops(True))
def test_whole_samples_against_schur(loop):
    result = xr.margins(loop)
    assert_certified(result)
    tolerated = math.inf if result.whole_samples is None else result.whole_samples
    assert tolerated + 1 >= result.delay_margin.lo
    for samples in range(min(tolerated + 2, 8)):
        assert is_stable(loop.num, loop.den, True, samples=samples) == (samples <= tolerated)


@pytest.mark.parametrize("text", ["(z - 1)/z", "(0.02z + 0.01)/(z + 1)"])
def test_a_large_gain_at_the_nyquist_frequency_leaves_no_delay_margin(text):
    result = xr.margins(text)
    assert result.closed_loop_stable
    assert not is_stable(result.loop.num, result.loop.den, True, samples=1)
    assert (result.delay_margin.hi, result.whole_samples) == (0, 0)
    assert result.covers_whole_samples is False
    assert "Nyquist frequency" in str(result)


@pytest.mark.parametrize(
    ("text", "samples", "past_the_margin"),
    [
        ("1/(z - 1)", 0, False),  # One sample puts a root exactly on the circle.
        ("0.1/(z - 1)", 15, False),
        ("0.5z/(z + 0.5)", 0, False),
        ("(0.09z + 0.06)/(z^2 - 0.1z + 0.9)", 4, True),
        ("0.25(z^2 - 1)/(z^2 + 0.5)", 1, False),  # The gain touches 1, at a quarter turn a sample.
    ],
)
def test_whole_samples(text, samples, past_the_margin):
    result = xr.margins(text)
    assert result.whole_samples == samples
    assert (samples > result.delay_margin.hi) == past_the_margin
    for k in range(samples + 2):
        assert is_stable(result.loop.num, result.loop.den, True, samples=k) == (k <= samples)
    assert_forgeries_rejected(result, xr.margins("0.3/(z - 0.9)"))
    for false in (None, "inf"):
        assert not xr.check({**result.certificate(), "whole_samples": false})


def test_whole_samples_that_are_many_endless_or_undecided():
    # A gain k on an integrator is stable with n samples while k < 2 sin(π/(4n + 2)).
    with mpmath.workdps(60):
        many = int((mpmath.pi / mpmath.asin(mpmath.mpf(10) ** -30 / 2) - 2) / 4)
    touching = "0.25(z^2 - 1)/(z^2 - 0.5z + 0.5)"
    for text, samples in {"1e-30/(z - 1)": many, "0.5/z": INF, touching: None}.items():
        result = xr.margins(text)
        assert result.whole_samples == samples
        assert_certified(result)
    assert "undecided" in str(result)


@given(loops())
def test_unstable_roots_against_numpy(loop):
    closed = np.polyadd(exact(loop.num), exact(loop.den))
    assume(any(closed))
    roots = np.roots(np.convolve(closed, exact(loop.hidden)).astype(float))
    beyond = abs(roots) - 1 if loop.is_discrete else roots.real
    assert sum(beyond > 1e-3) <= xr.margins(loop).unstable_roots <= sum(beyond > -1e-3)


@pytest.mark.parametrize(
    "problem",
    [
        ("4(s + 1)^2/(s^3(0.1s + 1)^2)",),
        ("1/(z - 1)", "(z - 0.5)/(2z)"),
        ("50/(5s^3 + 10.25s^2 + 6.25s + 1)",),
        ("1/s^2",),
        ("(1 - s)/(1 + s)",),
        ("-4",),
    ],
)
def test_forgeries_are_rejected(problem):
    assert_forgeries_rejected(xr.margins(*problem), xr.margins("7/(s + 2)"))


def test_a_forged_controller_is_rejected():
    certificate = xr.margins("1/(s - 1)", "2").certificate()
    # The same loop, reached through an unstable cancellation.
    certificate["problem"] |= {
        "den": ["1", "-3"],
        "controller": {"num": ["2", "-6"], "den": ["1", "-1"]},
    }
    assert not xr.check(certificate)


def test_command():
    status, out, _ = run("margins", "1/(z - 1)", "--dt", "0.5", "--controller", "z/(2z)", "--json")
    assert status == 0
    assert xr.check(out)
    assert json.loads(out)["stable_gains"]["upper"] == {"lo": "4", "hi": "4"}
    assert "real number" in run("margins", "1/(z - 1)").out
    assert "ill-posed" in run("margins", "-s/(s + 1)").out


@pytest.mark.parametrize("words", [["-1/(s + h)", "--json"], ["1/s", "--controller", "-1/h"]])
def test_a_letter_in_a_negative_expression_is_not_the_help_option(words):
    status, out, err = run("margins", *words)
    assert (status, out) == (2, "")
    assert "'h' is a free symbol" in err
    assert run("margins", *words, "-h").out.startswith("Usage")
