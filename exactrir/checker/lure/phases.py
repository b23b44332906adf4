"""Angles in units of π, and the phases of multipliers with one tap."""

from fractions import Fraction

from ..core.document import Node
from ..core.failure import Malformed, require, spend
from ..core.interval import Interval, pi
from ..core.polynomial import size
from .taps import read_multiplier

Phasor = tuple[Interval, Interval]
"""The real and imaginary parts of a complex number."""


def read_frequency(node: Node) -> Fraction:
    if not 0 <= (frequency := node.rational()) <= 1:
        raise Malformed(f"{node.path} must lie between 0 and 1")
    return frequency


def divisions(frequency: Fraction, odd: bool) -> int:
    """Count the values of z^-i, or of ±z^-i in the odd class. They divide the circle evenly."""
    return 2 * frequency.denominator if odd else (frequency / 2).denominator


def one_tap_phases(node: Node, odd: bool, lo: Fraction, hi: Fraction) -> list[Fraction]:
    """Return the phases of 1 or 1 ± z^-i at lo and at hi. Between them the phase is linear."""
    taps = read_multiplier(node, odd)
    if not taps:
        return [Fraction(0)]
    require([*map(abs, taps.values())] == [1], f"{node.path} must have one tap, of size 1")
    ((lag, tap),) = taps.items()
    spend(20, size(lag) + size(lo) + size(hi), size(lo) + size(hi))
    # 1 - exp(-jπθ) has the phase (1 - θ)/2 for 0 < θ < 2.
    first, last = (lag * frequency + (tap < 0) for frequency in (lo, hi))
    angles = [angle - first // 2 * 2 for angle in (first, last)]
    require(all(0 < angle < 2 for angle in angles), f"{node.path} vanishes")
    return [(1 - angle) / 2 for angle in angles]


def phasor(angle: Fraction, bits: int) -> Phasor:
    spend(2, size(angle), size(angle))
    radians = pi(bits) * (angle % 2)
    return radians.cos(), radians.sin()


def times(a: Phasor, b: Phasor) -> Phasor:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]
