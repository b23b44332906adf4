"""Each quick path against the exact one that it stands in for."""

import pickle
import sys
from fractions import Fraction
from itertools import pairwise

import pytest
from flint import ctx, fmpq, fmpz_poly, nmod_poly
from hypothesis import example, given
from hypothesis import strategies as st

from exactrir.algebra import half_plane
from exactrir.algebra.approximation import RootSearch
from exactrir.algebra.descartes import ZERO, sign_changes
from exactrir.algebra.doubles import (
    ROUNDING,
    are_normal,
    binary_polynomial,
    binary_residues,
    decimal_polynomial,
)
from exactrir.algebra.extremum import candidates, maximum, minimum
from exactrir.algebra.polynomials import (
    _PRIME,
    ONE,
    X,
    axis_parts,
    linear_factor,
    lowest_terms,
    may_share_a_root,
    rational_polynomial,
    squared_modulus,
)
from exactrir.algebra.rationals import ball_ends, sign, to_fmpq
from exactrir.algebra.roots import RealRoot, real_roots
from exactrir.algebra.sturm import count_real_roots
from exactrir.algebra.values import INFINITY, Value
from tests.support.cases import met, must_meet

coefficients = st.lists(st.integers(-9, 9), max_size=7)
polynomials = coefficients.map(fmpz_poly)
doubles = st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=6)
EXTREMES = [sys.float_info.max, -1.0, 5e-324, 0.0, 1e308, sys.float_info.min, 1e16, 1e-5]


@st.composite
def awkward(draw):
    """Multiply factors whose roots repeat, nearly repeat, or lie at or beside a cell's end."""
    scale = fmpq(2) ** draw(st.sampled_from([0, 0, 0, -20, 30, -480, 480, -1200, 1200]))
    p = ONE
    for _ in range(draw(st.integers(1, 4))):
        root = to_fmpq(draw(st.fractions(-4, 4, max_denominator=4))) * scale
        near = root * (1 + fmpq(1, 3 ** draw(st.sampled_from([5, 15, 25, 33, 45, 70]))))
        a, b = linear_factor(root), linear_factor(near)
        p *= draw(st.sampled_from([a, b, a * a, a * b, a * b + 1, linear_factor(root**2)(X * X)]))
    return p


@given(awkward(), st.sampled_from([2, 53, 300]))
def test_guessed_intervals_isolate_the_roots(p, precision):
    with ctx.workprec(precision):
        roots = real_roots(p, None)
        before = [root.interval for root in roots]
        after = [root.refine(96) for root in roots]
        assert ctx.prec == precision
    assert len(roots) == count_real_roots(p)
    assert all(a[1] <= b[0] for a, b in pairwise(before))
    for root, (start, end), (lo, hi) in zip(roots, before, after, strict=True):
        assert start <= lo <= hi <= end
        assert hi - lo <= abs(lo) / 2**96
        assert p(lo) == 0 if lo == hi else root.poly(lo) * root.poly(hi) < 0
        least, most = ball_ends(root.ball(96))
        assert root.compare(RealRoot.rational(least)) >= 0 >= root.compare(RealRoot.rational(most))
        assert pickle.loads(pickle.dumps(root)).compare(root) == 0


@must_meet("a ball", "none")
@given(awkward(), st.floats(1e-3, 1e3), st.floats(1, 1e3))
@example(X * X - 2, 1.0, 2.0)
@example(X * X + 2, 1.0, 2.0)
def test_a_proved_ball_holds_a_root_whatever_the_bracket(p, lo, ratio):
    with ctx.workprec(128):
        ball = RootSearch(p).ball(lo, lo * ratio, 100)
    met("none" if ball is None else "a ball")
    if ball is not None:
        assert ball.rel_accuracy_bits() >= 100
        least, most = ball_ends(ball)
        assert p(least) * p(most) <= 0


@given(
    st.fractions(Fraction(1, 8), 8, max_denominator=20), st.sampled_from([ONE, X * X + 1, X + 1])
)
def test_a_bracket_around_a_simple_root_gives_its_ball(square, factor):
    p, root = linear_factor(to_fmpq(square))(X * X) * factor, float(square) ** 0.5
    with ctx.workprec(128):
        least, most = ball_ends(RootSearch(p).ball(root / 2, root * 3, 100))
    assert least > 0 and least**2 <= to_fmpq(square) <= most**2


@must_meet("a root")
@given(awkward(), polynomials)
def test_a_sign_from_the_kept_ball_is_exact(p, q):
    for root in real_roots(p, None):
        met("a root")
        assert root.sign_of(p * q) == 0
        assert root.sign_of(p * q + 1) == 1
        assert root.sign_of(p * q - 1) == -1


def test_a_guess_serves_an_ordinary_root_and_recognises_a_float():
    with ctx.workprec(128):
        assert RootSearch(X**3 - 2).ball(0.01, 100.0, 100) is not None
        assert RootSearch((X**3 + 2) * 10**400).ball(-100.0, -0.01, 100) is not None
    (root,) = real_roots((X * X + 1) * (1024 * X - 777))
    assert root.refine(32) == (fmpq(777, 1024),) * 2


@must_meet("points")
@given(st.one_of(polynomials, awkward()), polynomials, st.sampled_from([None, fmpq(1), fmpq(3)]))
@example((X - 1) * (X - 3), ONE, None)
@example((X * X - 4 * X + 1) * (X - 2), ONE, fmpq(4))
@example(X * X - 1, X * X - 2, fmpq(1))
def test_pruning_keeps_every_extreme_point(a, b, hi):
    for extremum, direction in ((maximum, 1), (minimum, -1)):
        num, den = lowest_terms(a * a + 1, b * b or ONE)
        found = extremum(num, den, ZERO, hi)
        if found.points is None:
            continue
        met("points")
        points = candidates(found.critical, ZERO, hi)
        gaps = [direction * found.value.compare(Value.at(num, den, x)) for x in points]
        assert min(gaps) == 0
        best = [x for x, gap in zip(points, gaps, strict=True) if gap == 0]
        for x, y in zip(best, found.points, strict=True):
            assert x is y if INFINITY in (x, y) else x.compare(y) == 0


@given(coefficients)
def test_sign_changes_and_the_squared_modulus(listed):
    p = fmpz_poly(listed)
    signs = [sign(c) for c in listed if c]
    assert sign_changes(p.coeffs()) == sum(a != b for a, b in pairwise(signs))
    even, odd = axis_parts(p)
    assert squared_modulus(p) == even * even + X * odd * odd


@given(polynomials, polynomials, st.sampled_from([ONE, 6 * ONE, X - 2, _PRIME * X + 1]))
@example(X + _PRIME, X, ONE)
@example(ONE, 0 * X, _PRIME * X + 1)
@example(0 * X, -3 * ONE, ONE)
@example(-3 * ONE, 0 * X, ONE)
def test_no_common_factor_is_missed(a, b, factor):
    a, b = a * factor, b * factor
    if common := a.gcd(b):
        assert may_share_a_root(a, b) or common.degree() == 0
        assert lowest_terms(a, b) == (a // common, b // common)


@must_meet("counted in balls")
@given(st.one_of(polynomials, awkward()), st.sampled_from([ONE, X, X * X + 2, X * X - 2]))
@example(X * X * 10**40 + X + 10**40, X + 1)
def test_routh_in_balls_counts_as_the_exact_sequence_does(p, factor):
    if p := p * factor:
        quick = half_plane.count_roots(p, p.degree() + 1)
        if p.degree() > 1 and half_plane._routh(p, 4 * p.degree() + 64) is not None:
            met("counted in balls")
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(half_plane, "_routh", lambda *_: None)
            assert quick == half_plane.count_roots(p, p.degree() + 1)


@given(doubles)
@example(EXTREMES)
@example([-1.0, -(2.0**61), -(2.0**-61)])
def test_floats_are_read_exactly(floats):
    assert decimal_polynomial(floats) == rational_polynomial(Fraction(repr(c)) for c in floats)
    exact = rational_polynomial(map(Fraction, floats))
    assert binary_polynomial(floats) == exact
    if floats[0]:
        prime = sys.hash_info.modulus
        assert binary_residues(floats) * exact.denom() == nmod_poly(exact.numer(), prime)
    least, most = ball_ends(ROUNDING)
    for c in filter(None, floats):
        assert least <= to_fmpq(Fraction(c) / Fraction(repr(c))) <= most or not are_normal([c])


@pytest.mark.parametrize("listed", [[], [1.0, "2"], [1.0, 2], [float("inf")], [float("nan")]])
def test_other_lists_are_left_to_the_general_reader(listed):
    assert decimal_polynomial(listed) is None
    assert binary_polynomial(listed) is None
