"""The tests that spare making a twin give the warnings that the twin itself gives."""

import warnings
from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import exactrir as xr
from exactrir.algebra.polynomials import fractions_of, rational_polynomial
from tests.support.cases import met, must_meet

tenths = st.integers(-12, 12).map(lambda k: Fraction(k, 10))
factors = st.one_of(
    tenths.map(lambda a: [1, a]),
    tenths.map(lambda a: [1, 0, a]),
    st.tuples(st.just(1), tenths, tenths | st.just(1)),
).map(rational_polynomial)


@st.composite
def loops(draw):
    """Roots of den, or of num + den, on the boundary or cancelled in one reading only."""
    first, second, third, fourth = (draw(factors) for _ in range(4))
    num = first * draw(st.sampled_from([second, fourth]))
    den = second * third * rational_polynomial([1, 1, 3]) * draw(st.sampled_from([1, first]))
    if draw(st.booleans()):
        den -= num
    scale = Fraction(draw(st.sampled_from(["1", "1", "1e300", "1e-300", "1e-318"])))
    number = draw(st.sampled_from([Fraction, lambda c: Fraction(float(c)) + c / 10**15]))
    return [[float(number(c * scale)) for c in fractions_of(p)] for p in (num, den)]


def outcome(analysis, num, den, dt, is_quick):
    plant = xr.Plant(num, den, dt)
    if not is_quick:
        plant.origin.twin.doubles = plant.origin.twin.modes = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        analysis(plant)
    roots = plant.closed_loop_roots if analysis is xr.margins and not caught else None
    return [str(warning.message) for warning in caught], roots


@pytest.mark.parametrize("analysis", [xr.margins, xr.peak_gain])
@must_meet("a warning", "none")
@given(loop=loops(), dt=st.sampled_from([0, 0, 1]))
@example(loop=([0.01], [1.0, 0.1, 0.3, 0.02]), dt=0)
@example(loop=([1.0], [1, 0.1, 0.3, 0.03]), dt=0)
@example(loop=([0.0, 1.0], [0.0, 1.0, 0.0, 0.1]), dt=0)
@example(loop=([1.0], [1.0, -1.9, 0.9]), dt=1)
def test_the_same_warnings_come_without_the_twin(analysis, loop, dt):
    if any(loop[1]) and len(loop[0]) < len(loop[1]):
        quick = outcome(analysis, *loop, dt, True)
        assert quick == outcome(analysis, *loop, dt, False)
        met("a warning" if quick[0] else "none")


@pytest.mark.parametrize(
    ("analysis", "num", "den"),
    [
        # An unstable mode that cancels only in binary.
        (xr.margins, [1.0, -(2.0**-30)], [1.0, 1 - 2.0**-30, -(2.0**-30)]),
        # A pair on the axis only in binary, and one only in decimal.
        (xr.peak_gain, [1.0], [1.0, 2.0**-30, 7.0, 7 * 2.0**-30]),
        (xr.margins, [0.01], [1.0, 0.1, 0.3, 0.02]),
        # Subnormal floats are far from their decimals.
        (xr.margins, [5e-324], [5e-324, 4.4e-323, 5e-324, 4e-323]),
    ],
)
def test_readings_that_differ_still_warn(analysis, num, den):
    with pytest.warns(xr.RoundingWarning):
        analysis(xr.Plant(num, den))


@pytest.mark.parametrize("analysis", [xr.margins, xr.peak_gain])
@pytest.mark.parametrize("gain", [0.1, 50.1])
def test_an_ordinary_loop_needs_no_twin(analysis, gain):
    plant = xr.Plant([gain], [1, 2.1, 3.3, 0.7])
    plant.origin.twin.ratio = lambda: pytest.fail("the twin was made")
    analysis(plant)
