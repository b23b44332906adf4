"""The search for one flat solution: sets of atoms to try, and how to mend a try that fails."""

import heapq
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from flint import arb

from exactrir.algebra.rationals import sign
from exactrir.instability.flat.setting import Unproved
from exactrir.instability.flat.shape import Atom, Shape
from exactrir.instability.flat_search.atoms import (
    Guess,
    degree_of,
    merged,
    moved,
    without_unstable_root,
)
from exactrir.instability.flat_search.chart import cell
from exactrir.instability.flat_search.fitting import completed
from exactrir.instability.flat_search.guesses import Guesses
from exactrir.instability.flat_search.newton import Outcome, iterate
from exactrir.instability.flat_search.rough_axis import RoughAxis
from exactrir.instability.flat_search.wanted import Wanted

FAILURES = (Unproved, ZeroDivisionError, ValueError, OverflowError)


@dataclass
class Budget:
    """The steps of Newton's iteration that all searches for one plant may still take."""

    steps: int


class Effort(NamedTuple):
    density: int  # of the programme's grid
    steps: int  # for one search
    budget: Budget


class Search:
    """Best-first over guesses. Each failed try adds the guesses that its failure suggests."""

    def __init__(self, axis: RoughAxis, wanted: Wanted, effort: Effort, held: bool = False) -> None:
        self.axis, self.wanted, self.effort = axis, wanted, effort
        self.guesses = Guesses(axis, held, seed=effort.steps)
        self.held, self.most_degree = held, axis.order - (not held)
        self.queue: list[tuple[float, int, Guess]] = []
        self.order = count()
        self.seen: dict[object, int] = {}
        self.stop = max(0, effort.budget.steps - effort.steps)

    def _spend(self, steps: int, level: arb) -> None:
        """A step costs many ordinary ones where the nodes crowd."""
        loss = self.axis.lost_bits(level) if level > 0 else 0
        self.effort.budget.steps -= steps * (1 + 8 * (loss // 400))

    def _push(self, cost: float, level: arb, atoms: list[Atom]) -> None:
        if degree_of(atoms) <= self.most_degree:
            heapq.heappush(self.queue, (cost, next(self.order), (level, atoms)))

    def _follow(self, cost: float, outcome: Outcome) -> None:
        level, atoms = outcome.shape.level, list(outcome.shape.atoms)
        if outcome.converged:
            for changed in without_unstable_root(outcome.shape, self.axis.rough_bands(level)):
                self._push(cost + 0.3, level, changed)
            for extra, changed in self.guesses.neighbours(level, atoms):
                self._push(cost + extra, level, changed)
        elif abs(outcome.drift[0]) > 4:
            for distance, other in self.guesses.other_cells(level):
                if distance < 0.01:
                    self._push(cost + 1, *moved(self.axis, level, atoms, other))
        elif atoms:
            self._push(cost + 0.8, level, outcome.lasting_atoms())

    def _expand(self, cost: float, level: arb, atoms: list[Atom]) -> None:
        for extra, changed in self.guesses.neighbours(level, atoms):
            self._push(cost + extra, level, changed)
        for distance, other in self.guesses.other_cells(level):
            self._push(cost + 0.7 + 5 * distance, *moved(self.axis, level, atoms, other))
        self._push(cost + 1.2, *self.guesses.shaken(level, atoms, 0.3 + 0.15 * cost))

    def _signature(self, level: arb, atoms: list[Atom]) -> object:
        bands = self.axis.rough_bands(level)
        homes = [[band.holds(atom.frequency) for band in bands].index(True) for atom in atoms]
        kinds = [2 if atom.is_inner else atom.square.is_zero() for atom in atoms]
        return str(cell(self.axis, level)[0]), tuple(sorted(zip(homes, kinds, strict=True)))

    def _push_fitting(self, cost: float, level: arb, atoms: list[Atom]) -> None:
        """Push these atoms, or if they are too many, the ways to do with fewer."""
        while degree_of(atoms) > self.most_degree + 2:
            atoms = atoms[:-1]
        self._push(cost, level, atoms)
        if degree_of(atoms) > self.most_degree:
            self._expand(cost - 0.5, level, atoms)

    def solutions(self, level: arb, atoms: list[Atom]) -> Iterator[Shape]:
        """Yield near solutions that meet every condition, until the steps run out."""
        bands = self.axis.rough_bands(level)
        snapped = self.guesses.snapped(atoms, bands)
        self._push_fitting(0, level, merged(snapped, bands))
        if any(a is not b for a, b in zip(snapped, atoms, strict=True)):
            self._push_fitting(0.6, level, merged(atoms, bands))
        deferred: set[int] = set()
        while self.queue and self.effort.budget.steps > self.stop:
            cost, number, guess = heapq.heappop(self.queue)
            self._spend(1, guess[0])
            try:
                if cost > 1.2 and self.guesses.random.random() < 0.4:
                    self._push(cost, *self.guesses.fresh(level))
                signature = self._signature(*guess)
                repeats = self.seen.get(signature, 0)
                if repeats and number not in deferred:
                    deferred.add(number)
                    heapq.heappush(self.queue, (cost + math.log2(1 + repeats), number, guess))
                    continue
                self.seen[signature] = repeats + 1
                self._expand(cost, *guess)
            except FAILURES:
                continue
            yield from self._tried(cost, guess)

    def _epsilons(self, level: arb, atoms: list[Atom]) -> list[int]:
        """The values of epsilon that can give χ* the wanted sign at both ends of the axis."""
        bands, core = self.axis.rough_bands(level), self.axis.core
        parity = (-1) ** (degree_of(atoms) + (not self.held))
        at_zero = bands[0], core.num[0], core.den[0]
        at_infinity = bands[-1], core.num[core.order] * parity, core.den[core.order]

        def signs(epsilon: int) -> set[int]:
            return {sign(-epsilon * n if b.is_zone else d) for b, n, d in (at_zero, at_infinity)}

        return [epsilon for epsilon in (1, -1) if signs(epsilon) == {self.wanted.sigma}]

    def _tried(self, cost: float, guess: Guess) -> Iterator[Shape]:
        level, atoms = guess
        for epsilon in self._epsilons(level, atoms):
            with suppress(*FAILURES):
                bare = Shape(level, epsilon, tuple(atoms), (), self.held)
                hurwitz, best = completed(self.axis, bare)
                found = self.converged(hurwitz, cost)
                if found is None and best.p.degree():
                    # Let free, p converges more often, and an unstable root then shows an atom.
                    found = self.converged(best, cost, hurwitz=False)
                yield from filter(None, [found])

    def converged(self, start: Shape, cost: float = 0, hurwitz: bool = True) -> Shape | None:
        self._spend(2, start.level)
        try:
            outcome = iterate(self.axis, start, self.wanted, hurwitz)
            self._spend(outcome.steps, start.level)
            self._follow(cost, outcome)
            return outcome.solution(self.axis)
        except FAILURES:
            return None
