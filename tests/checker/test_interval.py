from fractions import Fraction

import mpmath
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import exactrir as xr
from exactrir.checker.core.interval import Interval


@given(st.fractions(-9, 9), st.integers(-300, 300), st.integers(1, 600))
@example(Fraction(0), 0, 64)
def test_the_arctangent_is_enclosed_tightly(mantissa, exponent, bits):
    x = mantissa * Fraction(2) ** exponent
    found = Interval(x, x, bits).atan()
    with mpmath.workprec(4000):
        lo, hi, point = (mpmath.mpf(v.numerator) / v.denominator for v in (found.lo, found.hi, x))
        assert lo <= mpmath.atan(point) <= hi
        assert hi - lo <= abs(mpmath.atan(point)) * 8 / 2**bits


@pytest.mark.parametrize("analysis", [xr.peak_gain, xr.margins])
def test_an_angle_of_thousands_of_digits_is_within_the_budget(analysis):
    assert xr.check(analysis("0.2/(z^2 - z + 0.5)", digits=4400))
