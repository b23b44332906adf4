"""The exact delay limit: how often it closes, its time, its soundness, and robust controllers."""

import time
from fractions import Fraction
from statistics import median

import exactrir as xr
from exactrir import s
from tests.support.unstable_plants import unstable_plant

FIRST_SEED = 5000


def is_closed(limit):
    return (limit.hi - limit.lo) * 10**15 <= limit.lo


def row(label, plants):
    closed, near, answers, checks = 0, 0, [], []
    for plant in plants:
        start = time.process_time()
        result = xr.delay_limit(plant)
        middle = time.process_time()
        assert xr.check(result), plant
        answers.append(middle - start)
        checks.append(time.process_time() - middle)
        closed += is_closed(result.limit)
        near += 100 * result.achieved.lo >= 99 * result.limit.hi
    times = " | ".join(f"{median(x):.2f} s ({max(x):.2f})" for x in (answers, checks))
    print(f"| {label} | {len(plants)} | {closed} | {near} | {times} |", flush=True)


def is_sound(plant, seed):
    """Compare with three controllers, the paper's bound, a scale of time and a stable factor."""
    result, scale = xr.delay_limit(plant), Fraction(seed % 7 + 2, 3)
    limit = result.limit
    controllers = [result, xr.delay_limit(plant, effort=0)]
    if seed % 20 == 0:
        controllers.append(xr.delay_limit(plant, limit.lo * Fraction(seed % 9 + 1, 10)))
    num, den = ([c * scale**k for k, c in enumerate(p[::-1])][::-1] for p in (plant.num, plant.den))
    slower = xr.delay_limit(xr.Plant(num, den)).limit
    other = xr.delay_limit(-3 * plant * (s + 2) / (s**2 + s + 5)).limit
    return (
        all(x.achieved.lo <= limit.hi for x in controllers)
        and limit.lo <= result.upper_bound.hi
        and max(slower.lo, limit.lo * scale) <= min(slower.hi, limit.hi * scale)
        and max(other.lo, limit.lo) <= min(other.hi, limit.hi)
    )


def main():
    seeds = range(FIRST_SEED, FIRST_SEED + 1000)
    print("| unstable roots | plants | closed | 99% | answer | check |\n|---|---|---|---|---|---|")
    row("up to 4 poles and 3 zeros", [unstable_plant(seed) for seed in seeds[:300]])
    for roots in (4, 6, 8, 10, 16):
        splits = ((seed, roots - seed % (roots // 2 + 1)) for seed in seeds[:20])
        row(roots, [unstable_plant(seed, poles, roots - poles) for seed, poles in splits])
    print(f"\n{sum(is_sound(unstable_plant(x), x) for x in seeds)} of {len(seeds)} are sound.\n")
    print("| target over limit | low order | median α | median time |\n|---|---|---|---|")
    for share in (Fraction(1, 5), Fraction(1, 2), Fraction(4, 5)):
        found, times = [], []
        for plant in map(unstable_plant, seeds[:20]):
            start = time.process_time()
            result = xr.delay_limit(plant, xr.delay_limit(plant).limit.lo * share)
            times.append(time.process_time() - start)
            assert result.meets_target
            found += [float(result.disk_margin)] * ("found no short" not in str(result))
        print(
            f"| {float(share)} | {len(found)} of 20 | {median(found):.2g} | {median(times):.1f} s |"
        )
