"""Which starting points the floating-point search tries, order by order. Seeded, so repeatable."""

from collections.abc import Iterator

import numpy as np

from exactrir.instability.perturbations.search.central import descended
from exactrir.instability.perturbations.search.design import Array, Design, ScaledPlant
from exactrir.instability.perturbations.search.sections import improve

_FRESH_STARTS = 3
_MORE_WHILE_INFEASIBLE = 3
_POLISH_ROUNDS = 3
_FIRST_STEPS = 4
_POLISH_STEPS = 12


def polished(plant: ScaledPlant, design: Design, steps: int) -> Design:
    """Let every root move."""
    return descended(plant, design._replace(held=0), steps, 1e-6) or design


def _fresh(plant: ScaledPlant, order: int, sign: int, random: np.random.Generator) -> Design:
    sizes = np.abs(plant.poles[plant.poles.real > 0])
    poles = -random.choice(sizes, order) * np.exp(random.normal(0.3, 1.0, order)) + 0j
    roots = np.append(plant.mirrored, poles * np.exp(random.normal(-0.5, 0.7, order)))
    return Design(np.zeros(order + 1), poles, roots, sign)


def _extended(design: Design, extra: Array) -> Design:
    """Raise the order by poles that cancel, which leaves δ as it is."""
    num = np.convolve(design.num, np.poly(extra).real[::-1])
    poles, roots = np.append(design.poles, extra), np.append(design.roots, extra)
    return design._replace(num=num, poles=poles, roots=roots)


def _starts(
    plant: ScaledPlant,
    order: int,
    signs: tuple[int, ...],
    best: Design | None,
    random: np.random.Generator,
) -> Iterator[Design]:
    if best is not None:
        missing = order - len(best.poles)
        for centre in (0.0, 1.5, -1.5):
            yield _extended(best, -np.exp(random.normal(centre, 0.4, missing)) + 0j)
    count = _FRESH_STARTS + _MORE_WHILE_INFEASIBLE if best is None else _FRESH_STARTS - 1
    for index in range(count):
        yield _fresh(plant, order, signs[index % len(signs)], random)


def designs(plant: ScaledPlant, signs: tuple[int, ...], max_order: int) -> Iterator[Design | None]:
    """Yield for each order from 1 the design that beats all before it, or None.

    `signs` holds the signs that the loop's polynomial may have.
    """
    random = np.random.default_rng(0)
    best: Design | None = None
    for order in range(1, max_order + 1):
        found = [improve(plant, start) for start in _starts(plant, order, signs, best, random)]
        found = [polished(plant, design, _FIRST_STEPS) for design in found if design]
        leader = min(filter(None, found), key=lambda design: design.level, default=None)
        for _ in range(_POLISH_ROUNDS):
            leader = leader and polished(plant, leader, _POLISH_STEPS)
            better = leader and improve(plant, leader, 16)
            if leader is None or better is None or better.level >= leader.level:
                break
            leader, settled = better, better.level > leader.level * (1 - 1e-5)
            if settled:
                break
        improved = leader is not None and (best is None or leader.level < best.level * (1 - 1e-6))
        best = leader if improved else best
        yield leader if improved else None
