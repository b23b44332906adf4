"""Where the least distance of a loop with a delay lies.

The witness bounds the least value above. So it lies where the gain, and then a window's rational
lower bound, allow a value below that bound.
"""

import math
from fractions import Fraction
from itertools import pairwise

from flint import arb, ctx, fmpq

from exactrir.algebra.descartes import ZERO
from exactrir.algebra.enclosure import INFINITE, Enclosure, End
from exactrir.algebra.rationals import ball_ends, power_of_two, to_fmpq, to_fraction
from exactrir.algebra.roots import RealRoot, positive_zones, real_roots
from exactrir.frequency.delayed import DelayedLoop
from exactrir.loop_margins.distance import WIDTH, Distance, Scale, position_of, window_at
from exactrir.loop_margins.phase_crossings import negative_gain_at_zero

_Span = tuple[End, End]
_AT_ZERO = Enclosure.between(0, 0)


def places(distance: Distance) -> tuple[Enclosure, ...]:
    """Return rising enclosures that hold every frequency attaining the distance, or else ∞.

    The gain is not constant.
    """
    loop, scale = distance.loop, distance.scale
    if distance.is_limit:
        # By Lindemann's theorem no crossover with ω > 0 has the rational gain that would tie.
        at_zero = negative_gain_at_zero(loop)
        is_tie = at_zero is not None and scale.at_crossover(at_zero) == distance.upper
        return (_AT_ZERO if is_tie else INFINITE,)
    level = distance.upper * (1 + power_of_two(-distance.bits))
    merged: list[_Span] = []
    zones = positive_zones(scale.band(loop.response, level))
    for lo, hi in sorted({span for zone in zones for span in _spans(distance, level, *zone)}):
        if merged and lo <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], hi)
        else:
            merged.append((lo, hi))
    return tuple(
        _AT_ZERO if lo == 0 and _rises_from_zero(loop, scale, hi) else Enclosure(lo, hi)
        for lo, hi in merged
    )


def _spans(distance: Distance, level: fmpq, start: RealRoot, end: RealRoot | None) -> list[_Span]:
    """Cover the frequencies of a zone of x at which the value may be below `level`."""
    loop, bits = distance.loop, distance.bits
    lo = _square_root(start, bits, 0)
    if end is None:
        return [(lo, math.inf)]
    hi = _square_root(end, bits, 1)
    first, last = position_of(loop, start, 0), position_of(loop, end, 1)
    if last - first > 8 + 2 * loop.core.order:
        # The phase makes whole turns here, so the zone is as narrow as a peak of the gain.
        return [(lo, hi)]
    spans: list[_Span] = []
    for position in range(first, last + 1):
        window = window_at(loop, distance.scale, position, bits)
        room = window.den * level.p**2 - window.num * level.q**2
        ends = [RealRoot.rational(ZERO), *real_roots(room, ZERO, WIDTH), RealRoot.rational(WIDTH)]
        for a, b in pairwise(ends):
            if a.sign_after(room) > 0:
                below, above = (
                    to_fraction((2 * position + t) / loop.delay)
                    for t in (a.refine(bits)[0], b.refine(bits)[1])
                )
                spans.append((max(below, lo), min(above, hi)))
    return [(a, b) for a, b in spans if a <= b]


def _square_root(point: RealRoot, bits: int, end: int) -> Fraction:
    with ctx.workprec(bits + 32):
        return to_fraction(ball_ends(arb(point.refine(bits)[end]).sqrt())[end])


def _rises_from_zero(loop: DelayedLoop, scale: Scale, reach: End) -> bool:
    """Try to prove that the square of the value rises with x = ω², from ω = 0 to `reach`."""
    if reach == math.inf:
        return False
    (u, v), delay = scale, loop.delay
    with ctx.workprec(256):
        w = arb(0).union(arb(to_fmpq(Fraction(reach))))
        x, cosine, sinc = w * w, (w * delay).cos(), (w * delay).sinc()
        real, imaginary, top, bottom = (p(x) for p in loop.response)
        d_real, d_imaginary, d_top, d_bottom = (p.derivative()(x) for p in loop.response)
        turned = 2 * (real * cosine + imaginary * x * delay * sinc)
        d_turned = 2 * (d_real * cosine + d_imaginary * x * delay * sinc)
        d_turned += delay * (imaginary * (sinc + cosine) - real * delay * sinc)
        below, d_below = top + bottom + turned, d_top + d_bottom + d_turned
        above = u * bottom + v * top - u * v * turned
        d_above = u * d_bottom + v * d_top - u * v * d_turned
        return bool(d_below * above - below * d_above > 0)
