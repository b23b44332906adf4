"""The peak gain and the root counts of a large model are those of its exact transfer function."""

import dataclasses
import json
import math
import pickle
from fractions import Fraction

import control
import mpmath
import numpy as np
import pytest
import scipy.io
import scipy.linalg
from flint import acb, acb_poly, ctx
from hypothesis import given, settings
from hypothesis import strategies as st

import exactrir as xr
from exactrir.cli.main import main
from exactrir.modal.modes import Evaluator
from exactrir.modal.ranges import taylor
from exactrir.systems.state_space import StateSpace
from tests.support.cases import met, must_meet
from tests.support.state_space import KINDS, converted, is_converted, model, overlap

pytestmark = pytest.mark.filterwarnings("ignore::exactrir.RoundingWarning")
SEEDS = st.integers(0, 2**32)
FEW = settings(max_examples=settings().max_examples // 5)


def assert_same_peak(found, truth, digits=15):
    pairs = zip((found.norm, *found.frequencies), (truth.norm, *truth.frequencies), strict=True)
    for mine, theirs in pairs:
        assert overlap(mine, theirs)
        assert mine.lo == mine.hi or (mine.hi - mine.lo) * 10**digits <= mine.lo


@pytest.mark.parametrize("kind", KINDS)
@FEW
@given(SEEDS, st.booleans(), st.booleans(), st.sampled_from(["decimal", "binary"]))
def test_the_modes_agree_with_the_conversion(kind, seed, dense, discrete, floats):
    system = model(seed, kind, dense, discrete)
    plant, plain = xr.as_plant(system, floats=floats), converted(system, floats)
    assert_same_peak(xr.peak_gain(plant), xr.peak_gain(plain, digits=30))
    assert xr.stability(plant) == xr.stability(plain)
    assert plant.hidden_modes == plain.hidden_modes
    assert plant == plain and hash(plant) == hash(plain) and str(plant) == str(plain)


@pytest.mark.parametrize("kind", KINDS)
@FEW
@must_meet("finite")
@given(SEEDS, st.booleans())
def test_both_forms_of_the_modes_hold_the_response(kind, seed, dense):
    system = model(seed, kind, dense)
    modes, ratio = xr.as_plant(system).model.modes, converted(system).ratio
    omega = abs(modes.stacks[-1].poles.ravel()[0])
    with np.errstate(all="ignore"), ctx.workprec(128):
        value, slope = Evaluator(modes)(acb(0, omega))
        square = taylor(modes.in_half_plane(False).squared_gain(), np.array([omega**2]), 0)[0][0]
    with ctx.workprec(2000):
        num, den, s = acb_poly(ratio.num), acb_poly(ratio.den), acb(0, omega)
        # A ball that is not finite holds everything.
        if value.is_finite() and slope.is_finite() and np.isfinite(square.upper()[0]):
            met("finite")
        assert value.contains(num(s) / den(s))
        assert slope.contains((num.derivative() * den - num * den.derivative())(s) / den(s) ** 2)
        s = acb(-(omega**2)).sqrt()
        truth = abs(num(s) / den(s)) ** 2
        assert not (truth < float(square.lower()[0]) or truth > float(square.upper()[0]))


@pytest.mark.parametrize("kind", ["simple", "repeated", "nearly repeated", "unstable"])
@pytest.mark.parametrize("discrete", [False, True])
def test_a_dense_model_is_answered_and_reported_unconverted(kind, discrete):
    plant = xr.as_plant(model(1, kind, dense=True, discrete=discrete, states=60))
    result, counts = xr.peak_gain(plant), xr.stability(plant)
    assert "a state-space model with 60 states" in str(result)
    assert ("not stable" in str(result)) == (kind == "unstable") == (not counts.stable)
    assert counts.inside == 60 - 2 * (kind == "unstable")
    assert f"{2 * result.norm:.3g}" == f"{2 * float(result):.3g}"
    assert not is_converted(plant)


def test_the_norm_is_the_gain_that_mpmath_finds_at_the_peak():
    a, b, c, d, _ = system = model(2, dense=True)
    result = xr.peak_gain(system)
    with mpmath.workdps(40):
        a, b, c = (mpmath.matrix([[repr(x) for x in row] for row in m.tolist()]) for m in (a, b, c))
        s = 1j * mpmath.mpmathify(result.frequencies[0].lo)
        gain = abs((c * mpmath.lu_solve(s * mpmath.eye(32) - a, b))[0] + mpmath.mpf(repr(d)))
        assert result.norm.lo < Fraction(str(gain)) < result.norm.hi


@pytest.mark.parametrize("discrete", [False, True])
def test_the_answer_stays_exact_and_has_a_certificate(discrete):
    system = model(3, dense=True, discrete=discrete)
    truth = xr.peak_gain(converted(system), digits=60)
    result = pickle.loads(pickle.dumps(xr.peak_gain(system)))
    assert result.norm == truth.norm and result.norm > truth.norm.lo
    assert overlap(result.norm.refine(60), truth.norm)
    assert_same_peak(xr.peak_gain(system, digits=50), truth, 50)
    assert_same_peak(xr.peak_gain(system, digits=3), truth, 3)
    certificate = result.certificate()
    assert xr.check(certificate).valid and xr.check(xr.stability(system).certificate()).valid
    certificate["norm"]["hi"] = certificate["norm"]["lo"]
    assert not xr.check(certificate).valid


def sections(pairs):
    """Return the sum of 1/(s² + as + b)·s·k, for each (a, b, k), in exact numbers."""
    a = scipy.linalg.block_diag(*(np.array([[0, 1], [-b, -a]], dtype=object) for a, b, _ in pairs))
    return a, [x for *_, k in pairs for x in (0, k)], [0, 1] * len(pairs), 0, 0


@pytest.mark.parametrize("tilt", [0, Fraction(1, 10**12), Fraction(-1, 10**40)])
def test_tied_peaks_are_all_found_and_near_ties_told_apart(tilt):
    # s → 1/s swaps the two resonances, and leaves the rest as it is.
    pairs = [(Fraction(1, 10), 4, 4 + tilt), (Fraction(1, 40), Fraction(1, 4), 1)]
    system = sections(pairs + [(k, 1, Fraction(1, 100)) for k in range(3, 9)] + [(1, 1, 0)] * 8)
    found = xr.peak_gain(system)
    assert [round(x, 1) for x in found.frequencies] == [0.5] * (tilt <= 0) + [2.0] * (tilt >= 0)
    assert_same_peak(found, xr.peak_gain(converted(system)))


def test_rational_peaks_at_the_ends_are_exact():
    a, ones = -np.diag(np.arange(1.0, 41)), np.ones(40)
    assert xr.peak_gain((a, ones, ones, 0)).norm.lo == sum(Fraction(1, k) for k in range(1, 41))
    high = xr.peak_gain((a, ones, ones, -7.1))
    assert (high.norm.hi, high.frequencies[0].lo) == (Fraction("7.1"), math.inf)


@pytest.mark.parametrize(("gain", "norm"), [(33, "32"), (1, "32/33"), (1000, "32000/33")])
def test_a_short_peak_of_a_coupled_model_is_exact(gain, norm):
    rod, end = np.eye(32, k=1) + np.eye(32, k=-1) - 2 * np.eye(32), np.eye(32)[0]
    found = xr.peak_gain((rod, end, gain * end, 0)).norm
    assert found.lo == found.hi == Fraction(norm) and found.closed_form() == norm


@pytest.mark.parametrize(("dt", "point"), [(0, 0), (1, 1), (1, -1)])
def test_a_long_peak_at_an_end_is_exact_once_its_ends_are_read(dt, point, monkeypatch):
    diagonal = [Fraction(point * k, 64) if dt else Fraction(-k) for k in range(1, 33)]
    above = Fraction(point, 64) if dt else Fraction(1, 2)
    states = [Fraction(0)]
    for entry in reversed(diagonal):
        states.append((1 + above * states[-1]) / (point - entry))
    truth, ones = abs(sum(states)), np.ones(32)
    a = np.diag(np.array(diagonal, float)) + float(above) * np.eye(32, k=1)
    with monkeypatch.context() as patch:
        patch.delattr(StateSpace, "value_at")
        result = xr.peak_gain((a, ones, ones, 0, dt))
        assert float(result.norm) == pytest.approx(float(truth), rel=1e-15)
        assert truth - 1 < result.norm < truth + 1 and result.norm != 1
        assert f"{result.norm:.6f}" == f"{float(truth):.6f}" and str(result.norm) in str(result)
        copy = pickle.loads(pickle.dumps(result))
    assert result.norm.lo == result.norm.hi == truth == copy.norm
    assert truth - Fraction(1, 10**40) < copy.norm and hash(copy.norm) == hash(truth)
    assert result.norm == copy.norm == result.norm.refine(30) and not is_converted(result.plant)
    assert xr.check(result).valid


def test_a_small_plant_in_many_states_keeps_its_closed_form():
    system = sections([(1, 1, 0)] * 20)
    system = system[0], [0, 1] * 20, [1] + [0] * 39, 0, 0
    assert xr.peak_gain(system).norm.closed_form() == "2√3/3"
    assert xr.stability(system).inside == 2


def test_a_constant_gain_has_no_peak():
    poles = np.arange(1.0, 33)
    a = -np.diag(poles) - 2 * np.tril(np.outer(poles, np.ones(32)), -1)
    result = xr.peak_gain((a, 2 * poles, -np.ones(32), 1))
    assert result.norm == 1 and result.frequencies is None


@pytest.mark.parametrize(
    ("block", "dt"),
    [([[0, 1], [0, 0]], 0), ([[0, 1], [-2, 0]], 0), ([[-1, 0], [0, 1]], 1), ([[0, 1], [-1, 1]], 1)],
)
@pytest.mark.parametrize("is_seen", [True, False])
def test_modes_on_the_boundary(block, dt, is_seen):
    a, b, c, d, _ = model(4, discrete=bool(dt))
    a[:2, :2], c[0, :2] = block, is_seen
    found, plain = xr.peak_gain((a, b, c, d, dt)), converted((a, b, c, d, dt))
    assert (found.norm == math.inf) == is_seen
    assert_same_peak(found, xr.peak_gain(plain))
    assert xr.check(found.certificate()).valid
    assert xr.stability((a, b, c, d, dt)).boundary == 2


@pytest.mark.parametrize("analysis", [xr.peak_gain, xr.stability])
def test_a_mode_that_the_reading_decides_is_warned_of(analysis):
    a, b, c, d, dt = model(5, discrete=True)
    a[:2, :2] = [[0.6, 0.8], [-0.8, 0.6]]
    with pytest.warns(xr.RoundingWarning):
        analysis((a, b, c, d, dt))


def test_every_container_and_reading_gives_the_plant_of_the_small_reader(tmp_path):
    a, b, c, d, _ = system = model(6)
    plain = converted(system)
    np.savez(tmp_path / "model.npz", A=a, B=b, C=c, D=d)
    lists = [[x or 0 for x in row] for row in a.tolist()], b.tolist(), c.tolist(), d
    text = {"A": a.astype(str).tolist(), "B": b, "C": c, "D": d}
    for given_as in (control.ss(a, b, c, d), tmp_path / "model.npz", lists, text):
        plant = xr.as_plant(given_as)
        assert_same_peak(xr.peak_gain(plant), xr.peak_gain(plain))
        assert plant == plain and plant.model.states == 32
    singles = a.astype(np.float32), b, c, d, 0
    assert xr.as_plant(singles) == converted(singles) != plain
    assert xr.as_plant(system, floats="float32") == converted(system, "float32")
    lagging = xr.as_plant({"A": a, "B": b, "C": c, "D": d, "delay": 2})
    assert lagging.delay == 2 and lagging.without_delay() == plain


def test_later_changes_to_the_arrays_do_not_reach_the_plant():
    system = model(7)
    plant, plain = xr.as_plant(system), converted(system)
    system[0][0, 0] = 5
    assert plant == plain


@pytest.mark.parametrize(
    ("entry", "cause"),
    [(math.nan, "is NaN"), (math.inf, "infinite"), (1j, "complex"), ("x", "'x'")],
)
def test_a_bad_entry_is_named_at_once(entry, cause):
    a, b, c, d, _ = model(8)
    rows = a.tolist()
    rows[20][3] = entry
    with pytest.raises(xr.InputError, match=f"an entry of A .*{cause}"):
        xr.as_plant((rows, b, c, d))


@pytest.mark.parametrize("scale", [1e-200, 1e-12, 1e12, 1e200])
def test_extreme_scales_change_only_the_path(scale):
    a, b, c, d, _ = model(9)
    for system in ((a, b * scale, c, d, 0), (a * scale, b, c, 0, 0)):
        assert_same_peak(xr.peak_gain(system), xr.peak_gain(converted(system)))


def lags(first):
    return np.diag([first, *-np.arange(1.0, 32)]), np.ones(32), np.ones(32), 0


@pytest.mark.parametrize("analysis", [xr.peak_gain, xr.stability])
def test_a_rounded_integrator_is_noted(analysis):
    assert "within rounding of s = 0" in str(analysis(lags(-3e-17)))
    assert "within rounding" not in str(analysis(lags(-3e-5)))


def test_the_report_accounts_for_modes_that_cancel():
    assert "1 stable mode, not counted" in str(xr.stability(lags(-1.0)))


def test_a_changed_copy_is_a_plain_system():
    poles = xr.as_polynomial(lags(-0.5))
    assert dataclasses.replace(poles, dt=1) == xr.Polynomial(poles.coefficients, 1)
    assert pickle.loads(pickle.dumps(poles)) == poles
    assert repr(xr.as_plant(lags(-0.5)).parse("1/s")) == repr(xr.Plant("1/s"))


def test_a_transfer_function_past_the_limit_is_refused_only_when_needed():
    rng = np.random.default_rng(0)
    result = xr.peak_gain((-np.diag(rng.random(500) / 1e7), *rng.normal(size=(2, 500)), 0))
    assert "with 500 states" in repr(result)
    with pytest.raises(xr.InputError, match=r"exact transfer function: .* limit"):
        result.certificate()


def test_a_script_gives_the_constructor_a_whole_plant():
    rows = ";".join(" ".join(map(str, row)) for row in lags(-0.5)[0].tolist())
    script = f"A=[{rows}];B=[{'1;' * 31}1];C=[{'1 ' * 32}];D=0;Ts=0"
    assert xr.Plant(script) == xr.as_plant(lags(-0.5))


def test_a_twin_past_the_limit_does_not_refuse_the_model():
    a = np.diag([float(f"-{k}e-312") for k in range(32)])
    assert xr.peak_gain((a, np.ones(32), np.ones(32), 0)).norm == math.inf


def test_half_precision_is_warned_of():
    a, *rest = lags(-0.5)
    a[-2:, -2:] = [[-0.1, 0.3], [0.3, -0.9004]]
    with pytest.warns(xr.RoundingWarning):
        xr.stability((a.astype(np.float16), *rest))


@pytest.mark.parametrize("name", ["model.json", "model.npz", "model.mat", "model.m"])
def test_the_command_reads_a_file_without_converting_it(name, tmp_path, monkeypatch, capsys):
    a, b, c, *_ = model(10, dense=True)
    parts = {"A": a, "B": np.hstack([b, b]), "C": c, "D": np.zeros((1, 2), np.uint8)}
    np.savez(tmp_path / "model.npz", **parts)
    scipy.io.savemat(tmp_path / "model.mat", parts)
    lists = {key: matrix.tolist() for key, matrix in parts.items()}
    (tmp_path / "model.json").write_text(json.dumps(lists))
    rows = {key: ";".join(" ".join(map(str, row)) for row in x) for key, x in lists.items()}
    (tmp_path / "model.m").write_text("".join(f"{key} = [{x}];\n" for key, x in rows.items()))
    norm = xr.peak_gain(converted((a, b, c, 0, 0))).norm
    monkeypatch.delattr("exactrir.systems.state_space.parallel_blocks")
    assert main(["norm", str(tmp_path / name), "--input", "1"]) == 0
    assert str(norm)[:14] in capsys.readouterr().out


@pytest.mark.parametrize("kind", KINDS)
@FEW
@given(SEEDS, st.booleans(), st.sampled_from([2, -0.1, Fraction(1, 3), 1e-200, 0]))
def test_a_multiple_of_a_model_is_that_of_its_transfer_function(kind, seed, discrete, gain):
    system = model(seed, kind, False, discrete)
    plant, plain = -(gain * xr.as_plant(system)) / 7, -(gain * converted(system)) / 7
    assert (plant.model is None) == (gain == 0)
    assert overlap(xr.peak_gain(plant).norm, xr.peak_gain(plain, digits=30).norm)
    assert plant == plain


def test_a_multiple_of_a_model_does_not_convert():
    plant = xr.as_plant(model(10, dense=True))
    doubled = pickle.loads(pickle.dumps(2.0 * plant))
    assert overlap(xr.peak_gain(doubled).norm, 2 * xr.peak_gain(plant).norm)
    assert "state-space model" in str(xr.peak_gain(doubled))
    assert not is_converted(plant) and not is_converted(doubled)
    assert doubled.twin() == 2 * plant.twin() != doubled
