from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from scipy import signal

import exactrir as xr
from exactrir import models
from exactrir import testing as kit


def floats(values):
    return [float(value) for value in values]


def test_pade_matches_the_exponential_to_twice_its_order():
    s = sympy.Symbol("s")
    error = sympy.series(models.pade("0.25", 3).to_sympy() - sympy.exp(-s / 4), s, 0, 7)
    assert sympy.expand(error.removeO()) == 0
    assert models.pade(0) == xr.Plant(1)


@given(kit.plants(discrete=False))
def test_the_hold_against_scipy(plant):
    held = models.zero_order_hold(plant, "0.1")
    num, den, _ = signal.cont2discrete((floats(plant.num), floats(plant.den)), 0.1)
    for z in (1j, -2, 0.3 + 0.4j):
        ours = np.polyval(floats(held.num), z) / np.polyval(floats(held.den), z)
        assert ours == pytest.approx(np.polyval(num[0], z) / np.polyval(den, z), rel=1e-6)
    assert xr.stability(held).outside == xr.stability(plant).outside


def test_the_hold_keeps_its_digits_and_the_boundary():
    with mpmath.workdps(80):
        pole = Fraction(mpmath.nstr(mpmath.exp(-1), 60))
    assert models.zero_order_hold("1/(s + 1)", 1, 60).den == (1, -pole)
    assert models.zero_order_hold("(1 - s)/s^2", 2) == xr.Plant.parse("4/(z - 1)^2", 2)
    assert xr.stability(models.zero_order_hold("1/(s(s^2 + 2)^2(s + 1))", "0.3")).boundary == 5
    assert models.zero_order_hold("s/(s + 1)^2", "0.3")(1) == 0
    assert models.zero_order_hold("(s - 1)/((s - 1)(s + 1))", 1).hidden_modes == 1
    assert 0 < -models.zero_order_hold("1/(s + 1000)", 1).den[1] < Fraction(1, 10**434)


def test_results_say_that_a_plant_was_rounded():
    g = models.sampled_maglev("0.1", delay=True, digits=12)
    for plant in (g, 2 * g, models.bilinear(g), g.feedback()):
        assert "to 12 digits" in str(xr.peak_gain(plant))
    assert "rounded" not in str(xr.peak_gain(models.maglev()))


@given(kit.plants(discrete=False, unstable_poles=0))
def test_the_bilinear_map_and_its_inverse(plant):
    assert xr.peak_gain(models.bilinear(plant)).norm == xr.peak_gain(plant).norm
    tustin = models.bilinear(plant, "0.5")
    assert tustin(3) == plant(2)
    assert models.bilinear(tustin, "0.5") == plant


def test_each_uncertainty_gives_the_perturbed_loops_roots():
    h, w, delta = map(xr.as_plant, ("3/(s^2 - s + 1)", "(s + 2)/(s + 5)", "0.3(s - 1)/(s + 4)"))
    h11, h12, h21 = map(xr.as_plant, ("1/(s + 3)", "s/(s^2 - s + 1)", 2))
    cases = [
        (models.multiplicative_uncertainty(h, w), lambda x: (1 + w(x) * delta(x)) * h(x)),
        (models.feedback_uncertainty(h, w), lambda x: h(x) / (1 + w(x) * delta(x))),
        (
            models.lft_uncertainty(h, h11, h12, h21),
            lambda x: h(x) + h21(x) * delta(x) * h12(x) / (1 - h11(x) * delta(x)),
        ),
    ]
    for (g, perturbed), blocked in zip(cases, (0 * w, -w, h11), strict=True):
        assert (g.hidden_modes, xr.stability(g).outside) == (0, 1)
        for x in (0, 3, 7):
            expected = (1 - perturbed(x)) * (1 - blocked(x) * delta(x)) / (1 - h(x))
            assert 1 - delta(x) * g(x) == expected
    assert models.lft_uncertainty(h, 1, 0, 0).hidden_modes == 1


def test_the_repressilators_reference_figures():
    assert float(models.repressilator_gain(0)) == pytest.approx(2.216113, abs=1e-6)
    assert float(models.repressilator_gain("0.1")) == pytest.approx(2.027328, abs=1e-6)
    result = xr.rir(models.repressilator("0.1"))
    assert float(result.radius) == pytest.approx(0.1782935, abs=1e-7)
    assert float(result.peaks[0].frequency) == pytest.approx(1.022082, abs=1e-6)


def test_the_neurons_reference_figures():
    assert float(xr.rir(models.fitzhugh_nagumo()).radius) == pytest.approx(0.286604, abs=1e-6)
    assert float(models.fitzhugh_nagumo_fixed_point(7)) == pytest.approx(-0.119137, abs=1e-6)


@pytest.mark.parametrize(
    ("model", "simulate", "e", "corner"),
    [
        (models.repressilator, models.simulate_repressilator, "0.1", "0.01"),
        (models.fitzhugh_nagumo, models.simulate_fitzhugh_nagumo, "-0.119137", "1e-5"),
    ],
)
def test_the_oscillation_stops_just_above_the_radius(model, simulate, e, corner):
    above, below = (
        simulate(models.scaled_perturbation(model(e), e, excess, corner))
        for excess in ("0.05", "-0.05")
    )
    assert above.swing(0.9, 1) < above.swing(0, 0.1) / 3
    assert below.swing(0.9, 1) > below.swing(0, 0.1) / 2
    assert "not a proof" in repr(above)


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (models.pade, (-1,), "positive or zero"),
        (models.pade, (1, 10**9), "limit"),
        (models.bilinear, ("1/(s - 1)",), "pole at s = 1"),
        (models.bilinear, ("1/(z + 1)",), "pole at z = -1"),
        (models.zero_order_hold, ("1/z", 1), "already discrete"),
        (models.zero_order_hold, ("1/(s - 1)", "1e9"), "limit"),
        (models.zero_order_hold, ("1/(s + 1)", 0), "positive"),
        (models.repressilator, (-1,), "above -1"),
        (models.maglev, (1, 0), "p must be positive"),
        (models.lead_bound, ("1/(s - 1)",), "does not fall"),
        (models.lead_bound, ("1/(s + 1)^3",), "too slowly"),
    ],
)
def test_bad_input_is_named(function, arguments, cause):
    with pytest.raises(xr.InputError, match=cause):
        function(*arguments)


def test_counts_may_be_numpy_integers():
    two = np.int64(2)
    assert models.pade(1, two) == models.pade(1, 2)
    assert (
        models.lead_bound(models.maglev(), two).bound == models.lead_bound(models.maglev(), 2).bound
    )
    assert (
        kit.falsify(lambda g: False, kit.plants(min_order=two), seed=two, examples=two).order == 2
    )
    assert len(list(xr.batch("norm", ["1/(s + 1)"], jobs=two))) == 1
