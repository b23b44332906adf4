"""Enclosures as numbers: proved comparisons, enclosing arithmetic, rounding, text and NumPy."""

import copy
import math
import operator
import pickle
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import exactrir as xr
from exactrir.errors import UndecidedError
from tests.support.cases import met, must_meet

pytestmark = pytest.mark.filterwarnings("error")

INF = math.inf
between = xr.Enclosure.between
WIDE, INFINITE, TENTH = between(2, 7), between(INF, INF), between(Fraction(1, 10), Fraction(1, 10))
ORDERS = [operator.lt, operator.le, operator.gt, operator.ge]
RELATIONS = [*ORDERS, operator.eq, operator.ne]
OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv]
KINDS = [int, float, Fraction, Decimal, np.int8, np.uint64, np.float32, np.float64, np.longdouble]

rationals = st.one_of(
    st.integers(-2, 2).map(Fraction),
    st.fractions(-100, 100, max_denominator=50),
    st.sampled_from([Fraction(10) ** 400, -(Fraction(10) ** -400)]),
)


@st.composite
def enclosed_points(draw):
    """An enclosure, some of whose ends may be infinite, and a finite point of it."""
    point = draw(rationals)
    below, above = (draw(st.one_of(st.just(0), rationals.map(abs), st.none())) for _ in "lh")
    lo = -INF if below is None else point - below
    return between(lo, INF if above is None else point + above), point


def phase_margin(digits=15):
    return xr.margins("1/(s(s + 1))", digits=digits).gain_crossovers[0].phase_margin


def norm(digits=15):
    """2/√3."""
    return xr.peak_gain("1/(s^2 + s + 1)", digits=digits).norm


@pytest.mark.parametrize("operation", OPERATIONS)
@settings(max_examples=max(150, settings.default.max_examples))
@given(enclosed_points(), enclosed_points())
def test_arithmetic_holds_the_true_value(operation, first, second):
    (x, a), (y, b) = first, second
    if operation is operator.truediv and 0 in y:
        with pytest.raises(ZeroDivisionError if y.lo == y.hi else UndecidedError):
            x / y
        return
    for result in (operation(x, y), operation(x, b), operation(a, y)):
        assert result.lo <= operation(a, b) <= result.hi
        assert all(type(end) is Fraction or abs(end) == INF for end in (result.lo, result.hi))


@given(enclosed_points(), st.integers(-4, 5))
def test_signs_and_powers_hold_the_true_value(pair, exponent):
    x, a = pair
    assert -a in -x and abs(a) in abs(x) and a in +x and abs(x) >= 0
    if exponent >= 0 or 0 not in x:
        assert a**exponent in x**exponent


@given(enclosed_points(), rationals)
def test_equality_is_true_only_where_it_is_proved(pair, number):
    x, a = pair
    for value in (a, number):
        with warnings.catch_warnings(action="ignore"):
            assert (x == value) is (value in [x]) is (x.lo == x.hi == value) is not (x != value)


@pytest.mark.parametrize("relation", ORDERS)
@must_meet("decided", "undecided")
@given(first=enclosed_points(), second=enclosed_points())
@example(first=(WIDE, 3), second=(between(5, 9), 8))
def test_a_comparison_is_right_or_raises(relation, first, second):
    (x, a), (y, b) = first, second
    for left, right in [(x, b), (a, y), (x, y)]:
        try:
            assert relation(left, right) is relation(a, b)
            met("decided")
        except UndecidedError:
            assert x.lo <= y.hi and y.lo <= x.hi
            met("undecided")


@must_meet("decided", "undecided")
@given(enclosed_points(), st.sampled_from([None, -1, 0, 1]))
@example((TENTH, Fraction(1, 10)), 1)
@example((WIDE, 3), 0)
def test_rounding_is_right_or_raises(pair, places):
    x, a = pair
    if abs(a) > 10**300:
        return
    try:
        assert round(x, places) == float(round(a, places))
        met("decided")
    except UndecidedError:
        assert x.lo < x.hi
        met("undecided")


def test_results_equal_their_exact_values():
    assert xr.rir("1/(s+1)").radius == 0
    assert not xr.rir("1/(s+1)").radius
    assert xr.margins("1/(s+1)").delay_margin == INF
    assert xr.peak_gain("1/s").norm == np.float32("inf")
    assert xr.delay_limit("1/(s - 20)").upper_bound == 0.1


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_number_on_either_side(kind):
    for x in (between(3, 3), xr.AlgebraicNumber.of(3, 15)):
        for relation in RELATIONS:
            for n in (2, 3, 4):
                assert relation(x, kind(n)) == relation(3, n)
                assert relation(kind(n), x) == relation(n, 3)
        for operation in OPERATIONS:
            for result, exact in (
                (operation(x, kind(7)), operation(Fraction(3), 7)),
                (operation(kind(7), x), operation(7, Fraction(3))),
            ):
                assert (result.lo, result.hi) == (exact, exact)


@pytest.mark.parametrize("tenth", [0.1, np.float32(0.1), np.float64(0.1), Decimal("0.1")])
def test_a_float_means_its_decimal(tenth):
    assert operator.eq(TENTH, tenth) and operator.eq(tenth, TENTH)
    assert tenth - TENTH == 0


def test_what_equals_the_number_is_in_it():
    assert 0.1 in TENTH and 0.2 not in TENTH


def test_a_bracket_decides_what_it_can():
    assert WIDE >= 2 and WIDE <= 7 and not WIDE < 2 and WIDE != 8 and WIDE < INF and WIDE
    assert WIDE <= WIDE and between(7, 8) >= WIDE
    for question in ("WIDE > 2", "WIDE < between(7, 8)"):
        with pytest.raises(UndecidedError, match=r"cannot decide \["):
            eval(question)
    with pytest.raises(UndecidedError):
        operator.lt(between(2, INF), INF)


@pytest.mark.parametrize("question", ["not WIDE == 2", "WIDE != 2.7", "bool(between(0, 1))"])
def test_an_open_equality_counts_as_unequal_with_a_warning(question):
    with pytest.warns(xr.RoundingWarning, match="not proved equal or unequal"):
        assert eval(question) is True


@pytest.mark.parametrize("digits", [1, 15, 40])
@pytest.mark.parametrize(
    ("loop", "degrees"),
    [
        ("1/s", 90),
        ("2/(s + 1)", 120),
        ("4/(s + 1)^2", 60),
        ("16/(s + 1)^4", -60),
        ("1/s^3", -90),
        ("1/(z - 1)", 60),
    ],
)
def test_a_phase_margin_of_whole_degrees_equals_them(loop, degrees, digits):
    result = xr.margins(loop, digits=digits)
    margin = result.gain_crossovers[0].phase_margin
    assert margin == degrees == result.phase_margin and degrees <= margin <= degrees
    assert margin == between(degrees, degrees) == margin and margin == pickle.loads(
        pickle.dumps(margin)
    )
    assert (hash(margin), str(margin), margin - degrees) == (hash(degrees), str(degrees), 0)
    assert xr.check(result)


def test_a_phase_margin_next_to_whole_degrees_does_not():
    with pytest.warns(xr.RoundingWarning):
        assert xr.margins("1/(s + 1e-30)").phase_margin != 90


def test_what_is_no_real_number():
    for x in (WIDE, norm()):
        for nan in (math.nan, Decimal("sNaN"), np.float32("nan")):
            assert [relation(x, nan) for relation in RELATIONS] == [False] * 5 + [True]
        assert x != "2" and x != 3j and operator.ne(x, None)
        for operation in (*ORDERS, *OPERATIONS, operator.pow):
            with pytest.raises(TypeError):
                operation(x, "2")
    assert math.isnan(TENTH + math.nan)
    assert (1j * TENTH, TENTH**0.5, 10**TENTH) == (0.1j, 0.1**0.5, 10**0.1)


def test_huge_numbers_are_refused_before_they_are_built():
    with pytest.raises(xr.InputError, match="limit"):
        operator.lt(WIDE, Decimal("1e999999999"))
    with pytest.raises(OverflowError, match="too large"):
        WIDE ** (10**12)
    assert between(-1, 1) ** (10**12) == between(0, 1)
    assert round(TENTH, 10**12) == 0.1


def test_infinite_ends():
    assert between(2, INF) - between(2, INF) == between(-INF, INF)
    assert between(2, INF) / between(2, INF) == between(0, INF)
    assert between(-INF, INF) * 0 == 0
    assert 1 / INFINITE == 0 and INFINITE * -2 == -INF and WIDE + INF == INF
    assert round(INFINITE, 2) == INF
    for operation, other in ((operator.sub, INF), (operator.mul, 0), (operator.truediv, INF)):
        with pytest.raises(ArithmeticError, match="not defined"):
            operation(INFINITE, other)


def test_whole_ends_stay_exact():
    assert 1 / xr.Enclosure(3, 7) == between(Fraction(1, 7), Fraction(1, 3))


def test_an_algebraic_number_refines_first():
    rough, close = norm(1), norm(40)
    assert close.lo < rough < close.hi
    assert between(1, close.lo) < rough < between(close.hi, 2)
    assert round(rough, 12) == 1.154700538379
    assert float(rough) == pytest.approx(2 / math.sqrt(3), rel=1e-15)
    assert f"{rough:.10f}" == "1.1547005384"
    with pytest.raises(UndecidedError):
        operator.lt(rough, between(1, 2))


def test_a_rational_at_an_irrational_point_rounds_on_a_tie():
    peak = xr.peak_gain("2.5(s^3 + 2s)/(s^4 + s^3 + 5s^2 + 2s + 1)").norm
    assert peak.lo < peak.hi
    assert (round(peak), math.floor(peak), math.ceil(peak), int(peak)) == (2, 2, 3, 2)
    assert 2 * peak == 5


def test_rounding():
    margin = phase_margin()
    assert (round(margin), round(margin, 2), round(-margin, -1)) == (52, 51.83, -50)
    assert round(WIDE, -2) == 0
    for x, places in ((WIDE, None), (between(2, INF), None), (phase_margin(1), 6)):
        with pytest.raises(UndecidedError, match="round differently"):
            round(x, places)


def test_equality_hash_and_pickles():
    assert between(2, 7) == WIDE and between(2, 8) != WIDE and norm() != WIDE
    assert len({WIDE, between(2, 7), between(3, 3), 3, INFINITE, INF}) == 3
    assert {Fraction(1, 10): "found"}[TENTH] == "found"
    assert norm(1) == norm(30) and hash(norm(1)) == hash(norm(30))
    for x in (WIDE, norm(), phase_margin(), xr.rir("1/(s - 1)")):
        assert pickle.loads(pickle.dumps(x)) == x == copy.deepcopy(x)


@pytest.mark.parametrize(
    "specification", [".3f", ".3g", "+.2e", "12.1f", "1<20.2f", "e^12.2f", "012.3f", ",.1%", ".4"]
)
def test_supported_digits_format_as_a_float(specification):
    for x in (phase_margin(), -1000 * norm(), INFINITE, TENTH):
        assert format(x, specification) == format(float(x), specification)


def test_other_text_is_padded():
    margin = phase_margin()
    assert f"{margin:>30}" == f"{margin:30}" == f"{margin:30.25f}" == str(margin).rjust(30)
    assert f"{margin:+}" == f"+{margin}"
    assert (
        f"{WIDE:*^10.2f}|{WIDE:+08.2f}|{WIDE:<7}|{-TENTH:06}"
        == "**[2, 7]**|  [2, 7]|[2, 7] |-000.1"
    )
    assert f"{margin - margin:.3f}" == "0.000"
    assert f"{TENTH**400:.3g} {TENTH**-400:.3g} {TENTH**400:.1f}" == "1e-400 1e400 0.0"
    with pytest.raises(ValueError, match="format code"):
        format(margin, "d")


@pytest.mark.parametrize(("x", "value"), [(WIDE, 4.5), (between(2, INF), INF), (WIDE - 2, 2.5)])
def test_float_of_a_wide_bracket_warns_at_the_callers_line(x, value):
    with pytest.warns(xr.RoundingWarning, match="wide bracket") as caught:
        assert float(x) == np.array([x], dtype=float)[0] == np.fabs(x) == value
    assert [warning.filename for warning in caught] == [__file__] * 3


def test_float_of_a_narrow_enclosure_is_quiet():
    assert float(phase_margin(1)) == pytest.approx(51.8, abs=0.1)
    assert float(phase_margin() - phase_margin()) == 0
    assert float(INFINITE) == INF
    exact = xr.rir("1/(s^2 - s + 1)", max_order=0, digits=1).radius
    assert float(exact) == pytest.approx(math.sqrt(3) / 2)


@pytest.mark.parametrize(
    "analyse",
    [
        lambda: xr.rir("1/(s^2 - 3s + 2)", max_order=0, digits=1),
        lambda: xr.margins("4/(s + 1)^3", digits=1),
        lambda: xr.peak_gain("1/(z^2 + 0.5)", digits=1),
        lambda: xr.stability_radius("z^2 + 0.2z + 0.5", digits=1),
        lambda: xr.delay_limit("1/(s^2 - s + 1)", effort=0, digits=1),
        lambda: xr.zames_falb("0.1z/(z - 0.9)^2", max_taps=0, max_period=0, digits=1),
    ],
)
def test_reports_and_figures_never_warn(analyse, tmp_path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = analyse()
        assert str(result) and result.certificate() and result.plot(tmp_path / "figure.svg")
    assert [warning for warning in caught if warning.category is xr.RoundingWarning] == []


def test_numpy_functions_give_floats():
    x, y = phase_margin(), norm()
    a, b = float(x), float(y)
    assert np.array([x, y], dtype=float).tolist() == [a, b]
    assert (np.log10(x), np.deg2rad(x), np.round(x, 1)) == (np.log10(a), np.deg2rad(a), 51.8)
    assert np.log10([x, y]).tolist() == [np.log10(a), np.log10(b)]
    assert np.isclose(x, a) and np.isclose(a, x) and not np.isclose(x, y) and np.isfinite(x)
    assert np.allclose(x, [a, x])
    assert np.linspace(0, x, 2).tolist() == [0, a]
    scaled = np.array([1.0, 2.0])
    scaled *= x
    assert scaled.tolist() == (x * np.array([1, 2])).tolist() == [a, 2 * a]


def test_numpy_keeps_proofs():
    assert (np.array([1, 2, 7]) <= WIDE * 0 + 2).tolist() == [True, True, False]
    assert operator.eq(TENTH, np.array([[0.1], [0.2]], np.float32)).tolist() == [[True], [False]]
    barely = 1 + TENTH**30
    assert (barely > np.ones(2)).tolist() == (np.array([barely, WIDE]) > 1).tolist() == [True] * 2
    assert (np.array([WIDE, TENTH]) * WIDE)[0] == between(4, 49)
    assert np.max([TENTH, WIDE]) is np.maximum(TENTH, WIDE) is np.max(WIDE) is WIDE
    assert np.mean([WIDE, WIDE]) == np.append([], WIDE)[0] == WIDE
    with pytest.raises(UndecidedError):
        operator.lt(WIDE, np.array([1, 5]))


def test_pytest_approx():
    margin = phase_margin()
    assert margin == pytest.approx(51.827, abs=1e-3)
    assert [margin, norm()] == pytest.approx([float(margin), 1.1547005])
    assert margin != pytest.approx(52)
    for value in (51.8273, float(margin)):
        assert value == pytest.approx(margin, abs=1e-3)
        assert [value] == pytest.approx([margin], abs=1e-3)
    assert pytest.approx(margin) != 51.9


def test_numpys_assertions():
    for x, value in ((phase_margin(), 51.8272924), (norm(), 2 / math.sqrt(3)), (INFINITE, INF)):
        for pair in ((x, value), (value, x), (x, x), (x, [value, value])):
            np.testing.assert_allclose(*pair)
        for pair in ((x, 7), (7, x)):
            with pytest.raises(AssertionError):
                np.testing.assert_allclose(*pair)


def test_an_enclosure_is_never_rounded_into_a_plant():
    for build in (lambda x: xr.Plant([x], [1, 1]), xr.as_plant, lambda x: xr.s * x):
        with pytest.raises(xr.InputError, match="not an enclosure"):
            build(norm())


def test_one_exact_number_is_equal_whatever_result_it_came_from():
    plain, algebraic = xr.margins("2").delay_margin, xr.margins("1/s").stable_gains.lower
    assert plain == algebraic and algebraic == plain and hash(plain) == hash(algebraic)
    assert plain != xr.margins("1/s").stability_margin
