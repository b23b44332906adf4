"""Scripts as people paste them: design functions, lines that show a system, and printed forms."""

import math
import re
from fractions import Fraction

import control
import numpy as np
import pytest
from scipy import signal

import exactrir as xr
from exactrir import Plant, models
from exactrir.reading.text.parser import parse_description
from tests.support.cli import run

P = Plant.parse
LOOP = "L = tf(4, [1 3 3 1]); T = feedback(L, 1);\n"
L, T = P("4/(s + 1)^3"), P("4/((s + 1)^3 + 4)")
G = control.tf([1, 4], [1, 3, 2, 0])
G_TEXT = "G = tf([1 4], [1 3 2 0]); "


def notes(text, **options):
    return "\n".join(f"{label}: {note}" for label, note in P(text, **options).origin.notes)


def assert_close(plant, system):
    assert float(plant.dt or 0) == system.dt
    for point in (2, -3, 7):
        assert float(plant(point)) == pytest.approx(system(point).real, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("pid(2)/(s + 1)", "2/(s + 1)"),
        ("pid(1, 2)", "1 + 2/s"),
        ("pid(1, 2, 3, 0.5)", "1 + 2/s + 3s/(0.5s + 1)"),
        ("pid(1, 0, 3, 0.5)", "1 + 3s/(0.5s + 1)"),
        ("pid(1, 2, 3)*tf(1, [1 2 1])", "(3s^2 + s + 2)/(s(s + 1)^2)"),
        ("pid(1, 2, 3, 0.5, 0.1)", "Ts = 0.1; 1 + 2Ts/(z - 1) + 3/(0.5 + Ts/(z - 1))"),
        ("pid(1, 2, 'Ts', 0.1)", "Ts = 0.1; 1 + 2Ts/(z - 1)"),
        ("series(1/s, 2/(s + 1), 3)", "6/(s(s + 1))"),
        ("ct.parallel(1/s, 2/(s + 1))", "(3s + 1)/(s(s + 1))"),
        ("minreal((s - 1)/((s - 1)(s + 2)))", "1/(s + 2)"),
        ("minreal((s + 1.0001)/(s + 1), 0.01)", "(s + 1.0001)/(s + 1)"),
        ("pid = 3; pi = 2; series = 1; pid/(s + pi + series)", "3/(s + 3)"),
    ],
)
def test_design_functions(text, formula):
    assert P(text) == P(formula)
    assert P(text).hidden_modes == 0


def test_an_ideal_pid_is_described_like_any_improper_ratio():
    ratio = parse_description("pid(1, 2, 3)").ratio
    assert (ratio.num.coeffs(), ratio.den.coeffs()) == ([2, 1, 3], [0, 1])


@pytest.mark.parametrize(
    ("method", "theirs"), [("", "zoh"), (", 'tustin'", "bilinear"), (", method='zoh'", "zoh")]
)
def test_c2d_agrees_with_python_control(method, theirs):
    sampled = P(f"{G_TEXT}Ts = 0.1; Gd = c2d(G, Ts{method})")
    assert_close(sampled, control.c2d(G, 0.1, theirs))
    assert sum(sampled.den) == 0


def test_c2d_keeps_a_hidden_mode_and_a_whole_delay():
    assert P("c2d((s - 1)/((s - 1)(s + 2)), 0.1)").hidden_modes == 1
    assert P("c2d((s - 1)/((s - 1)(s + 2)), 0.1, 'tustin')").hidden_modes == 1
    held = models.zero_order_hold("1/(s + 1)", "0.1")
    assert P("c2d(exp(-0.2s)/(s + 1), 0.1)") == held * P("z^-2", dt="0.1")


def test_tustin_takes_an_ideal_pid():
    z = control.tf([1, 0], 1, 0.1)
    s = 20 * (z - 1) / (z + 1)
    assert_close(P("c2d(pid(1, 2, 3), 0.1, 'tustin')"), 1 + 2 / s + 3 * s)


def test_each_part_of_a_script_with_c2d_has_its_own_time():
    script = f"{G_TEXT}Gd = c2d(G, 0.1); C = z/(z - 0.5); L = C*Gd; H = 2*G; margin(L)"
    assert_close(P(script), control.tf([1, 0], [1, -0.5], 0.1) * control.c2d(G, 0.1))
    assert P(script, var="H") == 2 * xr.as_plant(G)
    assert P(script, var="C").dt == Fraction(1, 10)
    assert "c2d" not in notes(script, var="H")


def test_rounding_the_numbers_leaves_the_period_of_c2d_alone():
    script = "Ts = 0.1; c2d(1/(s + 1), Ts, 'tustin')"
    assert P(script, floats="float32") == P(script)
    assert xr.as_family(f"{script}*K", floats="float32").at(1) == P(script)


@pytest.mark.parametrize("order", [1, 2, 5])
def test_pade_agrees_with_python_control(order):
    num, den = control.pade(0.3, order)
    expected = control.tf(num, den) * G
    assert_close(P(f"{G_TEXT}pade(G*exp(-0.3s), {order})"), expected)
    for targets in ("[n, d]", "[n d]", "n, d", "(n, d)"):
        assert_close(P(f"{G_TEXT}{targets} = pade(0.3, {order}); G*tf(n, d)"), expected)
    listed = xr.as_polynomial(f"[n, d] = pade(0.3, {order})", var="d")
    assert np.array(listed.coefficients, float) == pytest.approx(den)


@pytest.mark.parametrize("name", ["pi", "π", "np.pi", "math.pi", r"\pi"])
def test_pi(name):
    assert float(P(f"1/(s + 2*{name})").den[1]) == 2 * math.pi


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("w = 2*pi; G = w/(s + w)", "pi: it is rounded to 3.141592653589793"),
        ("Ts = pi/10; G = 1/z", "pi: it is rounded"),
        ("num = [1]; den = [1 pi]", "pi: it is rounded"),
        ("G = c2d(1/s, 0.5); L = 2*G", "c2d: sampled at 0.5 by a zero-order hold.*30 digits"),
        ("c2d(1/s, 0.5, 'tustin')", "c2d: .*Tustin"),
        ("pade(exp(-2s)/s, 3)", "pade: the delay of 2 .* order 3"),
        ("minreal((s - 1)/((s - 1)(s + 2)))", "removes a mode that is not stable"),
        ("minreal((z + 2)/((z + 2)z))", "removes a mode that is not stable"),
        ("minreal(1/s, 1e-3)", "the tolerance is not used"),
        ("pid(1, 2, 0, 0, 0.1)", "forward Euler"),
        (f"{LOOP}margin(L)", "variable: L is the system, as margin is given it"),
    ],
)
def test_the_report_states_each_rounding_and_choice(text, note):
    assert re.search(note, notes(text))
    assert re.search(note.replace(": ", " +"), " ".join(run("norm", text).out.split()))


def test_a_note_is_only_about_the_system():
    assert "stable" not in notes("minreal((s + 1)/((s + 1)(s + 2)))")
    assert "pi" not in notes("w = pi; G = 1/s", var="G")


@pytest.mark.parametrize(
    ("ending", "system"),
    [
        ("margin(L)", L),
        ("[Gm,Pm] = margin(L)", L),
        ("[~, Pm, ~, Wc] = margin(L);", L),
        ("figure; bode(L), grid on\nfigure(2)\nnyquist(L); title('L (open')", L),
        ("close all, rlocus(L), sgrid", L),
        ("w = logspace(-2, 2, 100);\nbode(L, w, 'r--')\nhold on", L),
        ("dt = 0.01; t = 0:dt:10;\n[y, t] = step(T, t);\nplot(t, y)", T),
        ("step(feedback(L, 1), 0:0.1:5); info = stepinfo(T)", T),
        ("gm, pm, _, _ = ct.margin(L)\nprint(f'GM = {gm:.2f}')", L),
        ("print(control.stability_margins(L))", L),
        ("ct.bode_plot([L], dB=True, omega=np.logspace(-1, 2))\nplt.grid(True)\nplt.show()", L),
        ("t, y = ct.step_response(T)\nplt.plot(t, y)", T),
        ("grid on", T),
    ],
)
def test_a_line_that_shows_a_system_names_it(ending, system):
    assert P(LOOP + ending) == system


@pytest.mark.parametrize(
    "ending",
    [
        "margin(L); step(T)",
        "bode(L, 'r', T, 'b')",
        "bode([L, T])",
        "bode(L, 2*L)",
        "margin(L); L = 2*L;",
        "margin(L); L.InputDelay = 1;",
        "margin(L); M = L/s",
    ],
)
def test_two_systems_need_var(ending):
    with pytest.raises(xr.InputError, match=r"another system; choose one with --var"):
        P(LOOP + ending)
    assert P(LOOP + ending, var="T") == T


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{G_TEXT}c2d(G, 0.1)*G", "are mixed"),
        (f"{G_TEXT}D = c2d(G, 0.1); feedback(D, 1/s)", "are mixed"),
        (f"{G_TEXT}D = c2d(G, 0.1); pid(1, 2)*D", "are mixed"),
        (f"{G_TEXT}D = c2d(G, 0.1); exp(-s)*D", "are mixed"),
        (f"{G_TEXT}G*c2d(G, 0.1)", "are mixed"),
        (f"{G_TEXT}c2d(G, 0.1)*c2d(G, 0.2)", "sample times differ"),
        (f"{G_TEXT}D = c2d(G, 0.1); bode(G, D)", "another system"),
        ("c2d(1/z, 0.1)", "this one is discrete"),
        ("c2d(1/s, 0.1, 'matched')", "each toolbox matches the gain otherwise"),
        ("c2d(1/s, 0.1, 'impulse')", "'impulse' is not supported"),
        ("c2d(1/s, 0.1, 'tustin', prewarp_frequency=2)", "prewarp"),
        ("c2d(1/s)", "positive sample time"),
        ("c2d(1/s, 0)", "positive sample time"),
        ("c2d(s, 1)", "proper"),
        ("c2d(exp(-0.25s)/s, 0.1)", "not a whole number"),
        ("c2d(1/(s - 1e900), 1)", "limit"),
        ("c2d(1/(s^100 + 1e300s + 1), 1)", "limit"),
        ("c2d(1/(s + 1)^500, 1e-900, 'tustin')", "limit"),
        ("pade(exp(-s), 1e9)", "limit"),
        ("pade(exp(-s), 1.5)", "whole number"),
        ("pid(1, 2, 3, 4, -1)", "positive sample time"),
        ("pid(1/s)", "real numbers"),
        ("pid(1, 2, 0, 0, 0.1, 'IFormula', 'Trapezoidal')", "IFormula"),
        ("series(1/s, 1/s, 1, 1)", "channels in MATLAB"),
        (f"{LOOP}Gm = 1; [Gm, Pm] = margin(L); M = Gm*L", "Gm comes from .* not computed"),
        ("julia> pid(1, 2, 3)/s", "Julia's pid"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(xr.InputError, match=cause):
        P(text)


def test_a_list_beside_c2d_has_no_known_time():
    with pytest.raises(xr.InputError, match="may be in s or in z"):
        xr.as_polynomial("den = [1 2]; Ts = 0.1; c2d(tf(1, den), Ts)", var="den")


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("pid(K, 1)*tf(1,[1 2 1])", "(K + 1/s)/(s + 1)^2"),
        ("pid(1, K, 2, 0.1)/(s + 1)", "(1 + K/s + 2s/(0.1s + 1))/(s + 1)"),
        ("pid(1, 0, 2, K)/(s + 1)", "(1 + 2s/(K*s + 1))/(s + 1)"),
        ("series(K/s, parallel(1/(s + 1), K))", "K*(1 + K*(s + 1))/(s(s + 1))"),
        ("L = K*c2d(1/s, 1); T = feedback(L, 1); rlocus(L); grid on", "K/(z - 1)"),
    ],
)
def test_with_a_free_parameter(text, formula):
    assert xr.as_family(text).at(3) == xr.as_family(formula).at(3)


@pytest.mark.parametrize("text", ["c2d(K/s, 1)", "minreal(K/s)", "pade(K/s, 1)"])
def test_what_takes_no_free_parameter(text):
    with pytest.raises(xr.InputError, match="does not take a free parameter"):
        xr.as_family(text)


def test_a_family_keeps_its_notes():
    assert "rounded to 3.14" in str(xr.parameter_range("s^2 + pi*s + K"))
    assert "rounded to 3.14" in str(xr.parameter_range([1, "pi", "K"]))


def test_an_interval_polynomial_has_no_place_for_a_note():
    with pytest.raises(xr.InputError, match="pi"):
        xr.robust_stability("s^2 + [1, pi]s + 1")


MATLAB_SESSION = """>> K = 1/3

K =

    0.3333

>> den = [1 3 2]

den =

     1     3     2

>> G = tf(K, den)

G =

     0.3333
  -------------
  s^2 + 3 s + 2

Continuous-time transfer function.
Model Properties
>> C = pid(1, 2)

C =

             1
  Kp + Ki * ---
             s

  with Kp = 1, Ki = 2

Continuous-time PI controller in parallel form.

>> L = C*G;
>> [Gm, Pm] = margin(L)

Gm =

   Inf


Pm =

   72.3

>> """
OCTAVE = """Transfer function 'H' from input 'u1' to output ...

       0.095
 y1:  -------
      z - 0.9

Sampling time: 0.2 s
Discrete-time model.
"""
JULIA = """TransferFunction{Discrete{Float64}, ControlSystemsBase.SisoRational{Float64}}
  0.095
----------
1.0z - 0.9

Sample Time: 0.2 (seconds)
Discrete-time transfer function model
"""
JULIA_ROOTS = """TransferFunction{Continuous, ControlSystemsBase.SisoZpk{Float64, ComplexF64}}
           1.0s + 1.0
-2.5------------------------
    (1.0s + 2.0)(1.0s + 3.0)

Continuous-time transfer function model
"""
MATLAB_DELAY = """Gd =

            0.095
  z^(-1) * -------
           z - 0.9

Sample time: 0.2 seconds
Discrete-time transfer function.
"""
H = P("0.095/(z - 0.9)", dt="0.2")


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("text", "system"),
    [
        (MATLAB_SESSION, P("(s + 2)/(3s(s + 1)(s + 2))")),
        (OCTAVE, H),
        (f"octave:1> k = 0.095\nk = 0.095000\noctave:2> H = tf(k, [1 -.9], .2)\n\n{OCTAVE}", H),
        (f">> H\n\n{OCTAVE}>> ", H),
        ("Transfer function 'a' from input 'u1' to output ...\n\n y1:  5\n\nStatic gain.", P("5")),
        (JULIA, H),
        (f"julia> H = tf(0.095, [1, -0.9], 0.2)\n{JULIA}", H),
        (JULIA_ROOTS, P("-2.5(s + 1)/((s + 2)(s + 3))")),
        (MATLAB_DELAY, P("0.095/(z(z - 0.9))", dt="0.2")),
        (">> K = 2\nG = K/s\n\nK =\n\n     2\n\nL = 3*G", P("6/s")),
        (r"\[ G(s) = \frac{1}{s + 1}. \]", P("1/(s + 1)")),
        ("\\(\n\\frac{1}{s + 1}\n\\)", P("1/(s + 1)")),
    ],
)
def test_printed_forms(text, system, line_end):
    assert P(text.replace("\n", line_end)) == system


def test_the_report_says_that_output_was_passed_over():
    assert "the output between the commands" in notes(MATLAB_SESSION)


@pytest.mark.parametrize(
    "text",
    [
        OCTAVE.replace("\nSampling", "\n        1\n y2:  -----\n      z - 1\n\nSampling"),
        OCTAVE.replace("0.2 s", "0.2 ms"),
        JULIA + "\nDelay: 1.0",
        ">> G = 1/s\nError using tf\n>> L = 2*G",
        ">> K = 2\nK = 3\nG = K/s",
        ">> G = 1/s\n\nH =\n\n  1\n  ---\n  s\n\nContinuous-time transfer function.",
        r"\( 1/s \) \( 1/s + 2 \)",
    ],
)
def test_what_is_not_one_printed_system_is_refused(text):
    with pytest.raises(xr.InputError):
        P(text)


def test_the_hold_of_a_stiff_plant_agrees_with_scipy():
    den = np.poly([-1, -2, -5, -30, -400, -1e4])
    sampled = P(f"c2d(tf(1e8, {den.astype(int).tolist()}), 0.1)")
    _, expected, _ = signal.cont2discrete(([1e8], den), 0.1)
    assert np.array(sampled.den, float) == pytest.approx(expected, abs=1e-9)
