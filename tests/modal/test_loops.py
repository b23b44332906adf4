"""The margins around a large model are those of its exact transfer function."""

import dataclasses
import pickle

import numpy as np
import pytest
from flint import fmpz_poly
from hypothesis import given, settings
from hypothesis import strategies as st

import exactrir as xr
from exactrir.algebra.roots import real_roots
from exactrir.loop_margins import searches
from exactrir.modal.balls import Balls
from exactrir.modal.loop import loop_modes
from exactrir.modal.modes import Fractions
from exactrir.modal.zeros import guided_roots
from exactrir.reading.controller import as_controller
from tests.support.state_space import KINDS, converted, is_converted, model, overlap

pytestmark = pytest.mark.filterwarnings("ignore::exactrir.RoundingWarning")
CONTROLLERS = (None, "-0.5", "(x + 2)/(x + 0.25)", "(x + 0.01)/(x^2 + 0.5x + 0.1)", "pid")


def numbers_of(result):
    gains, disk = result.stable_gains, result.disk_margin
    numbers = [x for c in result.gain_crossovers for x in (c.frequency, c.phase_margin)]
    numbers += [x for c in result.phase_crossovers for x in (c.frequency, c.gain_margin)]
    numbers += [result.gain_margin, result.phase_margin]
    if result.closed_loop_stable:
        numbers += [result.stability_margin, result.complementary_peak, result.delay_margin]
        numbers += [gains.lower, gains.upper, disk.alpha]
        numbers += [result.delay_margin_bound] * (not result.loop.is_discrete)
    return numbers


def assert_same_margins(found, truth):
    assert found.closed_loop_stable == truth.closed_loop_stable
    assert found.unstable_roots == truth.unstable_roots
    assert all(overlap(*pair) for pair in zip(numbers_of(found), numbers_of(truth), strict=True))


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=settings().max_examples // 6)
@given(st.integers(0, 2**32), st.booleans(), st.booleans(), st.sampled_from(CONTROLLERS))
def test_the_modes_agree_with_the_conversion(kind, seed, dense, discrete, controller):
    a, b, c, d, dt = model(seed, kind, dense, discrete)
    gain = 10.0 ** -(seed % 5)
    system = a, b * gain, c, 0 if controller == "pid" else d * gain / 1000, dt
    if controller is not None:
        pid = "(x^2 + x + 0.01)/(x - 1)" if discrete else "(x^2 + x + 0.01)/x"
        controller = controller.replace("pid", pid).replace("x", "z" if discrete else "s")
    assert_same_margins(xr.margins(system, controller), xr.margins(converted(system), controller))


def passive(seed):
    a, b, *_ = model(seed)
    return a, b, b.T, 0, 0


@pytest.mark.parametrize("controller", [None, "pid(1, 0.001, 0.1)"])
def test_a_stable_loop_needs_no_exact_search_and_has_a_certificate(controller, monkeypatch):
    system = passive(1)
    truth = xr.margins(converted(system), controller)
    assert truth.closed_loop_stable and numbers_of(truth)
    for name in ("maximum", "minimum", "real_roots"):
        monkeypatch.delattr(searches, name)
    found = pickle.loads(pickle.dumps(xr.margins(system, controller)))
    assert_same_margins(found, truth)
    assert xr.check(found.certificate()).valid


def test_stability_of_the_loop_needs_no_conversion():
    result = xr.margins(passive(2))
    assert result.closed_loop_stable and not is_converted(result.loop)


def test_a_hidden_unstable_mode_and_an_ill_posed_loop_are_not_stable():
    a, b, c, d, dt = passive(3)
    assert not xr.margins((a, b, c, -1, dt)).closed_loop_stable
    a[:2, :2], b[:2] = -a[:2, :2], 0
    assert xr.margins((a, b, c, d, dt)).unstable_roots == 2


def test_a_loop_that_the_reading_decides_is_warned_of():
    a, b, c, d, dt = passive(4)
    a[:2, :2], b[:] = np.diag([0.3, -1]), 0
    b, c = b.copy(), np.eye(32)[:1] * 3
    b[0] = 0.1
    with pytest.warns(xr.RoundingWarning):
        xr.margins((a, b, c, d, dt))


@pytest.mark.parametrize("roots", [[0, 2, 3], [1, 2, 4], [2, 2, 5], [-1, 7, 1000], [-1, -2, -3]])
def test_roots_at_cuts_double_roots_and_roots_beyond_the_poles(roots):
    p = fmpz_poly([1])
    for root in roots:
        p *= fmpz_poly([-root, 1])
    # p/((x + 1/2)(x + 2)(x + 4)) in simple fractions.
    poles = np.array([-0.5, -2.0, -4.0])
    residues = [np.prod(x - np.array(roots)) / np.prod(x - poles[poles != x]) for x in poles]
    f = Fractions(Balls(1.0), Balls(poles), Balls(residues).widened(1e-11))
    pairs = zip(guided_roots(p, f), real_roots(p), strict=True)
    assert all(mine.compare(theirs) == 0 for mine, theirs in pairs)


@pytest.mark.parametrize("controller", ["-s", "exp(-5*s)", "s^2"])
def test_a_loop_that_has_no_matrices_gets_no_modes(controller):
    plant = xr.as_plant((*passive(5)[:3], 1))
    assert loop_modes(plant.model, as_controller(controller, plant).ratio, False) is None


@pytest.mark.parametrize("gain", [1, (-np.diag(np.arange(1, 33)), [0] * 32, [1] * 32, 1)])
@pytest.mark.parametrize(
    ("controller", "is_stable"), [("1/(z + 2)", False), ("(z + 0.2)/(z^2 + 0.1z + 0.5)", True)]
)
def test_a_plain_gain_closes_in_its_controllers_time_domain(gain, controller, is_stable):
    result = xr.margins(gain, controller)
    assert result.closed_loop_stable == is_stable
    assert xr.check(result.certificate()).valid


def test_a_copy_with_another_loop_forgets_the_modes():
    other = xr.Plant("100/(s + 1)^3")
    assert not dataclasses.replace(xr.margins(passive(2)), loop=other).closed_loop_stable
