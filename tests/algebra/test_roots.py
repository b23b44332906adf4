from fractions import Fraction

import mpmath
import pytest
import sympy
from flint import ctx, fmpq, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

import exactrir as xr
from exactrir.algebra.algebraic import AlgebraicNumber, describe
from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.extremum import maximum, minimum
from exactrir.algebra.polynomials import ONE, X, linear_factor
from exactrir.algebra.rationals import decimal_text, to_fmpq
from exactrir.algebra.roots import RealRoot, real_roots
from exactrir.algebra.sturm import count_real_roots, sign_query
from exactrir.algebra.values import INFINITY, Value

polynomials = st.lists(st.integers(-30, 30), min_size=2, max_size=8).map(fmpz_poly).filter(bool)
scaled = st.builds(
    lambda r, e: to_fmpq(r) * fmpq(10) ** e,
    st.fractions(-9, 9, max_denominator=9),
    st.sampled_from([0, 0, 0, -40, 40]),
)


def in_sympy(p):
    return sympy.Poly([int(c) for c in p.coeffs()[::-1]], sympy.Symbol("x"))


@given(st.lists(scaled, min_size=1, max_size=7))
def test_known_roots_are_found_once_each(known):
    p = X * X + 1
    for root in known + known[:1]:
        p *= linear_factor(root)
    found = real_roots(p, None)
    assert [root.simplify().known_rational for root in found] == sorted(set(known))
    assert [r.multiplicity_in(p) for r in found] == [
        (known + known[:1]).count(r) for r in sorted(set(known))
    ]
    assert len(real_roots(p, fmpq(-1), fmpq(2))) == sum(-1 <= r <= 2 for r in set(known))


@given(polynomials, polynomials)
def test_isolation_and_sturm_agree_with_sympy(p, q):
    found = real_roots(p, None)
    expected = in_sympy(p).sqf_part().real_roots()
    assert len(found) == len(expected) == count_real_roots(p)
    for root, exact in zip(found, expected, strict=True):
        lo, hi = root.refine(100)
        assert abs(sympy.Rational(str(lo)) - exact.evalf(60)) <= abs(exact) * 1e-29
        assert hi - lo <= abs(lo) / 2**100
    assert sum(root.sign_of(q) for root in found) == sign_query(q, p)


def test_roots_closer_than_any_float_are_separated():
    close = real_roots((X * X - 2) * (X * X * 10**300 - 2 * 10**300 - 1))
    assert len(close) == 2
    assert close[0].compare(close[1]) == -1
    assert [root.sign_of(X**4 - 4) for root in close] == [0, 1]


def test_equal_values_at_different_points_are_a_tie():
    bump = (X * X - 2) * (X * X - 3)
    lowest = minimum(bump * bump * 7 + 1, ONE, fmpq(-2), fmpq(2))
    assert len(lowest.points) == 4
    assert lowest.value.compare_rational(1) == 0
    irrational = maximum(X * X, (X * X + 1) ** 3 + X * X, fmpq(-5), fmpq(5))
    assert len(irrational.points) == 2
    nudged = maximum(X * X * 10**200 + X**3, (X * X + 1) ** 3, fmpq(-5), fmpq(5))
    assert [point.sign_of(X) for point in nudged.points] == [1]


def test_extremum_at_the_ends_at_poles_and_of_a_constant():
    assert maximum(X, X + 1).points == (INFINITY,)
    assert minimum(X, X + 1).points[0].known_rational == 0
    assert maximum(ONE, (X * X - 2) ** 2).value.is_infinite()
    assert maximum(X * 3 + 3, X + 1).points is None


@pytest.mark.parametrize("digits", [1, 15, 200])
def test_enclosures_hold_the_number_and_leave_the_precision_alone(digits):
    before = ctx.prec
    number = AlgebraicNumber.square_root(Value.of(real_roots(X**3 - 5)[0]), digits)
    assert number.lo**6 < 5 < number.hi**6
    assert number.hi - number.lo <= number.lo / 10**digits
    assert ctx.prec == before


def test_algebraic_numbers_compare_exactly():
    direct = AlgebraicNumber.of(real_roots(X * X - 2)[0], 3)
    as_square_root = AlgebraicNumber.square_root(Value.of(2), 40)
    assert direct == as_square_root and hash(direct) == hash(as_square_root)
    assert direct > Fraction(mpmath.nstr(mpmath.sqrt(2), 10)) - Fraction(1, 10**9)
    assert direct != 2**0.5 and direct < float("inf")
    assert direct.to_sympy() == as_square_root.to_sympy() == sympy.sqrt(2)
    assert direct.minimal_polynomial() == (1, 0, -2)
    assert AlgebraicNumber.of(RealRoot.rational(Fraction(1, 3)), 5) == Fraction(1, 3)


@pytest.mark.parametrize(
    ("poly", "index", "text"),
    [(X * X - X - 1, 0, "(1 - √5)/2"), (X * X - 12, 1, "2√3"), (4 * X * X - 3, 0, "-√3/2")],
)
def test_closed_forms(poly, index, text):
    assert describe(AlgebraicNumber.of(real_roots(poly, None)[index], 15)).startswith(text + " ≈")


def test_text_shows_only_supported_digits():
    third = Fraction(1, 3)
    assert str(Enclosure(third, third + Fraction(1, 10**12))) == "0.33333333333"
    assert str(Enclosure(third, Fraction(1, 2))) == "[0.333333333333, 0.5]"
    assert str(Enclosure(Fraction(2), float("inf"))) == "[2, inf]"
    assert str(Enclosure(third * 10**14, third * 10**14 + 100)) == "3.3333333333e13"


@given(scaled)
def test_decimal_text_is_exact(value):
    assert to_fmpq(Fraction(decimal_text(value))) == value


def test_equal_numbers_compare_and_hash_alike_without_a_resultant(monkeypatch):
    first, second = (xr.peak_gain("(s + 2)/(s^5 + 2s^4 + 4s^3 + 4s^2 + 3s + 1)") for _ in range(2))
    monkeypatch.setattr("exactrir.algebra.values._image_polynomial", None)
    assert first.norm == second.norm
    assert hash(first.norm) == hash(second.norm)


def test_a_hash_depends_on_the_number_and_not_on_its_form():
    root_of_two = real_roots(fmpz_poly([-2, 0, 1]))[0]
    plain = AlgebraicNumber.of(root_of_two, 15)
    assert {plain, AlgebraicNumber.square_root(Value.of(2), 3)} == {plain}
    two = AlgebraicNumber.of(plain.square, 15)
    assert {2, two, AlgebraicNumber.square_root(Value.of(4), 15)} == {2}


def test_formatting_shows_no_unsupported_digit():
    third = AlgebraicNumber.of(Fraction(1, 3), 15)
    assert (f"{third:.3f}", f"{third:.25f}", f"{third}") == ("0.333", "1/3", "1/3")
    assert f"{Enclosure.between(2, 3):.2f}" == "[2, 3]"
