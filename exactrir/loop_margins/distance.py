"""The least |1 + L|/|u - vL| of a stable loop with a delay, over all frequencies.

It is at least |1 - |L||/(u + v|L|), with equality at each phase crossover. So its least value lies
where the gain is nearer to 1 than at any crossover. The phase makes less than a turn there, which
bounds the work however long the delay is. On each window 2k <= ωT <= 2k + 2 of that set, a Taylor
polynomial stands for the delay, and with its error gives an exact rational lower bound.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import factorial
from typing import NamedTuple, TypeVar

from flint import arb, ctx, fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.descartes import ZERO, cuts
from exactrir.algebra.enclosure import Enclosure, accuracy_for, ball_enclosure
from exactrir.algebra.extremum import minimum
from exactrir.algebra.polynomials import integer_ratio
from exactrir.algebra.rationals import ball_ends, midpoint, power_of_two, to_fmpq
from exactrir.algebra.roots import RealRoot, positive_zones, real_roots
from exactrir.algebra.values import ORIGIN
from exactrir.frequency.delayed import DelayedLoop
from exactrir.frequency.response import Response
from exactrir.loop_margins.phase_crossings import Crossing, gain_at_infinity, negative_gain_at_zero

WIDTH = fmpq(2)
_Gain = TypeVar("_Gain", fmpq, arb)


class Scale(NamedTuple):
    """The divisor |u - vL|, with each of u and v 0 or 1."""

    u: int
    v: int

    def band(self, loop: Response, bound: fmpq) -> fmpz_poly:
        """Return a polynomial that is positive where the gain allows a value below the bound."""
        a, b = bound * self.u, bound * self.v
        return gain_band(loop, max((1 - a) / (1 + b), ZERO), max((1 - b) / (1 + a), ZERO))

    def at_crossover(self, gain: _Gain) -> _Gain:
        return abs(1 - gain) / (self.u + self.v * gain)


# The least values are the distance to -1, 1/‖T‖, and half the disk margin.
PLAIN, COMPLEMENT, BALANCE = Scale(1, 0), Scale(0, 1), Scale(1, 1)


class Window(NamedTuple):
    """num/den is below the square at ωT = 2·position + t, for t in [0, 2]."""

    position: int
    cosine: fmpq
    sine: fmpq
    num: fmpz_poly
    den: fmpz_poly


@dataclass(frozen=True)
class Distance:
    enclosure: Enclosure
    loop: DelayedLoop
    scale: Scale
    bits: int
    upper: fmpq
    """The upper bound, before it is rounded to the digits asked for."""
    _witness: fmpq | None

    @property
    def is_limit(self) -> bool:
        """Whether the distance is exactly the lower limit at ω = ∞, such as 1 - |L(∞)|."""
        return self.enclosure.lo == self.enclosure.hi and self._witness is None

    def proof(self) -> dict[str, object]:
        lo = to_fmpq(Fraction(self.enclosure.lo))
        band = self.scale.band(self.loop.response, lo)
        windows = [
            {
                "position": window.position,
                "cosine": window.cosine,
                "sine": window.sine,
                "cuts": _cuts_at_dips(window.num * lo.q**2 - window.den * lo.p**2),
            }
            for window in _windows(self.loop, self.scale, band, self.bits)
        ]
        proof: dict[str, object] = {"band": cuts(band)} if band else {}
        if windows:
            proof |= {"bits": self.bits, "windows": windows}
        if self._witness is not None:
            proof["witness"] = self._witness
        return proof


def _cuts_at_dips(p: fmpz_poly) -> list[str]:
    """Prove p positive on a window. Halving would need a cut for each bit of a deep dip."""
    slope, ends = p.derivative(), {ZERO, WIDTH}
    for root in real_roots(slope, ZERO, WIDTH) if slope else ():
        if root.compare(ORIGIN) and root.sign_change_of(slope) > 0:
            bits, near = 0, ZERO
            # Descartes' rule sees no root beside a cut where the slope is this small.
            while near <= 0 or abs(slope(near)) > abs(p(near)):
                bits += 16
                near = fmpq((root.refine(bits)[0] * 2**bits).floor(), 2**bits)
            ends.add(min(near, WIDTH))
    return ["0", *(cut for a, b in pairwise(sorted(ends)) for cut in cuts(p, a, b)[1:])]


def gain_band(loop: Response, least_gain: fmpq, least_margin: fmpq) -> fmpz_poly:
    """Return a polynomial that is positive where |L| > least_gain and 1/|L| > least_margin."""
    top, bottom, a, b = loop.num_squared, loop.den_squared, least_gain**2, least_margin**2
    return (top * a.q - bottom * a.p) * (bottom * b.q - top * b.p)


def least_distance(
    loop: DelayedLoop, scale: Scale, nearest: list[Crossing], digits: int
) -> Distance:
    """`nearest` holds the crossovers with ω > 0 whose gain may be nearest to 1, on either side."""
    last_gain, at_zero = gain_at_infinity(loop), negative_gain_at_zero(loop)
    limits = [scale.at_crossover(last_gain)] if scale.u or last_gain else []
    exact = limits + ([scale.at_crossover(at_zero)] if at_zero else [])
    bits = accuracy_for(digits) + 12
    while True:
        with ctx.workprec(bits + 32):
            gaps = [scale.at_crossover(crossing.gain(bits)) for crossing in nearest]
            if all(gap > 0 for gap in gaps):
                reach = min(exact + [ball_ends(gap)[0] for gap in gaps])
                points = [ZERO, *(crossing.bracket(bits)[0] for crossing in nearest)]
                lo = _lower_bound(loop, scale, reach, points, bits)
                if lo in limits:
                    return Distance(Enclosure.between(lo, lo), loop, scale, bits, lo, None)
                found: list[tuple[fmpq, fmpq | None]] = [(limit, None) for limit in limits]
                found += [(y, x) for x in points if (y := _upper_bound(loop, scale, x)) is not None]
                hi, witness = min(found, key=lambda pair: pair[0])
                if (ball := arb(lo).union(arb(hi))).rel_accuracy_bits() >= accuracy_for(digits):
                    enclosure = Enclosure(*ball_enclosure(ball, digits))
                    return Distance(enclosure, loop, scale, bits, hi, witness)
        bits *= 2


def _lower_bound(
    loop: DelayedLoop, scale: Scale, reach: fmpq, points: list[fmpq], bits: int
) -> fmpq:
    """Return a bound of at most `reach`, and add to `points` where each window is nearest."""
    bound = reach
    for window in _windows(loop, scale, scale.band(loop.response, reach), bits):
        least = minimum(window.num, window.den, ZERO, WIDTH).value
        if least.sign() <= 0:
            return ZERO
        # Strictly below, so that the checker's polynomial has no root.
        bound = min(bound, ball_ends(least.ball(bits).sqrt())[0] * (1 - power_of_two(-bits)))
        points.append(((2 * window.position + least.root.refine(bits)[0]) / loop.delay) ** 2)
    return bound


def _upper_bound(loop: DelayedLoop, scale: Scale, point: fmpq) -> fmpq | None:
    real, imaginary, top, bottom = (arb(p(point)) for p in loop.response)
    frequency, (u, v) = arb(point).sqrt(), scale
    sine, cosine = (frequency * loop.delay).sin_cos()
    turned = 2 * (real * cosine + frequency * imaginary * sine)
    squared = (top + bottom + turned) / (u * bottom + v * top - u * v * turned)
    return ball_ends(squared.upper().sqrt())[1] if squared.is_finite() else None


def _windows(loop: DelayedLoop, scale: Scale, band: fmpz_poly, bits: int) -> list[Window]:
    positions: set[int] = set()
    for start, end in positive_zones(band):
        assert end is not None, "an unbounded zone would hold a nearer crossover"
        loop.check_lag(end)
        positions.update(range(position_of(loop, start, 0), position_of(loop, end, 1) + 1))
    return [window_at(loop, scale, position, bits) for position in sorted(positions)]


def position_of(loop: DelayedLoop, point: RealRoot, end: int) -> int:
    """Return the window of a rational just below (end 0) or just above (end 1) a point."""
    scale = (loop.delay / 2) ** 2
    bits = 32 + int((point.refine(8)[1] * scale).floor()).bit_length()
    return int((point.refine(bits)[end] * scale).floor().isqrt())


def window_at(loop: DelayedLoop, scale: Scale, position: int, bits: int) -> Window:
    terms = 1
    while factorial(terms) < 1 << (terms + bits + 2):
        terms += 1
    with ctx.workprec(bits + 64):
        scaled = (midpoint(part) * (16 << bits) for part in arb(2 * position).sin_cos())
        sine, cosine = (fmpq((part + fmpq(1, 2)).floor(), 16 << bits) for part in scaled)
    series = [fmpq((-1) ** (k // 2), factorial(k)) for k in range(terms)]
    even, odd = (fmpq_poly([c * (k % 2 == r) for k, c in enumerate(series)]) for r in (0, 1))
    frequency = fmpq_poly([2 * position, 1]) / loop.delay
    real, imaginary, top, bottom = (fmpq_poly(p)(frequency**2) for p in loop.response)
    turned = real * (even * cosine - odd * sine) + frequency * imaginary * (
        even * sine + odd * cosine
    )
    # An error ε in the exponential moves 2·turned by at most 2ε|num||den| <= ε(top + bottom).
    cross, (u, v) = 2 * turned - (top + bottom) * power_of_two(-bits), scale
    below, above = top + bottom + cross, u * bottom + v * top - u * v * cross
    return Window(position, cosine, sine, *integer_ratio(below, above))
