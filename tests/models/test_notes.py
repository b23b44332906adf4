"""Every approximation behind a model reaches the report."""

import pickle
from fractions import Fraction
from itertools import pairwise

import mpmath
import pytest

import exactrir as xr
from exactrir import models
from exactrir.systems.origin import NO_ORIGIN

G = "1/((s - 1)(s + 3))"
BUILT = {
    "pade": (lambda: models.pade("0.5", 2) * xr.Plant(G), ["pade"]),
    "hold": (lambda: models.zero_order_hold(G, "0.1", 8), ["sampled", "rounded"]),
    "tustin": (lambda: models.bilinear(G, "0.1"), ["bilinear"]),
    "back": (lambda: models.bilinear("1/(z - 2)"), ["bilinear"]),
    "maglev": (models.maglev, ["linearised"]),
    "sampled": (
        lambda: models.sampled_maglev("0.1", delay=True, digits=8),
        ["linearised", "sampled", "rounded"],
    ),
    "neuron": (lambda: models.fitzhugh_nagumo(digits=9), ["linearised", "rounded"]),
    "ring": (
        lambda: models.repressilator(0, delay=10, digits=5),
        ["pade", "true delay", "linearised", "rounded"],
    ),
    "script": (lambda: xr.Plant("c2d(pade(exp(-s)/(s + pi), 1), 0.1)"), ["pi", "pade", "c2d"]),
}
CHANGES = [
    lambda g: g,
    lambda g: 2 * g,
    lambda g: g + g,
    lambda g: g**2,
    lambda g: g / (1 + g),
    lambda g: g.feedback(),
    lambda g: xr.Plant(1, [3, 1], g.dt).feedback(g),
    lambda g: xr.as_plant(g, g.dt or 0),
    lambda g: xr.as_plant(g, floats="float64"),
    lambda g: pickle.loads(pickle.dumps(g)),
    models.multiplicative_uncertainty,
    models.feedback_uncertainty,
    lambda g: models.lft_uncertainty(0, 0, g, 1) if g.dt is None else g,
    lambda g: models.bilinear(g, "0.3") if g.dt is None else g,
    lambda g: models.zero_order_hold(g, "0.3") if g.dt is None else g,
]


def rows(result, label):
    return [text for name, text in result.report().rows if name == label]


def assert_once(result, g, labels):
    notes = [note for note in g.origin.notes if note[0] in labels]
    assert sorted(label for label, _ in notes) == sorted(labels)
    for note in notes:
        assert result.report().rows.count(note) == 1


@pytest.mark.parametrize("name", BUILT)
def test_notes_survive_every_change(name):
    build, labels = BUILT[name]
    g = build()
    for change in CHANGES:
        assert_once(xr.peak_gain(change(g)), g, labels)
        assert_once(xr.stability(change(g)), g, labels)


@pytest.mark.parametrize("name", BUILT)
def test_notes_reach_every_analysis(name):
    build, labels = BUILT[name]
    g = build()
    other = xr.Plant(1, [3, 1], g.dt)
    results = [
        xr.rir(g, max_order=0) if g.order < 5 else xr.peak_gain(g),
        xr.stability_radius(xr.as_polynomial(g)),
        xr.margins(g),
        xr.margins(g, other),
        xr.margins(other, g),
        xr.margins(g * g),
    ]
    if g.dt is None:
        results += [xr.delay_range(other, g), xr.margins(g * xr.Plant("exp(-s/10)"), other)]
    for result in results:
        assert_once(result, g, labels)
        assert_once(pickle.loads(pickle.dumps(result)), g, labels)


def test_notes_reach_the_delay_limit_and_multipliers():
    assert rows(xr.delay_limit(models.maglev(tau=0)), "linearised")[0].endswith("electrical lag")
    assert rows(xr.zames_falb(models.bilinear("1/(s + 1)")), "bilinear")


def test_what_is_exact_has_no_note():
    exact = models.pade(0), models.multiplicative_uncertainty("2/(s + 1)^2", "1/(s + 5)")
    for g in (*exact, models.lft_uncertainty("2/(s + 1)", 0, 1, "1/(s + 1)")):
        assert [label for label, _ in xr.peak_gain(g).report().rows][1] == "attained at"
    assert not rows(xr.stability(models.repressilator(delay=0)), "pade")


def true_unstable_poles(delay):
    """Count by the argument principle, on a box that holds every unstable root."""
    gain = float(models.repressilator_gain())

    def value(s):
        return (s + 0.4621) * (s + 0.5545) * (s + 0.3697) + gain * mpmath.fp.exp(-s * delay)

    corners = [-2j, 2 - 2j, 2 + 2j, 2j, -2j]
    path = [a + (b - a) * k / 2000 for a, b in pairwise(corners) for k in range(2001)]
    turns = (mpmath.fp.arg(value(b) / value(a)) for a, b in pairwise(path))
    return round(sum(turns) / (2 * mpmath.fp.pi))


@pytest.mark.parametrize("delay", [Fraction(1, 4), 3, 10, 40])
def test_the_report_says_when_the_true_delay_has_other_poles(delay):
    result, true = xr.stability(models.repressilator(delay=delay)), true_unstable_poles(delay)
    text = f"with it the repressilator has {true} unstable poles; its Padé model has "
    assert rows(result, "true delay") == [f"{text}{result.outside}"] * (true != result.outside)
    assert delay != 10 or (true, result.outside) == (6, 4)


def test_the_fewest_digits_are_reported_once():
    coarse, fine = (models.zero_order_hold("1/(s + 1)", 1, digits) for digits in (4, 9))
    for g in (coarse * fine, fine + coarse):
        assert [text[:11] for text in rows(xr.stability(g), "rounded")] == ["to 4 digits"]


def test_a_plant_that_has_only_its_digits_reports_them():
    old = models.zero_order_hold("1/(s + 1)", 1, 4).with_origin(NO_ORIGIN)
    assert rows(xr.peak_gain(old), "rounded")
    assert rows(xr.stability(old), "rounded")


def test_a_design_names_the_approximations_of_its_plant():
    g = models.sampled_maglev("0.1", digits=12)
    assert "to 12 digits" in str(xr.peak_gain(models.lead_bound(g).compensator))
    delta = models.scaled_perturbation(models.repressilator("0.1"), "0.1", "0.05", "0.01")
    assert "pade: the delay of 0.25" in rows(xr.peak_gain(delta), "designed for")[0]
    assert delta.rounded_to is None


def test_a_simulation_names_its_approximant():
    assert "delay of 0.25 is replaced" in repr(models.simulate_repressilator(duration=1))
    undelayed = models.simulate_repressilator(duration=1, delay=0)
    assert not undelayed.approximations
    assert 0 < undelayed.swing(0, 1) < 100


def test_a_warning_outlasts_arithmetic_and_a_choice_of_variable_does_not():
    g = xr.Plant("G = 1/(s + 1); 2*G")
    with pytest.warns(xr.InputWarning):
        g = g.with_origin(g.origin.doubting("it may mean something else"))
    assert rows(xr.peak_gain(g), "variable")
    assert (g * g).origin.notes == (("warning", "it may mean something else"),)


def test_a_member_keeps_the_notes_of_its_family():
    assert rows(xr.peak_gain(xr.as_family("K/(s + pi)").at(2)), "pi")
