"""A ball's result holds mpmath's for any point of the inputs, and is not much wider."""

from fractions import Fraction

import mpmath
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exactrir.checker.core.failure import BUDGET, remaining_work
from exactrir.checker.core.interval import Indeterminate
from exactrir.checker.instability.flat.ball import Ball
from exactrir.checker.instability.flat.elementary import exp, half_turn, log, whole
from exactrir.checker.instability.flat.krawczyk import has_root
from exactrir.checker.instability.flat.series import Series, value

OFTEN = settings(max_examples=settings().max_examples * 5)
# Points on the rim are the ones that a radius too small would miss.
OFFSETS = [(0, 0), (5, 0), (-5, 0), (0, 5), (0, -5), (3, 4), (-4, 3), (-3, -4), (4, -3)]


@pytest.fixture(autouse=True)
def budget():
    token = remaining_work.set(100 * BUDGET)
    yield
    remaining_work.reset(token)


@st.composite
def samples(draw, least=-200, most=200):
    """A ball, and a point of it. Few bits make the rounding matter."""
    bits = draw(st.sampled_from([8, 12, 64, 200]))
    parts = st.integers(-(2**bits), 2**bits) | st.integers(-3, 3)
    x, y, fifth = draw(parts), draw(parts), draw(st.integers(0, 2**bits) | st.integers(0, 1))
    fifth >>= draw(st.integers(0, bits))
    exponent, (u, v) = draw(st.integers(least, most)) - bits, draw(st.sampled_from(OFFSETS))
    with mpmath.workprec(1500):
        point = mpmath.mpc(x + u * fifth, y + v * fifth) * mpmath.ldexp(1, exponent)
    return Ball(x, y, 5 * fifth, exponent, bits), point


def holds(ball, number):
    distance = abs(number * mpmath.ldexp(1, -ball.exponent) - mpmath.mpc(ball.x, ball.y))
    return distance <= ball.radius + mpmath.ldexp(1, -900)


def is_tight(ball, bits):
    return ball.radius << bits <= abs(ball.x) + abs(ball.y)


@OFTEN
@given(samples(), samples(), st.fractions())
def test_arithmetic(first, second, ratio):
    (a, z), (b, w) = first, second
    with mpmath.workprec(1500):
        cases = [(a + b, z + w), (a - b, z - w), (a * b, z * w), (a.widened(b), z + 1j * w)]
        cases += [
            (a.real, z.real),
            (a.imaginary, z.imag),
            (a.times_j().conjugate(), -1j * z.conjugate()),
        ]
        cases += [(a * ratio, z * ratio.numerator / ratio.denominator)]
        if b.radius < max(abs(b.x), abs(b.y)):
            cases.append((a / b, z / w))
        assert all(holds(*case) for case in cases)
        bound = a.bound()
        assert abs(z) <= mpmath.ldexp(bound.x + bound.radius, bound.exponent)
        assert not (a.is_above(b) and z.real <= w.real)
        assert not (a.is_below(b) and z.real >= w.real)
        assert not (a.is_nonzero() and z == 0)


@OFTEN
@given(samples(-80, 12))
def test_the_exponential(sample):
    ball, z = sample
    assume(ball.radius * Fraction(2) ** ball.exponent < Fraction(1, 2))
    with mpmath.workprec(1500):
        assert holds(exp(ball), mpmath.exp(z))
    assert is_tight(exp(ball.centre()), ball.bits - 5)


@OFTEN
@given(samples(), st.integers(-40, 40))
def test_the_logarithm_takes_the_branch_asked_for(sample, near):
    ball, z = sample
    try:
        found = log(ball, near)
    except Indeterminate:
        assume(False)
    with mpmath.workprec(1500):
        turns = mpmath.nint((near - mpmath.arg(z)) / (2 * mpmath.pi))
        assert holds(found, mpmath.log(z) + 2j * mpmath.pi * turns)


@pytest.mark.parametrize(("x", "y"), [(1, 0), (7, 7), (0, 1), (-5, 1), (-5, -1), (0, -3), (9, -8)])
def test_the_logarithm_is_tight_in_every_direction(x, y):
    found = log(Ball.at(x, y, 300)) + 1
    with mpmath.workprec(1500):
        assert holds(found, mpmath.log(mpmath.mpc(x, y)) + 1)
        assert holds(half_turn(300), +mpmath.pi)
    assert is_tight(found, 280)


def test_extreme_exponents_cost_nothing():
    tiny = exp(Ball.of(-(10**11), 64))
    with mpmath.workprec(1500):
        assert holds(tiny, mpmath.exp(-(10**11)))
        assert holds(exp(Ball.of(-(10**150), 64)), mpmath.exp(-(10**20)))
        assert holds(exp(Ball.at(0, 2**300, 320)), mpmath.expj(2**300))
    assert is_tight(tiny, 55)
    assert is_tight(tiny + 1, 55)


def test_what_cannot_be_told_is_refused():
    around_zero, across = Ball(1, 1, 2, 0, 64), Ball(-1000, 0, 1, 0, 64)
    for refused in (around_zero.inverse, lambda: log(around_zero), lambda: log(across)):
        with pytest.raises(Indeterminate):
            refused()
    for operation, ball in ((exp, Ball.of(10**30, 64)), (whole, around_zero)):
        with pytest.raises(Indeterminate):
            operation(ball)


@given(st.integers(1, 9), st.integers(-9, 9), st.integers(0, 4))
def test_series_hold_the_taylor_coefficients(x, y, order):
    s = Series.about(Ball.at(x, y, 100), order)
    found = (value([3, 0, -2], s) * (s + 1).inverse()).exp()
    with mpmath.workprec(1500):
        terms = mpmath.taylor(lambda s: mpmath.exp((3 - 2 * s * s) / (s + 1)), x + 1j * y, order)
        assert all(holds(*pair) for pair in zip(found.terms, terms, strict=True))


@pytest.mark.parametrize(
    ("residuals", "slack", "expected"),
    [
        ((0, 0), 0, True),
        ((27, 9), 0, True),  # The root is (0, -0.9).
        ((33, 11), 0, False),
        ((0, 0), 1, True),
        ((0, 0), 6, False),  # This holds a singular matrix.
    ],
)
def test_krawczyks_test(residuals, slack, expected):
    scales, matrix = (0, -700), [[20, 30], [-10, 10]]
    rows = [
        [Ball(x, 0, slack * 2, k, 64) for x in row] for row, k in zip(matrix, scales, strict=True)
    ]
    values = [Ball(x, 0, 0, k, 64) for x, k in zip(residuals, scales, strict=True)]
    assert has_root(values, rows, 64) == expected


def test_a_singular_matrix_proves_no_root():
    one, zero = Ball.of(1, 64), Ball.of(0, 64)
    assert not has_root([zero, zero], [[one, one], [one, one]], 64)
    assert not has_root([zero], [[zero]], 64)
