"""Going through all classes of one sign, of which there may be infinitely many.

A *place* is a complex zero or a gap, and has one integer. A rule speaks of a whole set of classes,
so to add one is to add a function to the list.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...core.failure import spend, written


class Span(NamedTuple):
    """The integers from lo to hi. An end of None is unbounded."""

    lo: int | None = None
    hi: int | None = None

    def is_below(self, integer: int) -> bool:
        return self.hi is not None and self.hi < integer

    def is_above(self, integer: int) -> bool:
        return self.lo is not None and self.lo > integer

    def is_empty(self) -> bool:
        return self.lo is not None and self.is_below(self.lo)

    def parts(self, marks: Sequence[int]) -> "list[Span] | None":
        """Split at a mark, or else in the middle. None if there is no use in it."""
        if self.lo is not None and self.lo == self.hi:
            return None
        cut = next((k for k in marks if not self.is_below(k) and not self.is_above(k)), None)
        if cut is None:
            if self.lo is None or self.hi is None:
                return None
            cut = (self.lo + self.hi) // 2
        return [Span(self.lo, cut - 1), Span(cut, cut), Span(cut + 1, self.hi)]

    def __str__(self) -> str:
        lo, hi = ("" if end is None else written(end) for end in self)
        return lo if lo and self.lo == self.hi else f"{lo}..{hi}"


Classes = tuple[Span, ...]
"""The classes whose integer at each place lies in that place's span."""

Rule = Callable[[Classes], bool]
"""True only if every one of the classes is excluded."""


class Mark(NamedTuple):
    """A solution's integer κ* at a complex zero, or on an inner gap with T > 0."""

    place: int
    integer: int
    weight: int


def agreement(marks: list[Mark]) -> Rule:
    """Rule 2."""
    return lambda classes: all(classes[x.place] == (x.integer, x.integer) for x in marks)


def room(marks: list[Mark], for_positive: int, for_negative: int) -> Rule:
    """Rule 3, given the room for each sign of the shift κ* - κ."""
    return lambda classes: any(
        (x.weight > for_positive and classes[x.place].is_below(x.integer))
        or (x.weight > for_negative and classes[x.place].is_above(x.integer))
        for x in marks
    )


def first_open(start: Classes, rules: list[Rule], marks: list[Mark]) -> Classes | None:
    """Return some classes that no rule excludes. How the set is split cannot hide any."""
    cuts: list[list[int]] = [[] for _ in start]
    for mark in marks:
        cuts[mark.place].append(mark.integer)
    pending = [start]
    while pending:
        classes = pending.pop()
        spend(20 * (len(classes) + len(rules) + len(marks) + 4))
        if any(span.is_empty() for span in classes) or any(rule(classes) for rule in rules):
            continue
        for place, span in enumerate(classes):
            if (parts := span.parts(cuts[place])) is not None:
                pending += [(*classes[:place], part, *classes[place + 1 :]) for part in parts]
                break
        else:
            return classes
    return None
