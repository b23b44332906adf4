"""How many whole samples of delay a stable discrete loop tolerates.

As the delay grows, a pair of roots crosses the circle each time that a gain crossover is turned
onto -1: outward where the gain falls through 1, and inward where it rises. Whole samples can
step over a short unstable stretch, so the answer may exceed the delay margin.
"""

import math
from fractions import Fraction
from functools import cache, partial

from flint import arb, ctx, fmpz_poly

from exactrir.algebra.polynomials import mirror, squared_modulus
from exactrir.algebra.rationals import ball_ends
from exactrir.algebra.roots import RealRoot
from exactrir.algebra.values import INFINITY, Point
from exactrir.frequency.axis import frequency_ball
from exactrir.frequency.crossovers import gain_excess, gain_excess_at_end, lag_to_instability
from exactrir.frequency.response import Response
from exactrir.systems.plant import Core

MOST_STRETCHES = 1000
_MOST_SAMPLES = 10**100
_MOST_SAMPLES_TESTED_EXACTLY = 300
_MOST_BITS = 4096


def whole_samples(core: Core, loop: Response, crossovers: list[Point] | None) -> int | float | None:
    """Return the greatest k such that every delay of 0 to k samples is stable; None if unknown."""
    if gain_excess_at_end(loop) >= 0:
        # One sample moves a root onto or past z = -1.
        return 0
    excess = gain_excess(loop)
    turning = [x for x in crossovers or () if x is not INFINITY and x.interval[1] != 0]
    if not turning:
        return math.inf
    timings = [cache(partial(_timing, loop, x)) for x in turning]
    directions = [-x.sign_change_of(excess) for x in turning]
    samples, bits = 0, 128
    for _ in range(MOST_STRETCHES):
        while True:
            with ctx.workprec(bits):
                passed = [((samples - t(bits)[0]) / t(bits)[1] + 1).floor() for t in timings]
            unsure = [x for x, count in zip(turning, passed, strict=True) if not count.is_exact()]
            if not unsure:
                break
            if any(_has_root_at(core, samples, x) for x in unsure):
                return samples - 1
            if (bits := 2 * bits) > _MOST_BITS:
                return None
        with ctx.workprec(bits):
            if sum(map(arb.__mul__, passed, directions), arb(0)) > 0:
                return samples - 1
            threats = [
                ball_ends(t(bits)[0] + count * t(bits)[1])[0]
                for t, count, direction in zip(timings, passed, directions, strict=True)
                if direction >= 0
            ]
        samples = max(samples + 1, int(min(threats).ceil()))
        if samples > _MOST_SAMPLES:
            return None
        bits = max(bits, 128 * (samples.bit_length() // 64 + 1))
    return None


def _timing(loop: Response, point: RealRoot, bits: int) -> tuple[arb, arb]:
    """Return, in samples, the first delay that turns a crossover onto -1, and the period."""
    angle = frequency_ball(point, Fraction(1), bits)
    return lag_to_instability(loop, point, bits) / angle, 2 * arb.pi() / angle


def _has_root_at(core: Core, samples: int, point: RealRoot) -> bool:
    if samples > _MOST_SAMPLES_TESTED_EXACTLY:
        return False
    advance = fmpz_poly([1, 1]) ** samples
    return point.is_root_of(squared_modulus(advance * core.den + mirror(advance) * core.num))
