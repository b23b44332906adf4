"""Both ends of the radius, from flat solutions."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property

from ...core.document import Node
from ...core.failure import Invalid, require, spend
from ...core.interval import Indeterminate
from ...core.polynomial import size, squared_modulus
from ...core.roots import Root, positive_roots
from ...core.systems import System
from ..real_axis import bars_sign
from .classes import Mark, Rule, Span, agreement, first_open, room
from .existence import Bands, require_root
from .nodes import Nodes
from .phase import AxisPhase
from .shape import Box, read_box
from .size import Size
from .turns import Solution, counted
from .walk import has_integer


@contextmanager
def _decided(node: Node) -> Iterator[None]:
    try:
        yield
    except Indeterminate:
        raise Invalid(f"{node.path}: the enclosures are too wide to prove it") from None


class FlatProofs:
    """The checks of one certificate. `poles` is the root count of d."""

    def __init__(self, g: System, poles: Node) -> None:
        self.g, self._poles = g, poles
        self._proved: list[tuple[Box, Bands]] = []

    @cached_property
    def _nodes(self) -> Nodes:
        return Nodes(self.g)

    @cached_property
    def _d(self) -> AxisPhase:
        return AxisPhase(self.g.den, self._poles)

    def upper(self, proof: Node, value: Fraction) -> None:
        """Theorem 1. The solution is most often one that the lower bound has proved."""
        solution = self._solution(proof["solution"], AxisPhase(self.g.num, proof["zeros"]), True)
        require(solution.box.levels[1] <= value, "infimum.hi is below the flat solution's level")

    def lower(self, proof: Node, value: Fraction) -> None:
        require(value > 0, "infimum.lo must be positive for the tag flat")
        for sign, side in ((1, proof["positive"]), (-1, proof["negative"])):
            if "point" in side:
                barred = bars_sign(self.g, side["point"], sign, value)
                require(barred, f"infimum.lo is not proved by {side['point'].path}")
            else:
                with _decided(side):
                    self._exclude_all(side, sign, value)

    def _solution(self, node: Node, n: AxisPhase, reuse: bool = False) -> Solution:
        box = read_box(node, self.g.order)
        longest = box.bits + size(box.level) + self.g.num.bits + self.g.den.bits
        spend(40, longest, longest)
        with _decided(node):
            bands = next((b for a, b in self._proved if a == box), None) if reuse else None
            if bands is None:
                bands = require_root(self.g, self._nodes, box, node.path)
                self._proved.append((box, bands))
            return counted(box, bands, n, self._d, self.g.order, node)

    def _exclude_all(self, side: Node, sign: int, level: Fraction) -> None:
        """The places are the complex zeros, and then the cells between the level's edges."""
        g, n = self.g, AxisPhase(self.g.num, side["zeros"])
        h = squared_modulus(g.den * level.denominator) - squared_modulus(g.num * level.numerator)
        edges = positive_roots(h, side["edges"])
        limits = Size(g, level, sign, side)
        rules: list[Rule] = []
        marks: list[Mark] = []
        for node in side["solutions"].items():
            solution = self._solution(node, n)
            require(not solution.box.held, f"{node.path} is held, and so bounds no class")
            require(solution.sign == sign, f"{node.path} has the other sign")
            require(solution.box.levels[0] > level, f"{node.path} is not above infimum.lo")
            own = _zero_marks(g, solution, limits, node["integers"])
            own += _gap_marks(solution, edges, len(limits.zeros))
            rules += [agreement(own), room(own, *_rooms(solution, bool(limits.zeros)))]
            marks += own

        # Only a gap is ever marked, so it does not matter what the other cells are given. If an
        # end gap's integer would not be whole, or would have two values, no loop has this sign.
        cells = [Span(0, 0)] + [Span()] * len(edges)
        last = (self._d.outside - (sign != self._d.first_sign)) // 2
        cells[-1] = Span(last, last)
        start = (*(zero.span() for zero in limits.zeros), *cells)
        if (found := first_open(start, [*rules, limits.excludes], marks)) is not None:
            count = len(limits.zeros)
            gaps = sorted({mark.place for mark in marks if mark.place >= count})
            zeros, gaps_text = (", ".join(str(found[k]) for k in x) for x in (range(count), gaps))
            raise Invalid(f"{side.path} leaves out a class: zeros [{zeros}], gaps [{gaps_text}]")


def _zero_marks(g: System, solution: Solution, limits: Size, node: Node) -> list[Mark]:
    claims, marks = node.entries(len(limits.zeros)), []
    for place, (zero, claim) in enumerate(zip(limits.zeros, claims, strict=True)):
        envelope, integer = limits.envelope, claim.integer()
        holds = envelope is not None and has_integer(g, solution, envelope, zero, integer)
        require(holds, f"{claim.path} is wrong")
        marks.append(Mark(place, integer, 1))
    return marks


def _gap_marks(solution: Solution, edges: list[Root], first: int) -> list[Mark]:
    """Each gap of the solution lies within one gap of the lower level."""
    return [
        Mark(first + sum(x.side_of(gap.inside) < 0 for x in edges), gap.integer, gap.turns)
        for gap in solution.gaps
        if gap.turns > 0
    ]


def _rooms(solution: Solution, has_complex_zeros: bool) -> tuple[int, int]:
    """An atom at 0 gives room to positive shifts, and one at ∞ to negative shifts."""
    squares = [square for square, _ in solution.box.atoms]
    turning = [gap for gap in solution.gaps if gap.turns]
    if not has_complex_zeros and [gap.turns for gap in turning] == [1]:
        # Theorem 2(c). Each atom's whole box lies in a zone, so its centre tells the side.
        below = sum(square is not None and square < turning[0].inside for square in squares)
        return below, len(squares) - below
    shared = sum(map(bool, squares)) + sum(max(-gap.turns, 0) for gap in turning)
    return shared + (0 in squares), shared + (None in squares)
