import copy
import json
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import exactrir as xr
from tests.support import delay_oracles as oracle
from tests.support.cases import met, must_meet
from tests.support.cli import run
from tests.support.forgery import assert_certified, assert_forgeries_rejected

PI, INF = math.pi, math.inf


def spans(result):
    return [pytest.approx((float(each.lower), float(each.upper))) for each in result.stable]


def oscillator(a, b):
    """The known stable delays of s² + a + b·exp(-Ts), whose crossovers have L = -1 and L = 1."""
    fast, slow = (a + abs(b)) ** 0.5, (a - abs(b)) ** 0.5
    pairs = [(k * PI / slow, (k + 1) * PI / fast) for k in range(b > 0, 200, 2)]
    return [(lower, upper) for lower, upper in pairs if lower < upper * (1 - 1e-12)]


@pytest.mark.parametrize(
    ("text", "intervals", "at_zero"),
    [
        ("1/s", [(0, PI / 2)], True),
        ("2/(s - 1)", [(0, PI / 27**0.5)], True),
        ("1/(s + 1)", [(0, INF)], True),
        ("0", [(0, INF)], True),
        ("0.5/(s - 1)", [], False),
        ("-1/(s + 1)", [], False),
        ("1/s^2", [], False),
        ("(s - 1)/((s - 1)(s + 2))", [], False),
        ("(s + 2)/(s + 1)", [(0, 0)], True),
        ("-s/(s + 1)", [], False),
        ("0.1/(s^2 + 1)", oscillator(1, 0.1), False),
        ("-0.1/(s^2 + 1)", oscillator(1, -0.1), False),
        # The crossovers are at 1 and 2, or 3 and 4, so two switches coincide exactly.
        ("1.5/(s^2 + 2.5)", [], False),
        ("3.5/(s^2 + 12.5)", oscillator(12.5, 3.5), False),
    ],
)
def test_known_ranges(text, intervals, at_zero):
    result = xr.delay_range(text)
    assert intervals == spans(result)
    assert (result.stable_without_delay, result.exceptions) == (at_zero, None)
    assert_certified(result)


def test_switches_that_nearly_coincide_are_told_apart():
    counts = [len(xr.delay_range(f"(1.5 {sign} 1e-60)/(s^2 + 2.5)").stable) for sign in "-+"]
    assert counts == [1, 0]
    assert_certified(xr.delay_range("(1.5 - 1e-60)/(s^2 + 2.5)"))


def test_a_gain_that_touches_1_has_endless_intervals():
    result = xr.delay_range("s/(s^2 + s + 1)")
    assert spans(result) == [(max(2 * k - 1, 0) * PI, (2 * k + 1) * PI) for k in range(10)]
    (only,) = result.exceptions
    assert (float(only.first), float(only.period)) == pytest.approx((PI, 2 * PI))
    assert "infinitely many isolated" in str(result)


@np.errstate(all="ignore")
@must_meet("certified")
def test_random_loops_against_the_argument_principle():
    loops = [oracle.random_loop(random.Random(seed), 3) for seed in range(1000, 1080)]
    loops += [xr.as_plant(g) for g in ("0.3/(s^2 + 0.1s + 1)", "-0.3/(s^2 - 0.1s + 1)")]
    switching = 0
    for loop in loops:
        result = xr.delay_range(loop)
        ends = sorted({float(end) for each in result.stable for end in (each.lower, each.upper)})
        delays = [end * share for end in ends[:8] if 0 < end < INF for share in (0.999, 1.001)]
        for delay in [*delays, 0.37, 2.9, 11.3]:
            is_listed = any(each.lower < delay < each.upper for each in result.stable)
            on_axis = loop.num[-1] == -loop.den[-1] or loop.hidden_modes
            assert is_listed == (not on_axis and oracle.unstable_roots(loop, 1, delay) == 0), loop
        if len(result.stable) < 50:
            met("certified")
            assert_certified(result)
        switching += len(result.stable) > 1
    assert switching >= 3


def test_the_loops_own_delay_is_set_aside_and_the_report_says_so():
    result = xr.delay_range("exp(-4s)/(s - 1)", "2exp(-s)")
    assert result.stable == xr.delay_range("2/(s - 1)").stable
    assert "5 is set aside" in str(result)
    assert_certified(result)


@pytest.mark.parametrize(
    ("text", "cause"), [("1/z", "whole samples"), ("1e-9/(s^2 + 1)", "limit of 10,000")]
)
def test_refusals(text, cause):
    with pytest.raises(xr.InputError, match=cause):
        xr.delay_range(text)


@pytest.mark.parametrize(
    "text", ["0.3/(s^2 + 0.1s + 1)", "-0.3/(s^2 - 0.1s + 1)", "s/(s^2 + s + 1)", "1/(s + 2)", "2"]
)
def test_forgeries_are_rejected(text):
    assert_forgeries_rejected(xr.delay_range(text), xr.delay_range("7/(s + 2)"))


def test_a_dropped_or_merged_interval_and_a_late_probe_are_rejected():
    true = xr.delay_range("0.3/(s^2 + 0.1s + 1)").certificate()
    first, second, third = true["stable"]
    merged = {"lower": second["lower"], "upper": third["upper"]}
    for stable in ([first, second], [first, third], [first, merged], [first, third, second]):
        assert not xr.check({**true, "stable": stable})
    late = copy.deepcopy(true) | {"stable": []}
    at_one = xr.margins("0.3exp(-s)/(s^2 + 0.1s + 1)").certificate()["proof"]
    late["proof"] |= {"probe": "1", "slope": at_one["slope"]}
    assert "probe" in xr.check(late).failure


def test_command_figure_and_batch(tmp_path):
    figure = tmp_path / "range.svg"
    status, out, _ = run("delay-range", "0.3/(s^2 + 0.1s + 1)", "--json", "--plot", str(figure))
    assert status == 0 and xr.check(out) and len(json.loads(out)["stable"]) == 3
    assert figure.stat().st_size
    (line,) = xr.batch("delay-range", ["1/s"], controller=2)
    assert float(Fraction(line["stable"][0]["upper"]["lo"])) == pytest.approx(PI / 4)
