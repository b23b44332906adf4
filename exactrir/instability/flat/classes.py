"""The classes of loops below a level ρ₀, and which of them rules 2 to 4 leave open.

The integers κ of a class belong to *places*. They number the complex zeros of n, and then the
zones and gaps of ρ₀, whose gaps are the intervals of "From one class to all".
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import ctx, fmpq

from exactrir.algebra.polynomials import squared_modulus
from exactrir.algebra.rationals import midpoint
from exactrir.algebra.roots import RealRoot, real_roots
from exactrir.instability.flat.kappa import o_of
from exactrir.instability.flat.setting import NOT_REGULAR, Axis, Band, alternating, require
from exactrir.instability.flat.size import SizeRule
from exactrir.instability.flat.solution import FlatSolution

_MOST_VISITS = 20_000

Kappas = dict[int, int]
"""κ at some of the places. It stands for all the classes that have those."""


class _Mark(NamedTuple):
    """A solution's κ* at a complex zero, of weight 1, or on an inner gap of weight T > 0."""

    place: int
    kappa: int
    weight: int


class _Rules(NamedTuple):
    """What one solution excludes. The room depends on the sign of the shift κ* - κ."""

    marks: list[_Mark]
    room_if_positive: int
    room_if_negative: int

    def agrees(self, kappas: Kappas) -> bool:
        """Rule 2, from Theorem 2(a)."""
        return all(kappas.get(mark.place) == mark.kappa for mark in self.marks)

    def lacks_room(self, kappas: Kappas) -> bool:
        """Rule 3, from Theorem 2(b) and (c)."""
        shifts = ((m.kappa - kappas[m.place], m.weight) for m in self.marks if m.place in kappas)
        return any(
            weight > (self.room_if_positive if shift > 0 else self.room_if_negative)
            for shift, weight in shifts
            if shift
        )


class Classes:
    """The classes of the loops of sign σ with ‖δ‖ below `level`. Here H is a polynomial in ω²."""

    def __init__(self, axis: Axis, level: fmpq, sigma: int) -> None:
        self.level, self.sigma, core = level, sigma, axis.core
        square = level * level
        self.H = squared_modulus(core.den) * square.q - squared_modulus(core.num) * square.p
        require(self.H[0] != 0 and self.H.degree() == core.order, NOT_REGULAR)
        self.edges = real_roots(self.H)
        require(all(x.multiplicity_in(self.H) == 1 for x in self.edges), NOT_REGULAR)
        self.zero_count = first = len(axis.complex_zeros)
        bands = alternating([x.ball(ctx.prec).sqrt() for x in self.edges], self.H[0] < 0)
        self.intervals = {k: band for k, band in enumerate(bands, first) if not band.is_zone}
        self.size = SizeRule(axis, level, sigma) if self.zero_count else None
        # "Classes": κ = 0 on an interval that reaches 0, and (m - o)/2 on one that reaches ∞.
        m = len(axis.poles.right)
        ends = {first: 0, first + len(self.edges): (m - o_of(axis, sigma)) // 2}
        self.forced = {place: kappa for place, kappa in ends.items() if place in self.intervals}

    def _place(self, gap: Band) -> int:
        """The interval in which an inner gap of a higher level lies."""
        inside = RealRoot.rational(midpoint(gap.lo * gap.hi))
        return self.zero_count + sum(edge.compare(inside) < 0 for edge in self.edges)

    def _rules(self, solution: FlatSolution) -> _Rules:
        atoms, turning = solution.centre.atoms, [gap for gap in solution.inner_gaps if gap.T]
        marks = [_Mark(place, kappa, 1) for place, kappa in enumerate(solution.zero_kappas)]
        marks += [_Mark(self._place(gap.band), gap.kappa, gap.T) for gap in turning if gap.T > 0]
        if not self.zero_count and [gap.T for gap in turning] == [1]:
            # Theorem 2(c).
            below = sum(atom.frequency < turning[0].band.lo for atom in atoms)
            return _Rules(marks, below, len(atoms) - below)
        # Theorem 2(b).
        room = sum(atom.is_inner for atom in atoms) + sum(-gap.T for gap in turning if gap.T < 0)
        at_zero = any(atom.square.is_zero() for atom in atoms)
        at_infinity = any(not atom.square.is_finite() for atom in atoms)
        return _Rules(marks, room + at_zero, room + at_infinity)

    def usable(self, solutions: Sequence[FlatSolution]) -> list[FlatSolution]:
        """Theorem 2 is for solutions of this sign, above this level, that are not held."""
        free = (x for x in solutions if not x.centre.held)
        return [x for x in free if x.sigma == self.sigma and x.ends[0] > self.level]

    def left_open(self, solutions: Sequence[FlatSolution]) -> Iterator[Kappas]:
        """Yield the classes that no rule excludes.

        An interval's κ past all those of the solutions stands for every further one.
        """
        rules = [self._rules(solution) for solution in self.usable(solutions)]
        spans = {k: self.size.span(k) for k in range(self.zero_count) if self.size}
        marks = [mark for rule in rules for mark in rule.marks]
        for place in sorted({mark.place for mark in marks} - {*spans, *self.forced}):
            known = [mark.kappa for mark in marks if mark.place == place]
            spans[place] = range(min(known) - 1, max(known) + 2)
        pending, visits = [dict(self.forced)], 0
        while pending:
            kappas, visits = pending.pop(), visits + 1
            require(visits < _MOST_VISITS, "there are too many classes")
            if any(rule.agrees(kappas) or rule.lacks_room(kappas) for rule in rules):
                continue
            at_zeros = [kappas[k] for k in range(self.zero_count) if k in kappas]
            if self.size is not None and self.size.excludes(at_zeros):
                continue
            free = next((place for place in spans if place not in kappas), None)
            if free is None:
                yield kappas
            else:
                pending += [{**kappas, free: kappa} for kappa in spans[free]]

    def are_excluded_by(self, solutions: Sequence[FlatSolution]) -> bool:
        return next(self.left_open(solutions), None) is None
