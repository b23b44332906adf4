"""Floats read as decimals, as doubles and as singles, and what is said when that matters."""

import json
import pickle
import warnings
from fractions import Fraction

import control
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from scipy.io import savemat

import exactrir as xr
from exactrir import Plant, Polynomial, models
from tests.support.cli import run

pytestmark = pytest.mark.filterwarnings("error::exactrir.RoundingWarning")

# The denominator of scipy.signal.butter(6, 20, "high", fs=48000).
HIGH_PASS = [
    1.0, -5.989884848967345, 14.94947539028901, -19.89905290757873, 14.899154871025628,
    -5.949628335633907, 0.9899358308653446,
]  # fmt: skip
# The denominator of scipy.signal.butter(4, [0.01, 0.02], "bandpass").
BAND_PASS = [
    1.0, -7.910093846269446, 27.382326096411003, -54.181366921394776, 67.02526673597788,
    -53.08063383514472, 26.28104967333737, -7.437729832093997, 0.9211819291912363,
]  # fmt: skip
COMPANION = np.vstack([-np.array(HIGH_PASS[1:]), np.eye(5, 6)])
# As decimals its poles are -0.1 and ±j√0.3. As doubles the pair is off the axis.
MARGINAL = [1.0, 0.1, 0.3, 0.03]


def rows(result):
    return dict(result.report().rows)


def warned(analysis, *arguments, **options):
    with pytest.warns(xr.RoundingWarning) as caught:
        result = analysis(*arguments, **options)
    assert [(w.filename, str(w.message)) for w in caught] == [(__file__, rows(result)["rounding"])]
    return result


@pytest.mark.parametrize(
    "system",
    [
        HIGH_PASS,
        np.array(HIGH_PASS),
        np.poly1d(HIGH_PASS),
        Polynomial(HIGH_PASS, True),
        Plant(1, HIGH_PASS, True),
        pickle.loads(pickle.dumps(Plant(1, HIGH_PASS, True))),
        2 * Plant(1, HIGH_PASS, True) * Plant.parse("1/z") + 1,
        ([1], HIGH_PASS),
        control.tf(1, HIGH_PASS, True),
        signal.dlti([1], HIGH_PASS),
        (COMPANION, np.eye(6, 1), np.eye(1, 6), 0),
        sympy.Poly(HIGH_PASS, sympy.Symbol("z")),
        str(HIGH_PASS),
        json.dumps({"num": [1], "den": HIGH_PASS}),
        {"num": ["1"], "den": list(map(repr, HIGH_PASS))},
        f"G = tf(1, {HIGH_PASS}, 1)",
    ],
    ids=lambda system: type(system).__name__,
)
def test_a_filter_that_is_stable_only_in_decimals(system):
    result = warned(xr.stability, system, True)
    assert result.stable
    assert "3 roots are outside" in rows(result)["rounding"]
    assert xr.stability(xr.as_polynomial(system, True, floats="float64")).outside == 3


def test_the_doubles_of_that_filter_do_have_three_roots_outside():
    exact = sympy.Poly([sympy.Rational(c) for c in HIGH_PASS], sympy.Symbol("z"))
    moduli = sorted(abs(root) for root in exact.nroots(n=30, maxsteps=500))
    assert moduli[2] < 1 < moduli[3]
    assert moduli[-1] == pytest.approx(1.00127, abs=1e-5)


@pytest.mark.parametrize(
    ("numeral", "is_float"),
    [
        ("0.12345678901234", False),
        ("0.123456789012345", True),
        ("0.00000000000000012", False),
        (f"{0.1:.18e}", True),
        ("0.10000000000000000001", False),
        ("1234567890123456/7", False),
    ],
)
def test_which_numerals_count_as_floats(numeral, is_float):
    for plant in (Plant(numeral), Plant.parse(numeral)):
        assert (plant.twin() is not None) == is_float


def test_a_mat_file_holds_floats(tmp_path):
    savemat(tmp_path / "g.mat", {"num": 1.0, "den": HIGH_PASS, "Ts": 0.1})
    assert warned(xr.stability, tmp_path / "g.mat").stable
    binary = Plant.load(tmp_path / "g.mat", floats="binary")
    assert binary == Plant(1, HIGH_PASS, "0.1", floats="binary")


@pytest.mark.parametrize(
    ("analysis", "system", "options"),
    [
        (xr.stability_radius, Polynomial(HIGH_PASS, True), {}),
        (xr.margins, Plant([0.03], [*MARGINAL[:3], 0]), {}),
        (xr.margins, "80/(s + 1)^3", {"controller": 0.1}),
        (xr.peak_gain, Plant(1, MARGINAL), {}),
        (xr.rir, Plant(1, HIGH_PASS, True), {}),
        (xr.rir, Plant([1, -0.1], [1, 0.2, -0.03]), {}),
        (xr.delay_limit, Plant(1, MARGINAL), {"effort": 0}),
        (xr.delay_limit, Plant(MARGINAL, [1, 3, 3, 1]), {}),
        (xr.verify_multiplier, Plant(1, HIGH_PASS, True), {"multiplier": {}, "slope": "1e-30"}),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_each_analysis_warns_once_and_its_certificate_is_that_of_the_decimals(
    analysis, system, options
):
    certificate = warned(analysis, system, **options).certificate()
    exact = system if isinstance(system, str) else system.to_json()
    options = {name: str(x) if isinstance(x, float) else x for name, x in options.items()}
    assert analysis(exact, **options).certificate() == certificate


def test_a_refusal_that_rests_on_the_reading_comes_with_the_warning():
    with pytest.warns(xr.RoundingWarning), pytest.raises(xr.InputError, match="unstable"):
        xr.zames_falb(Plant(1, [1, -1.9, 0.9], True))


@pytest.mark.parametrize(
    "system",
    [
        Polynomial(BAND_PASS, True),
        Polynomial(HIGH_PASS, True, floats="binary"),
        Polynomial(map(Fraction, map(str, HIGH_PASS)), True),
        "z^2 - 1.9z + 0.9",
        "z - 0.999999999999999999999999999999",
        # The stable pole cancels only in decimals.
        Plant([1, 0.1], [1, 0.4, 0.03]),
        sum(Plant([0.1], [1, 1]) for _ in range(1500)),
    ],
    ids=range(7),
)
def test_no_warning_where_the_reading_is_chosen_or_does_not_matter(system):
    assert "rounding" not in rows(xr.stability(system))


def test_the_note_is_about_one_analysis():
    plant = warned(xr.rir, Plant(1, HIGH_PASS, True)).plant
    assert "rounding" not in rows(xr.peak_gain(plant))
    assert warned(xr.rir, plant).plant == plant


def test_a_later_change_to_the_callers_numbers_does_not_reach_the_twin():
    den, matrix = list(HIGH_PASS), COMPANION.copy()
    plants = Plant(1, den, True), xr.as_plant((matrix, np.eye(6, 1), np.eye(1, 6), 0, True))
    den[1:], matrix[:] = [0.0] * 6, 0
    assert all(warned(xr.stability, plant).stable for plant in plants)


@pytest.mark.parametrize(("floats", "outside"), [("decimal", 0), ("binary", 0), ("float32", 4)])
def test_a_filter_that_fails_only_in_single_precision(floats, outside):
    assert xr.stability(Polynomial(BAND_PASS, True, floats=floats)).outside == outside
    done = run("stability", BAND_PASS, "--dt", "0.1", "--floats", floats, "--json")
    certificate = json.loads(done.out)
    assert (certificate["outside"], certificate["problem"]["dt"], done.err) == (outside, "1/10", "")


def test_the_command_warns_in_one_line():
    done = run("stability", HIGH_PASS, "--dt", 1, "--json")
    assert (done.status, json.loads(done.out)["stable"], done.err.count("\n")) == (0, True, 1)
    assert done.err.startswith("exactrir: warning: the answer depends on how floats are read")
    done = run("stability", HIGH_PASS, "--dt", 1, "--floats", "binary")
    assert ("not stable" in done.out, "nearest double" in done.out, done.err) == (True, True, "")
    assert "decimal, exact, float64 or float32" in run("norm", "1/s", "--floats", "half").err


def test_the_controller_is_read_as_the_plant_is():
    done = run("margins", "80/(s+1)^3", "--controller", "0.1", "--floats", "binary", "--json")
    assert json.loads(done.out)["problem"]["controller"]["num"] == [str(Fraction(0.1))]


@given(st.floats(1e-44, 3e38), st.sampled_from([1, -1]))
def test_rounding_agrees_with_the_hardware(size, sign):
    value = sign * size
    assert Plant(Fraction(value), floats="float32").num == (Fraction(float(np.float32(value))),)
    assert Plant(repr(value), floats="float64").num == (Fraction(value),)


def test_ties_go_to_even_and_nothing_overflows_or_vanishes():
    assert Polynomial([2**24 + 1, 2**24 + 3], floats="float32").coefficients == (2**24, 2**24 + 4)
    for number in ("1e39", "1e-46"):
        with pytest.raises(xr.InputError, match="range of single"):
            Plant(number, floats="float32")


@pytest.mark.parametrize(
    "system",
    [
        "Ts = 0.1; G = 0.1/(z - 0.3)",
        "tf(0.1, [1 -0.3], 0.1) * tf(1, 1, 1/10)",
        "zpk([], 0.3, 0.1, 0.1)",
        '{"A": 0.3, "B": 1, "C": "1/10", "dt": 0.1}',
        Plant.parse("0.1/(z - 0.3)", "0.1"),
    ],
)
def test_every_number_but_the_sample_time_is_rounded(system):
    assert xr.as_plant(system, floats="float64") == Plant([0.1], [1, -0.3], 0.1, floats="binary")
    assert xr.as_plant(system, floats="binary") == Plant([0.1], [1, -0.3], 0.1)


SAMPLED = control.c2d(control.tf(1, [1, 3, 2, 0]), 0.1)


@pytest.mark.parametrize(
    ("system", "words"),
    [
        (SAMPLED, "a pole is within rounding of z = 1,"),
        (str(xr.as_plant(SAMPLED)), "a pole is within rounding of z = 1,"),
        (xr.as_plant(SAMPLED, floats="float32"), "a pole is within rounding of z = 1,"),
        (
            xr.as_plant(SAMPLED) * Plant.parse("1/(z - 1)", 0.1),
            "a pole is within rounding of z = 1,",
        ),
        (Plant(1, [1, -1.7551651237807455, 0.9999999999999998], 1), "z = 0.8776 ± 0.4794j"),
        (Plant([0.3, 0.1 * 3], [1, 0], 1), "a zero is within rounding of z = -1,"),
        (Plant(1, [1, 3, 2, -4e-16]), "a pole is within rounding of s = 0,"),
        (Plant(1, [1, 1, 2e-16, 1e-16]), "a pole is within rounding of s = "),
        (Plant(1, [1, 1e-16, 4]), "s = ±2j"),
        (Plant([-2e-16, 1], [1, 3, 2]), "a zero is within rounding of s = ∞"),
    ],
    ids=range(10),
)
def test_a_root_within_rounding_of_the_boundary_is_noted(system, words):
    note = rows(xr.margins(system))["near the boundary"]
    assert words in note
    assert "zeros, poles and gain" in note


@pytest.mark.parametrize(
    "system",
    [
        models.zero_order_hold("1/(s^3 + 3s^2 + 2s)", "0.1"),
        Plant([0.1], [1, -1.9, 0.9], 1),
        Plant([0.7, 0.0], [1, 0.3, 0.1, 0.03, 0]),
        Plant(1, [1, 1e4, 1e-2]),
        "1/(s^2 + 1e-20s + 1)",
        signal.dlti(*signal.butter(6, 20, "high", fs=48000, output="zpk")),
        Plant.from_sos(signal.butter(6, 20, "high", fs=48000, output="sos")),
    ],
    ids=range(7),
)
def test_no_note_for_a_root_on_the_boundary_or_clear_of_it(system):
    with warnings.catch_warnings(action="ignore"):
        assert "near the boundary" not in rows(xr.peak_gain(system))


@pytest.mark.parametrize(
    ("floats", "as_float", "as_text"),
    [
        ("decimal", Fraction(1, 10), Fraction(1, 10)),
        ("exact", Fraction(0.1), Fraction(1, 10)),
        ("float64", Fraction(0.1), Fraction(0.1)),
        ("float32", Fraction(13421773, 2**27), Fraction(13421773, 2**27)),
    ],
)
def test_a_name_means_the_same_everywhere(floats, as_float, as_text, tmp_path):
    path = tmp_path / "g.npz"
    np.savez(path, num=[0.1], den=[1, 1])
    for system, gain in ((path, as_float), ("0.1/(s + 1)", as_text)):
        assert xr.as_plant(system, floats=floats).num == (gain,)
        answers = [json.loads(run("norm", system, "--floats", floats, "--json").out)]
        answers += xr.batch("norm", [system], floats=floats, jobs=1)
        assert [Fraction(x["problem"]["num"][0]) for x in answers] == [gain, gain]
