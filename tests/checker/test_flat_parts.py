"""Faults that true certificates would not show: a wrong Jacobian, or too much excluded."""

import json
from fractions import Fraction
from itertools import product

import mpmath
import pytest
from flint import fmpz_poly
from hypothesis import given, settings
from hypothesis import strategies as st

import exactrir as xr
from exactrir.algebra.descartes import cuts
from exactrir.algebra.half_plane import count_proof
from exactrir.algebra.polynomials import squared_modulus
from exactrir.checker.core.document import Node
from exactrir.checker.core.failure import BUDGET, remaining_work
from exactrir.checker.core.systems import System
from exactrir.checker.instability.flat.classes import Mark, Span, agreement, first_open, room
from exactrir.checker.instability.flat.equations import Equation
from exactrir.checker.instability.flat.nodes import Nodes
from exactrir.checker.instability.flat.shape import Box
from exactrir.checker.instability.flat.size import Size

STEP = Fraction(1, 2**40)


@pytest.fixture(autouse=True)
def budget():
    token = remaining_work.set(100 * BUDGET)
    yield
    remaining_work.reset(token)


def system(text):
    return System.read(Node(xr.Plant.parse(text).to_json() | {"dt": None}), None)


def number(ball):
    return ball.centre().ends()[0]


@mpmath.workprec(200)
def hints(terms):
    terms = [mpmath.mpf(c.numerator) / c.denominator for c in terms[::-2]]
    roots = [mpmath.sqrt(x) for x in mpmath.polyroots(terms, 200, extraprec=200) if x.imag >= 0]
    return [tuple(Fraction(mpmath.nstr(x, 60)) for x in (s.real, s.imag)) for s in roots]


@pytest.mark.parametrize("mirrored", [False, True])
def test_the_jacobian_is_the_derivative_of_the_residuals(mirrored):
    """The plant has every kind of node. The unknowns are no root, but put V near -1 at the edge."""
    g = system("(s^2 - s + 1)^2(s + 3)^3(s + 5)/((s^2 + s + 1)^2(s - 3)^3(s^4 - s^3 + 4s - 2))")
    nodes = Nodes(g)
    layers = [hints(layer.terms) for layer in nodes.layers]

    def equations(x, epsilon):
        atoms = [(Fraction(0), x[1]), (x[3], x[2]), (None, x[4])]
        moving = hints((nodes.bottom - nodes.top * x[0] ** 2).terms)
        box = Box(200, 100, x[0], False, epsilon, atoms, [x[5:6], x[6:8]], moving, layers)
        fixed = nodes.fixed(box, "")
        sites = nodes.moving(box, False, fixed, "") + fixed
        return [Equation(g, box.shape(wide=False), site, mirrored) for site in sites]

    def residuals(x):
        return [number(r) for equation in equations(x, epsilon) for r in equation.residuals()]

    x = [Fraction(k, 7) for k in (5, 2, 3, 4, 1, 6, 8, 9)]
    (edge,) = (equation for equation in equations(x, 1) if equation.site.is_edge)
    epsilon = 1 if (edge.right.terms[0] / edge.left.terms[0]).is_below(0) else -1
    rows = [row for equation in equations(x, epsilon) for row in equation.gradients()]
    assert len(rows) == g.order
    for k in range(len(x)):
        low, high = (residuals([*x[:k], x[k] + h, *x[k + 1 :]]) for h in (-STEP, STEP))
        for row, a, b in zip(rows, low, high, strict=True):
            error = abs((b - a) / (2 * STEP) - number(row[k]))
            assert error < abs(number(row[k])) / 10**15 + STEP**2


def test_the_size_rule_agrees_with_the_eigenvalues_of_picks_matrix():
    s, gain, zeros = fmpz_poly([0, 1]), 10**9, [1 + 1j, 1 + 2j]
    n, d = (s - 1) * (s * s - 2 * s + 2) * (s * s - 2 * s + 5), (s + 2) ** 5
    excess = squared_modulus(gain * (s + 1) ** 5) - 2 * (squared_modulus(d) + squared_modulus(n))
    found = [{"real": "1", "imaginary": str(int(a.imag)), "phase": "2"} for a in zeros]
    side = {
        "distinct_zeros": {"count": count_proof(n), "real": cuts(n), "complex": found},
        "size": {"bits": 99, "gain": str(gain), "factors": [["1", "1"]] * 5, "cuts": cuts(excess)},
    }
    g = system("(s - 1)(s^2 - 2s + 2)(s^2 - 2s + 5)/(s + 2)^5")
    size = Size(g, Fraction(1), 1, Node(json.loads(json.dumps(side, default=str))))

    def is_indefinite(integers):
        data = [(1, 0), *zip(zeros, integers, strict=False)]
        phi = [mpmath.log(gain) + 5 * mpmath.log((a + 1) / (a + 2)) for a, _ in data]
        data = [(a, x - 2j * mpmath.pi * k) for (a, k), x in zip(data, phi, strict=True)]
        data += [(a.conjugate(), x.conjugate()) for a, x in data[1:]]
        rows = [[(x + y.conjugate()) / (a + b.conjugate()) for b, y in data] for a, x in data]
        return min(mpmath.eighe(mpmath.matrix(rows), eigvals_only=True)) < 0

    outcomes = set()
    for a, b in product(range(-4, 5), (None, -4, -2, -1, 0, 1, 3)):
        expected = is_indefinite([a] if b is None else [a, b])
        assert size.excludes((Span(a, a), Span(b, b))) == expected
        for zero, k in zip(size.zeros, (a, b or 0), strict=True):
            assert expected or not (zero.span().is_above(k) or zero.span().is_below(k))
        outcomes.add((b is None, expected))
    assert len(outcomes) == 4


marks = st.lists(
    st.builds(Mark, st.integers(0, 1), st.integers(-2, 2), st.integers(1, 3)),
    min_size=1,
    max_size=2,
)


@settings(max_examples=settings().max_examples * 5)
@given(st.lists(st.tuples(marks, st.integers(0, 2), st.integers(0, 2)), max_size=6))
def test_the_enumeration_agrees_with_trying_every_class(solutions):
    def is_excluded(integers):
        for own, for_positive, for_negative in solutions:
            shifts = [(x.integer - integers[x.place], x.weight) for x in own]
            heavy = (
                k and weight > (for_positive if k > 0 else for_negative) for k, weight in shifts
            )
            if not any(k for k, _ in shifts) or any(heavy):
                return True
        return False

    rules = [rule for own, *rooms in solutions for rule in (agreement(own), room(own, *rooms))]
    found = first_open((Span(-1, 1), Span()), rules, [x for own, *_ in solutions for x in own])
    assert (found is None) == all(is_excluded((a, b)) for a in (-1, 0, 1) for b in range(-4, 5))
