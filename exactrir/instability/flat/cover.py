"""A level below which there is no loop: each sign is barred, or all its classes are excluded."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flint import fmpq

from exactrir.algebra.rationals import to_fraction
from exactrir.instability.criteria.real_axis import SignBarrier
from exactrir.instability.flat.classes import Classes
from exactrir.instability.flat.setting import Axis, Unproved
from exactrir.instability.flat.solution import FlatSolution

SIDES = (1, -1)


class ExcludedClasses(NamedTuple):
    classes: Classes
    solutions: list[FlatSolution]


class Cover(NamedTuple):
    level: fmpq
    sides: Mapping[int, SignBarrier | ExcludedClasses]


def is_barred(barrier: SignBarrier | None, level: fmpq) -> bool:
    return barrier is not None and barrier.level >= to_fraction(level)


def cover_at(
    axis: Axis,
    level: fmpq,
    barriers: Mapping[int, SignBarrier | None],
    solutions: Sequence[FlatSolution],
) -> Cover | None:
    """Prove that the radius is at least `level`, with no more solutions than that needs."""
    sides: dict[int, SignBarrier | ExcludedClasses] = {}
    for side in SIDES:
        if (barrier := barriers[side]) is not None and is_barred(barrier, level):
            sides[side] = barrier
            continue
        try:
            classes = Classes(axis, level, side)
            needed = classes.usable(solutions)
            if not classes.are_excluded_by(needed):
                return None
            for solution in needed[::-1]:
                rest = [other for other in needed if other is not solution]
                needed = rest if classes.are_excluded_by(rest) else needed
        except Unproved:
            return None
        sides[side] = ExcludedClasses(classes, needed)
    return Cover(level, sides)
