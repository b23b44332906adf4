"""The exact delay limit, its two witnesses, and controllers for a target."""

import copy
import math
from fractions import Fraction

import control
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactrir as xr
from tests.delay.test_delay_limit import assert_bracket
from tests.support.cli import run
from tests.support.forgery import assert_certified, assert_forgeries_rejected
from tests.support.loop_oracles import real
from tests.support.unstable_plants import unstable_plant

TWO_POLES = "1/((s - 1)(s - 2))"


def assert_closed(result, digits=15):
    assert (result.limit.hi - result.limit.lo) * 10**digits <= result.limit.lo
    assert Fraction(99, 100) * result.limit.hi <= result.achieved.lo <= result.limit.hi


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (TWO_POLES, 0.64516840512571511),
        ("1/(s - 1)^2", 0.96399680070647673),
        ("s(s^2 + 4)^2/((s - 1)^2(s + 1)^3)", 0.96399680070647673),
        ("1/(s^2(s^2 + 9)(s - 1)^2)", 0.96399680070647673),
        ("(s - 1)/(s - 4)", 0.36469799661862953),
        ("(s - 4)(s - 6)(s - 9)/((s - 1)(s + 1)^2)", 0.99472459065269668),
        ("(s - 2.8)(s - 4.1)/((s^2 - 1.4s + 8.29)(s - 0.3)(s + 9))", 0.586944179875488705),
        ("(s - 4.9)/((s^2 - 2.9s + 9.2025)(s - 4.8)(s - 0.3)(s + 3))", 0.0029940680378696675),
        ("1/((s^2 - 2)(s^2 - 8))", 0.64516840512571511 / 2**0.5),
        ("1/((s - 1)(s^2 + 100))", math.pi / 5),
        ("(s - 1)/((s^2 + 2)^2(s^2 + 5))", 2 * math.pi / 5**0.5),
        ("1/(s(s - 1))", 2),
        ("1/((s - 1e30)(s - 2e30))", 0.64516840512571511e-30),
    ],
)
def test_known_limits(text, limit):
    result = xr.delay_limit(text)
    assert float(result.limit) == pytest.approx(limit, rel=2e-15, abs=0)
    assert_closed(result)
    assert_bracket(result)
    assert result.rests_on[-1] == "exact_delay_limit"


@mpmath.workdps(80)
def test_many_digits_agree_with_a_closed_form():
    """For these poles q is s³ + 1, up to a mirror."""
    top = mpmath.findroot(lambda w: 3 * w**3 / (1 + w**6) - mpmath.atan(w**3), 1.3)
    result = xr.delay_limit("1/(s^2 - s + 1)", digits=60)
    assert real(result.limit.lo) < 2 * mpmath.atan(top**3) / top < real(result.limit.hi)
    assert_closed(result, 60)
    assert_certified(result)
    assert result.touches == ((0, False), (pytest.approx(float(top)), True))
    assert result.phase_delay(2) == pytest.approx(math.atan(8))


@pytest.mark.parametrize(
    "text",
    [
        *(f"(s - {zero})^2/((s - 1)(s + 1))" for zero in ("5.8", "5.869", "5.8691", "5.9")),
        "1/((s - 1e-5)^2 + 1)",
        "(s - 2)(s - 4)(s - 6)/((s - 1)(s - 3)(s - 5)(s - 7))",
        "(s - 1.000001)/((s - 1)(s - 2))",
        "1/((s - 1e-6)(s - 1e6))",
        "1/(s - 1)^6",
        "(s - 0.1)/(s^2 + 1)",
        "1/((s^2 - 0.0001s + 5)(s - 1))",
        "1/((s^2 - 1e-6s + 9)(s - 1)^2)",
    ],
)
def test_the_hard_cases_close(text):
    assert_closed(result := xr.delay_limit(text))
    assert_certified(result)


@given(st.integers(0, 10**6), st.fractions("1/9", 9, max_denominator=9))
def test_the_limit_scales_with_time_and_ignores_stable_factors(seed, scale):
    plant = unstable_plant(seed)
    num, den = ([c * scale**k for k, c in enumerate(p[::-1])][::-1] for p in (plant.num, plant.den))
    first = xr.delay_limit(plant)
    second = xr.delay_limit(xr.Plant(num, den) * xr.Plant([-2, -1], [1, 1, 7])).limit
    assert_closed(first)
    assert max(first.limit.lo * scale, second.lo) <= min(first.limit.hi * scale, second.hi)
    assert xr.delay_limit(plant, effort=0).achieved.lo <= first.limit.hi


def test_a_skipped_search_gives_a_bracket_and_its_reason():
    result = xr.delay_limit(TWO_POLES, effort=0)
    assert (result.limit.lo, result.limit.hi) == (result.achieved.lo, 1)
    assert result.rests_on == () and "an effort of 0" in str(result)
    assert "past 16 unstable roots" in str(xr.delay_limit("1/(s - 1)^17"))


@pytest.mark.parametrize(
    ("text", "target"),
    [(TWO_POLES, None), ("(s^2 - 3)^2/((s^3 - 2)(s + 1))", None), ("1/(s(s - 1))", 3)],
)
def test_forgeries_are_rejected(text, target):
    # With no bottom, Theorem B holds without the factor 1 - εs too.
    still_true = ["proof: limit: below: roots: emptied"] * (target is not None)
    result, other = (xr.delay_limit(plant, target) for plant in (text, "7/(s - 3)"))
    assert_forgeries_rejected(result, other, still_true)


def _point(real, imaginary="0"):
    return {"real": real, "imaginary": imaginary}


def _shift(end, factor):
    def change(certificate, _):
        certificate["limit"][end] = str(Fraction(certificate["limit"][end]) * factor)

    return change


def _cancelling_pair(_, proof):
    """The phase stays as it was, so only the count can object."""
    proof["above"]["roots"] += [_point("5"), _point("-5")]


def _another_branch(_, proof):
    """A sharp pair takes a whole turn from the top's phase, and changes no count."""
    proof["below"]["roots"].append(_point("1/1" + "0" * 40, "1"))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (_shift("hi", 1 - Fraction(1, 10**15)), "tops"),
        (_shift("lo", 1 + Fraction(1, 10**15)), "misses its phase"),
        (_cancelling_pair, "too many roots on the right"),
        (lambda _, proof: proof["below"]["touches"].pop(0), "must be 2 touches"),
        (lambda _, proof: proof["below"]["touches"].reverse(), "must rise"),
        (lambda _, proof: proof["below"]["roots"].append(_point("-1" + "0" * 60)), "3 touches"),
        (_another_branch, "misses its phase"),
        (lambda _, proof: proof["above"]["roots"].append(_point("0", "9")), "on or below an axis"),
        (lambda _, proof: proof["poles"][0]["roots"].pop(), "must have 2 roots"),
        (lambda _, proof: proof["poles"][0]["roots"][0].update(real="11/10"), "slack|apart"),
    ],
)
def test_each_hypothesis_is_checked(change, cause):
    forged = copy.deepcopy(xr.delay_limit(TWO_POLES).certificate())
    change(forged, forged["proof"]["limit"])
    outcome = xr.check(forged)
    assert outcome.status == 1 and any(word in outcome.failure for word in cause.split("|"))


def test_a_pole_on_the_axis_caps_the_lower_end():
    forged = xr.delay_limit("1/((s - 1)(s^2 + 100))").certificate()
    forged["limit"] = {"lo": "1", "hi": "2"}
    assert "limit does not enclose" in xr.check(forged).failure


@pytest.mark.parametrize(
    ("text", "target", "least"),
    [("1/(s - 1)", 0.5, 1.3), ("1/(s - 1)", 1, 0.8), ("1/(s(s - 1))", 0.3, 1.4), ("1/s^2", 7, 1.4)],
)
def test_a_target_gives_a_controller_that_can_be_built(text, target, least):
    result = xr.delay_limit(text, target)
    assert result.meets_target and result.disk_margin > least
    assert result.controller.order <= result.plant.order + 4
    assert all(float(f"{float(c):.5g}") == float(c) for c in result.controller.num)
    assert_certified(result)
    loop = result.plant.to_control() * result.controller.to_control()
    _, lags, _, _, crossovers, _ = control.stability_margins(loop, returnall=True)
    assert min(np.radians(lags % 360) / crossovers) > target
    peak = max(abs(1 / (1 + loop(1j * np.geomspace(1e-5, 1e6, 20000))) - 0.5))
    assert 1 / peak == pytest.approx(float(result.disk_margin), rel=1e-4)


@pytest.mark.parametrize(
    ("text", "target", "answer", "words"),
    [
        ("1/(s - 1)", "2", False, "2 is impossible"),
        ("1/(s^2 + 1)", "6.283185", True, "is met"),
        ("1/(s^2 + 1)", "1e-30", True, "is met"),
        (TWO_POLES, "0.646", False, "is impossible"),
        (TWO_POLES, "0.6451", True, "found no short controller"),
        (TWO_POLES, "0.64516840512571511", None, "is undecided"),
    ],
)
def test_a_target_near_the_limit(text, target, answer, words):
    certificate = assert_certified(xr.delay_limit(text, target))
    assert certificate["meets_target"] is answer
    assert not xr.check(certificate | {"meets_target": not answer})
    assert words in run("delay-limit", text, "--target", target).out


def test_the_figure_marks_the_touches(tmp_path):
    result = xr.delay_limit("1/((s - 1)(s - 2)(s - 3))")
    curve, tops, bottoms, _ = result.plot(tmp_path / "limit.png").axes[0].lines
    assert (len(tops.get_xdata()), len(bottoms.get_xdata())) == (2, 1)
    assert min(curve.get_ydata()) == pytest.approx(0, abs=1e-9)
    assert max(curve.get_ydata()) == pytest.approx(float(result.limit))


def test_a_short_controller_that_was_not_proved_as_doubles_says_so():
    assert "use this one exactly" in str(xr.delay_limit("1/(s - 1)", 1, effort=0))
    assert "use this one exactly" not in str(xr.delay_limit("1/(s - 1)", 1))


def test_the_released_constructor_still_builds_a_result():
    found = xr.delay_limit(TWO_POLES)
    released = [getattr(found, name) for name in ("plant", *found.claims[1:], "digits")]
    rebuilt = xr.DelayLimitResult(*released)
    assert (rebuilt.limit.lo, rebuilt.limit.hi) == (found.achieved.lo, 1)
    assert_certified(rebuilt)
