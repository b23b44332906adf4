import json
import math
import random
import warnings
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given

import exactrir as xr
from exactrir.algebra.descartes import cuts
from exactrir.algebra.rationals import to_fmpq
from exactrir.frequency.response import response
from exactrir.loop_margins.distance import gain_band
from exactrir.testing import delayed_loops
from tests.support import delay_oracles as oracle
from tests.support.cli import run
from tests.support.forgery import assert_certified, assert_forgeries_rejected
from tests.support.loop_oracles import real

CASES = json.loads((Path(__file__).parent / "delayed_loops.json").read_text(encoding="utf-8"))
PI = math.pi


def assert_is(number, text):
    value = Fraction(text)
    assert max(value - number.lo, number.hi - value) <= abs(value) / 10**21


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_public_questions(case):
    result = xr.margins(xr.Plant(case["num"], case["den"], delay=case["delay"]), digits=22)
    expected = case["expected"]
    assert result.closed_loop_stable == expected["closed_loop_stable"]
    assert result.unstable_roots == expected["unstable_roots"]
    for found, (at, margin) in zip(
        result.gain_crossovers, expected["gain_crossovers"], strict=True
    ):
        assert_is(found.frequency, at)
        assert_is(found.phase_margin, margin)
    assert_is(result.phase_crossovers[0].frequency, expected["first_phase_crossover"][0])
    assert_is(result.phase_crossovers[0].gain_margin, expected["first_phase_crossover"][1])
    for name in ("stability_margin", "delay_margin"):
        assert (getattr(result, name) is None) == (expected[name] is None)
        if expected[name] is not None:
            assert_is(getattr(result, name), expected[name])
    assert_certified(result)


def test_the_first_order_pade_approximation_has_the_wrong_verdict():
    assert xr.margins("10(1 - s/2)/((1 + s/2)(5s + 1))").closed_loop_stable
    assert xr.margins("10exp(-s)/(5s + 1)").unstable_roots == 2


@pytest.mark.parametrize("start", range(0, 400, 100))
@np.errstate(all="ignore")
def test_random_loops_against_the_argument_principle(start):
    stable = 0
    for seed in range(start, start + 100):
        loop = oracle.random_loop(random.Random(seed))
        result = xr.margins(loop)
        assert result.unstable_roots == oracle.unstable_roots(loop), loop
        stable += result.closed_loop_stable
        if seed % 4:
            continue
        assert_certified(result)
        below, above = oracle.first_phase_crossover(loop)
        assert below <= float(result.phase_crossovers[0].frequency) <= above, loop
        if result.closed_loop_stable:
            least = oracle.least_distance(loop)
            assert float(result.stability_margin) == pytest.approx(least, rel=1e-7), loop
            assert_stable_gains_are_widest(loop, result.stable_gains)
    assert 30 < stable < 70


def assert_stable_gains_are_widest(loop, gains):
    lower, upper = float(gains.lower), float(gains.upper)
    for share in (0.01, 0.5, 0.97):
        assert oracle.unstable_roots(loop, lower + share * (upper - lower)) == 0, loop
    if len(loop.num) < len(loop.den) or upper * abs(loop.num[0]) < 0.98:
        assert oracle.unstable_roots(loop, upper * 1.001) > 0, loop
    assert lower == 0 or oracle.unstable_roots(loop, lower * 0.999) > 0, loop


@given(delayed_loops(strictly_proper=False))
def test_the_delay_margin_ends_the_interval_that_holds_the_delay(loop):
    result = xr.margins(loop)
    assert_certified(result)
    assume(result.closed_loop_stable and result.delay_margin.hi < math.inf)
    end = loop.delay + result.delay_margin
    assert any(
        abs(float(each.upper) / float(end) - 1) < 1e-13 for each in xr.delay_range(loop).stable
    )


@pytest.mark.parametrize(
    ("text", "stable", "boundary", "outside"),
    [
        # s + k·exp(-s) gains a pair of roots at each k = π/2 + 2πm.
        ("s + 1.57exp(-s)", True, 0, 0),
        ("s + 1.571exp(-s)", False, 0, 2),
        ("s + 8exp(-s)", False, 0, 4),
        ("s - exp(-s)", False, 0, 1),
        # Roots at 0: simple, double at one delay, and with a real root past it.
        ("s + 1 - exp(-s)", False, 1, 0),
        ("s - 1 + exp(-0.5s)", False, 1, 0),
        ("s - 1 + exp(-s)", False, 2, 0),
        ("s - 1 + exp(-2s)", False, 1, 1),
        ("s^2 - 2s + 2 - 2exp(-s)", False, 3, 0),
        ("s^2 - 4s + 6 - (2s + 6)exp(-s)", False, 4, 0),
        # Roots on the axis without the delay, which moves them either way.
        ("s^2 + 1 - 0.5exp(-s)", True, 0, 0),
        ("s^2 + 1 + 0.5exp(-s)", False, 0, 2),
        ("s^2 + exp(-0.001s)", False, 0, 2),
        # Common factors.
        ("(s^2 + 1)(s + 2 + exp(-s))", False, 2, 0),
        ("(s - 1)(s + 2) + (s - 1)exp(-s) = 0", False, 0, 1),
        # Neutral and advanced.
        ("1 + 0.5exp(-s)", True, 0, 0),
        ("1 + 2exp(-s)", False, 0, None),
        ("s + 2 + (s + 1)exp(-s)", False, 0, 0),
        ("s + 1 + (s + 2)exp(-s)", False, 0, None),
        ("1 + s*exp(-s)", False, 0, None),
        # All-pass: tanh(Ts/2) = s, or -s, has a positive root only in the first case, for T > 2.
        ("1 + exp(-s)", False, None, 0),
        ("s - 1 + (s + 1)exp(-s)", False, None, 0),
        ("s - 1 + (s + 1)exp(-2s)", False, None, 0),
        ("s - 1 + (s + 1)exp(-3s)", False, None, 1),
        ("s + 1 + (s - 1)exp(-3s)", False, None, 0),
        ("s - 1 - (s + 1)exp(-s)", False, None, 1),
        ("feedback(tf(10, [5 1], 'InputDelay', 1), 1)", False, 0, 2),
    ],
)
def test_quasi_polynomials(text, stable, boundary, outside):
    result = xr.stability(text)
    assert (bool(result), result.boundary, result.outside) == (stable, boundary, outside)
    p = result.polynomial
    if len(p.delayed) < len(p.coefficients):
        assert (
            oracle.roots_right_of(p.delayed, p.coefficients, p.delay, 1e-5 + boundary / 50)
            == outside
        )
    assert xr.stability(str(p)) == xr.stability(assert_certified(result)) == result


@pytest.mark.parametrize(
    ("text", "first", "gains", "distance", "further"),
    [
        ("exp(-s)/s", PI / 2, (0, PI / 2), None, PI / 2 - 1),
        ("0.5exp(-2s)", PI / 2, (0, 2), 0.5, math.inf),
        ("-0.5exp(-s)/(s + 1)", 0, (0, 2), 0.5, math.inf),
        ("0.5exp(-s)(1 - s)/(1 + s)", None, (0, 2), 0.5, math.inf),
        # The gain rises to its limit, which no crossover attains.
        ("exp(-s)(s + 1)/(2s + 8)", None, (0, 2), 0.5, math.inf),
        # The gain only touches 1, and that still bounds the delay.
        ("exp(-s)s/(s^2 + s + 1)", None, None, None, PI - 1),
        ("-0.5exp(-s)/(s^2 + 1)", 0, (0, 2), None, PI / 1.5**0.5 - 1),
    ],
)
def test_edge_cases(text, first, gains, distance, further):
    result = xr.margins(text)
    ends = result.stable_gains.lower, result.stable_gains.upper
    found = (
        result.phase_crossovers[0].frequency,
        *ends,
        result.stability_margin,
        result.delay_margin,
    )
    for number, value in zip(
        found, (first, *(gains or (None, None)), distance, further), strict=True
    ):
        assert value is None or float(number) == pytest.approx(value, rel=1e-14)
    assert_certified(result)


def test_a_conditionally_stable_loop_lists_both_bounds_after_the_first():
    result = xr.margins("20exp(-0.01s)(s + 1)^4/(s^5)")
    lower, upper = result.stable_gains.lower, result.stable_gains.upper
    assert [c.gain_margin for c in result.phase_crossovers] == [lower, upper]
    resonant = xr.margins("8exp(-3s)/((s + 1)(s^2 + 0.1s + 100))")
    first, bounding = resonant.phase_crossovers
    assert first.frequency < 1 and 9 < bounding.frequency < 11
    assert bounding.gain_margin == resonant.stable_gains.upper


@mpmath.workdps(70)
def test_many_digits():
    result = xr.margins("2exp(-s)/(5s + 1)", digits=60)

    def distance(w):
        return abs(1 + 2 * mpmath.expj(-w) / (5j * w + 1))

    least = distance(mpmath.findroot(lambda w: mpmath.diff(distance, w), 1.1))
    assert real(result.stability_margin.lo) < least < real(result.stability_margin.hi)
    assert result.stability_margin.hi - result.stability_margin.lo < Fraction(1, 10**60)
    assert_certified(result)


@mpmath.workdps(120)
def test_a_huge_delay_is_no_more_work():
    result = xr.margins("exp(-1e90s)/s")
    assert result.unstable_roots == 2 * int(mpmath.mpf(10) ** 90 / (2 * mpmath.pi) + 0.75)
    assert_certified(result)
    # The curve fills the disk that the peak gain gives.
    for delay in ("1e90", "1e-90"):
        assert_certified(result := xr.margins(f"exp(-{delay}s)/(s^2 + s + 1.5)"))
    assert float(xr.margins("exp(-1e90s)/(s^2 + s + 1.5)").stability_margin) == pytest.approx(
        1 - 1.25**-0.5
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("exp(-1e300s)/s", "200 digits"),
        ("1e100exp(-1e100s)/s", "1e150"),
        ("exp(-s)/(s + 1)^101", "100 with a delay"),
    ],
)
def test_limits(text, cause):
    with pytest.raises(xr.InputError, match=cause):
        xr.margins(text)


def test_the_delays_of_plant_and_controller_add_and_their_cancellation_counts():
    result = xr.margins("exp(-0.25s)/s", "exp(-0.75s)")
    assert result.loop == xr.as_plant("exp(-s)/s")
    assert_certified(result)
    hiding = xr.margins("exp(-0.1s)/(s - 1)", "(s - 1)/(s + 2)")
    assert hiding.unstable_roots == 1
    assert_certified(hiding)
    assert assert_certified(xr.margins("exp(-s)/(s + 1)", 0))["delay_margin"]["lo"] == "inf"


@pytest.mark.parametrize("plant", ["1/(s - 1)", "(s - 4)/((s - 1)(s + 2))", "1/(s^2 - s + 4)"])
def test_the_controller_of_delay_limit_holds_the_delayed_plant(plant):
    limit = xr.delay_limit(plant)
    g, achieved = xr.as_plant(plant), Fraction(float(limit.achieved))
    for share, stable in (("0.5", True), ("0.999999", True), ("1.000001", False)):
        delayed = xr.Plant(g.num, g.den, delay=achieved * Fraction(share))
        assert xr.margins(delayed, limit.controller).closed_loop_stable == stable


def test_rounding_that_decides_the_answer_warns():
    # As decimals the gain at 0 is exactly -1.
    with pytest.warns(xr.RoundingWarning):
        xr.margins(xr.Plant([-0.3], [1, 0.1], delay=1), xr.Plant(1, 3))
    with warnings.catch_warnings(action="error"):
        xr.margins(xr.Plant([0.3], [1, 0.1], delay=0.1))


@pytest.mark.parametrize(
    "problem",
    [
        ("2exp(-s)/(5s + 1)",),
        ("10exp(-s)/(5s + 1)",),
        ("exp(-0.1s)/(s - 1)", "2"),
        ("(0.8s^2 + s + 2)exp(-s)/(s^2 + s)",),
        ("8exp(-3s)/((s + 1)(s^2 + 0.1s + 100))",),
        ("-0.5exp(-s)/(s^2 + 1)",),
        ("2exp(-s)",),
    ],
)
def test_forgeries_are_rejected(problem):
    result = xr.margins(*problem)
    assert_forgeries_rejected(result, xr.margins("7exp(-s)/(s + 2)"))
    certificate = result.certificate()
    longer = str(Fraction(certificate["problem"]["delay"]) * Fraction("1.000001"))
    assert not xr.check({**certificate, "problem": {**certificate["problem"], "delay": longer}})
    assert not xr.check({**certificate, "format": 1})


def test_a_rational_certificate_does_not_pass_with_a_delay_added():
    for result in (
        xr.margins("1/s"),
        xr.margins("0.5/z"),
        xr.stability("s + 1"),
        xr.rir("1/(s-1)"),
    ):
        certificate = result.certificate()
        assert not xr.check({**certificate, "problem": {**certificate["problem"], "delay": "9"}})


def test_the_first_crossover_cannot_stand_for_a_nearer_one():
    certificate = xr.margins("8exp(-3s)/((s + 1)(s^2 + 0.1s + 100))").certificate()
    first = certificate["phase_crossovers"][0]
    certificate["phase_crossovers"], certificate["stable_gains"]["upper"] = (
        [first],
        first["gain_margin"],
    )
    del certificate["proof"]["brackets"][1]
    at = response(xr.as_plant(certificate).without_delay().core)
    band = gain_band(at, 1 / to_fmpq(Fraction(first["gain_margin"]["lo"])), to_fmpq(0))
    certificate["proof"]["gains"]["band"] = cuts(band)
    assert "a phase crossover lies between" in xr.check(certificate).failure


@pytest.mark.parametrize("key", ["cosine", "sine", "position"])
def test_a_forged_window_is_rejected(key):
    certificate = xr.margins("2exp(-s)/(5s + 1)").certificate()
    window = certificate["proof"]["distance"]["windows"][0]
    window[key] = 1 if key == "position" else str(Fraction(window[key]) + Fraction(1, 10**15))
    assert "too far off" in xr.check(certificate).failure


def test_forged_root_counts_are_rejected():
    for text in ("5s + 1 + 10exp(-s)", "s - 1 + exp(-2s)", "1 + 2exp(-s)", "1 + exp(-s)"):
        assert_forgeries_rejected(xr.stability(text), xr.stability("s + 3 + exp(-s)"))


def test_the_norm_ignores_no_delay_in_its_certificate():
    result = xr.peak_gain("exp(-2s)/(s^2 + s + 1)")
    assert result.norm == xr.peak_gain("1/(s^2 + s + 1)").norm
    certificate = assert_certified(result)
    assert (certificate["format"], certificate["problem"]["delay"]) == (2, "2")


def test_commands_and_batches(tmp_path):
    for command, text in [("margins", "2exp(-s)/(5s+1)"), ("stability", "s + exp(-s)")]:
        status, out, _ = run(command, text, "--json", "--plot", str(tmp_path / "figure.png"))
        assert status == 0 and xr.check(out) and json.loads(out)["problem"]["delay"] == "1"
    loop, polynomial = xr.Plant(1, [1, 0], delay=2), xr.stability("s + 2exp(-s)").polynomial
    lines = [loop, "exp(-2s)/s", {"plant": "1/s", "controller": "exp(-2s)"}]
    assert [line["unstable_roots"] for line in xr.batch("margins", lines)] == [2, 2, 2]
    assert [line["outside"] for line in xr.batch("stability", [polynomial, str(polynomial)])] == [
        2,
        2,
    ]


@pytest.mark.parametrize("digits", [100, 200])
def test_the_distance_is_checked_at_the_most_digits(digits):
    result = xr.margins("exp(-s)/s", digits=digits)
    with mpmath.workdps(260):
        # |1 + L|² = 1 + 1/ω² - 2 sin(ω)/ω.
        w = mpmath.findroot(lambda w: w * mpmath.sin(w) - w * w * mpmath.cos(w) - 1, 1.4)
        least = mpmath.sqrt(1 + 1 / w**2 - 2 * mpmath.sin(w) / w)
        assert real(result.stability_margin.lo) < least < real(result.stability_margin.hi)
    assert xr.check(result, effort=digits // 50).valid
    forged = result.certificate()
    forged["stability_margin"]["hi"] = forged["stability_margin"]["lo"]
    assert "stability_margin" in xr.check(forged).failure


@pytest.mark.parametrize(
    "text", ["exp(-1e20s)/(s + 1)", "1.5707963267948966192313216916397514420985846996875exp(-s)/s"]
)
def test_a_tiny_distance_has_a_short_proof(text):
    result = xr.margins(text)
    assert 0 < result.stability_margin.hi < Fraction(1, 10**39)
    windows = result.certificate()["proof"]["distance"]["windows"]
    assert max(len(window["cuts"]) for window in windows) < 10
    assert xr.check(result).valid


@pytest.mark.parametrize(
    ("d", "n", "delay", "cause"),
    [
        ([1, 1], [2], -1, "positive"),
        ([1, 1], [2], 0, "positive"),
        ([1, 1], [0], 1, "delayed term is zero"),
        ([0], [2], 1, "zero"),
    ],
)
def test_what_is_no_quasi_polynomial(d, n, delay, cause):
    with pytest.raises(xr.InputError, match=cause):
        xr.QuasiPolynomial(d, n, delay)
    with pytest.raises(xr.InputError):
        xr.stability({"coefficients": d, "delayed": n, "delay": delay})


def test_a_quasi_polynomial_reads_numbers_as_a_plant_does():
    result = xr.stability(xr.QuasiPolynomial([0, 1, "1/2"], [2.5], 0.1))
    assert result == xr.stability("s + 0.5 + 2.5exp(-0.1s)")
    assert_certified(result)


def test_a_dip_at_the_very_start_of_a_window_has_a_short_proof():
    result = xr.margins("(s + 0.001)exp(-1e-25s)/(s^2 + 0.999999999999s + 1)", digits=90)
    (window,) = result.certificate()["proof"]["distance"]["windows"]
    assert len(window["cuts"]) < 20
    assert xr.check(result).valid
