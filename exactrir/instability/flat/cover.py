"""The lower bound of "From one class to all": for each sign, rule 1 or rules 2 to 4."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flint import fmpq

from exactrir.algebra.rationals import to_fraction
from exactrir.instability.criteria.real_axis import SignBarrier
from exactrir.instability.flat.classes import Classes
from exactrir.instability.flat.setting import Axis, Unproved
from exactrir.instability.flat.solution import FlatSolution

SIGNS = (1, -1)


class ExcludedClasses(NamedTuple):
    classes: Classes
    solutions: list[FlatSolution]


class Cover(NamedTuple):
    level: fmpq
    signs: Mapping[int, SignBarrier | ExcludedClasses]


def is_barred(barrier: SignBarrier | None, level: fmpq) -> bool:
    """Rule 1, sign: σd(x) < 0 and |d(x)| >= ρ₀|n(x)| at the barrier's point x."""
    return barrier is not None and barrier.level >= to_fraction(level)


def cover_at(
    axis: Axis,
    level: fmpq,
    barriers: Mapping[int, SignBarrier | None],
    solutions: Sequence[FlatSolution],
) -> Cover | None:
    """Prove that the radius is at least `level`, with no more solutions than that needs."""
    signs: dict[int, SignBarrier | ExcludedClasses] = {}
    for sigma in SIGNS:
        if (barrier := barriers[sigma]) is not None and is_barred(barrier, level):
            signs[sigma] = barrier
            continue
        try:
            classes = Classes(axis, level, sigma)
            needed = classes.usable(solutions)
            if not classes.are_excluded_by(needed):
                return None
            for solution in needed[::-1]:
                rest = [other for other in needed if other is not solution]
                needed = rest if classes.are_excluded_by(rest) else needed
        except Unproved:
            return None
        signs[sigma] = ExcludedClasses(classes, needed)
    return Cover(level, signs)
