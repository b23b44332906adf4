"""The least |1 + L|/|u - vL| of a loop with a delay, over all frequencies."""

from fractions import Fraction
from math import factorial

from ..core.document import Bounds, Node
from ..core.failure import require, spend
from ..core.interval import Interval, require_number
from ..core.polynomial import ONE, Poly, Rational, size
from ..core.roots import Root, positive_zones, sign_on
from ..frequency.arcs import DelayedLoop
from ..frequency.loop import Loop

Scale = tuple[int, int]
"""u and v, each 0 or 1."""


def gain_zones(
    loop: Loop, least_gain: Rational, least_margin: Rational, proof: Node
) -> list[tuple[Root, Root]]:
    """Return the intervals where |L| > least_gain and 1/|L| > least_margin. All must be finite."""
    top, bottom = loop.num_squared, loop.den_squared
    a, b = least_gain * least_gain, least_margin * least_margin
    band = (top * a.denominator - bottom * a.numerator) * (
        bottom * b.denominator - top * b.numerator
    )
    zones = positive_zones(band, proof["band"]) if band else []
    bounded = [(start, end) for start, end in zones if end is not None]
    require(len(bounded) == len(zones), f"{proof.path}: the gain stays in the band for ever")
    return bounded


def gain_at_infinity(loop: Loop) -> Fraction:
    system = loop.system
    return abs(Fraction(system.num[system.order], system.den[system.order]))


def require_distance(claim: Bounds, delayed: DelayedLoop, scale: Scale, proof: Node) -> None:
    lo, (u, v), gain = claim.lo, scale, gain_at_infinity(delayed.loop)
    claim.confirm(lo is not None and lo * (u + v * gain) <= 1 - gain)
    if "witness" in proof:
        x = proof["witness"].rational()
        require(x >= 0, f"{proof.path}: bad witness")
        require_number(
            claim._replace(lo=Fraction(0)), lambda bits: _distance(delayed, scale, x, bits)
        )
    else:
        claim.confirm(claim.hi is None or 1 - gain <= claim.hi * (u + v * gain))
    _require_at_least(max(lo or Fraction(0), Fraction(0)), delayed, scale, proof)


def _distance(delayed: DelayedLoop, scale: Scale, x: Fraction, bits: int) -> Interval:
    loop, w = delayed.loop, Interval.of(x, x, bits).sqrt()
    lag = w * delayed.delay
    turned = lag.cos() * loop.real(x) + lag.sin() * w * loop.imaginary(x)
    top, bottom, (u, v) = loop.num_squared(x), loop.den_squared(x), scale
    return ((turned * 2 + top + bottom) / (turned * (-2 * u * v) + u * bottom + v * top)).sqrt()


def _require_at_least(lo: Fraction, delayed: DelayedLoop, scale: Scale, proof: Node) -> None:
    """Outside the zones, |1 - |L||/(u + v|L|) >= lo is enough. The windows must cover them."""
    proved = set()
    for window in proof["windows"].items() if "windows" in proof else ():
        position, bits = window["position"].count(), proof["bits"].integer()
        require(position >= 0 and bits > 0, f"{window.path}: a count is not positive")
        below = _minorant(delayed, scale, lo, position, bits, window)
        require(sign_on(below, window["cuts"], 0, 2) > 0, f"{window.path}: the loop comes nearer")
        proved.add(position)
    runs: list[list[int]] = []
    for position in sorted(proved):
        if position - 1 not in proved:
            runs.append([position, position])
        runs[-1][1] = position + 1
    covers = [[(2 * edge / delayed.delay) ** 2 for edge in run] for run in runs]
    least = (max((1 - lo * a) / (1 + lo * b), Fraction(0)) for a, b in (scale, scale[::-1]))
    for start, end in gain_zones(delayed.loop, next(least), next(least), proof):
        covered = any(start.side_of(a) >= 0 >= end.side_of(b) for a, b in covers)
        require(covered, f"{proof.path}: the windows leave out a frequency")


def _minorant(
    delayed: DelayedLoop, scale: Scale, lo: Rational, position: int, bits: int, window: Node
) -> Poly:
    """Return a polynomial below (|1 + L|² - lo²|u - vL|²)|den|² at ωT = 2·position + t."""
    spend(bits, bits, bits)
    error = Fraction(1, 1 << bits)
    cosine, sine = window["cosine"].rational(), window["sine"].rational()
    spend(20, size(cosine) + size(sine), size(cosine) + size(sine))
    for value, function in ((cosine, Interval.cos), (sine, Interval.sin)):
        working = bits + position.bit_length() + 64
        found = function(Interval.of(2 * position, 2 * position, working))
        require(
            value - error / 8 <= found.lo and found.hi <= value + error / 8,
            f"{window.path}: the cosine or the sine is too far off",
        )
    terms = 1
    while factorial(terms) < 1 << (terms + bits + 2):
        terms += 1
    # The series is off by at most error/4, and so is the start: together by under `error`.
    series = [Fraction((-1) ** (k // 2), factorial(k)) for k in range(terms)]
    even, odd = (Poly(c * (k % 2 == r) for k, c in enumerate(series)) for r in (0, 1))
    loop, delay = delayed.loop, delayed.delay
    scaled = Poly([2 * position, 1]) * delay.denominator
    real, imaginary, top, bottom = (
        p.substitute(scaled * scaled, ONE * delay.numerator**2, loop.system.order)
        for p in (loop.real, loop.imaginary, loop.num_squared, loop.den_squared)
    )
    turned = real * (even * cosine - odd * sine)
    turned += imaginary * scaled * ((even * sine + odd * cosine) * Fraction(1, delay.numerator))
    cross, (u, v) = turned * 2 - (top + bottom) * error, scale
    return top + bottom + cross - (bottom * u + top * v - cross * (u * v)) * (lo * lo)
