"""FLINT's types stay out of the public attributes, but for a few that were released so."""

import inspect
from collections import Counter
from collections.abc import Mapping
from enum import Enum
from fractions import Fraction

import pytest

import exactrir as xr
from exactrir import models, testing

LURE = "0.1z/(z - 0.9)^2"
# Holders of FLINT's types. An attribute that gives one of these gives those.
ENGINE = {"Core", "Origin", "Ratio", "RealRoot", "Value"}
RELEASED = {
    *("Plant.integer_form", "Plant.ratio", "Plant.core", "Plant.origin"),
    *("Polynomial.ratio", "Polynomial.core", "Polynomial.origin", "QuasiPolynomial.origin"),
    *("QuasiPolynomial.loop", "Family.num", "Family.den", "AlgebraicNumber.square"),
}


def samples():
    """Something of every public class, with its optional parts filled in."""
    g, rounded = xr.Plant("1/(s^2 - s + 1)"), xr.Plant([0.1], [1, 0.3, 0.7])
    report = testing.audit(lambda plant: -1.0, check="norm", examples=1)
    return [
        *(g, rounded, xr.s, xr.z, g.poles(), xr.Polynomial([0.1, 0.3]), xr.as_family("K/s")),
        *(xr.as_plant(([[-1.5]], [[1.0]], [[1.0]], [[0.0]])), xr.check(xr.peak_gain(g))),
        *map(xr.stability, (g, "s + exp(-s)")),
        xr.peak_gain(rounded),
        *map(xr.margins, ("2/(s + 1)^3", "exp(-s)/s", LURE)),
        *map(xr.delay_range, ("1/s", "s/(s^2 + s + 1)")),
        xr.delay_limit("(s - 2)/((s - 1)(s + 1))"),
        xr.best_margins("(s - 2)/((s - 1)(s + 1))"),
        xr.rir(g, slack="0.5"),
        xr.rir("1/(s^2 - 3s + 2)", max_order=1),
        xr.change_rates(g, 1),
        xr.optimal_allpass(1, 90),
        xr.classify_closed_loop(g, 2),
        xr.stability_radius("s^2 + s + 1"),
        xr.parameter_range("s^3 + s^2 + s + K"),
        xr.robust_stability("z + [1, 2]"),
        xr.zames_falb(LURE, max_taps=2, max_period=0),
        xr.multiplier_exists(LURE, 1),
        xr.verify_multiplier(LURE, {1: "0.5"}, 1),
        xr.kalman_counterexample(LURE, 14),
        xr.phase_limit("2/7"),
        xr.interval_phase_limit("1/4", "1/2"),
        xr.approach_phase_limit("1/pi", "0.1"),
        xr.continuous_duality("1/(s + 1)", [1], [1]),
        models.lead_bound(models.maglev()),
        models.fitzhugh_nagumo_equilibrium(),
        models.simulate_fitzhugh_nagumo(steps=2),
        report,
        testing.Disagreement(report.findings[0]),
    ]


def is_ours(value):
    return type(value).__module__.startswith("exactrir.") and not isinstance(value, Enum)


def attributes(value):
    """Yield each public field and property, and what each method without arguments returns."""
    for name in dir(value):
        if name.startswith("_") or name == "plot":
            continue
        try:
            found = getattr(value, name)
            if inspect.ismethod(found) and not inspect.signature(found).parameters:
                found = found()
        except xr.InputError:  # Such as the half-plane form of a plant with a delay.
            continue
        if not inspect.isroutine(found):
            yield name, found


def items(value):
    if isinstance(value, Mapping):
        return [*value, *value.values()]
    return value if isinstance(value, tuple | list | set | frozenset) else ()


def walk(value, place, reached, leaks):
    """Note each class that is reached, and each attribute that gives one of the engine's types."""
    kind = type(value)
    if kind.__module__.startswith("flint") or kind.__name__ in ENGINE:
        leaks.add(place)
        return
    # Attributes such as `real` never end, so each kind is opened only a few times in each place.
    reached[kind, place] += 1
    if is_ours(value) and reached[kind, place] <= 8:
        # What a subclass inherits is listed once, under the public class.
        owner = next((c for c in kind.__mro__[::-1] if c in (xr.Plant, xr.Polynomial)), kind)
        for name, found in attributes(value):
            walk(found, f"{owner.__name__}.{name}", reached, leaks)
    for item in items(value):
        walk(item, place, reached, leaks)


@pytest.mark.filterwarnings("ignore")
def test_only_the_released_attributes_hold_flints_types():
    reached, leaks = Counter(), set()
    walk(samples(), "a sample", reached, leaks)
    assert leaks <= RELEASED
    assert {"Plant.integer_form", "Family.num", "AlgebraicNumber.square"} <= leaks
    exported = [getattr(package, n) for package in (xr, models, testing) for n in package.__all__]
    classes = [c for c in exported if isinstance(c, type) and not issubclass(c, Enum | Exception)]
    assert len(classes) > 30
    assert [c for c in classes if not any(issubclass(kind, c) for kind, _ in reached)] == []


def test_a_familys_coefficients_as_fractions():
    family = xr.as_family("(K^2 s + 0.5)/(s^2 + K - 3)")
    assert family.num_coefficients == ((1, 0, 0), (Fraction(1, 2),))
    assert family.den_coefficients == ((1,), (0,), (1, -3))
    assert {type(c) for row in family.den_coefficients for c in row} == {Fraction}
