"""An option that has no effect says so, in a warning and in the report, and no other does."""

import pickle
import warnings

import pytest

import exactrir as xr
from tests.support.cli import run

G = "0.1z/(z - 0.9)^2"


@pytest.mark.parametrize(
    ("analysis", "arguments", "options"),
    [
        (xr.delay_limit, ["1/(s + 1)"], {"effort": 2}),
        (xr.delay_limit, ["(s - 1)/((s - 1)(s + 1))"], {"effort": 2}),
        (xr.delay_limit, ["1/s"], {"effort": 2}),
        (xr.delay_limit, ["1/(s - 1)"], {"effort": 2}),
        (xr.rir, ["1/(s + 1)"], {"max_order": 2, "slack": 1}),
        (xr.rir, ["(s - 2)/((s - 3)(s + 1))"], {"max_order": 2, "slack": 1}),
        (xr.rir, ["1/s^2"], {"max_order": 2}),
        (xr.rir, ["1/(s^2 - s + 1)"], {"max_order": 2}),
        (xr.stability_radius, ["s^2 - s + 1"], {"weights": [1, 2]}),
        (xr.zames_falb, ["z/(z - 0.5)"], {"gap": 0.1, "max_taps": 3, "max_period": 4}),
        (xr.multiplier_exists, [G, 14], {"max_taps": 3, "max_period": 4}),
        (xr.multiplier_exists, [G, 40], {"max_taps": 3}),
        (xr.kalman_counterexample, [G, 14], {"max_taps": 3}),
        (xr.kalman_counterexample, ["1/(z - 0.5)", 14], {"max_taps": 3}),
    ],
)
def test_an_option_with_no_effect_says_so(analysis, arguments, options):
    with pytest.warns(xr.InputWarning) as caught:
        result = analysis(*arguments, **options)
    said = [str(warning.message) for warning in caught]
    assert [text.split()[0] for text in said] == [f"--{x.replace('_', '-')}" for x in options]
    assert [text for label, text in result.report().rows if label == "warning"] == said
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    plain = analysis(*arguments)
    assert "no effect" not in str(plain)
    # A slack is part of the problem, so it shows in the certificate in any case.
    for claim in plain.claims if "slack" in options else ():
        assert result.certificate()[claim] == plain.certificate()[claim]
    if not {"slack", "weights"} & set(options):
        assert result.certificate() == plain.certificate()


@pytest.mark.parametrize(
    ("analysis", "arguments", "options"),
    [
        (xr.delay_limit, ["1/s"], {"target": 5}),
        (xr.delay_limit, ["1/(s - 1)"], {"target": "1.999", "effort": 0}),
        (xr.delay_limit, ["1/(s(s - 1))"], {"effort": 2}),
        (xr.rir, ["1/(s^2 - s + 1)"], {"max_order": 0}),
        (xr.rir, ["1/(s^2 - s + 1)"], {"max_order": 1, "slack": 1}),
        (xr.rir, ["1/(s^2 - s - 2)"], {"max_order": 1}),
        (xr.stability_radius, ["s^2 + s + 1"], {"weights": [1, 2]}),
        (xr.zames_falb, [G], {"gap": 100, "max_taps": 3, "max_period": 4}),
        (xr.multiplier_exists, [G, 5], {"max_taps": 3, "max_period": 4}),
        (xr.kalman_counterexample, [G, 5], {"max_taps": 3}),
        (xr.approach_phase_limit, ["sqrt(2)/2", "0.01"], {}),
    ],
)
def test_an_option_that_counts_is_silent(analysis, arguments, options):
    with warnings.catch_warnings():
        warnings.simplefilter("error", xr.InputWarning)
        assert "no effect" not in str(analysis(*arguments, **options))


def test_the_row_does_not_follow_the_plant_to_another_analysis():
    with pytest.warns(xr.InputWarning):
        result = xr.delay_limit("1/(s + 1)", effort=5)
    assert "no effect" not in str(xr.margins(result.plant))


@pytest.mark.parametrize(
    ("command", "option"),
    [
        (["zames-falb", G, "--slope", "5", "--multiplier", '{"1": 0.9}'], ["--max-taps", "0"]),
        (["phase-limit", "sqrt(2)/2", "--within", "0.01"], ["--odd"]),
        (["phase-limit", "2/7"], ["--digits", "30"]),
        (["delay-limit", "1/(s + 1)"], ["--effort", "3"]),
    ],
)
def test_the_command_says_so_too(command, option):
    status, out, err = run(*command, *option)
    words = err.removeprefix("exactrir: warning: ").strip()
    assert status == 0 and words.startswith(option[0]) and words in out
    assert run(*command, *option, "--json") == (0, run(*command, "--json").out, err)
    assert run(*command).err == ""
