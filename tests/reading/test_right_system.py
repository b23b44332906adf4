"""Input that could be taken for another system: sections, scripts, workspaces and sample times."""

import json
import pickle
import sys
from fractions import Fraction
from pathlib import Path

import control
import numpy as np
import pytest
from scipy import signal
from scipy.io import loadmat, savemat

import exactrir as xr
from exactrir import Plant, Polynomial
from tests.support.cli import run

P = Plant.parse
SECTIONS = [[1, 2, 1, 1, -1, 0.5], [1, 0, -1, 1, 0.2, 0.1], [1, 1, 0, 1, -0.3, 0]]
SCRIPT = "L = tf(4,[1 3 3 1]); T = feedback(L,1);"
LISTS = {"num": [1.0, 0.5], "den": [1, -1.5, 0.56]}
MATRICES = {"A": [[0, 1], [-2, -3]], "B": [[0], [1]], "C": [[1, 0]]}
OF_STATES = P("1/(s^2 + 3s + 2)")
IN_S, IN_Z = Plant(**LISTS), Plant(**LISTS, dt="0.1")


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(result):
    return dict(result.report().rows)


def loaded(variables, **options):
    savemat("g.mat", variables)
    return xr.as_plant(loadmat("g.mat"), **options)


def doubt(answer, cause):
    """Return a result that warns once, in the words of its report."""
    with pytest.warns(xr.InputWarning, match=cause) as caught:
        result = answer()
    assert [str(x.message) for x in caught] == [rows(result)["warning"]]
    return result


@pytest.mark.parametrize("container", [list, np.array, json.dumps])
@pytest.mark.parametrize("read", [xr.as_plant, xr.as_polynomial])
def test_sections_with_no_other_reading_are_refused(read, container):
    with pytest.raises(xr.InputError, match=r"3 by 6.*from_sos"):
        read(container(SECTIONS))
    with pytest.raises(xr.InputError, match=r"2 by 6.*from_sos.*tuple \(num, den\)"):
        read(np.array(SECTIONS[:2]))


@pytest.mark.parametrize("container", [list, np.array, json.dumps, Polynomial])
def test_one_row_of_six_is_a_polynomial_with_a_warning(container):
    row = [1, 3, 3, 1, 5, 6]
    result = doubt(lambda: xr.stability(container([row])), "one polynomial.*from_sos.*flat list")
    assert result.outside == sum(np.roots(row).real > 0) == 2


@pytest.mark.parametrize("container", [list, json.dumps])
def test_two_rows_of_six_are_a_plant_with_a_warning(container):
    num, den = [0, 0, 1, 1, 5, 6], [1, 3, 3, 1, 5, 6]
    result = doubt(lambda: xr.peak_gain(container([num, den])), "numerator.*from_sos.*tuple")
    assert result.plant == Plant(num, den)


def test_sections_in_a_script_a_constructor_or_a_workspace():
    for script in ("[1 2 1 1 -1 .5; 1 0 -1 1 .2 .1]", "sos = [1 2 1 1 -1 .5]"):
        assert "from_sos" in run("stability", script).err
    with pytest.raises(xr.InputError, match="from_sos"):
        Polynomial(np.array(SECTIONS))
    with pytest.raises(xr.InputError, match="from_sos"):
        loaded({"sos": SECTIONS})


@pytest.mark.filterwarnings("error")
def test_what_only_resembles_sections_keeps_its_meaning():
    first, second, _ = SECTIONS
    assert xr.as_plant((first, second)) == Plant(first, second)
    assert loaded({"num": first, "den": second}) == Plant(first, second)
    for quintic in (first, np.array(first), {"coefficients": [first]}, [[1, 2, 3, 4, 5, 6]]):
        assert xr.as_polynomial(quintic).degree == 5


def test_the_product_of_sections():
    sos = signal.ellip(5, 1, 40, 0.3, output="sos")
    g = Plant.from_sos(sos, floats="binary")
    exact = [np.array([Fraction(x) for x in row]) for row in sos]
    assert g(2) == np.prod([row[:3] @ [4, 2, 1] / (row[3:] @ [4, 2, 1]) for row in exact])
    assert float(g(1)) == pytest.approx(signal.sosfreqz(sos, [0])[1][0].real)
    assert (g.order, g.dt, Plant.from_sos(sos, 0.5).dt) == (5, 1, 0.5)
    assert Plant.from_sos([[1, -2, 0, 1, 0, 0], [1, 0, 0, 1, -2, 0]]).hidden_modes == 1
    assert Plant.from_sos([0, 0, 1, 0, 1, 1], dt=0) == P("1/(s + 1)")


@pytest.mark.parametrize("sos", [[], [[1, 2, 3, 1, 5]], [[1, 2, 3, 0, 0, 0]], [[1, 1, 1, 0, 1, 1]]])
def test_bad_sections(sos):
    with pytest.raises(xr.InputError, match=r"rows of b0|is zero|improper"):
        Plant.from_sos(sos)


def test_the_report_names_the_variable_and_var_chooses_another():
    assert rows(xr.margins(SCRIPT))["variable"].startswith("T is the system; --var")
    Path("g.m").write_text(SCRIPT)
    loop = P("4/(s + 1)^3")
    assert P(SCRIPT, var="L") == Plant.load("g.m", var="L") == loop
    assert xr.as_plant({"plant": SCRIPT}, var="L") == loop
    assert run("margins", "g.m", "--var", "L", "--json") == run("margins", loop, "--json")
    assert "T is the system" in run("margins", "g.m", "--controller", 2).out
    assert "T is the system" in run("stability", SCRIPT).out
    assert "variable" not in rows(xr.margins("K = 4; G = K/(s + 1)"))


def test_a_note_is_no_part_of_the_plant():
    noted, bare = P(SCRIPT), P("4/(s^3 + 3s^2 + 3s + 5)")
    assert (noted, hash(noted), noted.to_json()) == (bare, hash(bare), bare.to_json())
    assert "variable" in rows(xr.margins(pickle.loads(pickle.dumps(noted))))
    assert "variable" not in rows(xr.margins(2 * noted))


def test_var_reads_a_variable_as_it_was_written():
    script = "p = 1 - 2z^-1; G = 1/p; H = G; K = 1/(z - 3)"
    assert [str(xr.as_polynomial(script, var=name)) for name in "pHK"] == ["z - 2"] * 2 + ["z - 3"]
    with pytest.raises(xr.InputError, match=r"more than one.*--var"):
        P(script)


@pytest.mark.parametrize("system", [SCRIPT, "1/s", LISTS, ([1], [1, 1]), IN_S, json.dumps(LISTS)])
def test_var_is_never_ignored(system):
    with pytest.raises(xr.InputError, match=r"variables are 'L', 'T'|has none"):
        xr.as_plant(system, var="G")


@pytest.mark.parametrize(
    ("script", "plant"),
    [
        ("Ts = 0.1; num = [Ts]; den = [1 -1]", P("0.1/(z - 1)", "0.1")),
        ("Ts = 2; G = 1/(Ts*s + 1)", P("1/(2s + 1)")),
        ("A = [0 1; -2 -3]; B = [0; 1]; C = B'", P("s/(s^2 + 3s + 2)")),
        ("num = [1 1]; den = conv(num, [1 2])", P("1/(s + 2)")),
        ("num = [1]; den = [1 -.5]; Variable = 'z^-1'", P("z/(z - 0.5)")),
    ],
)
def test_a_part_that_a_formula_uses_is_still_a_part(script, plant):
    assert P(script) == plant


def test_a_d_that_a_formula_uses_is_no_feedthrough_with_a_warning():
    script = "D = 3; A = [0 1; -2 -D]; B = [0; 1]; C = [1 0]"
    assert doubt(lambda: xr.peak_gain(script), "feedthrough").plant == OF_STATES


@pytest.mark.parametrize(
    ("variables", "options", "plant"),
    [
        (
            {**LISTS, "Ts": 0.1, "Variable": "z^-1"},
            {},
            IN_Z * P("z/(z+1)", 0.1) / P("1/(z+1)", 0.1),
        ),
        ({"num": 1, "den": [1, -0.5], "Variable": "q^-1"}, {}, P("z/(z - 0.5)")),
        ({**LISTS, "Variable": "q"}, {"dt": 0.1}, IN_Z),
        ({**LISTS, "T": 0.1}, {"dt": 0.1}, IN_Z),
        ({**LISTS, "T": 10}, {"dt": 0}, IN_S),
        ({**LISTS, "T": 10, "Ts": 0.1}, {}, IN_Z),
        ({**LISTS, "T": 10, "Variable": "s"}, {}, IN_S),
        ({**LISTS, "T": [0, 1, 2], "t": 5, "K": 3, "gain": 1}, {}, IN_S),
        ({**LISTS, "InternalDelay": np.zeros((0, 1)), "delay_in": 0}, {}, IN_S),
        ({**MATRICES, "E": np.zeros((0, 0))}, {}, P("1/(s^2 + 3s + 2)")),
        ({"P": LISTS, "Q": MATRICES, "Ts": 0.1}, {"var": "P"}, IN_Z),
        ({"P": {**LISTS, "Ts": 0.1}, **MATRICES, "Ts": 0}, {"var": "P"}, IN_Z),
    ],
    ids=range(12),
)
@pytest.mark.filterwarnings("error")
def test_workspaces(variables, options, plant):
    assert loaded(variables, **options) == plant == Plant.load("g.mat", **options)


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({**LISTS, "Delay": {"Input": 2}}, "looks like a time delay"),
        ({"sys": LISTS, "InputDelay": 1}, "time delay"),
        ({**LISTS, "Ts": {"fast": 0.1}}, "Ts is a struct"),
        ({**MATRICES, "E": 2 * np.eye(2)}, "descriptor"),
        ({**LISTS, **MATRICES}, "two systems"),
        ({"P": LISTS, "Q": MATRICES}, "'P', 'Q' each hold a system.*--var"),
    ],
    ids=range(6),
)
def test_what_could_change_the_system_is_refused(variables, cause):
    with pytest.raises(xr.InputError, match=cause):
        loaded(variables)
    with pytest.raises(xr.InputError, match=cause):
        Plant.load("g.mat")


@pytest.mark.parametrize(
    ("variables", "cause", "plant"),
    [
        ({**MATRICES, "InternalDelay": 0.5}, "'InternalDelay' looks like a time delay", OF_STATES),
        ({"sys": {**LISTS, "transport_delay": [0, 2]}}, "looks like a time delay", IN_S),
        ({**LISTS, "lag": 2}, "'lag' looks like a time delay, but is passed over", IN_S),
        ({"sys": LISTS, "delay_margin": 2}, "'delay_margin' looks like", IN_S),
        ({"sys": {**LISTS, "InputDelay": 0}, "InputDelay": 1}, "the one outside", IN_S),
        ({**LISTS, "T": 0.1}, "T may set the sample time", IN_S),
        ({**LISTS, "Fs": 48000, "Ts": -1}, "Fs may set the sample time", Plant(**LISTS, dt=1)),
        ({"sys": LISTS, "h": 0.1}, "h may set the sample time", IN_S),
        ({**LISTS, "Variable": "w"}, "Variable must be", IN_S),
        ({**LISTS, "variable": [1, 2]}, "Variable must be", IN_S),
        ({**LISTS, "Variable": "z^-1", "Ts": 0}, "mixed", IN_S),
        ({**LISTS, "gain": 2}, "gain is passed over.*does not go with num", IN_S),
        ({**MATRICES, "d": 2}, "feedthrough", OF_STATES),
        ({**MATRICES, "e": 2 * np.eye(2)}, "descriptor", OF_STATES),
        ({"sys": {"zeros": -1, "poles": [-2, -3]}, "K": 4}, "a part", P("4(s+1)/((s+2)(s+3))")),
    ],
    ids=range(15),
)
def test_what_may_be_meant_to_change_the_system_warns(variables, cause, plant):
    assert doubt(lambda: xr.peak_gain(loaded(variables)), cause).plant == plant
    doubt(lambda: xr.stability(loadmat("g.mat")), cause)
    if not any(isinstance(value, dict) for value in variables.values()):
        np.savez("g.npz", **variables)
        assert doubt(lambda: xr.peak_gain("g.npz"), cause).plant == plant


def test_a_variable_gives_way_to_dt_with_a_warning():
    variables, cause = {"sys": {**LISTS, "Variable": "z^-1"}}, "Variable is passed over"
    assert doubt(lambda: xr.peak_gain(loaded(variables, dt=0)), cause).plant == IN_S
    assert doubt(lambda: xr.stability(loadmat("g.mat"), dt=0), cause).outside == 2
    with pytest.raises(xr.InputError, match="continuous"):
        loaded({**LISTS, "Variable": "s", "Ts": 0}, dt=1)


def test_the_plant_does_not_settle_a_doubt_about_the_controllers_time():
    savemat("c.mat", {**LISTS, "fs": 100})
    assert doubt(lambda: xr.margins(IN_Z, "c.mat"), "fs may set").controller == IN_Z
    done = run("margins", "1/s", "--controller", "c.mat")
    assert (done.status, done.err.count("fs may set"), done.out.count("fs may set")) == (0, 1, 1)


def test_the_report_lists_the_variables():
    savemat("g.mat", {"sys": {**LISTS, "Name": "pump"}, "Ts": 0.1, "K": 3, "q": [1, 2, 3]})
    report = rows(xr.peak_gain("g.mat"))
    assert report["variables used"] == "Ts, sys.num, sys.den"
    assert report["passed over"] == "sys.Name, K, q"
    assert xr.as_polynomial("g.mat", var="q") == Polynomial([1, 2, 3], "0.1")
    assert "no variable 'G'" in run("norm", "g.mat", "--var", "G").err


def test_the_reader_of_mat_files_has_the_callers_path(tmp_path, monkeypatch):
    savemat("g.mat", LISTS)
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "scipy.py").write_text("raise ImportError('found first')")
    monkeypatch.setattr(sys, "path", [str(tmp_path / "own"), *sys.path])
    with pytest.raises(xr.InputError, match=r"needs SciPy.*found first"):
        Plant.load("g.mat")


@pytest.mark.parametrize(
    "clash",
    [
        lambda dt: Plant(1, [1, 0], 0.3) * Plant(1, [1, 0], dt),
        lambda dt: xr.as_plant(control.tf(1, [1, 0], dt), 0.3),
        lambda dt: xr.margins(Plant(1, [1, 0], 0.3), control.tf(1, [1, 0], dt)),
    ],
)
def test_sample_times_that_differ_by_rounding_get_a_hint(clash):
    with pytest.raises(xr.InputError, match=r"0\.30000000000000004.*rounding.*both as 0\.3$"):
        clash(0.1 * 3)
    with pytest.raises(xr.InputError, match=r"differ: 0\.\d and 0\.\d$"):
        clash(0.4)


@pytest.mark.parametrize("den", [[1], [1, 2]])
@pytest.mark.parametrize("dt", [True, 1.0, 0.1, 0.0])
def test_the_sample_time_survives_python_control(den, dt):
    for g in (xr.as_plant(control.tf([3], den, dt)), Plant([3], den, dt)):
        for each in (g, 2 * g, g**2, g.feedback(), xr.as_plant(g)):
            assert repr(each.to_control().dt) == repr(dt)


def test_open_sample_times_stay_open():
    gain = xr.as_plant(control.tf(2, 1)).to_control()
    assert (gain.dt, (gain * control.tf(1, [1, 0], 0.1)).dt) == (None, 0.1)
    assert xr.as_plant(signal.dlti([1], [1, 2])).to_scipy().dt is True
    assert repr((Plant(1, [1, 2], True) * Plant(1, [1, 2], 1)).to_control().dt) == "1.0"


@pytest.mark.parametrize(("outputs", "inputs"), [(3, 2), (1, 2), (3, 1), (2, 2)])
@pytest.mark.parametrize("order", [1, 2])
def test_channels_are_counted(order, outputs, inputs):
    parts = np.eye(order), np.ones((order, inputs)), np.ones((outputs, order))
    for d in (0, np.zeros((outputs, inputs))):
        with pytest.raises(xr.InputError, match=f"{inputs} inputs? and {outputs} output"):
            xr.as_plant((*parts, d))
