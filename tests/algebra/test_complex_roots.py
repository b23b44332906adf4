from itertools import islice

import pytest
from flint import acb, arb, ctx, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

from exactrir.algebra import complex_roots
from exactrir.algebra.polynomials import X, squarefree_part


def assert_isolated(balls, roots, bits):
    assert len(balls) == len(roots)
    assert all(ball.rel_accuracy_bits() >= bits for ball in balls)
    assert all(sum(ball.overlaps(root) for ball in balls) == 1 for root in roots)


def test_a_deep_cluster_is_separated():
    p = 10**1000 * (X**2 - 2 * X + 2) ** 2 - 3
    with ctx.workprec(20_000):
        heights = [(1 + side * (arb(3) / 10**1000).sqrt()).sqrt() for side in (1, -1)]
        roots = [acb(1, side * height) for height in heights for side in (1, -1)]
    assert_isolated(next(complex_roots.root_balls(p, 100)), roots, 100)


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=8))
def test_the_iteration_agrees_with_flint(coefficients):
    p = squarefree_part(fmpz_poly([*coefficients, 2]))
    with ctx.workprec(1000):
        roots = [root for root, _ in p.complex_roots()]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(complex_roots, "_separates_quickly", lambda factor: factor.degree() == 1)
        first, second = islice(complex_roots.root_balls(p, 100), 2)
    assert_isolated(first, roots, 100)
    assert_isolated(second, roots, 200)


def test_rough_roots_pass_over_a_deep_cluster():
    p = (10**2000 * (X - 10**30) ** 2 - 3) * (X + 1) ** 2 * X
    roots = sorted(complex(root).real for root in complex_roots.rough_roots(p))
    assert roots == pytest.approx([-1, -1, 0, 1e30, 1e30])
