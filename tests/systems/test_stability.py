from fractions import Fraction

import pytest
from flint import fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

import exactrir as xr
from exactrir.algebra.rationals import to_fmpq
from tests.support.forgery import assert_certified, assert_forgeries_rejected

parts = st.sampled_from([Fraction(n, 5) for n in (0, 0, 3, -3, 4, -4, 5, -5, 1, -1, 10, -10, 7)])


@given(st.lists(st.tuples(parts, parts), max_size=12), st.booleans(), st.sampled_from([1, -3]))
def test_counts_of_polynomials_built_from_known_roots(roots, discrete, lead):
    p, counts = fmpq_poly([lead]), {-1: 0, 0: 0, 1: 0}
    for re, im in roots:
        factor = [re * re + im * im, -2 * re, 1] if im else [-re, 1]
        p *= fmpq_poly([to_fmpq(c) for c in factor])
        distance = re * re + im * im - 1 if discrete else re
        counts[(distance > 0) - (distance < 0)] += len(factor) - 1
    result = xr.stability([str(c) for c in p.coeffs()[::-1]], dt=discrete)
    assert (result.inside, result.boundary, result.outside) == tuple(counts.values())
    assert result.stable == (counts[0] == counts[1] == 0)
    assert_certified(result)


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("5", (0, 0, 0)),
        ("s^4 + s^3 + 2s^2 + 2s + 3", (2, 0, 2)),
        ("s^4 + 1", (2, 0, 2)),
        ("s^3 + 1", (1, 0, 2)),
        ("s^5 + 2s^4 + 2s^3 + 4s^2 + 11s + 10", (3, 0, 2)),
        ("(s^2 - 1)^2 + s^5", (3, 0, 2)),
        ("(s^2 + 1)^2 + s^5 + 3s", (3, 0, 2)),
        ("(z + 1)^3 (z - 1) z", (1, 4, 0)),
        ("z^40 - 1", (0, 40, 0)),
        ("(s + 1)^60 (s - 1e-30)", (60, 0, 1)),
        ("(s - 1)/((s - 1)(s + 2))", (1, 0, 1)),
    ],
)
def test_singular_tables_and_boundary_roots(text, counts):
    result = xr.stability(text)
    assert (result.inside, result.boundary, result.outside) == counts
    assert_certified(result)


def test_forgeries_are_rejected():
    assert_forgeries_rejected(xr.stability("(s^2 + 2)(s^3 + s + 5)"), xr.stability("s^5 + 1"))
