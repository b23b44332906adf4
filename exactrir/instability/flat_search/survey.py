"""Which flat solutions to seek: first the lowest, then one for each class that is still open."""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice

from flint import acb, arb, ctx, fmpq

from exactrir.algebra.enclosure import End
from exactrir.algebra.rationals import bits_for, midpoint, round_to_digits, to_fmpq, to_fraction
from exactrir.frequency.response import response
from exactrir.instability.bounds import is_closed
from exactrir.instability.criteria.levels import critical_levels
from exactrir.instability.criteria.real_axis import loop_signs, sign_barrier
from exactrir.instability.flat.classes import Classes
from exactrir.instability.flat.cover import SIGNS, is_barred
from exactrir.instability.flat.setting import Unproved
from exactrir.instability.flat.shape import Atom, Shape
from exactrir.instability.flat.solution import FlatSolution
from exactrir.instability.flat_search.atoms import is_same, moved
from exactrir.instability.flat_search.averaged import Averaged, Start
from exactrir.instability.flat_search.chart import cell, from_odds, odds
from exactrir.instability.flat_search.held import descend
from exactrir.instability.flat_search.newton import proved_near
from exactrir.instability.flat_search.roll_off import along_roll_off, is_steep
from exactrir.instability.flat_search.rough_axis import RoughAxis
from exactrir.instability.flat_search.search import Budget, Effort, Search
from exactrir.instability.flat_search.wanted import Wanted
from exactrir.results.progress import Progress

_SPARE_DIGITS = 8
_ROUNDS = ((4, 400, 12), (7, 1200, 3))
"""Each round's density of the grid, its steps for one search, and the classes that it tries."""
_STEPS_TIMES_ORDER = 64_000
_STEPS_FOR_A_START = 100
_NEAR_BITS = 12
_SPARE_ROOM = -5e-3


class Survey:
    def __init__(
        self, axis: RoughAxis, lower: End, upper: End, digits: int, progress: Progress
    ) -> None:
        self.axis, self.lower, self.progress = axis, to_fmpq(Fraction(lower)), progress
        self.digits, self.figures = digits, digits + _SPARE_DIGITS
        self.barriers = {sigma: sign_barrier(axis.core, sigma, self.figures) for sigma in SIGNS}
        self.solutions: list[FlatSolution] = []
        self.tried = 0
        self.critical_levels = [x for x, _ in critical_levels(response(axis.core), self.figures)]
        levels = map(to_fraction, self.critical_levels)
        # A perturbation at a critical level lies just above it, and the classes change there.
        reached = (x for x in levels if x <= upper < math.inf and is_closed(x, upper, digits))
        self.ceiling = next(map(to_fmpq, reached), None)

    @property
    def target(self) -> fmpq | None:
        """The lower bound that would close the bracket."""
        levels = [solution.ends[0] for solution in self.solutions]
        least = min(levels if self.ceiling is None else [*levels, self.ceiling], default=None)
        if least is None:
            return None
        return round_to_digits(least * (1 - fmpq(1, 10**self.figures)), self.figures + 1, -1)

    def run(self) -> None:
        budget = Budget(_STEPS_TIMES_ORDER // max(self.axis.order, 6))
        for density, steps, most_classes in _ROUNDS:
            effort = Effort(density, steps, budget)
            done: set[object] = set()
            for _ in range(most_classes):
                wanted = next((x for x in self._open_classes() if x.label not in done), None)
                if wanted is None or budget.steps <= 0:
                    break
                done.add(wanted.label)
                self.tried += 1
                self.progress(
                    f"seeking a flat solution: try {self.tried}; {len(self.solutions)} found"
                )
                self._seek(wanted, effort)

    def _open_classes(self) -> Iterator[Wanted]:
        """Yield, for each sign, first the set of all its classes, and then the open ones."""
        core, target = self.axis.core, self.target
        lead = 1 if core.den.leading_coefficient() > 0 else -1
        signs = [lead * sign for sign in loop_signs(core)]
        for sigma in sorted(signs, key=self._floor):
            if target is None:
                yield Wanted(sigma, (None,) * len(self.axis.complex_zeros), ())
            elif target > self.lower and not is_barred(self.barriers[sigma], target):
                with suppress(Unproved):
                    classes = Classes(self.axis, target, sigma)
                    left = islice(classes.left_open(self.solutions), 200)
                    found = [Wanted.of(classes, kappas) for kappas in left]
                    if known := classes.usable(self.solutions):
                        # Next to the best class lie better ones, or those that exclude the rest.
                        best = min(known, key=lambda solution: solution.ends)
                        yield from sorted(found, key=lambda other: _distance(other, best))
                    elif found:
                        yield from (Wanted.of(classes, classes.forced), *found)

    def _is_open(self, wanted: Wanted) -> bool:
        return any(wanted.label == other.label for other in self._open_classes())

    def _floor(self, sigma: int) -> fmpq:
        barrier = self.barriers[sigma]
        return max(self.lower, to_fmpq(Fraction(barrier.level))) if barrier else self.lower

    def _start(self, wanted: Wanted, effort: Effort) -> Start | None:
        floor = self._floor(wanted.sigma)
        effort.budget.steps -= _STEPS_FOR_A_START
        guess = arb(max(floor, self.target or floor))
        if guess.is_zero():
            points = (acb(2, 1) * abs(pole) for pole in self.axis.poles.right)
            guess = arb(min(midpoint(abs(self.axis.d(s) / self.axis.n(s))) for s in points))
        return Averaged(self.axis, wanted, effort.density).start(arb(floor), guess)

    def _seek(self, wanted: Wanted, effort: Effort) -> None:
        if (start := self._start(wanted, effort)) is None:
            return
        roomy = start.rise < _SPARE_ROOM
        if roomy and self._reach_critical_level(wanted, start, effort):
            return
        if is_steep(self.axis.core) and self._follow_roll_off(wanted, start, effort):
            return
        if self._solve(wanted, start.level, start.atoms, effort):
            return
        if not roomy and self._reach_critical_level(wanted, start, effort):
            return
        if effort.density == _ROUNDS[-1][0]:
            self._come_from_above(wanted, start, effort)

    def _keep(self, shape: Shape) -> bool:
        if any(is_same(shape, solution.centre) for solution in self.solutions):
            return False
        # Next to a critical level, the edges lose as many bits again.
        accuracy = (1 + shape.held) * (bits_for(self.figures) + 16)
        if (solution := proved_near(self.axis, shape, accuracy)) is not None:
            self.solutions.append(solution)
        return solution is not None

    def _solve(self, wanted: Wanted, level: arb, atoms: list[Atom], effort: Effort) -> bool:
        """Search from a start until the wanted class is settled, and say whether it is."""
        bits, loss = ctx.prec, self.axis.lost_bits(level)
        with ctx.workprec(bits + loss):
            axis = RoughAxis(self.axis.core) if loss > 32 else self.axis
            for shape in Search(axis, wanted, effort).solutions(level, atoms):
                with ctx.workprec(bits):
                    if self._keep(shape) and not self._is_open(wanted):
                        return True
        return False

    def _follow_roll_off(self, wanted: Wanted, start: Start, effort: Effort) -> bool:
        if self._solve(wanted, start.level, start.atoms, effort._replace(steps=40)):
            return True
        shape = along_roll_off(self.axis, wanted, start.level, effort)
        return shape is not None and self._keep(shape) and not self._is_open(wanted)

    def _reach_critical_level(self, wanted: Wanted, start: Start, effort: Effort) -> bool:
        """If the programme stops just above a critical level, try to bring the upper end there."""
        level, target = midpoint(start.level), self.target
        near = [x for x in self.critical_levels if x < level < x * fmpq(101, 100)]
        if not near or (target is not None and near[-1] >= target):
            return False
        bits, free = bits_for(self.digits + 3), Wanted(wanted.sigma, wanted.zeros, ())
        with ctx.workprec(ctx.prec + 3 * bits):
            floor = arb(near[-1]).mid()
        above = floor + min(floor / 100, ((cell(self.axis, start.level)[1] - floor) / 4).mid())
        shape = self._descend(free, above, floor, bits, effort)
        if shape is None or not self._keep(shape):
            return False
        lo, hi = to_fraction(near[-1]), to_fraction(self.solutions[-1].ends[1])
        if reached := is_closed(lo, hi, self.digits + 1):
            self.ceiling = near[-1]
        return reached

    def _descend(
        self, wanted: Wanted, level: arb, floor: arb, bits: int, effort: Effort
    ) -> Shape | None:
        start = Averaged(self.axis, wanted, effort.density).solve(float(level.log()))
        return start and descend(self.axis, wanted, (start.level, start.atoms), floor, bits, effort)

    def _come_from_above(self, wanted: Wanted, start: Start, effort: Effort) -> None:
        """Held solutions abound above the optimum. The lowest is a bound, and a better start."""
        lo, hi = cell(self.axis, start.level)
        floor = lo if lo > 0 else start.level / 100
        levels = (from_odds(odds(start.level, lo, hi) * k, lo, hi) for k in (2, 10, 1000))
        shapes = (self._descend(wanted, level, floor, _NEAR_BITS, effort) for level in levels)
        if (shape := next(filter(None, shapes), None)) is None:
            return
        while shape.level < floor * (1 + arb(2) ** -_NEAR_BITS):
            lo, _ = cell(self.axis, floor * (1 - arb(2) ** -40))
            below = (floor - min(floor / 100, ((floor - lo) / 4).mid())).mid()
            guess = moved(self.axis, shape.level, list(shape.atoms), below)
            floor = lo if lo > 0 else below / 100
            if (lower := descend(self.axis, wanted, guess, floor, _NEAR_BITS, effort)) is None:
                break
            shape = lower
        if not self._solve(wanted, shape.level, list(shape.atoms), effort):
            self._keep(shape)


def _distance(wanted: Wanted, solution: FlatSolution) -> int:
    pairs = list(zip(wanted.zeros, solution.zero_kappas, strict=True))
    pairs += [(wanted.kappa_on(gap.band), gap.kappa) for gap in solution.inner_gaps]
    return sum(abs(a - b) for a, b in pairs if a is not None)
