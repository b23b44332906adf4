"""Fu (1989): the coefficient radius of Hurwitz and Schur polynomials."""

from fractions import Fraction

import exactrir as xr

EXAMPLE = "s^4 + 5s^3 + 8s^2 + 8s + 3"


def example(ledger):
    ledger.section("Section 4")
    printed = ledger.certified(xr.stability("s^4 + 5s^2 + 8s^2 + 8s + 3"))
    ledger.fact("ERRATUM (65): with 5s² for 5s³ it is not stable", not printed.stable)
    plain = ledger.certified(xr.stability_radius(EXAMPLE))
    ledger.value("case 1: the squared radius", "9", plain.radius_squared)
    ledger.value("case 1: the cost of a pair", "12.36", plain.cases[1].cost)
    unique = len(plain.minimisers) == 1 and plain.perturbation == (0, 0, 0, -3)
    ledger.fact("case 1: the one least change is -3 in the constant", unique)
    weighted = ledger.certified(xr.stability_radius(EXAMPLE, "1/2,1/3,1/3,1"))
    ledger.value("case 2: the squared radius", "5.68", weighted.radius_squared)
    x = weighted.frequency.lo**2
    ledger.value("case 2: the minimiser ω²", "1.1775", xr.Enclosure(x, weighted.frequency.hi**2))
    changes = ("0.8618", "-3.4461", "-1.0980", "0.9756")
    for power, text, change in zip((3, 2, 1, 0), changes, weighted.perturbation, strict=True):
        ledger.value(f"case 2: the change of the coefficient of s^{power}", text, change, 2)
    for label, k in (("3 + x²", 1), ("3 + 3x²", 3)):
        entry = -3 * (8 - 5 * x) / (3 + k * x * x)
        ledger.erratum(
            f"that of s, over {label} (read: 3 + 2x²; x = ω²)",
            f"{float(entry):.4f}",
            weighted.perturbation[2],
        )


def schur(ledger):
    ledger.section("Theorem 3.2, for z² ∓ z/2 with unit weights")
    for text, root, cost, change in (("z^2 - z/2", 1, 50, 55), ("z^2 + z/2", -1, 51, 56)):
        result = ledger.certified(xr.stability_radius(text))
        ledger.erratum(f"({cost}): the cost of a root at {root}", "1/4", result.radius_squared)
        spread = all(entry in (Fraction(1, 4), Fraction(-1, 4)) for entry in result.perturbation)
        ledger.fact(f"ERRATUM ({change}): the least change moves every coefficient", spread)
        loop = ledger.certified(xr.stability(result.witness_polynomial))
        ledger.fact(f"{result.witness_polynomial} is not stable", not loop.stable)
    merged = ledger.certified(xr.stability_radius("z^3 + 0.4z^2 + 0.14z + 0.02", [1, 100, 100]))
    ledger.fact("the infimum (52) need not be attained", not merged.cases[2].attained)


def replay(ledger):
    example(ledger)
    schur(ledger)
