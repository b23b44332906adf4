"""Every gain k for which kL closes stably, when L has a delay.

Roots reach the imaginary axis only at the gain margins. As k > 0 rises through one, a pair of roots
(or one root, at ω = 0) moves right if the phase falls there, and left if it rises. The phase rises
through only finitely many crossovers, so a walk up the margins can stop once more roots are
unstable than those could bring back. From k = 1/|L(∞)| on, no gain is stable.
"""

from dataclasses import replace
from typing import NamedTuple

from flint import ctx, fmpq

from exactrir.algebra.half_plane import count_roots
from exactrir.algebra.polynomials import lowest_sign
from exactrir.algebra.rationals import ball_ends, binary_exponent, power_of_two
from exactrir.frequency.delayed import DelayedLoop
from exactrir.loop_margins.phase_crossings import (
    Bounding,
    Crossing,
    gain_at_infinity,
    nearest,
    negative_gain_at_zero,
    runs,
)
from exactrir.systems.ratio import Ratio


class Stretch(NamedTuple):
    """An open interval of gains. Each end is 1/|L| at what bounds it, or 0 if nothing does."""

    lower: Bounding
    upper: Bounding


def positive_gains(g: Ratio, loop: DelayedLoop, most_bits: int) -> list[Stretch] | None:
    """Return the stable gains k > 0 of `loop`, which is g with a delay, rising.

    None if `most_bits` cannot tell the order of two margins, and it matters.
    """
    if (hidden := count_roots(loop.hidden)).boundary or hidden.outside:
        return []
    limit, at_zero = gain_at_infinity(loop), negative_gain_at_zero(loop)
    at_zero = at_zero if at_zero and at_zero > limit else None
    step_at_zero = -lowest_sign(loop.slope)
    heads = {run.crossing(loop): run for run in runs(loop)}
    returning = sum(2 * (run.size or 0) for run in heads.values() if run.rises)
    returning += at_zero is not None and step_at_zero < 0

    def following() -> Bounding:
        return nearest(list(heads), at_zero or limit or None, 1, most_bits)

    found: list[Stretch] = []
    passed = Bounding([], None)
    unstable = _count_before(g, loop, following())
    while unstable <= returning:
        reached = following()
        is_tie = len(reached.crossings) + (reached.gain is not None) > 1
        if is_tie and returning:
            return None
        if unstable == 0:
            found.append(Stretch(passed, reached))
        if is_tie or reached.gain == limit:
            break
        if reached.crossings:
            run = heads.pop(reached.crossings[0])
            step = -2 if run.rises else 2
            if (rest := run.rest()) is not None:
                heads[rest.crossing(loop)] = rest
        else:
            step, at_zero = step_at_zero, None
        passed, unstable, returning = reached, unstable + step, returning + min(step, 0)
    return found


def _count_before(g: Ratio, loop: DelayedLoop, least: Bounding) -> int:
    """Count the unstable roots at the gains below the least margin."""
    if not (poles := count_roots(loop.core.den)).boundary:
        return poles.outside
    greatest = max([least.gain or fmpq(0), *map(_above_gain, least.crossings)])
    small = replace(g, num=g.num * power_of_two(-binary_exponent(greatest) - 2))
    count = DelayedLoop(small, loop.delay).counts.outside
    assert count is not None, "the gain is below 1/|L(∞)|"
    return count


def _above_gain(crossing: Crossing) -> fmpq:
    bits = 12
    while True:
        with ctx.workprec(bits + 64):
            if (gain := crossing.gain(bits)).is_finite():
                return ball_ends(gain)[1]
        bits *= 2
