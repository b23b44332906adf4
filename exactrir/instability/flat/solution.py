"""From a near solution to a proved one, by Krawczyk's test."""

from dataclasses import dataclass
from functools import cached_property

from flint import arb, arb_mat, ctx, fmpq

from exactrir.algebra.rationals import ball_ends
from exactrir.instability.flat.equations import Equations, real_rows
from exactrir.instability.flat.setting import Axis, Band, Unproved, require
from exactrir.instability.flat.shape import Shape
from exactrir.instability.flat.turns import GapTurns, gap_turns, loop_sign, zero_integer
from exactrir.instability.flat_search.newton import polished

_ATTEMPTS = 3
# The checker's discs are wider than these balls, so the test must pass with room to spare.
_SPARE_BITS = 48


@dataclass(frozen=True)
class FlatSolution:
    """A flat solution lies in `box`, whose unknowns are `centre`'s to `accuracy` relative bits."""

    axis: Axis
    centre: Shape
    box: Shape
    accuracy: int
    bits: int
    bands: list[Band]
    side: int
    gaps: list[GapTurns]

    @cached_property
    def ends(self) -> tuple[fmpq, fmpq]:
        """Bounds on the level."""
        with ctx.workprec(self.bits):
            return ball_ends(self.box.level)

    @cached_property
    def zero_integers(self) -> list[int]:
        with ctx.workprec(self.bits):
            zeros = self.axis.complex_zeros
            return [zero_integer(self.axis, self.box, self.side, zero) for zero in zeros]


def checked_bands(axis: Axis, shape: Shape) -> tuple[list[Band], list[GapTurns]]:
    """Require all of a flat solution's conditions but its equations."""
    require(all(x > 0 for x in shape.unknowns()), "a mass is negative, or p is not Hurwitz")
    require(len(shape.unknowns()) == axis.order, "the degrees are wrong")
    bands = axis.bands(shape.level, axis.moving_nodes(shape.level))
    for index, atom in enumerate(shape.atoms):
        require(any(b.is_zone and b.holds(atom.frequency) for b in bands), "an atom is in a gap")
        apart = (not atom.square.overlaps(other.square) for other in shape.atoms[:index])
        require(all(apart), "two atoms meet")
    return bands, gap_turns(axis, shape, bands)


def _rows(axis: Axis, shape: Shape) -> list[tuple[arb, ...]]:
    equations, nodes = Equations(axis, shape), axis.moving_nodes(shape.level) + axis.fixed_nodes
    return [row for node in nodes for row in real_rows(shape, node, equations.row(node))]


def _contracts(axis: Axis, centre: Shape, box: Shape, accuracy: int) -> bool:
    """Whether x - C·F(x) maps the box into itself, for a matrix C that must then be regular."""
    errors = [row[-1:] for row in _rows(axis, centre)]
    scales, rows = centre.unknowns(), [row[:-1] for row in _rows(axis, box)]
    jacobian = arb_mat([[a * x for a, x in zip(row, scales, strict=True)] for row in rows])
    size = len(scales)
    identity = arb_mat([[int(i == j) for j in range(size)] for i in range(size)])
    inverse = jacobian.mid().solve(identity, algorithm="approx").mid()
    shifts, spread = inverse * arb_mat(errors) * 2**accuracy, identity - inverse * jacobian
    room = arb(2) ** -(_SPARE_BITS + axis.lost_bits(centre.level))
    spreads = (sum(abs(spread[i, j]) for j in range(size)) for i in range(size))
    return all(x < room for x in spreads) and all(abs(x) < 2**-16 for x in shifts.entries())


def proved(axis: Axis, near: Shape, least_accuracy: int) -> FlatSolution:
    """Enclose the flat solution next to `near`, or raise `Unproved`."""
    loss = axis.lost_bits(near.level)
    accuracy, failure = max(least_accuracy, 128) + 2 * loss, "Krawczyk's test fails"
    for _ in range(_ATTEMPTS):
        bits = accuracy + min(accuracy, 96 + accuracy // 2) + 8 * axis.order + 48 + loss // 2
        with ctx.workprec(bits):
            fine = Axis(axis.core)
            try:
                centre = near = polished(fine, near, accuracy + 24)
                error = arb(1, arb(2) ** -accuracy)
                box = centre.with_unknowns(x * error for x in centre.unknowns())
                if _contracts(fine, centre, box, accuracy):
                    bands, gaps = checked_bands(fine, box)
                    side = loop_sign(fine, box, bands)
                    return FlatSolution(fine, centre, box, accuracy, bits, bands, side, gaps)
            except (Unproved, ZeroDivisionError) as reason:
                failure = str(reason)
        accuracy *= 2
    raise Unproved(failure)
