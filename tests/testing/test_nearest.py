import math

import pytest
from hypothesis import example, given

import exactrir as xr
import exactrir.testing as kit
from tests.support.cases import met, must_meet

# (s + 1)²/(s³(s + 6)²) is negative where ω² - 5ω + 6 = 0, with gain margins 64 and 121.5.
CONDITIONAL = "100(s + 1)^2/(s^3(s + 6)^2)"
# |L| = 1 where ω⁴ - 1.99ω² + 0.75 = 0.
RESONANT = "0.5/(s^2 + 0.1s + 1)"
PEAKS = [math.sqrt((1.99 + side * math.sqrt(1.99**2 - 3)) / 2) for side in (-1, 1)]
LAGS = [math.pi - math.atan2(0.1 * w, 1 - w * w) for w in PEAKS]


@pytest.mark.parametrize(
    ("check", "loop", "near", "far"),
    [
        (kit.check_gain_margin, CONDITIONAL, 1.215, 0.64),
        (kit.check_gain_margin, "70(s + 1)^2/(s^3(s + 6)^2)", 64 / 70, 121.5 / 70),
        (kit.check_phase_margin, RESONANT, math.degrees(LAGS[1]), math.degrees(LAGS[0])),
        # A crossover at 0 or at infinity is a true end of the stable gains.
        (kit.check_gain_margin, "2/(s - 1)", 0.5, math.inf),
        (kit.check_gain_margin, "-0.5s/(s + 1)", 2, math.inf),
        (kit.check_phase_margin, "-1/(s + 1)", 0, math.inf),
    ],
)
def test_a_farther_margin_passes_only_by_default(check, loop, near, far):
    assert check(lambda plant: far, loop) is None
    assert check(lambda plant: near, loop, nearest=True) is None
    with pytest.raises(kit.Disagreement, match="only the margin nearest") as caught:
        check(lambda plant: far, loop, nearest=True, strict=True)
    assert "nearest=True" in caught.value.finding.snippet
    with pytest.raises(kit.Disagreement, match="even the farthest"):
        check(lambda plant: 7, loop)
    assert "even the farthest" in check.__doc__


def test_either_margin_of_a_tie_is_the_nearest():
    loop = xr.as_plant("(s + 1)^2/(s^3(s + 6)^2)") * xr.Plant(math.sqrt(64 * 121.5), 1)
    for margin in (math.sqrt(64 / 121.5), math.sqrt(121.5 / 64)):
        assert kit.check_gain_margin(lambda plant, m=margin: m, loop, nearest=True) is None


@must_meet("check_gain_margin", "check_phase_margin")
@given(kit.plants(max_order=4, doubles=True))
@example(xr.Plant("2/(s + 1)^3"))
def test_the_headline_margins_are_the_nearest(loop):
    result = xr.margins(loop)
    for check, margin in (
        (kit.check_gain_margin, result.gain_margin),
        (kit.check_phase_margin, result.phase_margin),
    ):
        if margin is not None:
            if margin.hi < math.inf:
                met(check.__name__)
            assert check(lambda plant, m=margin: m, loop, nearest=True, strict=True) is None


@pytest.mark.parametrize("options", [{}, {"nearest": True}])
def test_the_delay_margin_is_always_the_least(options):
    far, near = (lag / w for lag, w in zip(LAGS, PEAKS, strict=True))
    assert kit.check_delay_margin(lambda plant: near, RESONANT, **options) is None
    with pytest.raises(kit.Disagreement):
        kit.check_delay_margin(lambda plant: far, RESONANT, **options)


def test_an_option_with_no_effect_says_so():
    with pytest.warns(xr.InputWarning, match="nearest=False has no effect"):
        kit.check_delay_margin(lambda plant: math.pi / 2, "1/s", nearest=False)
    with pytest.warns(xr.InputWarning, match="conservative=True has no effect"):
        kit.check_gain_margin(lambda plant: 8, "1/(s + 1)^3", conservative=True)
    with pytest.warns(xr.InputWarning, match="nearest=True has no effect"):
        report = kit.audit(lambda g: xr.peak_gain(g).norm, check="norm", examples=1, nearest=True)
    assert "no effect" in str(report)


def farthest_phase_margin(plant):
    margins = [float(x.phase_margin) for x in xr.margins(plant).gain_crossovers or ()]
    return max(margins, key=abs, default=math.inf)


def test_an_audit_states_its_rule():
    report = kit.audit(farthest_phase_margin, examples=4)
    assert not report.findings and "even the farthest" in str(report)
    report = kit.audit(farthest_phase_margin, examples=4, nearest=True)
    assert report.findings and "only the margin nearest" in report.notes[0]
