"""The classes of loops at a level, and which of them no known solution excludes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import arb, ctx, fmpq

from exactrir.algebra.polynomials import squared_modulus
from exactrir.algebra.rationals import midpoint
from exactrir.algebra.roots import RealRoot, real_roots
from exactrir.instability.flat.setting import ENDLESS, Axis, Band, require
from exactrir.instability.flat.size import Envelope, SizeTest
from exactrir.instability.flat.solution import FlatSolution
from exactrir.instability.flat.turns import first_sign
from exactrir.instability.flat_search.loop_class import LoopClass

_MOST_VISITS = 20_000


class _Target(NamedTuple):
    """A place where a class must agree with a solution, for that solution to exclude it."""

    variable: int
    integer: int
    weight: int


class _Rule(NamedTuple):
    """What one solution excludes: the classes that agree with it, and those shifted too far."""

    targets: list[_Target]
    room_above: int
    room_below: int

    def excludes(self, integers: dict[int, int]) -> bool:
        shifts = [(integers.get(t.variable, t.integer) - t.integer, t.weight) for t in self.targets]
        if all(t.variable in integers for t in self.targets) and not any(m for m, _ in shifts):
            return True
        return any(w > (self.room_above if m > 0 else self.room_below) for m, w in shifts if m)


class Classes:
    """The classes of one sign at one level. Variables number the complex zeros, then the bands."""

    def __init__(self, axis: Axis, level: fmpq, side: int) -> None:
        self.level, self.side, core = level, side, axis.core
        square = level * level
        self.h = squared_modulus(core.den) * square.q - squared_modulus(core.num) * square.p
        require(self.h[0] != 0 and self.h.degree() == core.order, "the level is critical")
        self.edges = real_roots(self.h)
        require(all(x.multiplicity_in(self.h) == 1 for x in self.edges), "the level is critical")
        self.count = len(axis.complex_zeros)
        spans = pairwise([arb(0), *(x.ball(ctx.prec).sqrt() for x in self.edges), ENDLESS])
        self.gaps = {
            self.count + k: Band(lo, hi, False)
            for k, (lo, hi) in enumerate(spans)
            if (self.h[0] > 0) == (k % 2 == 0)
        }
        self.size = SizeTest(Envelope(axis, level), side) if self.count else None
        odd = side != first_sign(axis)
        ends = {0: 0, len(self.edges): (len(axis.poles.right) - odd) // 2}
        self.forced = {self.count + k: v for k, v in ends.items() if self.count + k in self.gaps}

    def _variable(self, gap: Band) -> int:
        inside = RealRoot.rational(midpoint(gap.lo * gap.hi))
        return self.count + sum(edge.compare(inside) < 0 for edge in self.edges)

    def _loop_class(self, integers: dict[int, int]) -> LoopClass:
        zeros = tuple(integers.get(k) for k in range(self.count))
        return LoopClass(
            self.side, zeros, tuple((b, integers.get(k)) for k, b in self.gaps.items())
        )

    def any_class(self) -> LoopClass:
        return self._loop_class(self.forced)

    def _rule(self, solution: FlatSolution) -> _Rule:
        targets = [_Target(k, integer, 1) for k, integer in enumerate(solution.zero_integers)]
        active = (gap for gap in solution.gaps if gap.turns > 0)
        targets += [_Target(self._variable(gap.band), gap.integer, gap.turns) for gap in active]
        atoms, turning = solution.centre.atoms, [gap for gap in solution.gaps if gap.turns]
        if not self.count and [gap.turns for gap in turning] == [1]:
            below = sum(atom.frequency < turning[0].band.lo for atom in atoms)
            return _Rule(targets, len(atoms) - below, below)
        room = sum(a.is_inner for a in atoms) + sum(max(-gap.turns, 0) for gap in turning)
        above = room + any(not atom.square.is_finite() for atom in atoms)
        return _Rule(targets, above, room + any(atom.square.is_zero() for atom in atoms))

    def usable(self, solutions: Sequence[FlatSolution]) -> list[FlatSolution]:
        free = (x for x in solutions if not x.centre.held)
        return [x for x in free if x.side == self.side and x.ends[0] > self.level]

    def open_classes(self, solutions: Sequence[FlatSolution]) -> Iterator[LoopClass]:
        """Yield the classes that neither size nor a solution above this level excludes.

        A gap's integer past all those of the solutions stands for every further one.
        """
        rules = [self._rule(solution) for solution in self.usable(solutions)]
        spans = {k: self.size.span(k) for k in range(self.count) if self.size}
        targets = [target for rule in rules for target in rule.targets]
        for variable in sorted({t.variable for t in targets} - {*spans, *self.forced}):
            known = [t.integer for t in targets if t.variable == variable]
            spans[variable] = range(min(known) - 1, max(known) + 2)
        pending, visits = [dict(self.forced)], 0
        while pending:
            integers, visits = pending.pop(), visits + 1
            require(visits < _MOST_VISITS, "there are too many classes")
            zeros = [integers[k] for k in range(self.count) if k in integers]
            if any(rule.excludes(integers) for rule in rules):
                continue
            if self.size is not None and self.size.excludes(zeros):
                continue
            free = next((variable for variable in spans if variable not in integers), None)
            if free is not None:
                pending += [{**integers, free: value} for value in spans[free]]
                continue
            yield self._loop_class(integers)

    def are_excluded_by(self, solutions: Sequence[FlatSolution]) -> bool:
        return next(self.open_classes(solutions), None) is None
