import json
import math
import pickle
import sys

import numpy as np
import pytest
from hypothesis import given

import exactrir as xr
from exactrir import testing as kit
from tests.support.cli import run


def stable_by_roots(coefficients, dt):
    roots = np.roots(coefficients)
    return (abs(roots) < 1).all() if dt else (roots.real < 0).all()


def gain_at_zero(num, den):
    return abs(num[-1] / den[-1])


def without_nyquist(plant):
    exact = xr.margins(plant)
    phase = [(c.frequency, c.gain_margin) for c in exact.phase_crossovers or ()]
    gain = [(c.frequency, c.phase_margin) for c in exact.gain_crossovers or ()]
    return gain, [pair for pair in phase if float(pair[0]) != math.pi]


def with_a_spare_crossover(plant):
    gain, phase = without_nyquist(plant)
    return [*gain, (1.234, 5)], phase


def first_order_only(num, den, dt):
    _, _ = den
    return float(xr.peak_gain(xr.Plant(num, den, dt)))


@given(kit.stable_loops(), kit.stable_polynomials() | kit.unstable_polynomials())
def test_correct_functions_pass(loop, polynomial):
    assert kit.check_norm(xr.peak_gain, loop, strict=True) is None
    assert kit.check_margins(xr.margins, loop, strict=True) is None
    assert kit.check_delay_margin(lambda g: xr.margins(g).delay_margin, loop) is None
    finding = kit.check_stability(stable_by_roots, polynomial)
    assert finding is None or xr.stability(polynomial).boundary


@pytest.mark.parametrize(
    ("check", "function", "strategy", "fault"),
    [
        ("norm", gain_at_zero, kit.plants(discrete=False), "wrong_value"),
        ("norm", first_order_only, kit.plants(), "crash"),
        (
            "stability",
            lambda c: min(c) > 0,
            kit.unstable_polynomials(discrete=False),
            "wrong_value",
        ),
        ("margins", without_nyquist, kit.stable_loops(), "missed_crossover"),
        ("margins", with_a_spare_crossover, kit.stable_loops(), "invented_crossover"),
        ("gain_margin", lambda g: math.inf, kit.stable_loops(), "missed_crossover"),
        ("phase_margin", lambda g: 90, kit.stable_loops(), "invented_crossover"),
        ("delay_margin", lambda g: math.inf, kit.stable_loops(), "wrong_value"),
        (
            "stability_radius",
            lambda c: c[-1],
            kit.stable_polynomials(discrete=False),
            "wrong_value",
        ),
        (
            "instability_radius",
            lambda g: 1 / float(xr.peak_gain(g)),
            kit.plants_with_verdict("infinite"),
            "wrong_value",
        ),
    ],
)
def test_faulty_functions_are_caught_and_shrunk(check, function, strategy, fault):
    examine = getattr(kit, f"check_{check}")
    system = kit.falsify(lambda system: examine(function, system) or None, strategy)
    assert len(getattr(system, "den", None) or system.coefficients) <= 4
    with pytest.raises(kit.Disagreement) as caught:
        examine(function, system)
    finding = pickle.loads(pickle.dumps(caught.value)).finding
    assert finding.fault == fault
    assert xr.check(finding.certificate)
    lines = [line for line in finding.snippet.splitlines() if not line.startswith("from")]
    with pytest.raises(kit.Disagreement):
        exec("\n".join(lines), {"function": function, function.__name__: function})


def test_a_slope_bound_may_be_conservative_but_not_too_large():
    plant = "0.1z/(z - 0.9)^2"
    assert kit.check_slope_bound(lambda g: 13.02837, plant) is None
    assert kit.check_slope_bound(lambda g: 1, plant, conservative=True) is None
    with pytest.raises(kit.Disagreement, match="wrong value"):
        kit.check_slope_bound(lambda g: 36.1, plant, conservative=True)


def test_rounding_is_told_apart_from_a_wrong_value():
    plant = xr.Plant([1.0], [1.0, -(1 - 2.0**-45)], dt=1, floats="binary")
    assert kit.check_norm(lambda g: 2.0**45 * 1.003, plant).fault == "rounding"
    with pytest.raises(kit.Disagreement, match="rounding"):
        kit.check_norm(lambda g: 2.0**45 * 1.003, plant, strict=True)
    for wrong in (2.0**45 * 1.1, math.nan, math.inf, -(2.0**45)):
        with pytest.raises(kit.Disagreement, match="wrong value"):
            kit.check_norm(lambda g, value=wrong: value, plant)


def test_auditing_a_module(tmp_path, monkeypatch):
    source = "def dc_norm(num, den):\n    print('noise')\n    return abs(num[-1] / den[-1])\n"
    (tmp_path / "toolbox.py").write_text(source)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", [*sys.path])
    status, out, _ = run("audit", "toolbox:dc_norm", "--examples", 8, "--json")
    findings = json.loads(out)["findings"]
    assert status == 1
    assert {finding["function"] for finding in findings} == {"toolbox:dc_norm"}
    assert all(xr.check(finding["certificate"]) for finding in findings)
    assert run("audit", "toolbox:dc_norm", "--examples", 8, "--json").out == out
    assert not (tmp_path / ".hypothesis").exists()
    assert run("audit", "exactrir:peak_gain", "--examples", 5).status == 0


@pytest.mark.parametrize("library", ["python-control", "scipy", "sympy"])
def test_a_librarys_findings_are_proved_whatever_they_are(library):
    report = kit.audit(library, examples=2)
    assert all(sum(t.causes.values()) == sum(t.faults.values()) for t in report.summary)
    assert sum(tally.tried for tally in report.summary) > len(report.summary) / 2
    counted = {fault for tally in report.summary for fault in tally.faults} - {"rounding"}
    assert {str(finding.fault) for finding in report.findings} == counted
    assert all(xr.check(finding.certificate) for finding in report.findings)
    assert not [finding for finding in report.findings if finding.fault == "crash"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["matlab"], "module:function"),
        (["no_such_module:norm"], "cannot load"),
        (["math:sin"], "--check"),
        (["scipy", "--check", "colour"], "check must be one of"),
        (["scipy", "--tolerance", "nan"], "tolerance"),
        (["scipy", "--examples", "0"], "examples"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    status, out, err = run("audit", *arguments)
    assert (status, out) == (2, "")
    assert cause in err


def hurwitz_by_signs(coefficients):
    return all(c > 0 for c in coefficients)


@pytest.mark.parametrize("seed", range(3))
def test_the_audit_refutes_positive_coefficients_as_a_stability_test(seed):
    assert kit.audit(hurwitz_by_signs, seed, examples=10).findings


def test_unstable_polynomials_can_have_positive_coefficients():
    def shows_its_instability(p):
        return min(p.coefficients) <= 0 or xr.stability(p).boundary > 0

    assert kit.falsify(shows_its_instability, kit.unstable_polynomials(discrete=False))


@pytest.mark.parametrize(
    "function",
    [
        lambda num, den, *, dt: xr.peak_gain(xr.Plant(num, den, dt)),
        lambda num, den, Ts=0: xr.peak_gain(xr.Plant(num, den, Ts)),
        lambda num, den, tol=1e-9, dt=None: xr.peak_gain(xr.Plant(num, den, dt)),
    ],
)
def test_the_sample_time_reaches_a_keyword(function):
    assert kit.check_norm(function, "1/(z - 0.25)", strict=True) is None


@pytest.mark.parametrize(
    ("function", "got"),
    [
        (lambda g: 1 / 0, r"ZeroDivisionError.*\(test_checks.py, line \d+\)"),
        (lambda g: (1.0, 0.0), r"check_norm cannot read the answer \(1.0, 0.0\)\n"),
    ],
)
def test_a_crash_says_where_and_why(function, got):
    with pytest.raises(kit.Disagreement, match=got):
        kit.check_norm(function, "1/(s + 1)")


def norm_of_nothing(plant):
    raise kit.NotApplicable


def is_schur(coefficients):
    return stable_by_roots(coefficients, 1)


@pytest.mark.parametrize(
    ("target", "cause"),
    [(norm_of_nothing, "nothing was compared"), (is_schur, "no dt"), (f"{__file__}:f", "module")],
)
def test_an_audit_that_would_mislead_is_refused(target, cause):
    with pytest.raises(xr.InputError, match=cause):
        kit.audit(target, examples=2)


def test_judging_a_radius_seeks_no_rational_perturbation(monkeypatch):
    orders = []

    def rir(plant, max_order):
        orders.append(max_order)
        return xr.rir(plant, max_order)

    monkeypatch.setattr("exactrir.testing.oracles.rir", rir)
    with pytest.raises(kit.Disagreement, match="wrong value"):
        kit.check_instability_radius(lambda g: 2, "1/(s^2 - s - 2)")
    assert set(orders) == {0}


def test_a_long_answer_is_not_said_to_be_in_the_certificate():
    with pytest.raises(kit.Disagreement, match=r"\(99.0, 1.0\)"):
        kit.check_margins(lambda g: ([(w, 1) for w in range(100)], []), "1/(s + 2)")


def test_the_audit_of_an_instability_radius_draws_unstable_plants():
    (finding,) = kit.audit(lambda g: -1, check="instability_radius", examples=2).findings
    assert not xr.stability(finding.input).stable
