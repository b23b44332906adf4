"""Which of this project's own theorems an answer needs, and the fields of format 3."""

import json
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
import sympy

import exactrir as xr
from exactrir.checker.core.theorems import Theorem
from exactrir.instability.flat_search import bounds
from exactrir.results import theorems
from tests.support.cli import run
from tests.support.forgery import assert_forgeries_rejected

ROOT = Path(__file__).parents[2]
FLAT, LEMMA, PEAKS, SHARPER, BIPROPER, EXACT = NAMES = (
    "flat_solutions",
    "boundary_lemma",
    "several_peaks",
    "sharper_delay_bound",
    "biproper_delay_bound",
    "exact_delay_limit",
)
CASES = {
    ("rir", "1/(s^2 - s + 1)"): (),
    ("rir", "3/(s^3 + s + 1)"): (),
    ("rir", "1/(s + 1)"): (),
    ("rir", "(s - 2)/((s - 3)(s + 1))"): (),
    ("rir", "1/(z^2 - z - 4)"): (),
    ("rir", "1/(s^2 - 3s + 2)"): (FLAT,),
    ("rir", "1/(s^2 - s - 2)"): (FLAT,),
    # Both peaks fail, but the lower end gives the verdict too.
    ("rir", "1/(z^2(z^2 - 4))"): (FLAT,),
    ("rir", "1/(s^2 - 1)"): (LEMMA,),
    ("rir", "1/s^2"): (LEMMA,),
    ("delay-limit", "(s - 4)/((s - 1)(s + 2))"): (),
    ("delay-limit", "(s - 1)/((s - 4)(s + 2))"): (SHARPER,),
    # The paper's 2/(3z) is the same here, and in the next the pole 40 gives the least bound.
    ("delay-limit", "(s - 1)/((s - 2)(s + 2))"): (),
    ("delay-limit", "(s - 50)/((s - 1)(s - 40))"): (),
    ("delay-limit", "(s + 1)/(s - 1)"): (BIPROPER,),
    ("delay-limit", "(s + 1)/s"): (),
    ("delay-limit", "(s - 1)/(s - 4)"): (SHARPER, BIPROPER),
}


@cache
def answer(kind, plant):
    return xr.rir(plant, 0) if kind == "rir" else xr.delay_limit(plant, effort=0)


def without(certificate, key):
    return {k: v for k, v in certificate.items() if k != key}


def assert_says(result, names):
    outcome = xr.check(result)
    assert outcome.valid and result.rests_on == outcome.rests_on == names
    assert result.certificate().get("rests_on") == (list(names) or None)
    for text in (str(result), result._repr_html_(), str(outcome), outcome._repr_html_()):
        assert ("unrefereed" in text) == bool(names) and ", ".join(names) in text


@pytest.mark.parametrize("case", CASES)
def test_the_result_and_the_checker_name_what_is_needed(case):
    assert_says(answer(*case), CASES[case])


def test_several_peaks_are_named_where_no_lower_bound_gives_the_verdict(monkeypatch):
    nothing = bounds.FlatBounds(None, None, None, None)
    monkeypatch.setattr(bounds, "flat_bounds", lambda *_: nothing)
    assert_says(xr.rir("1/(z^2(z^4 + 4))", 0), (PEAKS,))
    assert_says(xr.rir("1/(z^2(z^2 + 4))", 0), ())


@pytest.mark.parametrize("case", [case for case in CASES if CASES[case]])
def test_the_field_cannot_be_forged(case):
    certificate, names = answer(*case).certificate(), list(CASES[case])
    assert certificate["format"] == 3
    assert not xr.check(without(certificate, "rests_on"))
    for wrong in ([], None, names[0], names[1:], names * 2, [PEAKS], [*names, PEAKS]):
        assert not xr.check(certificate | {"rests_on": wrong})
    for version in (1, 2, 4):
        assert not xr.check(certificate | {"format": version})
    lowered = without(certificate, "rests_on") | {"format": 2 if case[0] == "rir" else 1}
    lowered.pop("limit", None)
    assert xr.check(lowered).rests_on == CASES[case]


@pytest.mark.parametrize("plant", ["1/(s^2 - s + 1)", "1/(s + 1)"])
def test_a_certificate_with_nothing_new_keeps_its_format(plant):
    certificate = answer("rir", plant).certificate()
    assert certificate["format"] == 2
    for field in ({}, {"rests_on": []}, {"rests_on": [FLAT]}):
        assert not xr.check(certificate | field | {"format": 3})
        assert bool(xr.check(certificate | field)) == (not field)


@pytest.mark.parametrize(
    ("name", "names"),
    [
        ("format-1/rir", ()),
        ("format-1/rir-critical", (LEMMA,)),
        ("format-2/rir-flat", (FLAT,)),
        ("format-2/rir-marginal", (LEMMA,)),
        ("format-2/range-exact", ()),
        ("format-3/flat-solutions", (FLAT,)),
        ("format-3/real-axis-points", ()),
        ("format-3/sharper-delay-bound", (SHARPER, BIPROPER)),
        ("format-3/exact-delay-limit", (EXACT,)),
        ("format-3/best-margins", ()),
    ],
)
def test_saved_certificates(name, names):
    outcome = xr.check(ROOT / "tests" / "fixtures" / f"{name}.json")
    assert outcome.valid and outcome.rests_on == names


def test_a_batch_gives_the_union():
    plants = ["1/s^2", "1/(s - 1)", "1/(s^2 - 3s + 2)"]
    lines = "\n".join(json.dumps(answer("rir", plant).certificate()) for plant in plants)
    assert xr.check(lines).rests_on == (FLAT, LEMMA)
    assert run("check", "-", stdin=lines.encode()).out.count("unrefereed") == 2


def test_the_engine_the_checker_and_the_manual_have_the_same_names():
    assert tuple(Theorem) == NAMES
    assert tuple(value for key, value in vars(theorems).items() if key.isupper()) == NAMES
    page = (ROOT / "docs" / "trust.md").read_text(encoding="utf-8")
    assert all(f"| `{name}` |" in page for name in NAMES)


@pytest.mark.parametrize("den", ["s**2 - s - 2", "(s - 1)*(s**2 + s/10 + 1)"])
def test_the_real_axis_points_are_given_and_verified(den):
    result = xr.rir(f"1/({den})", 1)
    certificate = result.certificate()
    proof, bound = certificate["proof"], Fraction(certificate["proof"]["real_axis_bound"])
    points = (sympy.oo if x == "inf" else sympy.Rational(x) for x in proof["real_axis"])
    high, low = (sympy.limit(sympy.sympify(den), sympy.Symbol("s"), x) for x in points)
    assert certificate["format"] == 3 and high >= bound > result.small_gain_bound and low <= -bound
    assert_forgeries_rejected(result, xr.rir("3/(s - 7)"))
    first, second = proof["real_axis"]
    for points in ([first, first], [second, second], [first, "-1/2"], [first, second, second]):
        assert not xr.check(certificate | {"proof": proof | {"real_axis": points}})
    for wrong in (bound * Fraction(1001, 1000), result.small_gain_bound.lo):
        assert not xr.check(certificate | {"proof": proof | {"real_axis_bound": str(wrong)}})
