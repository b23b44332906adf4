"""Zhang, Carrasco and Heath (2020), Duality bounds for discrete-time Zames-Falb multipliers.

Printed values are those of a text copy of the preprint. Its frequencies in Table III and its signs
in Lemma 6 may be the copy's errors, not the authors'.
"""

import math
from fractions import Fraction

import sympy
from flint import arb, fmpq_poly

import exactrir as xr
from exactrir.algebra.extremum import minimum
from exactrir.algebra.polynomials import X, integer_ratio
from exactrir.algebra.rationals import ball_ends, to_fmpq
from exactrir.frequency.response import response
from exactrir.lure.bracket import Effort
from exactrir.lure.existence import searched_existence
from exactrir.lure.loop import slope_of
from exactrir.results.progress import silent

PLANTS = {
    "G1": "0.1z/(z^2 - 1.8z + 0.81)",
    "G2": "(z^4 - 1.5z^3 + 0.5z^2 - 0.5z + 0.5)"
    "/(4.4z^5 - 8.957z^4 + 9.893z^3 - 5.671z^2 + 2.207z - 0.5)",
    "G3": "(z^3 - 1.95z^2 + 0.9z + 0.05)/(z^4 - 2.8z^3 + 3.5z^2 - 2.412z + 0.7209)",
    "G4": "(-2.265z^4 - 2.428z^3 - 0.2606z^2 + 0.253z + 0.04455)"
    "/(z^5 + 2.465z^4 + 2.201z^3 + 0.8429z^2 + 0.1188z + 0.0006787)",
    "G5": "(-2.225z^5 + 3.239z^4 - 1.708z^3 + 0.517z^2 - 0.1603z + 0.03239)"
    "/(z^6 - 1.825z^5 + 1.927z^4 - 1.226z^3 + 0.1525z^2 + 0.1836z - 0.05546)",
    "G6": "(-0.08658z + 0.007162)/(z^2 + 1.415z + 0.5523)",
}
NYQUIST = {
    "G1": "36.10000",
    "G2": "7.90700",
    "G3": "2.74550",
    "G4": "1.23987",
    "G5": "0.51373",
    "G6": "37.36307",
}
# Table II's lower bound; Table III's upper bound and frequency; the true frequency.
BOUNDS = {
    ("G1", False): ("13.028317", "13.028374", "2/7", "2/7"),
    ("G1", True): ("13.511322", "13.575410", "1/3", "1/3"),
    ("G2", False): ("3.823996", "3.824040", "1/5", "1/2"),
    ("G2", True): ("3.824034", "3.824040", "1/5", "1/2"),
    ("G3", False): ("0.802714", "0.802745", "2/5", "2/5"),
    ("G3", True): ("1.105645", "1.105649", "1/5", "1/2"),
    ("G4", False): ("0.846650", "0.846657", "2/5", "2/3"),
    ("G4", True): ("0.987666", "0.987671", "1/5", "1/2"),
    ("G5", False): ("0.374445", "0.374491", "1/3", "1/3"),
    ("G5", True): ("0.374484", "0.374491", "1/3", "1/3"),
    ("G6", False): ("13.262027", "13.262035", "2/3", "2/3"),
    ("G6", True): ("22.686904", "22.686907", "1/2", "1/2"),
}
# Table IV's upper bound, and its interval in radians.
INTERVALS = {
    ("G1", False): ("13.03978", 0.8966, 0.8986),
    ("G1", True): ("13.60146", 1.0455, 1.0489),
    ("G2", False): ("3.84105", 1.5684, 1.5732),
    ("G2", True): ("3.84820", 1.5674, 1.5742),
    ("G3", False): ("0.80372", 1.2532, 1.2601),
    ("G3", True): ("1.11120", 1.5674, 1.5742),
    ("G4", False): ("0.85026", 2.0902, 2.0986),
    ("G4", True): ("0.98853", 1.5674, 1.5742),
    ("G5", False): ("0.37586", 1.0460, 1.0484),
    ("G5", True): ("0.37644", 1.0455, 1.0489),
    ("G6", False): ("13.29765", 2.0902, 2.0986),
    ("G6", True): ("22.73067", 1.5674, 1.5742),
}


def case_name(name, odd):
    return f"{name} {'odd' if odd else 'non-odd'}"


def phase(tap, lag, frequency):
    """Return the phase of 1 - tap·z^-lag for a tap of ±1, in units of π."""
    return (1 - (lag * frequency + (tap < 0)) % 2) / 2


def phase_limits(ledger):
    ledger.section("Theorems 5 to 7: the phase at one frequency")
    theta = sympy.Symbol("theta", real=True)
    polar = 2 * sympy.sin(theta / 2) * sympy.exp(sympy.I * (sympy.pi - theta) / 2)
    one_tap = 1 - sympy.exp(-sympy.I * theta)
    ledger.identity("1 - exp(-jθ) has the phase (π - θ)/2", one_tap, polar.rewrite(sympy.exp))
    fractions = {Fraction(a, b) for b in range(2, 51) for a in range(1, b)}
    for odd, figure in ((False, 2), (True, 3)):
        printed = {
            f: (1 - Fraction(1 if odd or f.numerator % 2 else 2, f.denominator)) / 2
            for f in fractions
        }
        limits = {f: ledger.certified(xr.phase_limit(f, odd)).limit for f in fractions}
        ledger.fact(f"Figure {figure}: every limit up to β = 50, attained", limits == printed)
    example = ledger.certified(xr.phase_limit("4/7", odd=True))
    ledger.value("the right neighbour of 4/7", "3/5", example.neighbours[1])
    ledger.value("the phase of 1 + z^5 at 4π/7", "3/7", phase(-1, -5, Fraction(4, 7)))
    ledger.value("the odd limit there", "3/7", example.limit)
    near = ledger.certified(xr.approach_phase_limit("sqrt(2)/2", "1e-9"))
    ledger.fact("Theorem 7 at π/√2, to 1e-9", near.phase.lo > Fraction("0.499999999"))
    pair = xr.phase_limit("2/5").neighbours
    both_odd = all(f.numerator % 2 == 1 for f in pair)
    ledger.fact("ERRATUM in its proof: 1/3 and 1/2 have no even numerator", both_odd)

    ledger.section("Lemma 6, for the neighbours 2/3 and 3/4")
    left, right = Fraction(2, 3), Fraction(3, 4)
    ledger.erratum("M1 = 1 + z^-3 at 3π/4", "3/8", phase(-1, 3, right))
    ledger.value("corrected, M1 = 1 - z^-3", "3/8", phase(1, 3, right))
    ledger.erratum("M3 = 1 - z^4 at 2π/3", "1/3", phase(1, -4, left))
    ledger.value("corrected, M3 = 1 + z^4", "1/3", phase(-1, -4, left))
    ledger.erratum("M5 = 1 - z^8 at 2π/3", "-1/6", phase(1, -8, left))
    ledger.value("M6 = 1 - z^-8 at 2π/3", "-1/6", phase(1, 8, left))


def tables(ledger):
    results = {
        (name, odd): ledger.certified(xr.zames_falb(PLANTS[name], odd)) for name, odd in BOUNDS
    }
    ledger.section("Table I: Nyquist values")
    for name, printed in NYQUIST.items():
        (ledger.erratum if name == "G4" else ledger.value)(
            name, printed, results[name, False].nyquist
        )
    ledger.section("Tables II and III: both bounds on the slope")
    for case, (lower, upper, printed, true) in BOUNDS.items():
        name, result = case_name(*case), results[case]
        single = result.single_frequency
        ledger.fact(f"{name}: a multiplier exists past {lower}", result.slope.lo > Fraction(lower))
        ledger.value(f"{name}: single-frequency bound", upper, single.bound)
        if printed != true:
            ledger.erratum(f"{name}: its frequency", printed, single.frequency)
        ledger.value(f"{name}: its frequency", true, single.frequency)
        ledger.fact(f"{name}: the gap is below 1e-6", result.gap < Fraction("1e-6"))
    lower, upper = map(Fraction, BOUNDS["G5", False][:2])
    label = "ERRATUM: the tables' gap for G5 is over the stated 0.005%"
    ledger.fact(label, upper / lower - 1 > Fraction("0.0001"))

    ledger.section("Proposition 1: many frequencies")
    tighter = results["G1", True].slope.hi < Fraction("13.51166")
    ledger.fact("G1 odd: none exists from 13.51166 on", tighter)
    printed = xr.multiplier_exists(PLANTS["G1"], "13.511740", True, max_taps=32, max_period=500)
    verdict = ledger.certified(printed).verdict
    ledger.fact("G1 odd: β ≤ 250 excludes the printed 13.511740", verdict == "no")

    ledger.section("Section V: the Kalman conjecture fails for all six plants")
    for (name, odd), result in results.items():
        slope = result.single_frequency.bound.hi
        example = ledger.certified(xr.kalman_counterexample(PLANTS[name], slope, odd))
        ledger.fact(
            f"{case_name(name, odd)}: an orbit at the single-frequency bound", example.found
        )


def interval_slope(plant, limit):
    """Return a slope from which the plant needs more phase than `limit` on its whole interval.

    The shift there is the least of -Re G - tangent·|Im G|, a rational function of tan(ω/2).
    """
    g = response(xr.as_plant(plant).core)
    real, imaginary, below = (fmpq_poly(p(X * X)) for p in (g.real, g.imaginary, g.den_squared))
    start, end = (ball_ends(arb(to_fmpq(f / 2)).tan_pi()) for f in (limit.start, limit.end))
    tilt = imaginary * X * to_fmpq(limit.tangent.hi)
    shifts = [minimum(*integer_ratio(p - real, below), start[0], end[1]) for p in (tilt, -tilt)]
    return max(slope_of(shift.value, 9) for shift in shifts)


def intervals(ledger):
    ledger.section("Table IV: bounds from the phase on an interval (Theorem 2)")
    for (name, odd), (printed, *radians) in INTERVALS.items():
        start, end = (round(angle / math.pi, 10) for angle in radians)
        limit = ledger.certified(xr.interval_phase_limit(start, end, odd))
        # The printed values come from a bisection, so they are a little high.
        ledger.value(case_name(name, odd), printed, interval_slope(PLANTS[name], limit), units=2)


def convexity(ledger):
    ledger.section("Theorem 8: the plants that have a multiplier are not a convex set")
    first = xr.as_plant(PLANTS["G1"]) + 1 / Fraction("12.9")
    second = xr.as_plant(PLANTS["G2"]) + 1 / Fraction("3.8")
    for label, plant in (("G1 + 1/12.9", first), ("G2 + 1/3.8", second)):
        verdict = ledger.certified(xr.multiplier_exists(plant, "inf")).verdict
        ledger.fact(f"{label} has a multiplier", verdict == "yes")
    mix = Fraction(1, 5) * first + Fraction(4, 5) * second
    by_signal = ledger.certified(searched_existence(mix, False, math.inf, Effort(8, 80), silent))
    period = len(by_signal.certificate()["proof"]["signal"])
    ledger.fact("their mix has none, by β = 40", by_signal.verdict == "no" and period == 80)
    by_crossing = ledger.certified(xr.multiplier_exists(mix, "inf", odd=True))
    label = "nor an odd one: it meets the negative real axis"
    ledger.fact(label, by_crossing.reason == "past_nyquist")


def continuous_time(ledger):
    ledger.section("Theorems 9 and 10: continuous time (the paper gives no example)")
    plant, weights = "s^2/(s^2 + 0.5s + 1)^2", [722695168, 25831687]
    for odd, slope, holds in ((False, 33, True), (False, 32, False), (True, 33, False)):
        result = xr.continuous_duality(plant, ["2/5", "8/5"], weights, odd, slope=slope)
        label = f"{case_name(plant, odd)}: {'holds' if holds else 'fails'} at {slope}"
        ledger.fact(label, ledger.certified(result).holds == holds)


def replay(ledger):
    for part in (phase_limits, tables, intervals, convexity, continuous_time):
        part(ledger)
