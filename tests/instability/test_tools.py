from fractions import Fraction

import mpmath
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import exactrir as xr

coefficients = st.lists(st.integers(1, 9), min_size=1, max_size=4)


@given(
    coefficients, coefficients, st.sampled_from([None, "0.5"]), st.integers(0, 14), st.booleans()
)
@mpmath.workdps(40)
def test_change_rates_against_numerical_derivatives(num, den, dt, sevenths, times_pi):
    plant = xr.Plant(num[: len(den) + 1], [-2, *den], dt)
    w = mpmath.mpf(sevenths) / 7 * (mpmath.pi if times_pi else 1)

    def g(x):
        point = mpmath.expj(x / 2) if dt else 1j * x
        top, bottom = (
            mpmath.polyval([int(c) for c in p], point) for p in (num[: len(den) + 1], [-2, *den])
        )
        assume(min(abs(top), abs(bottom)) > 1e-9)
        return top / bottom

    slope = mpmath.diff(g, w) / g(w)
    rates = xr.change_rates(plant, f"{sevenths}pi/7" if times_pi else Fraction(sevenths, 7))
    assert float(rates.gain) == pytest.approx(float(abs(g(w))), rel=1e-13)
    assert abs(mpmath.expjpi(float(rates.phase) / 180) - g(w) / abs(g(w))) < 1e-13
    assert float(rates.gain_change_rate) == pytest.approx(float(slope.real), rel=1e-13)
    assert float(rates.phase_change_rate) == pytest.approx(float(slope.imag), rel=1e-13)
    below = 2 * mpmath.sin(w / 2) if dt else w
    threshold = abs(mpmath.sin(mpmath.arg(g(w))) / below) if abs(below) > 1e-9 else 0
    assert float(rates.threshold) == pytest.approx(float(threshold), rel=1e-13)


def test_the_gain_is_exactly_flat_at_a_peak():
    (peak,) = xr.peak_gain("1/(s^2 - s + 1)").frequencies
    rates = xr.change_rates("1/(s^2 - s + 1)", peak)
    assert rates.gain_change_rate.lo == rates.gain_change_rate.hi == 0
    assert 2 in rates.phase_change_rate


@given(st.integers(-179, 180), st.sampled_from([None, "0.1"]), st.sampled_from(["2", "pi/3"]))
def test_the_optimal_all_pass_has_the_phase_and_meets_the_bound(phase, dt, frequency):
    best = xr.optimal_allpass(frequency, phase, dt)
    rates = xr.change_rates(best.rounded, frequency)
    assert xr.stability(best.rounded).stable
    assert xr.peak_gain(best.rounded).norm == 1
    assert float(rates.phase) == pytest.approx(phase)
    assert float(rates.phase_change_rate) == pytest.approx(float(best.phase_change_rate))
    assert float(rates.phase_change_rate) == pytest.approx(-float(rates.threshold))


@pytest.mark.parametrize(
    ("plant", "perturbation", "expected"),
    [
        ("1/(s - 1)", -2, "stable"),
        ("1/(s - 1)", -1, "single_mode_marginal"),
        ("1/(s^2 - 1)", -2, "single_mode_marginal"),
        ("1/(z + 2)", 1, "single_mode_marginal"),
        ("1/(z^2 - 4)", -3, "marginal"),
        ("1/(s^3 + s + 1)", 1, "marginal"),
        ("1/(s^2 - 1)", -1, "polynomially_unstable"),
        ("1/(z^2 + 2z + 3)", 2, "polynomially_unstable"),
        ("1/(s - 1)", "(s - 1)/(s + 3)", "exponentially_unstable"),
    ],
)
def test_classification(plant, perturbation, expected):
    assert xr.classify_closed_loop(plant, perturbation) == expected


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        ("change_rates", ("1/(s^2 + 4)", 2), "pole"),
        ("change_rates", ("(z + 1)/z", "pi"), "zero"),
        ("change_rates", ("1/z", 4), "Nyquist"),
        ("change_rates", ("1/z", "pi/0"), "zero denominator"),
        ("change_rates", ("1/(s + 1)", -1), "not negative"),
        ("optimal_allpass", (0, 45), "0 or 180"),
        ("classify_closed_loop", ("s/(s - 1)", 1), "ill-posed"),
    ],
)
def test_bad_input_is_named(function, arguments, cause):
    with pytest.raises(xr.InputError, match=cause):
        getattr(xr, function)(*arguments)
