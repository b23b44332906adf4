"""Middleton and Miller 2007: On the achievable delay margin using LTI control for unstable plants.

Square roots in the paper's controllers, and its irrational poles, are rounded to 30 digits.
"""

from fractions import Fraction

import sympy
from flint import arb

import exactrir as xr
from exactrir.algebra.enclosure import enclose
from exactrir.algebra.rationals import to_fmpq
from exactrir.algebra.roots import real_roots

A = [["-0.08", "-0.03", "0.2"], ["0.2", "-0.04", "-0.005"], ["-0.06", "0.2", "-0.07"]]
B = [["-0.1"], ["-0.2"], ["0.1"]]
MINIMUM_PHASE, NONMINIMUM_PHASE = [0, -1, 0], [0, 0, 1]
MINUS_K = ["-0.471", "-0.504", "-0.602"]
DIGITS = 30


def replay(ledger):
    limits = example(ledger)
    table(ledger, *limits)
    tight_cases(ledger)
    corollary_11(ledger)
    sharper_bound(ledger)


def output(row):
    return xr.as_plant((A, B, [row], 0))


def decimal(number):
    return Fraction(str(sympy.N(number, DIGITS)))


def root(square):
    return decimal(sympy.sqrt(square))


def decibels(gain):
    def ball(_):
        return 20 * arb(to_fmpq(gain.lo)).union(arb(to_fmpq(gain.hi))).log() / arb(10).log()

    return enclose(ball, 8)


def real_zeros(plant):
    return [xr.AlgebraicNumber.of(x, 15) for x in real_roots(plant.integer_form[0], None)]


def example(ledger):
    ledger.section("Section VI: the example, from its state-space matrices")
    first, second = (
        ledger.certified(xr.delay_limit(output(row))) for row in (MINIMUM_PHASE, NONMINIMUM_PHASE)
    )
    ledger.value("unstable pole p", "0.1081", first.pole.real)
    _, trace, _, product = first.plant.den
    lo, hi = first.pole.real.lo, first.pole.real.hi
    linear, constant = (
        xr.Enclosure(trace + lo, trace + hi),
        xr.Enclosure(-product / hi, -product / lo),
    )
    ledger.value("(22): stable factor, coefficient of s", "0.2981", linear)
    ledger.value("(22): stable factor, constant", "0.06281", constant)
    zeros = [*real_zeros(first.plant), real_zeros(second.plant)[0]]
    for printed, zero in zip(("-0.2311", "-0.02142", "-0.1659"), zeros, strict=True):
        ledger.value("(22), (25): stable zero", printed, zero)
    ledger.value("(25): unstable zero z", "0.3859", second.zero)
    ledger.value("Theorem 7: 2/p", "18.51", first.upper_bound)
    ledger.value("Theorem 15(i): 2/p - 2/z", "13.33", second.upper_bound)
    for name, limit in (("Remark 8", first), ("Remark 17", second)):
        reached = limit.achieved.lo >= limit.upper_bound.hi * Fraction(99, 100)
        ledger.fact(f"{name}: a controller reaches 99% of it", limit.tight and reached)
    return first, second


def lead_controller(plant, p, epsilon, z=None):
    """Equations (23) and (26), with the plant's stable part cancelled to 30 digits."""
    _, trace, _, product = plant.den
    lead = xr.Plant([root(1 - epsilon**2), root(1 + epsilon**4) * p], [epsilon, 1])
    zeros = plant.num
    if z is not None:
        stable = -zeros[2] / (zeros[0] * z)
        zeros = [-zeros[0] * c for c in (1, stable + z, stable * z)]
    return lead * xr.Plant([1, trace + p, -product / p], zeros) * root(1 + epsilon**4 * p**2)


def table(ledger, first, second):
    epsilon = Fraction(1, 5)
    p, z = (decimal(x.to_sympy()) for x in (first.pole.real, second.zero))
    rows = {
        "state feedback": (xr.margins(output(MINUS_K)), "-1.12", "26.6", "0.06", "7.746"),
        "minimum phase": (
            xr.margins(first.plant, lead_controller(first.plant, p, epsilon)),
            *("-0.007", "22.1", "0.0216", "17.88"),
        ),
        "nonminimum phase": (
            xr.margins(second.plant, lead_controller(second.plant, p, epsilon, z)),
            *("-0.007", "15.7", "0.0216", "12.70"),
        ),
    }
    for name, (result, gain, phase, frequency, delay) in rows.items():
        ledger.section(f"Table I: {name}")
        (crossover,) = ledger.certified(result).gain_crossovers
        ledger.value("gain margin, dB", gain, decibels(result.stable_gains.lower))
        ledger.value("phase margin, degrees", phase, crossover.phase_margin)
        ledger.value("crossover frequency", frequency, crossover.frequency)
        ledger.value("delay margin", delay, result.delay_margin)
        below = result.delay_margin_bound.hi <= result.delay_margin.lo
        ledger.fact("Proposition 2: 1/‖sT‖ is below it", below)


def tight_cases(ledger):
    ledger.section("Remark 17 and Theorem 13")
    e, p, z, w = sympy.symbols("epsilon p z omega", positive=True)
    squared_gain = ((1 - e**2) * w**2 + (1 + e**4) * p**2) / (w**2 + p**2)
    squared_gain *= (1 + e**4 * p**2) / (1 + e**2 * w**2)
    ledger.identity("(18): the gain is 1 at ω = εp", squared_gain.subs(w, e * p), 1)
    lead = sympy.atan(e * sympy.sqrt((1 - e**2) / (1 + e**4)))
    margin = lead + sympy.atan(e) - 2 * sympy.atan(e * p / z) - sympy.atan(e**2 * p)
    slope = margin.diff(e).subs(e, 0)
    ledger.identity("(18): the delay margin tends to 2/p - 2/z", slope / p, 2 / p - 2 / z)
    result = ledger.certified(xr.delay_limit("(s - 1)/(s^3(s + 1))", 10**6))
    ledger.fact(
        "Theorem 13: three integrators tolerate a delay of 10^6", result.achieved.lo > 10**6
    )


def resonant_loop(alpha, epsilon):
    """Equations (38) to (40) with ω0 = 1."""
    square = 1 - 2 * alpha**2
    lead = xr.Plant([2 * alpha * root(1 - alpha**2), 0, 0], [1, 2 * alpha * root(square), square])
    return xr.Plant([1, 2 * epsilon, 1], [1, 0, 1]) * lead**3


def corollary_11(ledger):
    ledger.section("Corollary 11: α must lie above 1/√5 = 0.4472, not below it")
    epsilon = Fraction(1, 10**6)
    below, above = (
        ledger.certified(xr.margins(resonant_loop(Fraction(alpha), epsilon))).delay_margin
        for alpha in ("0.44", "0.45")
    )
    ledger.erratum("α = 0.44, ε = 10^-6: the delay margin nears 2π", "6.28", below)
    ledger.fact("there it is below 0.03", below.hi < Fraction("0.03"))
    ledger.fact("α = 0.45, ε = 10^-6: it is above 6.26", above.lo > Fraction("6.26"))
    result = ledger.certified(xr.delay_limit("1/(s^2 + 1)"))
    ledger.fact("the bound 2π is tight", result.tight and result.achieved.lo > Fraction("6.22"))


def sharper_bound(ledger):
    """The proof of Theorem 15(ii), stopped before its last two inequalities.

    Some α below min(p - z, z²/(p - z)) and some ω put a closed-loop root of B_α·P on the axis.
    The delay with the phase of B_α there is at most h(α), as arctan(x) <= x.
    """
    ledger.section("Theorem 15(ii), sharper: the limit is at most 2(p - z)/(p² - pz + z²)")
    z, a, w, gap = sympy.symbols("z alpha omega gap", positive=True)
    s, p = sympy.Symbol("s"), z + gap
    top = (z + s) * (z + a - s) * (z * (z + a) - a * s)
    ends = {"p - z": gap, "z²/(p - z)": z**2 / gap}
    for name, end in ends.items():
        ledger.identity(f"B_α cancels the pole at α = {name}", top.subs({s: p, a: end}), 0)
    # B_α is top(s)/top(-s), so it lags by twice the argument of top(-jω).
    real, imaginary = sympy.expand(top.subs(s, -sympy.I * w)).as_real_imag()
    ledger.fact("B_α lags by less than π", real.is_positive and imaginary.is_positive)
    h = 2 * a / (z**2 + z * a + a**2)
    ledger.fact("2·tan(lag/2)/ω < h(α)", sympy.factor(h - 2 * imaginary / (real * w)).is_positive)
    ledger.identity("h rises while α < z", h.diff(a), (z**2 - a**2) * h**2 / (2 * a**2))
    product = sympy.prod(ends.values())
    ledger.identity("the lesser α is at most z, as their product is z²", product, z**2)
    sharper = 2 * (p - z) / (p**2 - p * z + z**2)
    for name, end in ends.items():
        ledger.identity(f"h is the bound at α = {name}", h.subs(a, end), sharper)
    for name, stated in (("2/z - 2/p", 2 / z - 2 / p), ("2/p", 2 / p)):
        ledger.fact(f"it is below {name}", sympy.factor(stated - sharper).is_positive)
    excess = 2 * (p - 2 * z) ** 2 / (3 * z * (p**2 - p * z + z**2))
    ledger.identity("2/(3z) exceeds it by a square", 2 / (3 * z) - sharper, excess)
    result = ledger.certified(xr.delay_limit("(s - 1)/((s - 4)(s + 2))", effort=0))
    ledger.fact(
        "p = 4, z = 1: 6/13, where the paper has 1/2", result.upper_bound == Fraction(6, 13)
    )
