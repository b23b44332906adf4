"""A quick guess at a root that a sign change brackets. Callers prove what they take from it."""

import math

from flint import arb, fmpz_poly

_MOST_ROUNDS = 12
_CLOSE = 2.0**-14


def guess_root(p: fmpz_poly, lo: float, hi: float, bits: int) -> arb | None:
    """Approximate the root between two floats of one sign, at the working precision.

    Ridders' method in log x copes with growth like a high power; secant steps then finish.
    """
    at_lo, at_hi = p(arb(lo)), p(arb(hi))
    x = math.inf
    for _ in range(_MOST_ROUNDS):
        step = math.sqrt(hi / lo)
        middle = lo * step
        at_middle = p(arb(middle))
        first = float(at_lo / at_middle)
        product = first * float(at_hi / at_middle)
        if not product < 0:
            return arb(middle) if at_middle.is_zero() else None
        previous, x = x, middle * step ** math.copysign((1 - product) ** -0.5, first)
        value = p(arb(x))
        if abs(x - previous) <= abs(x) * _CLOSE or value.is_zero():
            break
        if first > 0:
            lo, at_lo = middle, at_middle
        else:
            hi, at_hi = middle, at_middle
        if float(value / at_lo) > 0:
            lo, at_lo = x, value
        else:
            hi, at_hi = x, value
    point = arb(x)
    slope = p.derivative()
    # Newton's error is about the square of its last step.
    enough = abs(x) * 2.0 ** (-bits // 2 - 6)
    for _ in range(5):
        change = value / slope(point)
        point = (point - change).mid()
        if not abs(float(change)) > enough:
            return point if point.is_finite() else None
        value = p(point)
    return None
