"""Scripts mean what their own language makes of them, or are refused by their line."""

import json
import math
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path

import control
import numpy as np
import pytest

import exactrir as xr
from tests.support.cli import run
from tests.support.interpreters import compared, in_python
from tests.support.script_grammar import Python

P = xr.Plant.parse
CT = "import control as ct\nimport numpy as np\nfrom scipy import signal\n"
pytestmark = pytest.mark.filterwarnings("error::exactrir.InputWarning")


def rows(text, **options):
    return dict(P(text, **options).origin.notes)


def assert_mostly_answered(verdicts):
    counts = Counter(verdict[:7] for verdict in verdicts if verdict)
    assert counts["differs"] == 0 and counts["agrees"] > max(100, 20 * counts["refused"])


def test_generated_scripts_agree_with_python():
    scripts = [Python(seed).text() for seed in range(300)]
    assert_mostly_answered(compared(script, in_python(script), "python") for script in scripts)


@pytest.mark.parametrize("language", ["matlab", None])
def test_generated_scripts_agree_with_what_octave_gave(language):
    records = map(json.loads, Path(__file__).with_name("octave.jsonl").read_text().splitlines())
    assert_mostly_answered(
        compared(x["script"], (x["dt"], [complex(*value) for value in x["values"]]), language)
        for x in records
    )


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("z=2; p=10; C=30*tf([1 z],[1 p]); G=tf(1,[1 0 0]); margin(C*G)", "30(s+2)/(s^2(s+10))"),
        ("s=2; S=3; Z=4; G=tf([s S],[1 Z])", "(2s + 3)/(s + 4)"),
        ("z=2; G=tf([1 z],[1 1])*2/(3s)", "2(s + 2)/(3s(s + 1))"),
        ("G=tf(10,[5 1]); clc, G.InputDelay=1; margin(G)", "10exp(-s)/(5s + 1)"),
        ("G=10/(5s+1); clc, G.InputDelay=1", "10exp(-s)/(5s + 1)"),
        ("G(s)=2/(s-1); H=1; L=G(s)H(s)", "2/(s - 1)"),
        ("i=3; zpk([],[-1+2i -1-2i],i)", "3/(s^2 + 2s + 5)"),
        ("2i^2", "-4"),
        ("G=tf(1,[1 1]);\n#{\nG.InputDelay = 3;\n#}", "1/(s + 1)"),
        ("G=2/(2s+2)\n%{\n%{\n%}\nG.InputDelay = 3;\n%}", "1/(s + 1)"),
        ("a = 2^3^2; x = [1 0]; G = tf(10.^x, [1 -2^2 a]);", "(10s + 1)/(s^2 - 4s + 64)"),
        ("i = 3; pi = 3; clear\nG = zpk([], [-1+2*i, -1-2*i], 1);", "1/(s^2 + 2s + 5)"),
        ("n = [1 2]; d = [1 3 0]; rlocus(n, d)", "(s + 2)/(s^2 + 3s)"),
        ("num = 1:2; den = [0 num] + [1 0 0];\nG = tf(num, den)", "(s + 2)/(s^2 + s + 2)"),
        ("Ts = 0.01; G = tf(1, [1 2]);\nt = 0:0.1:1;", "1/(s + 2)"),
        ("G = tf(1, [1 2]); set(G, 'InputDelay', 1); G.InputDelay = 2;", "exp(-2s)/(s + 2)"),
        ("G = pidstd(2, 4, 1, 10)/s", "2(1 + 1/(4s) + s/(0.1s + 1))/s"),
        (
            "[n, d] = ss2tf([0 1; -2 -3], [0; 1], eye(2), [0; 0]); G = tf(n(2, :), d)",
            "s/(s^2+3s+2)",
        ),
        ("[A, B, C, D] = tf2ss([1 2], [1 3 1]); G = ss(A, B, C, D)", "(s + 2)/(s^2 + 3s + 1)"),
        ("[n, d] = series(1, [1 1], 2, [1 0]); [n, d] = cloop(n, d); tf(n, d)", "2/(s^2 + s + 2)"),
        ("A = [0 1; 0 0]; B = [0 1]'; ss(A - B*place(A, B, [-1 -2]), B, [1 0], 0)", "1/(s^2+3s+2)"),
        ("G = tf(4, [1 2]);\nT = inv(1 + G)*G/dcgain(G)", "2/(s + 6)"),
        ("T = tf(1, [1 2]); T = T/dcgain(T);", "2/(s + 2)"),
        ("G = tf(1, [1 2]);\npidTuner(G)", "1/(s + 2)"),
        ("G = tf(1, [1 2]); G.num{1} = [3 1];", "(3s + 1)/(s + 2)"),
        ("s = tf('s'); G = [0 1]*inv(s*eye(2) - [-1 0; 1 -2])*[3; 0] + 1;", "3/((s+1)(s+2)) + 1"),
        ("s = tf('s'); G = [0 1]*((eye(2)*s - [-1 0; 1 -2])\\[3; 0]);", "3/((s + 1)(s + 2))"),
        ("syms s; [n, d] = numden(1/(s/2 + 1) + 1); tf(sym2poly(n), sym2poly(d))", "(s+4)/(s+2)"),
        (f"{CT}G = ct.tf(1, [1, 1])\nG = (2*G).feedback()\nprint((1*G).poles())", "2/(s + 3)"),
        (f"{CT}G = signal.dlti(*signal.bilinear([1], [1, 1]))", "(z + 1)/(3z - 1)"),
        (f"{CT}import functools\nct.tf(1, functools.reduce(np.polymul, [[1, 1]]*3))", "1/(s+1)^3"),
        ("K = 2\nfrom control.matlab import *\nG = tf(K, [1, 1])", "2/(s + 1)"),
        ("G = lag(2);\nfunction H = lag(T)\n H = tf(1, [T 1]);\nend", "1/(2s + 1)"),
        ("function main\n G = tf(1, [1 2]);\n step(G)\nend", "1/(s + 2)"),
        ("syms s\nG = 1/(s + 2);\nezplot(ilaplace(G))\nmargin(G)", "1/(s + 2)"),
        ("d = load('runs.mat'); G = tf(1, [1 2]); plot(d.t, d.y)", "1/(s + 2)"),
        ("load runs.mat\nK = 3; G = tf(K, [1 2]);", "3/(s + 2)"),
        (f"{CT}a = 3\nG = ct.tf([1], [1, a -1, 1])", "1/(s^2 + 2s + 1)"),
        (f"{CT}G = ct.tf([0.25]*4, [1]+[0]*3, True)", "(z^3 + z^2 + z + 1)/(4z^3)"),
        (f"{CT}k = 7 % 4\nG = ct.tf(k, [1, 1])", "3/(s + 1)"),
        (f'"""Lag\n---\n"""\n{CT}G = ct.tf(1, [1, 2])', "1/(s + 2)"),
        (f"{CT}d = [1, 2]\ne = d\ne.append(3)\nG = ct.tf(1, d)", "1/(s^2 + 2s + 3)"),
        (f"{CT}d = [1, 2]\nfor row in [d]:\n  row[1] *= 3\nG = ct.tf(1, d)", "1/(s + 6)"),
        (f"{CT}d = [1, 2]\n[d][0][1] = 5\nG = ct.tf(1, d)", "1/(s + 5)"),
        (f"{CT}d = np.ones(3)\nv = d[1:]\nv *= 2\nG = ct.tf(1, d)", "1/(s^2 + 2s + 2)"),
        (f"{CT}G = signal.lti([], [-1, -2], 3)\nplt.step([0], [1])", "3/((s + 1)(s + 2))"),
        (f"{CT}G = signal.dlti([1], [1, -0.5])", "1/(z - 0.5)"),
        (f"{CT}def main():\n  G = ct.tf(1, [1, 2])\n  ct.bode(G)\nmain()", "1/(s + 2)"),
        (
            f"{CT}from dataclasses import dataclass\n@dataclass\nclass M:\n  m: float = 2\n"
            "  c: float = 1\np = M(c=3)\nG = ct.tf(1, [p.m, p.c])",
            "1/(2s + 3)",
        ),
        (f"%matplotlib inline\n{CT}G = ct.tf(1, [1, 2])", "1/(s + 2)"),
    ],
)
def test_what_a_script_means(text, formula):
    assert P(text) == P(formula)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("K = lqr(1, 1, 1, 1);", "K comes from 'lqr'.*write its result as numbers"),
        ("load gains.mat", "'load' may change any variable"),
        ("gains", "'gains' may change any variable"),
        ("eval('K = 3');", "may change any variable"),
        ("if rand > 0.5, K = 3; end", "'rand'"),
        ("for n = 1:randi(3), K = K + 1; end", "'randi'"),
        ("try, K = 3; catch, end", "the try block"),
        ("while true, K = K + 1; end", "limit on work"),
        ("K(2) = fzero(@sin, 1);", "'fzero'"),
        ("if rand > 0.5, return, end; K = 3;", "'rand'"),
    ],
)
def test_what_may_change_a_needed_name_is_refused_by_its_line(lines, cause):
    with pytest.raises(xr.InputError, match=f"{cause}.*line 2"):
        P(f"K = 2;\n{lines}\nG = tf(K, [1 1]);", var="G", language="matlab")
    assert P(f"K = 2;\n{lines}\nK2 = 5; G = tf(K2, [1 1]);", var="G") == P("5/(s + 1)")


@pytest.mark.parametrize(
    "lines",
    [
        "d.sort()",
        "np.random.shuffle(d)",
        "np.multiply(d, 2, d)",
        "np.add(d, 1, out=d)",
        "d[0] = np.random.rand()",
        "d[1] = 0.5",
        "e = d[:]; e[0] = np.random.rand()",
        "box = {'d': d}; box['d'].fill(3)",
        "from tools import tune; tune(d)",
        "from tools import *",
        "exec('d = [1]')",
        "globals()['d'] = [1]",
        "f = lambda x: x.fill(2); list(map(f, [d]))",
        "def f():\n  global d\n  d = [1]\nf()",
        "def f():\n  d[0] = 7\ng = f\ng()",
        "class C:\n  def m(self, x):\n    x[0] = 7\nC().m(d)",
        "try:\n  d = [1, 3]\nexcept E:\n  pass",
        "print(d := [1, 3])",
        "with open('f') as d: pass",
        "del d",
        "from numpy.polynomial.polynomial import polymul; d = polymul(d, [1, 0])",
    ],
)
def test_what_may_change_a_python_object_is_refused_by_its_line(lines):
    with pytest.raises(xr.InputError, match=r"line [5-9]"):
        P(f"{CT}d = np.array([2, 1])\n{lines}\nG = ct.tf(1, d)", var="G", language="python")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("K = floor(0.3/0.1); G = tf(K, [1 1]);", "other way in doubles"),
        ("G = tf(1, [1 1])/2; [n, d] = tfdata(G, 'v'); H = tf(1, d);\nstep(H)", "how a toolbox"),
        ("[A, B, C, D] = tf2ss(1, [1 3 1]); G = ss(A - B*[1 2], B, C, D);", "how a toolbox"),
        ("G = tf({1, 2}, [1 2 3]); margin(G)", "MIMO"),
        ("G = tf([1 -1], [1 -2])\ngains", "may change any variable"),
        ("10e−2s/(5s+1)", r"exp\(-2s\)"),
        ("0.5Kce–3s/(10s+1)", r"exp\(-3s\)"),
        ("(s + 1)e-0.5s/s^2", r"exp\(-0.5s\)"),
        ("using ControlSystems\nC = pid(2, 4)", "Julia's pid"),
        ("n = 2*[1, 1]\nif 1 > 0: G = 1\nG = tf(n, [1, 1, 1, 1]", "not valid|not closed"),
        ("x = 2*[1, 1]\nG = tf(polyadd(x, 1), [1, 1, 1, 1])", "give --language"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(xr.InputError, match=cause):
        P(text)


@pytest.mark.parametrize(
    ("lines", "is_answered"),
    [
        ("d = [1, 2, 3]; d += 4*np.array([0, 0, 1]); G = ct.tf(1, d)", True),
        ("s = np.poly1d([1, 0]); G = ct.tf(1, ((s + 2)*(3*s + 1)).c)", True),
        ("def show(*given): print(given)\nG = ct.tf(1, [1, 2]); show(G)", True),
        ("G = ct.tf(1, [1, 2])\nraise SystemExit\nG = 2*G", True),
        ("s = np.poly1d([1, 0]); t = np.array([2., 5]); G = ct.tf(1, (s*(t[0]*s + 1)).c)", False),
        ("P = ct.tf(1, [2, 1])/4; Q = ct.tf(1, [5, 1])/3; G = ct.tf(P.num, Q.den)", False),
        ("k = 1\ndef f(): g()\ndef g():\n global k; k = 2\nf(); G = ct.tf(k, [1, 1])", False),
        ("k = 1\ntry:\n import absent\nexcept ImportError:\n k = 3\nG = ct.tf(k, [1, 1])", False),
        ("x = zip([1], [2]); a = list(x); G = ct.tf(1 + len(list(x)), [1, 1])", False),
        ("k = 1; g = (k*x for x in [1, 2]); k = 5; G = ct.tf(1, list(g))", False),
        ("from numpy.polynomial.polynomial import *\nG = ct.tf(1, polyadd([1], [1, 2]))", False),
        (
            "d = signal.StateSpace([[0, 1], [-2, -3]], [[0], [1]], [[1, 0]], 0).to_discrete(0.1)\n"
            "G = ct.ss(d.A - d.B @ np.array([[1, 2]]), d.B, d.C, d.D, 0.1)",
            False,
        ),
    ],
)
def test_pythons_corners_are_followed_or_refused(lines, is_answered):
    script = CT + lines
    verdict = compared(script, in_python(script.partition("raise")[0]), "python")
    assert verdict[:7] == ("agrees" if is_answered else "refused")


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("a = 5; b = 3; G = tf(1, [1 a -\tb]);", "1/(s + 2)"),
        ("[n, d] = tfdata(tf([2 3], [1 4]*[1 0 0; 0 1 1]), 'v'); G = tf(n(2), 1);", "2"),
        ("pkg load control\n[n, d] = tfdata(tf([2 3], [1 4 5]), 'v'); G = tf(n(2), 1);", "3"),
        ("m = 'PI'; switch m, case 'PD', k = 1; case 'PI', k = 2; end\nG = tf(k, 1);", "2"),
        ("G = tf(1, [1 1]); t1 = 2; clear t*\nclearvars -except G\nyyaxis left", "1/(s + 1)"),
        (f"{CT}M = np.block([[np.matrix('0 1; 2 3')]]); G = ct.tf((M*M)[0, 0], 1)", "2"),
        (f"{CT}A = np.copy(np.matrix('0 1; 2 3')); G = ct.tf((A*A)[1, 1], 1)", "9"),
        ("P = tf(1, [1 1]); G = P*2**3**2", "512/(s + 1)"),
    ],
)
def test_corners_are_followed(text, formula):
    assert P(text, var="G") == P(formula)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("m = 'PI'; k = 1; if m ~= 'PD', k = 2; end\nG = tf(k, [1 1]);", "write strcmp"),
        ("c = {'P', 'a'; 'I', 'b'}; G = tf(size(c, 1), [1 1]);", "table of cells"),
        ("A = [1 2; 3 4]; A(2) = []; G = tf(1, A);", "deleting one entry"),
        ("k = 1; load -text gains\nG = tf(k, [1 1]);", "may change any"),
        ("pkg load control\nG = pid(1, 2, 3, 0.1, 0.05);", "Octave's discrete pid"),
        ("num,1\ndelay (s)", "may change any"),
        ("[] = pid(1, 2);", "empty|line|column"),
        ("A = zeros(250); for i = 1:5e4, A = A'; end; G = tf(1, [1 A(1)]);", "limit on work"),
    ],
)
def test_matlabs_corners_are_refused(text, cause):
    with pytest.raises(xr.InputError, match=cause):
        P(text, language="matlab")


def test_lists_that_are_stepped_as_discrete_are_discrete():
    with pytest.warns(xr.InputWarning, match="dstep takes these as discrete"):
        assert P("num = [1 2]; den = [1 2 3]; dstep(num, den)") == P("(z + 2)/(z^2 + 2z + 3)")


def test_a_system_that_a_function_shows_is_not_passed_over_in_silence():
    with pytest.warns(xr.InputWarning, match=r"a function shows k\*G"):
        P(f"{CT}G = ct.tf(1, [1, -2])\ndef analyse(k): ct.margin(k*G)\nanalyse(3)")


def test_a_tiny_delay_has_lost_no_caret():
    assert P("exp(-1e-9s)/(s + 1)").delay == Fraction(1, 10**9)


def test_a_lost_caret_is_no_parameter():
    with pytest.raises(xr.InputError, match=r"exp\(-3s\)"):
        xr.as_family("0.5Kce–3s/(10s+1)")


@pytest.mark.parametrize(
    ("text", "formula", "cause"),
    [
        ("10e-2s/(5s+1)", "0.1s/(5s + 1)", r"exp\(-2s\)"),
        ("k = 7 % 4\nG = tf(k, [1, 1])", "7/(s + 1)", "in Python it is another system"),
        (f"{CT}G = ct.tf(10^3, [1, 1])", "9/(s + 1)", "exclusive or"),
        (f"{CT}s = ct.tf('s')\nG = 1/(s^2 + 1)", "1/(s^2 + 1)", "read as formulas"),
        ("K = 2; G = K(s)/(s + 1)", "2/(s + 1)", "for a product"),
        ("P = tf(1, [1 1]); step(12*P)", "12/(s + 1)", "size of the step"),
    ],
)
def test_what_has_another_meaning_warns(text, formula, cause):
    with pytest.warns(xr.InputWarning, match=cause) as caught:
        plant = P(text)
    assert plant == P(formula)
    assert [str(x.message) for x in caught] == [dict(plant.origin.notes)["warning"]]


@pytest.mark.parametrize("method", ["foh", "matched", "euler", "backward_diff"])
@pytest.mark.parametrize("den", [[1, 3], [1, 2, 5], [1, 6, 11, 6]])
def test_sampling_agrees_with_python_control(method, den):
    theirs = control.c2d(control.tf([1, 2], den), 0.1, method)
    ours = P(f"{CT}G = ct.c2d(ct.tf([1, 2], {den}), 0.1, '{method}')")
    assert [ours(x) for x in (2j, 1.5j)] == pytest.approx([theirs(x) for x in (2j, 1.5j)])


def test_matching_keeps_the_gain_at_rest():
    lead = P("c2d((s+2)/(s+3), 0.1, 'matched')")
    assert lead(1) == Fraction(2, 3)
    assert float(lead.num[0]) == pytest.approx(0.9532110703432664, rel=1e-15)
    assert float(xr.peak_gain(lead).norm) == pytest.approx(0.9958732435192305, rel=1e-15)
    assert P("G = c2d(tf(1, [1 3 2]), 0.1, 'matched');\nG")(-1) == 0


@pytest.mark.parametrize(
    ("call", "value", "label"),
    [
        ("sqrt(2)", math.sqrt(2), "sqrt"),
        ("exp(-0.5)", math.exp(-0.5), "exp"),
        ("10^(14/20)", 10**0.7, "a fractional power"),
        ("tand(30)", math.tan(math.pi / 6), "tand"),
        ("abs(evalfr(tf(1, [1 1]), 2j))", 5**-0.5, "sqrt"),
        ("expm([0 1; 0 -1])(1, 2)", 1 - math.exp(-1), "expm"),
    ],
)
def test_an_irrational_number_is_rounded_and_reported(call, value, label):
    text = f"K = {call}; G = tf(K, [1 1]);"
    assert float(P(text).num[0]) == pytest.approx(value, rel=1e-15)
    assert "rounded" in rows(text)[label]
    assert rows(f"{text} H = tf(sqrt(4), [1 exp(0)]);", var="H").keys() == {"variable", "language"}


def test_the_language_comes_from_the_option_the_ending_or_the_marks(tmp_path):
    text, theirs = "k = 7 % 4\nG = tf([k], [1, 1])\n", {"matlab": 7, "python": 3}
    for ending, language in ((".m", "matlab"), (".py", "python")):
        (path := tmp_path / f"g{ending}").write_text(text)
        plant = xr.Plant([theirs[language]], [1, 1])
        assert xr.as_plant(str(path)) == P(text, language=language) == plant
        assert xr.Plant.load(tmp_path / "g.m", language=language) == plant
        assert xr.as_family(f"{text}G = G*K", language=language).at(1) == plant
        (record,) = xr.batch("norm", [{"plant": text, "language": language}])
        assert record == xr.peak_gain(plant).certificate()
        for done in (
            run("norm", path),
            run("norm", "-", "--language", language, stdin=text.encode()),
        ):
            report = " ".join(done.out.lower().split())
            assert f"language {language}" in report and "variable g is the system" in report
    for system, language in (("1/s", "julia"), ([1, 2], "matlab"), ("2s", "matlab")):
        with pytest.raises(xr.InputError, match=r"language|not valid MATLAB"):
            xr.as_polynomial(system, language=language)


def test_var_may_be_a_field_or_a_channel():
    text = (
        "p.slow = tf(1, [9 1]); p.fast = tf(1, [1 1]); M = ss(-1, 1, [1; 2], [0; 0]); H = M(2, 1);"
    )
    assert P(text, var="p.slow") == P("1/(9s + 1)")
    assert P(text, var="H") == xr.as_plant(text, var="M", output=1) == P("2/(s + 1)")


def test_nothing_is_run(tmp_path):
    mark = tmp_path / "ran"
    assert P(f"{CT}open({str(mark)!r}, 'w').close()\nG = ct.tf(1, [1, 2])") == P("1/(s + 2)")
    assert not mark.exists()


@pytest.mark.parametrize(
    "lines",
    [
        "d = [1]\nwhile True: d += d",
        "d = [1, 2]*10**9",
        "d = np.zeros((10**5, 10**5))",
        "d = [1, 9**9**9]",
        "def f(x): return f(x) + f(x)\nd = [1, f(1)]",
        "d = [1, sum(x*y for x in range(10**5) for y in range(10**5))]",
        "d = [1, " + "(" * 500 + "1" + ")" * 500 + "]",
    ],
)
def test_the_limits_hold_in_loops_and_functions(lines):
    with pytest.raises(xr.InputError, match="past the limit"):
        P(f"{CT}{lines}\nG = ct.tf(1, d)", var="G")


def test_a_formula_loads_no_parser_of_scripts():
    code = (
        "import sys, exactrir; exactrir.as_plant('K = 2; G = K*exp(-s)/(s + 1)');"
        "print([x for x in sys.modules if 'tree_sitter' in x or x.endswith('.survey')])"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"[]"]


def test_a_rounded_reading_keeps_the_typed_sample_time():
    plant = P(
        f"{CT}Ts = 0.1\nG = ct.tf([0.1], [1, -0.3], Ts)*ct.tf([1], [1], 1/10)", floats="float32"
    )
    assert (plant.dt, plant.num) == (Fraction(1, 10), (Fraction(float(np.float32(0.1))),))
