"""How tight, and how quick, the bracket of the instability radius is on random plants."""

import random
import statistics
import time
from collections import Counter

import numpy as np

import exactrir as xr
from benchmarks.plants import random_roots

PLANTS = 100


def random_plant(generator, most_order=6):
    """Return a plant of order 2 or more with zeros; every third one is discrete."""
    order = generator.randint(2, most_order)
    poles = random_roots(generator, order, 0.4)
    zeros = random_roots(generator, generator.randint(0, order), 0.25)
    discrete = generator.random() < 1 / 3
    if discrete:
        poles, zeros = np.exp(poles / 5), np.exp(zeros / 5)
    num, den = ([f"{c:.6g}" for c in np.atleast_1d(np.poly(r)).real] for r in (zeros, poles))
    return xr.Plant(num, den, dt=discrete)


def open_plants(count, most_order=6):
    """Yield plants whose radius is finite and not given by the small-gain bound."""
    generator = random.Random(2023)
    while count:
        plant = random_plant(generator, most_order)
        if xr.stability(plant).boundary:
            continue
        if xr.rir(plant, max_order=0).verdict in ("not_exact", "undecided"):
            count -= 1
            yield plant


def quantiles(values):
    deciles = statistics.quantiles(values, n=10)
    return " | ".join(f"{v:.3g}" for v in (deciles[4], deciles[8], max(values)))


def main():
    print("| plant | bracket |\n|---|---|")
    for plant in ("1/(s^2 - s - 2)", "1/((1 - s^2)(0.1s + 1))", "1/(s^2 - 3s + 2)"):
        print(f"| `{plant}` | {xr.rir(plant).radius} |")
    print()
    ratios, seconds, outcomes = [], [], Counter()
    for plant in open_plants(PLANTS):
        start = time.process_time()
        result = xr.rir(plant)
        seconds.append(time.process_time() - start)
        assert xr.check(result)
        outcomes["closed"] += result.closed
        if result.perturbation is not None:
            outcomes["finite"] += 1
            outcomes["constructed"] += "strong stabilisation" in str(result)
            ratios.append(float(result.radius.hi / result.radius.lo))
    print("| | median | 90th percentile | worst |\n|---|---|---|---|")
    print(f"| hi/lo | {quantiles(ratios)} |\n| seconds | {quantiles(seconds)} |\n")
    print(
        f"Of {PLANTS} plants, {outcomes['finite']} got a finite bound "
        f"({outcomes['constructed']} by strong stabilisation), "
        f"and {outcomes['closed']} brackets closed."
    )
