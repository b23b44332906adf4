"""The exponential and the logarithm of a ball, from their series with bounds on the remainder."""

from fractions import Fraction
from functools import lru_cache
from math import ceil, floor, isqrt

from ...core.interval import Indeterminate, pi
from .ball import Ball

# This bound on the real part keeps the exponent of a result short.
_FAR = 2**40


def exp(z: Ball) -> Ball:
    if z.is_below(-_FAR):
        return Ball(0, 0, 1, -_FAR, z.bits)
    radius = Ball(z.radius, 0, 0, z.exponent, z.bits)
    if not (z.is_below(_FAR) and radius.is_below(1)):
        raise Indeterminate
    # Up to r = 1, exp(r) - 1 is at most 2r.
    found = _exp_of_point(z.centre())
    return found.widened(found * radius * 2)


def _exp_of_point(z: Ball) -> Ball:
    """Sum the series at z/2^halvings, and square as often."""
    gain = isqrt(z.bits) + 1
    halvings = max(0, z.top + gain) if z.length else 0
    bits = z.bits + 2 * halvings + 16
    small = z.with_bits(bits).shifted(-halvings)
    total = term = Ball.of(1, bits)
    for k in range(1, bits // gain + 2):
        term = term * small / k
        total = total + term
    # Each further term is under half the one before.
    total = total.widened(term)
    for _ in range(halvings):
        total = total * total
    return total.with_bits(z.bits)


def _atanh(u: Ball) -> Ball:
    if not u.bound().is_below(Fraction(3, 4)):
        raise Indeterminate
    total, power, square, k = Ball.of(0, u.bits), u, u * u, 1
    while power.length and power.top > -u.bits:
        total, power, k = total + power / k, power * square, k + 2
    # The rest is at most |power|/(1 - 9/16).
    return total.widened(power * 3)


@lru_cache(maxsize=16)
def _log_two(bits: int) -> Ball:
    return _atanh(Ball.of(Fraction(1, 3), bits)) * 2


@lru_cache(maxsize=16)
def half_turn(bits: int) -> Ball:
    return Ball.around(pi(bits))


def log(z: Ball, near: Ball | int = 0) -> Ball:
    """Enclose the logarithm whose imaginary part is less than π from the real number `near`."""
    if not z.is_nonzero():
        raise Indeterminate
    quarters, half = 0, half_turn(z.bits)
    while z.x < abs(z.y):
        z, quarters = z.times_j(), quarters + 1
    twos = z.exponent + z.x.bit_length()
    z = z.shifted(-twos)
    found = _atanh((z - 1) / (z + 1)) * 2 + _log_two(z.bits) * twos
    found = found - (half * quarters).shifted(-1).times_j()
    turns = round(((found.imaginary - near) / (half * 2)).centre().ends()[0])
    found = found - (half * (2 * turns)).times_j()
    if not (found.imaginary - near).bound().is_below(half):
        raise Indeterminate
    return found


def whole(value: Ball) -> int:
    """Return the integer that a ball is known to hold."""
    lo, hi = value.ends()
    if ceil(lo) != floor(hi):
        raise Indeterminate
    return ceil(lo)
