"""Each sentence of a report, read back from its text and held against a plain sweep."""

import math
import random
import re
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import brentq

import exactrir as xr
from tests.support import delay_oracles as oracle
from tests.support.cases import met, must_meet

NUMBER = r"(-?inf|-?[\d.]+(?:e[-+]?\d+)?)"
PEAKS = {
    "peak of S": ("sensitivity_peak", lambda at: 1 / abs(1 + at)),
    "peak of T": ("complementary_peak", lambda at: abs(at / (1 + at))),
    "disk margin": ("disk_margin", lambda at: abs(1 / (1 + at) - 0.5)),
}
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def rows_of(result):
    """Return the rows by label, with decimals in place of closed forms."""
    rows = {}
    for label, text in result.report().rows:
        rows.setdefault(label, []).append(
            re.sub(r"(\([^()]*\)\S*|\d+ [-+] \S*√\S+|\S+) ≈ |\.\.\.|…", "", text)
        )
    return rows


def numbers(pattern, text):
    found = re.search(pattern.replace("#", NUMBER), text)
    return found and [float(x) for x in found.groups()]


def curve(loop, w):
    if loop.dt:
        return oracle.response(loop, np.exp(1j * w * float(loop.dt)))
    return oracle.response(loop, 1j * w)


def grid(loop):
    if loop.dt:
        return np.linspace(1e-7, math.pi / float(loop.dt), 40_001)
    return oracle.frequencies(loop) if loop.delay else np.geomspace(1e-6, 1e6, 60_001)


def swept_margins(loop):
    """Return the gain margins of the crossovers in the first ten turns of the delay."""
    w = grid(loop)
    w = w[w < 60 / float(loop.delay)]
    at = curve(loop, w)
    changes = (at.imag[:-1] * at.imag[1:] < 0) & (at.real[:-1] < 0) & (at.real[1:] < 0)
    roots = [brentq(lambda x: curve(loop, x).imag, w[i], w[i + 1]) for i in np.flatnonzero(changes)]
    # The sign also changes at a pole on the axis.
    return [-1 / z.real for z in curve(loop, np.array(roots)) if abs(np.angle(-z)) < 1e-5]


def assert_headlines_have_their_crossovers(result, rows):
    loop = result.loop
    for label, kind in (("gain margin", "phase crossover"), ("phase margin", "gain crossover")):
        figure = getattr(result, label.replace(" ", "_"))
        if figure is None or figure.lo == math.inf:
            assert label not in rows or " at " not in rows[label][0]
            continue
        (text,) = rows[label]
        if "→ ∞" in text:
            assert float(figure) == pytest.approx(float(abs(loop.den[0] / loop.num[0])))
            continue
        if "every frequency" in text:
            assert loop.order == 0
            continue
        (w,) = numbers("at ω = #", text)
        listed = [numbers(f"ω = #, {label} #", row) for row in rows[kind]]
        at, margin = next(x for x in listed if x == pytest.approx([w, float(figure)], rel=1e-3))
        assert margin == pytest.approx(float(figure), rel=1e-12)
        expected = -1 / margin if label == "gain margin" else -np.exp(1j * math.radians(margin))
        assert curve(loop, at + 1e-13) == pytest.approx(expected, rel=1e-6)
    if result.delay_margin is not None and 0 < result.delay_margin.hi < math.inf:
        (w,) = map(float, result.frequencies_of("delay_margin")[:1])
        assert numbers("at ω = #", rows["delay margin"][0]) == pytest.approx([w], rel=1e-3)
        assert curve(loop, w) * np.exp(-1j * w * float(result.delay_margin)) == pytest.approx(-1)


def assert_peaks_are_where_they_are_said_to_be(result, rows):
    loop = result.loop
    at = curve(loop, grid(loop))
    for label, (name, size) in PEAKS.items():
        figure, (text,) = getattr(result, name), rows[label]
        peak = float(
            1 / figure.alpha if name == "disk_margin" and figure.alpha.lo < math.inf else 0
        )
        peak = peak if name == "disk_margin" else float(figure)
        sizes = size(at[np.isfinite(at)])
        assert sizes.max() <= peak * (1 + 1e-9) + 1e-12
        if "every frequency" in text:
            assert sizes.min() == pytest.approx(peak, rel=1e-6, abs=1e-9)
        elif "only as ω → ∞" in text:
            end = float(loop.num[0] / loop.den[0]) * (len(loop.num) == len(loop.den))
            assert size(-abs(end) if loop.delay else end) == pytest.approx(peak)
            assert size(curve(loop, np.linspace(1e-3, 5, 999) + 1e-9)).max() < peak
        else:
            place = result.frequencies_of(name)[0]
            w = float(place.hi)
            said = numbers("at ω = #", text) or numbers(r"at ω in \[0, #\]", text)
            assert said == pytest.approx([w], rel=1e-3) and place.hi - place.lo < 1e-4 * (1 + w)
            assert size(curve(loop, w + 1e-11)) == pytest.approx(peak, rel=1e-6)
    assert rows["distance to -1"][0].endswith(rows["peak of S"][0].partition("dB)")[2])


def assert_further_crossovers_are_as_said(loop, text):
    margins = swept_margins(loop)
    gap = numbers("between # and #", text) or [0, *(numbers("below #", text) or [0])]
    assert not any(gap[0] * (1 + 1e-7) < margin < gap[1] * (1 - 1e-7) for margin in margins)
    limit = numbers("margins (?:tend to|are all) #", text)
    assert bool(limit) == (len(loop.num) == len(loop.den))
    if limit:
        assert 1 / abs(curve(loop, 1e9)) == pytest.approx(limit[0])
    if "are all" in text:
        assert margins == pytest.approx(limit * len(margins))


def assert_gain_intervals_are_all(result, rows):
    """Count roots between neighbouring margins of L and -L, and on both sides of each end."""
    loop = result.loop
    intervals = [(float(x.lower), float(x.upper)) for x in result.gain_intervals]
    if not result.closed_loop_stable:
        said = [numbers("# < k < #", x) for x in rows["kL is stable for"][0].split(" or ")]
        assert np.ravel([x for x in said if x]) == pytest.approx(np.ravel(intervals))
    ends = [end for interval in intervals for end in interval]
    limit = float(abs(loop.den[0] / loop.num[0])) if len(loop.num) == len(loop.den) else math.inf
    assert all(abs(end) <= limit * (1 + 1e-12) for end in ends)
    cuts = [0, *sorted(swept_margins(loop))[:4], *(-k for k in sorted(swept_margins(-loop))[:4])]
    cuts = sorted(cuts + ([float(-loop.den[-1] / loop.num[-1])] if loop.num[-1] else []))
    gains = [(a + b) / 2 for a, b in pairwise(cuts) if b - a > 1e-3]
    for k in gains + [end * side for end in ends if end for side in (0.99, 1.01)]:
        if abs(k) < 0.9 * limit and abs(k * loop.num[0] / loop.den[0]) < 300:
            has_boundary_root = loop.den[-1] + Fraction(k) * loop.num[-1] == 0
            is_stable = not loop.hidden_modes and oracle.unstable_roots(loop, k) == 0
            assert any(a < k < b for a, b in intervals) == (is_stable and not has_boundary_root), k


def assert_report_is_true(loop):
    result = xr.margins(loop)
    rows = rows_of(result)
    assert_headlines_have_their_crossovers(result, rows)
    if result.closed_loop_stable:
        assert_peaks_are_where_they_are_said_to_be(result, rows)
    if loop.delay:
        assert_further_crossovers_are_as_said(loop, rows["further ones"][0])
        assert_gain_intervals_are_all(result, rows)
    return result


@pytest.mark.parametrize("start", range(0, 60, 10))
@must_meet("a stabilising gain")
def test_random_delayed_loops(start):
    for seed in range(start, start + 10):
        loop = oracle.random_loop(random.Random(seed))
        # A stabilising gain makes a stable loop of it, often a conditionally stable one.
        for gains in assert_report_is_true(loop).gain_intervals:
            met("a stabilising gain")
            k = Fraction(f"{0.3 * float(gains.lower) + 0.7 * float(gains.upper):.4g}")
            assert assert_report_is_true(loop * k).closed_loop_stable, seed


@pytest.mark.parametrize("seed", range(40))
def test_random_rational_loops(seed):
    loop = oracle.random_loop(random.Random(seed)).without_delay()
    assert_report_is_true(loop)
    generator = np.random.default_rng(seed)
    num, den = (np.poly(generator.uniform(-1, 1, 1 + seed % 4)).round(2) for _ in range(2))
    assert_report_is_true(xr.Plant([f"{c / 3:.3f}" for c in num], list(map(str, den)), dt="0.5"))


@pytest.mark.parametrize(
    "text",
    [
        "(0.3s^2 + 0.5s + 0.4)exp(-s)/(s^2 + s)",
        "0.5exp(-2s)",
        "2exp(-2s)",
        "0.5exp(-s)(1 - s)/(1 + s)",
        "-0.5exp(-s)/(s + 1)",
        "-0.5exp(-s)(s^2 + 0.1s + 1)/(s^2 + s + 1)",
        "(s + 2)exp(-s)/(s + 1)",
        "0.2exp(-s)/s",
        "exp(-s)/s^2",
        "-0.5exp(-s)/(s^2 + 1)",
        "20exp(-0.01s)(s + 1)^4/s^5",
        "8exp(-3s)/((s + 1)(s^2 + 0.1s + 100))",
        # The phase of this one starts level.
        "2exp(-s)/(s - 1)",
        "-0.5",
    ],
)
def test_edge_cases(text):
    assert_report_is_true(xr.as_plant(text))


def test_a_neutral_loop_has_ever_nearer_crossovers():
    result = xr.margins("exp(-s)/(s+1)", "pid(0.5,0.4,0.3)")
    assert swept_margins(result.loop)[:3] == pytest.approx([3.4618, 3.3498, 3.3393], abs=1e-4)
    rows = rows_of(result)
    assert "nearer" not in str(result) and "tend to 3.33" in rows["further ones"][0]
    assert rows["gain margin"][0].endswith("approached only as ω → ∞")
    assert rows["peak of T"][0].endswith("at ω = 0")


def test_an_unstable_delayed_loop_has_stabilising_gains():
    result = xr.margins("3.433exp(-20s)/(103.1s-1)", 5)
    w = brentq(lambda w: math.atan(103.1 * w) - 20 * w, 0.01, 0.1)
    (gains,) = result.gain_intervals
    assert gains.lower == Fraction(200, 3433)
    assert float(gains.upper) == pytest.approx(math.hypot(103.1 * w, 1) / 17.165)
    assert list(map(float, result.frequencies_of("gain_margin"))) == pytest.approx([w])
    assert any("gain margin 0.4353" in row for row in rows_of(result)["phase crossover"])
    assert len(result.phase_crossovers) == 1 and xr.check(result).valid


def test_a_delayed_loop_may_have_several_intervals_of_gain():
    result = assert_report_is_true(xr.as_plant("exp(-0.001s)(s + 20)^2/(s + 1)^3"))
    assert len(result.gain_intervals) == 2


def test_a_hidden_mode_leaves_no_gain():
    for controller in ("(s - 1)/(s + 2)", "s/(s + 2)"):
        result = xr.margins("exp(-0.1s)/(s(s - 1))", controller)
        assert result.gain_intervals == () and rows_of(result)["kL is stable for"] == ["no k"]


def test_gains_past_the_limits_are_said_to_be_missing():
    result = xr.margins("0.5/(s - 1)^61")
    assert result.gain_intervals is None and "not computed" in str(result)


def test_frequencies_of():
    result = xr.margins("1/(s^2 + s)")
    # |T|² = 1/(ω⁴ - ω² + 1), and |sT|² is ω² times that.
    assert result.frequencies_of("complementary_peak")[0].closed_form() == "√2/2"
    assert result.frequencies_of("delay_margin_bound")[0].closed_form() == "1"
    assert result.frequencies_of("gain_margin") == ()
    assert xr.margins("1/(s - 2)").frequencies_of("sensitivity_peak") == ()
    with pytest.raises(xr.InputError, match="sensitivity_peak"):
        result.frequencies_of("peak")


def test_a_huge_delay_is_no_more_work():
    # The curve fills the disk that the peak gain, at ω = 1, gives.
    result = xr.margins("exp(-1e90s)/(s^2 + s + 1.5)")
    assert list(map(float, result.frequencies_of("stability_margin"))) == pytest.approx([1])
    (gains,) = result.gain_intervals
    assert [float(gains.lower), float(gains.upper)] == pytest.approx([-(1.25**0.5), 1.25**0.5])


@pytest.mark.parametrize("digits", [1, 4])
@must_meet("an interval", "a place")
def test_few_digits_enclose_what_many_do(digits):
    def meets(a, b):
        return a.lo <= b.hi and b.lo <= a.hi

    for seed in range(60):
        loop = oracle.random_loop(random.Random(seed))
        rough, fine = (xr.margins(loop, digits=each) for each in (digits, 30))
        assert str(rough) and xr.check(rough).valid
        for a, b in zip(rough.gain_intervals, fine.gain_intervals, strict=True):
            met("an interval")
            assert meets(a.lower, b.lower) and meets(a.upper, b.upper)
        for name in (
            "gain_margin",
            "phase_margin",
            "delay_margin",
            *(x for x, _ in PEAKS.values()),
        ):
            for place in fine.frequencies_of(name):
                met("a place")
                assert any(meets(place, each) for each in rough.frequencies_of(name)), (loop, name)
