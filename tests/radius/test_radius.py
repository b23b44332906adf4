import math
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactrir as xr
from tests.support.cli import run
from tests.support.forgery import assert_certified, assert_forgeries_rejected

EXAMPLE = "s^4 + 5s^3 + 8s^2 + 8s + 3"


@st.composite
def problems(draw):
    """A stable polynomial built from its roots, and weights."""
    discrete = draw(st.booleans())
    p = np.array([Fraction(draw(st.sampled_from([1, -2, 3])))])
    for _ in range(draw(st.integers(1, 3))):
        a, b = (Fraction(draw(st.integers(1, 13)), 10) for _ in "ab")
        a, b = (a - Fraction(7, 10), b / 2) if discrete else (a, 2 * b)
        p = np.convolve(p, draw(st.sampled_from([[1, a], [1, 2 * a, a * a + b * b]])))
    weight = st.sampled_from([1, 1, Fraction(1, 3), 5, 100])
    return xr.Polynomial(list(p), discrete), [draw(weight) for _ in p[1:]]


def real(number):
    return mpmath.mpf(number.numerator) / number.denominator


def least_squares(polynomial, weights, frequency):
    """Solve for the least change that puts a root at one boundary point."""
    point = mpmath.expj(frequency) if polynomial.dt else mpmath.mpc(0, frequency)
    value = mpmath.polyval([real(c) for c in polynomial.coefficients], point)
    powers = [point**k / mpmath.sqrt(real(w)) for k, w in enumerate(weights[::-1])][::-1]
    parts = [mpmath.re] if abs(point.imag) < 1e-25 else [mpmath.re, mpmath.im]
    a = mpmath.matrix([[part(power) for power in powers] for part in parts])
    scaled = a.T * mpmath.lu_solve(a * a.T, mpmath.matrix([-part(value) for part in parts]))
    change = [c / mpmath.sqrt(real(w)) for c, w in zip(scaled, weights, strict=True)]
    return mpmath.norm(scaled), change


@given(problems())
@mpmath.workdps(60)
def test_against_least_squares_in_mpmath(problem):
    polynomial, weights = problem
    result = xr.stability_radius(polynomial, weights, digits=30)
    assert_certified(result)
    radius = real(result.radius.lo)
    assert result.minimisers
    for minimiser in result.minimisers:
        distance, change = least_squares(polynomial, weights, real(minimiser.frequency.lo))
        assert mpmath.almosteq(distance, radius, 1e-25)
        for entry, expected in zip(minimiser.perturbation, change, strict=True):
            assert mpmath.almosteq(real(entry.lo), expected, 1e-22, 1e-22)
    for k in range(24) if polynomial.degree > 1 else [0]:
        angle = mpmath.pi * k / 24
        frequency = angle if polynomial.dt else mpmath.tan(angle / 2)
        assert least_squares(polynomial, weights, frequency)[0] >= radius * (1 - 1e-14)


@given(problems())
def test_nothing_inside_the_radius_destabilises(problem):
    polynomial, weights = problem
    result = xr.stability_radius(polynomial, weights)
    sampler = random.Random(1)
    worst = [entry.lo for entry in result.perturbation]
    for direction in [worst, *([Fraction(sampler.gauss()) for _ in weights] for _ in range(20))]:
        length = Fraction(
            math.sqrt(sum(w * d * d for w, d in zip(weights, direction, strict=True)))
        )
        step = [0, *(d * result.radius.lo / length * Fraction("0.999999") for d in direction)]
        moved = [c + d for c, d in zip(polynomial.coefficients, step, strict=True)]
        assert xr.stability(moved, polynomial.dt).stable
    change = [a - b for a, b in zip(result.witness, polynomial.coefficients, strict=True)]
    assert change[0] == 0
    assert sum(w * d * d for w, d in zip(weights, change[1:], strict=True)) <= result.radius.hi**2
    assert not xr.stability(result.witness, polynomial.dt).stable


def test_the_papers_example():
    plain = xr.stability_radius(EXAMPLE)
    assert (plain.radius, plain.frequency, plain.perturbation) == (3, 0, (0, 0, 0, -3))
    assert float(plain.cases[1].cost) == pytest.approx(12.35774003, abs=1e-8)
    weighted = xr.stability_radius(EXAMPLE, "1/2,1/3,1/3,1")
    assert float(weighted.radius_squared) == pytest.approx(5.683567367, abs=1e-9)
    assert float(weighted.frequency) ** 2 == pytest.approx(1.177466394, abs=1e-9)
    expected = [0.86183, -3.4461, -1.0979, 0.97558]
    assert [float(c) for c in weighted.perturbation] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "squared", "frequencies"),
    [
        ("z^2 - z/2", "1/8", [0]),
        ("2s + 3", "9", [0]),
        ("-2s - 3", "9", [0]),
        ("z", "1", [0, math.pi]),
        ("4z + 1", "9", [math.pi]),
        ("s^2 + s + 1", "1", [0, 1]),
        ("3s^2 + s + 6", "1", [2**0.5]),
        ("z^2 + 0.9", "1/100", [math.pi / 2]),
        ("z^4", "1/4", [0, math.pi]),
        ("z^4 + 0.9", "1/200", None),
        ("s^2 + 1", "0", []),
        ("z - 2", "0", []),
    ],
)
def test_edge_cases(text, squared, frequencies):
    result = xr.stability_radius(text)
    assert_certified(result)
    found = [float(minimiser.frequency) for minimiser in result.minimisers]
    if frequencies is None:
        assert result.radius_squared <= Fraction(squared)
        assert sum(found) == pytest.approx(math.pi)
    else:
        assert (result.radius_squared, found) == (Fraction(squared), pytest.approx(frequencies))


def test_an_infimum_approached_at_an_end():
    weights = [1, 100, 100]
    result = xr.stability_radius("z^3 + 0.4z^2 + 0.14z + 0.02", weights)
    assert [case.attained for case in result.cases] == [True, True, False]
    with mpmath.workdps(60):
        near_end = least_squares(result.polynomial, weights, mpmath.mpf("1e-10"))[0]
    assert float(result.cases[2].cost) == pytest.approx(float(near_end**2), rel=1e-14)
    assert_forgeries_rejected(result, xr.stability_radius("z^3"))


@pytest.mark.parametrize(
    ("text", "weights"),
    [(EXAMPLE, "1/2,1/3,1/3,1"), ("s^2 + s + 1", None), ("z^4 + 0.9", None), ("s - 1", None)],
)
def test_forgeries_are_rejected(text, weights):
    assert_forgeries_rejected(xr.stability_radius(text, weights), xr.stability_radius("s + 7"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["s^2 + s + 1", "--weights", "1"], "count of weights must be 2"),
        (["s^2 + s + 1", "--weights", "1,0"], "weight 2 is not positive"),
        (["s^2 + s + 1", "--weights", "-1,1"], "weight 1 is not positive"),
        (["s^2 + s + 1", "--weights", "1,x"], "weight 2 is not a finite"),
        (["3"], "constant"),
        (["(s + 1)^201"], "limit of 200"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    status, out, err = run("radius", *arguments)
    assert (status, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize("text", ["z^40 + 0.5", "z^7 + 0.6z", "z^2 + 0.9", "z^6 + 0.3z^2 + 0.5"])
def test_an_even_or_odd_polynomial_has_mirrored_minimisers(text):
    result = xr.stability_radius(text)
    angles = [float(minimiser.frequency) for minimiser in result.minimisers]
    assert [a + b for a, b in zip(angles, angles[::-1], strict=True)] == pytest.approx(
        [math.pi] * len(angles)
    )
    nudged = xr.stability_radius(f"{text} + 1e-12(z + 1)")
    assert float(nudged.radius) == pytest.approx(float(result.radius), rel=1e-9)
    assert xr.check(result)
