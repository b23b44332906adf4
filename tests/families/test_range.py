"""Ranges of a parameter, against textbook cases and the pointwise analyses."""

import copy
import json
import math
import random
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactrir as xr
from exactrir.checker.core.polynomial import Poly
from exactrir.checker.families.bivariate import resultant_of
from tests.support.cases import met, must_meet
from tests.support.forgery import assert_certified, assert_forgeries_rejected

INF = sympy.oo
ROOT_2 = sympy.sqrt(2)
FIXTURES = Path(__file__).parent.parent / "fixtures" / "format-2"
SPLIT = "s^3 + (1 + 2K)s^2 + (1 + 2K)s + 0.5 + 6K + 2K^2"
BRIDGED = "(s + K)/((s^2 - s + 4)(s + 1)(s + 2)(s + 3))"
BY_THE_PAPERS = ("(Theorem 2)", "(Remark 6)")


def spans(result):
    def exact(end):
        return -INF if end.lo == -math.inf else INF if end.hi == math.inf else end.to_sympy()

    return [(exact(each.lower), exact(each.upper)) for each in result.intervals]


@pytest.mark.parametrize(
    ("system", "of", "expected"),
    [
        ("s^4 + 2s^3 + (4+K)s^2 + 9s + 25", "stability", [("109/18", INF)]),
        ("s^3 + K*s^2 + 3K*s + 2", "stability", [("sqrt(6)/3", INF)]),
        ("s^4 + 52s^3 + 100s^2 + K*s + 3K", "stability", []),
        (SPLIT, "stability", [("sqrt(2) - 3/2", "1/2"), ("1/2", INF)]),
        ("K*s + 1", "stability", [(0, INF)]),
        ("K(s + 1)", "stability", [(-INF, 0), (0, INF)]),
        ("s + K^2 + 1", "stability", [(-INF, INF)]),
        ("s^2 + K", "stability", []),
        ("s^2 + K*s", "stability", []),
        ("s + (K^2 - 1)/(K - 1)", "stability", [(-1, 1), (1, INF)]),
        ("s + 1 + 1/(1/K^2)", "stability", [(-INF, 0), (0, INF)]),
        ("K*z + 1", "stability", [(-INF, -1), (1, INF)]),
        ("(z + 1)(z - K)", "stability", []),
        ("K(s + 2)/(s + 1)", "closed-loop", [(-INF, -1), ("-1/2", INF)]),
        ("(s + 2)/(K(s + 1))", "closed-loop", [(-INF, -2), (-1, 0), (0, INF)]),
        ("K(s - 1)/((s - 1)(s + 1))", "closed-loop", []),
        ("(K - s)/(s + 1)", "closed-loop", []),
        ("K/(z - 1)", "closed-loop", [(0, 2)]),
        ("1/(s^2 - K*s + 1)", "exact", [(0, ROOT_2)]),
        ("1/(s^2 + K*s - 2)", "exact", [(0, INF)]),
        ("K/(s - 1)", "exact", [(-INF, 0), (0, INF)]),
        ("(s + K)/(s - K)", "exact", []),
        ("K/(s(s - 1))", "exact", []),
        ("K/((z + 1)(z - 2))", "exact", []),
        ("(s - K)/((s - K)(s - 1))", "exact", [(-INF, 0)]),
        ("1/(z - K)", "exact", [(-INF, -1), (1, INF)]),
    ],
)
def test_known_ranges(system, of, expected):
    result = xr.parameter_range(system, of=of)
    assert spans(result) == [tuple(map(sympy.sympify, span)) for span in expected]
    assert bool(result) == bool(expected)
    assert_certified(result)


@pytest.mark.parametrize("digits", [1, 15, 120])
@pytest.mark.parametrize(
    ("system", "cause", "frequencies"),
    [
        ("s^3 + 3s^2 + 2s + 6 - K", "crossing", ["sqrt(2)"]),
        ("(s + K)^2 (s^2 + K*s + 4)^2", "crossing", [0, 2]),
        ("(K*s + 1)(s^2 + K*s + 9)", "degree", [3]),
        ("s + 1/K", "undefined", []),
        ("(z + 1 - K)(z - 1 + K)(z^2 + 1 - K)", "crossing", [0, "pi/2", "pi"]),
        (
            "(s^2 + (2 - K^2)s + 1)(s^2 + (2 - K^2)s + K + 3)^2 (s^2 + (2 - K^2)s + 1.001)",
            "crossing",
            [1, "sqrt(1001/1000)", "sqrt(3 - sqrt(2))"],
        ),
        ("z^2 + z/2 + K^2/2", "crossing", ["acos(-1/4)"]),
    ],
)
def test_what_happens_at_the_first_lower_end(system, cause, frequencies, digits):
    result = xr.parameter_range(system, digits=digits)
    end = next(each.at_lower for each in result.intervals if each.at_lower)
    assert end.cause == cause
    for found, truth in zip(end.frequencies, map(sympy.sympify, frequencies), strict=True):
        assert found.lo <= Fraction(str(sympy.Rational(truth.n(200)))) <= found.hi
        assert found.hi - found.lo <= found.hi / 10**digits
    assert_certified(result)


def random_family(generator, degree, variable, power):
    """Some coefficients of a stable polynomial move with K."""
    x = sympy.Symbol(variable)
    roots = [
        sympy.Rational(generator.randint(1, 6), 2 if variable == "s" else 7) for _ in range(degree)
    ]
    base = sympy.prod(x + r * (1 if variable == "s" else generator.choice((1, -1))) for r in roots)
    moved = (
        generator.randint(-2, 2) * sympy.Symbol("K") ** generator.randint(1, power) * x**i
        for i in generator.choices(range(degree + 1), k=2)
    )
    return sympy.expand(base + sum(moved) + sympy.Symbol("K") / 7), x


def probes(result, generator):
    """Yield values just inside and outside each end, and some anywhere."""
    for each in result.intervals:
        for end in (each.lower, each.upper):
            if math.isfinite(end.lo):
                yield from (end.lo - Fraction(1, 10**12), end.hi + Fraction(1, 10**12))
    yield from (Fraction(generator.randint(-6000, 6000), 997) for _ in range(8))


@must_meet(True, False)
@given(st.randoms(use_true_random=False), st.sampled_from("sz"), st.integers(1, 6))
def test_stability_agrees_with_the_roots(generator, variable, degree):
    p, x = random_family(generator, degree, variable, 3)
    result = xr.parameter_range(p)
    assert_certified(result)
    for value in filter(None, probes(result, generator)):
        member = sympy.Poly(p.subs("K", sympy.Rational(value)), x).all_coeffs()
        with mpmath.workdps(60):
            roots = mpmath.polyroots([mpmath.mpf(c.p) / c.q for c in member], 2000, extraprec=600)
            reach = max(root.real if variable == "s" else abs(root) - 1 for root in roots)
        assert (value in result) == (reach < -1e-45)
        met(value in result)


@must_meet(True, False)
@given(st.randoms(use_true_random=False), st.sampled_from("sz"), st.integers(1, 5))
def test_closed_loops_agree_with_margins(generator, variable, order):
    num, den = (random_family(generator, n, variable, 1)[0] for n in (order - 1, order))
    result = xr.parameter_range(f"({num})/({den})", of="closed-loop")
    assert_certified(result)
    for value in probes(result, generator):
        assert (value in result) == xr.margins(result.family.at(value)).closed_loop_stable
        met(value in result)


def meets_the_condition(plant):
    counts = xr.stability(plant)
    if counts.boundary or counts.outside not in (1, 2):
        return False
    return xr.rir(plant, max_order=0, digits=3).reason.endswith(BY_THE_PAPERS)


@must_meet(True, False)
def test_exact_agrees_with_rir():
    for seed in range(12):
        generator, variable, order = random.Random(seed), "sz"[seed % 2], 2 + seed % 3
        num, den = (random_family(generator, n, variable, 1)[0] for n in (seed % 2, order))
        result = xr.parameter_range(f"({num})/({den})", of="exact")
        assert_certified(result)
        for value in probes(result, generator):
            assert (value in result) == meets_the_condition(result.family.at(value)), (seed, value)
            met(value in result)


def test_a_value_that_cannot_be_settled_splits_the_range_and_says_so():
    result = xr.parameter_range("1/(s^2 - (K^2 - 2)^2 s + 100)", of="exact")
    assert [each.at_upper.cause for each in result.intervals] == ["undecided", "undecided", "peak"]
    assert "undecided" in str(result) and "may be one" in str(xr.check(result))
    rational = xr.parameter_range("1/(s^2 - (K - 2)^2 s + 100)", of="exact")
    assert [each.at_upper.cause for each in rational.intervals] == ["poles", "peak"]


@pytest.mark.parametrize(
    ("system", "of", "other"),
    [
        (SPLIT, "stability", "s^3 + K*s^2 + 3K*s + 2"),
        ("K(z + 0.5)/(z^2 - z)", "closed-loop", "K(z + 0.6)/(z^2 - z)"),
        ("K(s + 2)/(s + 1)", "closed-loop", "K(s + 3)/(s + 1)"),
        ("(s + K)/(s^3 - s + 6)", "exact", "(s + K)/(s^3 - s + 7)"),
    ],
)
def test_forgeries(system, of, other):
    result, other = (xr.parameter_range(text, of=of) for text in (system, other))
    assert_forgeries_rejected(result, other)


def merged(certificate):
    first, second, *rest = certificate["intervals"]
    whole = {**first, "upper": second["upper"], "at_upper": second["at_upper"]}
    return {**certificate, "intervals": [whole, *rest]}


@pytest.mark.parametrize(
    ("system", "of"),
    [(SPLIT, "stability"), ("K/(s - 1)", "exact"), ("1/(s^2 - (K^2 - 2)^2 s + 100)", "exact")],
)
def test_intervals_cannot_be_dropped_or_merged(system, of):
    certificate = xr.parameter_range(system, of=of).certificate()
    assert certificate["intervals"] and xr.check(certificate)
    assert not xr.check(merged(certificate))
    for index in range(len(certificate["intervals"])):
        forged = copy.deepcopy(certificate)
        del forged["intervals"][index]
        assert not xr.check(forged)


def test_a_breakpoint_cannot_be_left_out_of_the_proof():
    forged = merged(xr.parameter_range(SPLIT).certificate())
    proof = forged["proof"]
    proof["factors"] = [x for x in proof["factors"] if x["polynomial"] != ["2", "-1"]]
    del proof["samples"][-2], proof["breakpoints"][-1]
    assert "leaves out" in xr.check(forged).failure


def test_a_bridge_cannot_cross_a_pole():
    certificate = xr.parameter_range("1/(s^2 - (K^2 - 2)^2 s + 100)", of="exact").certificate()
    forged, proof = merged(certificate), certificate["proof"]
    index = max(i for i, k in enumerate(proof["samples"]) if Fraction(k) < -math.sqrt(2))
    bridge = {"far": "-7/5", "no_pole": ["0", "inf"], "bracket": ["50", "200"]}
    proof["breakpoints"][index] = {"bridge": bridge}
    assert "bridge" in xr.check(forged).failure


@pytest.mark.parametrize(
    ("key", "value"), [("far", "-1000"), ("far", "1000"), ("bracket", ["1/100", "1000"])]
)
def test_a_bridge_must_be_short(key, value):
    certificate = xr.parameter_range(BRIDGED, of="exact").certificate()
    bridge = next(x["bridge"] for x in certificate["proof"]["breakpoints"] if "bridge" in x)
    bridge[key] = value
    assert "bridge" in xr.check(certificate).failure


@given(*[st.lists(st.integers(-3, 3), min_size=1, max_size=7).filter(lambda p: p[-1])] * 2)
def test_the_checkers_resultant(a, b):
    rows = [[0] * i + a[::-1] + [0] * (len(b) - 2 - i) for i in range(len(b) - 1)]
    rows += [[0] * i + b[::-1] + [0] * (len(a) - 2 - i) for i in range(len(a) - 1)]
    assert resultant_of(Poly(a), Poly(b)) == sympy.Matrix(rows).det()


@pytest.mark.parametrize(
    ("loop", "words"),
    [
        ("(s + 3)/(s^2 - s - 20)", "k > 20/3 ≈ 6.666666666666667"),
        ("-1/(s - 1)", "k < -1"),
        ("10/(s + 1)^3", "-0.1 < k < 0.8"),
        ("(s - 1)/((s - 1)(s + 2))", "no k"),
        ("4/(z - 2)", "0.25 < k < 0.75"),
    ],
)
def test_margins_lists_the_gains_that_stabilise(loop, words):
    result = xr.margins(loop)
    assert ("kL is stable for", words) in result.report().rows
    assert_certified(result.stabilising_gains)


@pytest.mark.parametrize(
    ("system", "of"), [("(s + K)^100", "stability"), ("K/(s - 1)^12", "exact")]
)
def test_limits(system, of):
    with pytest.raises(xr.InputError, match="past the limit"):
        xr.parameter_range(system, of=of)


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("range-*.json")), ids=lambda path: path.stem)
def test_saved_certificates_are_valid_and_can_be_asked_again(path):
    saved = json.loads(path.read_text())
    assert xr.check(saved)
    again = xr.parameter_range(path, of=saved["problem"]["of"]).certificate()
    assert again["problem"] == saved["problem"]
    assert len(again["intervals"]) == len(saved["intervals"])
