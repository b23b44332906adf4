"""Reports name the stable factors that cancel, and place the hidden modes."""

import pickle

import numpy as np
import pytest

import exactrir as xr
from exactrir import Plant, models

G = "(s + 1)/((s + 1)(s + 2))"
UNOBSERVABLE = ([[-1, 0], [0, -2]], [[1], [1]], [[0, 1]], 0)


def rows(result, label):
    return [text for name, text in result.report().rows if name == label]


def cancelled(result):
    texts = rows(result, "cancelled")
    return [text.removeprefix("the stable factor ").partition(", common")[0] for text in texts]


def lags(first):
    return np.diag([first, *-np.arange(1.0, 32)]), np.ones(32), np.ones(32), 0


@pytest.mark.parametrize("system", [G, ([1, 1], [1, 3, 2]), UNOBSERVABLE, Plant([1, 1], [1, 3, 2])])
@pytest.mark.parametrize(
    "analysis",
    [
        xr.peak_gain,
        xr.rir,
        xr.margins,
        xr.delay_range,
        xr.delay_limit,
        xr.stability,
        xr.stability_radius,
    ],
)
def test_every_analysis_names_the_factor(system, analysis):
    result = analysis(system)
    assert cancelled(result) == ["s + 1"]
    assert result.certificate() == analysis("1/(s + 2)").certificate()


def test_the_value_keeps_no_trace():
    g, plain = Plant(G), Plant("1/(s + 2)")
    assert (g, hash(g), g.to_json(), repr(g)) == (plain, hash(plain), plain.to_json(), repr(plain))


def test_the_note_survives_once():
    g = Plant(G)
    delayed = Plant([1, 1], [1, 3, 2], delay=1)
    made = [g + g, g**2, g.feedback(), pickle.loads(pickle.dumps(g)), xr.as_plant(g, 0)]
    for plant in (*made, delayed, delayed.without_delay(), models.zero_order_hold(g, 1)):
        assert cancelled(xr.peak_gain(plant)) == cancelled(xr.stability(plant)) == ["s + 1"]


@pytest.mark.parametrize("analysis", [xr.margins, xr.delay_range])
@pytest.mark.parametrize("delay", ["", "*exp(-s)"])
def test_a_loop_tells_its_own_cancellation_from_its_plant_s(analysis, delay):
    def labels(plant, controller):
        found = [label for label, _ in analysis(plant + delay, controller).report().rows]
        return found[: found.index("loop") + 2].count("cancelled"), found.index("cancelled")

    assert labels("1/((s + 1)(s + 2))", "(s + 1)/s") == (1, 3)
    assert labels(G, "1/s") == (1, 1)
    assert labels("(s + 1)/((s + 1)^2(s + 2))", "(s + 1)/s") == (2, 1)
    assert cancelled(analysis("1/((s + 1)(s + 2))" + delay, xr.pid(1, 2))) == ["s + 2"]


def test_algebra_cancels_nothing():
    g, c = Plant("(s + 3)/((s + 1)(s + 2))"), Plant("(s + 4)/(s + 5)")
    made = [g + g, g / (1 + g), g * c / (1 + g * c), c / (1 + g * c), g.feedback(c), 2 * g - g]
    texts = ["G = 1/(s + 1); G + G", "G = 1/(s + 1); G/(1 + G)", "z^-1/(1 - 0.5z^-1)"]
    for plant in (*made, *texts, models.feedback_uncertainty(g)):
        assert not cancelled(xr.peak_gain(plant))
    assert not cancelled(xr.stability("z(1 - 0.5z^-1)"))


@pytest.mark.parametrize(
    ("factor", "text"),
    [
        ("(2s + 1)^2(s^2 + s + 1)", "(s + 0.5)^2(s^2 + s + 1)"),
        ("(s + 1)(s - 1)", "s + 1"),
        ("(z - 0.5)(z + 2)", "z - 0.5"),
        ("(s + 1)^40", "s^40 + 40s^39 + 780s^38 + … (to 6 digits)"),
        ("(s + 1/3 + 10^-200)", "s + 0.333333 (to 6 digits)"),
    ],
)
def test_how_a_factor_is_written(factor, text):
    assert cancelled(xr.peak_gain(f"{factor}/({factor})")) == [text]


def test_many_cancellations_are_abridged():
    g = Plant(1)
    for k in range(1, 21):
        g = g * Plant(1, [1, k]) * (xr.s + k)
    assert cancelled(xr.peak_gain(g))[5:] == ["s + 6", "14 more stable factors"]


def test_a_large_model_names_the_factor_when_it_is_converted():
    g = xr.as_plant(lags(-1.0))
    assert not cancelled(xr.peak_gain(g))
    assert "_converted" not in vars(g)
    for result in (xr.stability(g), xr.stability_radius(g), xr.margins(g), xr.margins(2 * g)):
        assert cancelled(result) == ["s + 1"]
    assert not cancelled(xr.stability(lags(-0.5)))


@pytest.mark.parametrize(
    ("factor", "places"),
    [
        ("(s - 1)", "1 unstable, at s = 1"),
        ("s^2(s^2 + 4)", "4 unstable, at s = 0 (2 times), s = ±2j"),
        ("(s^2 - 2s + 5)(3s - 1)", "3 unstable, at s = 1 ± 2j, s ≈ 0.333333"),
        ("(z + 1)(z^2 - z + 1)(z - 10^400)", "4 unstable, at z = 1e400, z "),
        ("(s - 1)(s - 2)(s - 3)(s - 4)(s - 5)(s - 6)", "s = 4, s = 3 and 2 more places;"),
        ("(s^2 - 2)", "at s ≈ 1.41421; no feedback moves them; also 1 stable, at s ≈ -1.41421"),
        # The roots are 1 + ε and -1 + ε, to first order.
        ("(z^2 - 2*10^-30*z - 1)", "at z ≈ 1; no feedback moves them; also 1 stable, at z ≈ -1"),
        ("(z^101 - 2)", "101 unstable, too many to place"),
    ],
)
def test_hidden_modes_are_placed(factor, places):
    (text,) = rows(xr.peak_gain(f"{factor}/({factor})"), "hidden modes")
    assert places in text


@pytest.mark.parametrize("analysis", [xr.rir, xr.margins, xr.delay_range, xr.delay_limit])
def test_every_analysis_places_a_hidden_mode(analysis):
    assert "at s = 3;" in rows(analysis("(s - 3)/((s - 3)(s + 2))"), "hidden modes")[0]


def test_a_mode_hidden_by_a_controller_is_placed():
    assert "at s = 1;" in rows(xr.margins("1/(s - 1)", "(s - 1)/(s + 2)"), "hidden modes")[0]
