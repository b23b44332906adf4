import operator
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactrir as xr
from exactrir import Plant
from tests.support.cases import met, must_meet

s = sympy.Symbol("s")
small = st.integers(-4, 4)


@st.composite
def plants(draw):
    """A biproper plant, so that it can divide, and the same built by SymPy alone."""
    order = draw(st.integers(0, 3))
    lead = st.sampled_from([1, -2, Fraction(1, 3)])
    num, den = ([draw(lead), *(draw(small) for _ in range(order))] for _ in range(2))
    return Plant(num, den), expression(num, den)


def expression(num, den):
    return sympy.Poly(num, s).as_expr() / sympy.Poly(den, s).as_expr()


def same(plant, expected):
    return sympy.cancel(expression(plant.num, plant.den) - expected) == 0


@given(plants(), plants())
def test_arithmetic_agrees_with_sympy(first, second):
    (g, a), (h, b) = first, second
    for operation in (operator.add, operator.sub, operator.mul, operator.truediv):
        assert same(operation(g, h), operation(a, b))
        assert same(operation(3, g), operation(sympy.Integer(3), a))
    assert same(-(g**-2), -(a**-2))


@must_meet("well posed")
@given(plants(), plants(), st.sampled_from([1, -1]))
def test_feedback_agrees_with_sympy(first, second, sign):
    (g, a), (h, b) = first, second
    if sign * g.num[0] * h.num[0] == g.den[0] * h.den[0]:
        with pytest.raises(xr.InputError, match="ill-posed"):
            g.feedback(h, sign)
    else:
        met("well posed")
        assert same(g.feedback(h, sign), a / (1 - sign * a * b))


@given(plants(), plants())
def test_parsed_and_symbolic_arithmetic_agree_with_sympy(first, second):
    (g, a), (h, b) = first, second
    assert same(Plant.parse(f"({g})^2/({h}) - 2({h})({g})"), a**2 / b - 2 * b * a)
    assert same(xr.as_plant(a**2 / b - 2 * b * a), a**2 / b - 2 * b * a)


def test_feedback_cannot_move_a_cancelled_unstable_mode():
    g, k = Plant.parse("1/(s-1)"), Plant.parse("(s-1)/(s+2)")
    closed = (g * k).feedback(5)
    assert (closed.den, closed.hidden, closed.hidden_modes) == ((1, 7), (1, -1), 1)
    assert g.feedback(k).den == (1, 2, -3)  # Here the mode at 1 stays in sight.
    assert g.feedback("2").hidden_modes == Plant([1, 1], [1, 3, 2]).hidden_modes == 0
    assert pickle.loads(pickle.dumps(closed)) == closed != Plant([1], [1, 7])


def test_a_gain_suits_either_domain():
    g = Plant([1], [1, 0], "0.1")
    assert Plant(2) * g == np.float64(2) * g == g + g == Plant([2], [1, 0], "0.1")


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Plant([1, 0], [1]), "improper"),
        (lambda: Plant([1], [0, 0]), "denominator is zero"),
        (lambda: Plant([], [1]), "no coefficients"),
        (lambda: Plant([1], [1, float("nan")]), "NaN"),
        (lambda: Plant([1], [1, 1j]), "complex"),
        (lambda: Plant([1], [1] * 502), "degree"),
        (lambda: Plant([1], [1, 1], -1), "negative"),
        (lambda: Plant([1], {1, 2}), "not a set"),
        (lambda: Plant.parse(5), "must be text"),
        (lambda: Plant.parse("1/s") + Plant.parse("1/z"), "mixed"),
        (lambda: Plant.parse("1/z", 2) * Plant.parse("1/z"), "sample times differ"),
        (lambda: Plant.parse("2/s") ** 10**12, "limit"),
        (lambda: Plant(2) ** 10**12, "limit"),
        (lambda: Plant(2).feedback(sign=0), "sign"),
    ],
)
def test_bad_plants(build, cause):
    with pytest.raises(xr.InputError, match=cause):
        build()


def test_what_the_second_release_pickled_opens():
    folder = Path(__file__).parents[1] / "fixtures" / "pickles"
    model, poles, floats = pickle.loads((folder / "plants-format-2.pickle").read_bytes())
    lags = sum(Plant("0.3", [1, 0.1 * k]) for k in range(1, 33))
    assert type(model) is Plant and model == lags and 2 * model == 2 * lags
    assert poles.degree == 32 and xr.stability(poles).stable and model.twin() != model
    assert floats == Plant("0.1/(s + 0.3)") != floats.twin()
    results = pickle.loads((folder / "results-format-2.pickle").read_bytes())
    assert results[0].gain_margin == 4
    for result in results:
        assert xr.check(result.certificate()) and str(result)


def test_plants_pickled_by_the_first_release_open():
    path = Path(__file__).parents[1] / "fixtures" / "pickles" / "plants-format-1.pickle"
    hidden, sampled, rounded = pickle.loads(path.read_bytes())
    assert hidden == Plant.parse("(s - 1)(s + 2)/((s - 1)(s^2 + 0.1s + 3))")
    assert hidden.hidden_modes == 1
    assert sampled.feedback() == Plant([1], [1, "0.5"], "0.1")
    assert (rounded * 2).rounded_to == 20
