"""The best-damped design of one order whose gain stays below a ceiling."""

from functools import partial

import numpy as np

from exactrir.instability.perturbations.search.central import descended
from exactrir.instability.perturbations.search.design import Design, ScaledPlant, attempted
from exactrir.instability.perturbations.search.seeds import FlatSeeds, MarginalSeeds

Seeds = FlatSeeds | MarginalSeeds
SLIGHT = 1e-3
_MOST = 10.0
_TRIES = 6
_STEPS = 12


def solved(plant: ScaledPlant, seeds: Seeds, order: int, damping: float) -> Design | None:
    """Lower the gain with the stacked roots held."""
    start = attempted(partial(seeds.at, order, damping))
    return None if start is None or not len(start.poles) else descended(plant, start, _STEPS)


def most_damped(
    plant: ScaledPlant, seeds: Seeds, order: int, ceiling: float, slack: float
) -> list[Design]:
    """Return the designs below the ceiling that were met, the best-damped first."""
    lo, hi = min(SLIGHT, slack / 100), _MOST
    first = solved(plant, seeds, order, lo)
    if first is None or first.level > ceiling:
        return []
    found, above = [first], None
    for _ in range(_TRIES):
        damping = np.sqrt(lo * hi)
        if above is not None:
            # The logarithm of the gain rises about in step with the damping.
            share = np.log(ceiling / found[0].level) / np.log(above / found[0].level)
            damping = lo + (hi - lo) * np.clip(0.95 * share, 0.1, 0.9)
        design = solved(plant, seeds, order, damping)
        if design is not None and design.level <= ceiling:
            lo, found = damping, [design, *found]
        else:
            hi, above = damping, None if design is None else design.level
        if hi < 1.1 * lo or found[0].level > ceiling / (1 + slack / 100):
            break
    return found
