"""Phase limits at a rational frequency, at an irrational one, and on an interval."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

import exactrir as xr
from tests.lure.oracles import multiplier_response
from tests.support.forgery import assert_certified, assert_forgeries_rejected

FRACTIONS = sorted({Fraction(a, b) for b in range(1, 17) for a in range(b + 1)})


@pytest.mark.parametrize("odd", [False, True])
def test_limit_is_the_greatest_phase_of_any_extreme_multiplier(odd):
    for frequency in FRACTIONS:
        result, angle = xr.phase_limit(frequency, odd), math.pi * frequency
        taps = [{lag: h} for lag in range(1, 33) for h in ((1, -1) if odd else (1,))]
        values = [multiplier_response(h, angle) for h in [{}, *taps]]
        greatest = max(np.angle(value) for value in values if abs(value) > 1e-9)
        assert math.pi * result.limit == pytest.approx(greatest, abs=1e-9)
        for multiplier, side in ((result.multiplier, 1), (result.opposite_multiplier, -1)):
            phase = np.angle(multiplier_response(multiplier, angle))
            assert phase == pytest.approx(side * greatest, abs=1e-9)
        assert_certified(result)


def test_neighbours_are_those_of_a_walk_down_the_tree():
    for frequency in FRACTIONS[1:-1]:
        left, right = (0, 1), (1, 1)
        while Fraction(*(middle := (left[0] + right[0], left[1] + right[1]))) != frequency:
            left, right = (middle, right) if Fraction(*middle) < frequency else (left, middle)
        assert xr.phase_limit(frequency).neighbours == (Fraction(*left), Fraction(*right))


@pytest.mark.parametrize("frequency", [Fraction(1, 10**3999), Fraction(2**9000, 3**8000)])
def test_huge_denominators(frequency):
    result = xr.phase_limit(frequency, odd=True)
    assert result.limit == Fraction(1, 2) - Fraction(1, 2 * frequency.denominator)
    assert_certified(result)


@pytest.mark.parametrize(
    ("frequency", "value"),
    [
        ("sqrt(2)/2", lambda: mpmath.sqrt(2) / 2),
        ("1/π", lambda: 1 / mpmath.pi),
        ("log(2)^2 + exp(-3.5)", lambda: mpmath.log(2) ** 2 + mpmath.exp(-3.5)),
        (sympy.sqrt(5) - sympy.E + 1, lambda: mpmath.sqrt(5) - mpmath.e + 1),
        (xr.rir("1/(s^2 - s + 1)").small_gain_bound, lambda: mpmath.sqrt(3) / 2),
    ],
)
@pytest.mark.parametrize("within", ["0.5", "1e-3", "1e-40"])
def test_irrational_frequency(frequency, value, within):
    result = xr.approach_phase_limit(frequency, within)
    ((lag, tap),) = result.multiplier.items()
    with mpmath.workdps(200):
        phase = mpmath.arg(1 - mpmath.expjpi(-lag * value())) / mpmath.pi
        assert tap == 1 and 0.5 - mpmath.mpf(within) < phase < 0.5
        assert Fraction(str(phase)) in result.phase
    assert_certified(result)


@pytest.mark.parametrize("odd", [False, True])
@pytest.mark.parametrize("ends", [("0", "1"), ("0", "0.1"), ("1/4", "1/3"), ("0.41", "0.415")])
def test_interval_limit_matches_definition_6(ends, odd):
    a, b = (math.pi * Fraction(end) for end in ends)
    n = np.arange(1, 20000)
    psi, phi = (np.cos(a * n) - np.cos(b * n)) / n, (np.sin(a * n) - np.sin(b * n)) / n
    tangent = (abs(psi) / (b - a + (-abs(phi) if odd else phi))).max()
    result = xr.interval_phase_limit(*ends, odd)
    assert float(result.tangent) == pytest.approx(tangent, rel=1e-9)
    assert float(result.limit) == pytest.approx(math.atan(tangent) / math.pi, rel=1e-9)
    assert_certified(result)


def test_interval_limit_must_cover_every_lag():
    """The first lag alone gives a smaller limit, which its tail bound must not let pass."""
    certificate = xr.interval_phase_limit("0.41", "0.415").certificate()
    first = 1 / math.tan(0.4125 * math.pi / 2)
    for name, value in (("tangent", first), ("limit", math.atan(first) / math.pi)):
        certificate[name] = {"lo": str(Fraction(value * 0.99)), "hi": str(Fraction(value * 1.01))}
    assert not xr.check({**certificate, "proof": {"lags": 1}})


def test_forgeries():
    assert_forgeries_rejected(xr.phase_limit("2/7"), xr.phase_limit("2/7", odd=True))
    assert_forgeries_rejected(xr.phase_limit(1), xr.phase_limit("1/2"))
    interval = xr.interval_phase_limit("1/4", "1/3")
    assert_forgeries_rejected(interval, xr.interval_phase_limit("1/4", "1/2"))
    near = xr.approach_phase_limit("1/pi", "1e-4")
    assert_forgeries_rejected(near, xr.approach_phase_limit("1/pi", "1e-9"))


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (xr.phase_limit, ["3/2"], "between 0 and 1"),
        (xr.phase_limit, ["1/0"], "zero denominator"),
        (xr.phase_limit, ["1e-4000"], "limit of 4,000 digits"),
        (xr.phase_limit, ["1/2", "yes"], "True or False"),
        (xr.interval_phase_limit, ["1/2", "1/3"], "above its start"),
        (xr.interval_phase_limit, ["0.5", "0.50001"], "at least 1/10000"),
        (xr.approach_phase_limit, ["1/3", "1e-3"], "is rational"),
        (xr.approach_phase_limit, [Fraction(1, 3), "1e-3"], "is rational"),
        (xr.approach_phase_limit, ["sqrt(2)", "1e-3"], "between 0 and 1"),
        (xr.approach_phase_limit, ["sqrt(-2)", "1e-3"], "between 0 and 1"),
        (xr.approach_phase_limit, ["9^9^9^9", "1e-3"], "between 0 and 1"),
        (xr.approach_phase_limit, ["tan(1)", "1e-3"], "not a constant"),
        (xr.approach_phase_limit, ["1/(", "1e-3"], "not a constant"),
        (xr.approach_phase_limit, ["1/pi", 0], "tolerance"),
    ],
)
def test_refusals(function, arguments, cause):
    with pytest.raises(xr.InputError, match=cause):
        function(*arguments)
