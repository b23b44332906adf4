"""The number of whole samples of delay that a stable discrete loop tolerates."""

from contextlib import suppress
from fractions import Fraction
from functools import cache
from math import ceil, comb, floor

from ..core.document import Node
from ..core.failure import require
from ..core.interval import Indeterminate, Interval
from ..core.polynomial import Poly, squared_modulus
from ..core.roots import Root
from ..core.values import Point
from ..frequency.loop import Loop

# A claim of null must meet one of these limits. They are below the engine's.
_STRETCHES, _BITS, _SAMPLES = 500, 1024, 10**99
_MOST_SAMPLES_TESTED_EXACTLY = 300


def require_whole_samples(claim: Node, loop: Loop, crossovers: list[Point] | None) -> str:
    turning = [x for x in crossovers or () if x is not None and x.side_of(0)]
    if loop.excess_at_end < 0 and not turning:
        require(claim.value == "inf", f"{claim.path} must be inf")
        return "every delay of whole samples is stable"
    claimed = None if claim.is_null() else claim.count()
    found = 0 if loop.excess_at_end >= 0 else _walk(loop, turning, claimed)
    require(found == claimed, f"{claim.path} is wrong")
    if found is None:
        return "the whole samples that it tolerates are left undecided"
    return f"it tolerates {found} whole samples of delay, and not one more"


def _walk(loop: Loop, turning: list[Root], claimed: int | None) -> int | None:
    """Visit the first whole number at or after each delay that can destabilise the loop."""

    @cache
    def timings(bits: int) -> list[tuple[Interval, Interval]]:
        return [loop.timing(x, Fraction(1), bits) for x in turning]

    directions = [-x.sign_change_of(loop.excess) for x in turning]
    samples, bits, visits = 0, 128, 0
    while claimed is not None or (visits < _STRETCHES and bits <= _BITS and samples < _SAMPLES):
        require(claimed is None or samples <= claimed + 1, "more whole samples are tolerated")
        unsure = turning
        with suppress(Indeterminate):
            turns = [(-first + samples) / period for first, period in timings(bits)]
            unsure = [x for x, t in zip(turning, turns, strict=True) if ceil(t.lo) <= t.hi]
        if unsure:
            if any(_has_root_at(loop, samples, x) for x in unsure):
                return samples - 1
            bits *= 2
            continue
        passed = [floor(t.lo) + 1 for t in turns]
        if sum(count * way for count, way in zip(passed, directions, strict=True)) > 0:
            return samples - 1
        threats = [
            (first + period * count).lo
            for (first, period), count, way in zip(timings(bits), passed, directions, strict=True)
            if way >= 0
        ]
        samples, visits = max(samples + 1, ceil(min(threats))), visits + 1
        bits = max(bits, 128 * (samples.bit_length() // 64 + 1))
    return None


def _has_root_at(loop: Loop, samples: int, point: Root) -> bool:
    if samples > _MOST_SAMPLES_TESTED_EXACTLY:
        return False
    advance = Poly(comb(samples, k) for k in range(samples + 1))
    closed = advance * loop.system.den + advance.mirror() * loop.system.num
    return point.is_root_of(squared_modulus(closed))
