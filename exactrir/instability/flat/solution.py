"""That a flat solution exists: F3 by Krawczyk's test, and F1, F2 and F4 on the whole box.

Theorem 1 then makes its level an upper bound.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from flint import arb, arb_mat, ctx, fmpq

from exactrir.algebra.rationals import ball_ends
from exactrir.instability.flat.equations import Equations, real_rows
from exactrir.instability.flat.kappa import kappa_of_gap, kappa_of_zero, o_of, sigma_of
from exactrir.instability.flat.setting import Axis, Band, require
from exactrir.instability.flat.shape import Shape
from exactrir.instability.flat.turns import sweeps, turns, whole, zeros_of_G

# The checker's discs are wider than these balls, so the test must pass with room to spare.
_SPARE_BITS = 48


class InnerGap(NamedTuple):
    band: Band
    kappa: int
    T: int


@dataclass(frozen=True)
class FlatSolution:
    """A flat solution lies in `box`, whose unknowns are `centre`'s to `accuracy` relative bits."""

    axis: Axis
    centre: Shape
    box: Shape
    accuracy: int
    bits: int
    bands: list[Band]
    sigma: int
    inner_gaps: list[InnerGap]

    @cached_property
    def ends(self) -> tuple[fmpq, fmpq]:
        """Bounds on the level."""
        with ctx.workprec(self.bits):
            return ball_ends(self.box.level)

    @cached_property
    def zero_kappas(self) -> list[int]:
        """κ* at each zero of n in the open first quadrant."""
        with ctx.workprec(self.bits):
            zeros = self.axis.complex_zeros
            return [kappa_of_zero(self.axis, self.box, self.sigma, zero) for zero in zeros]


def proved(axis: Axis, centre: Shape, accuracy: int) -> FlatSolution:
    """Prove that a flat solution lies within `accuracy` relative bits of `centre`."""
    error = arb(1, arb(2) ** -accuracy)
    box = centre.with_unknowns(x * error for x in centre.unknowns())
    require(_meets_F3(axis, centre, box, accuracy), "Krawczyk's test fails")
    return FlatSolution(axis, centre, box, accuracy, ctx.prec, *other_conditions(axis, box))


def other_conditions(axis: Axis, shape: Shape) -> tuple[list[Band], int, list[InnerGap]]:
    """Require all of "Flat solutions" but F3. Return the zones and gaps, σ, and the inner gaps."""
    require(all(x > 0 for x in shape.unknowns()), "a mass is negative, or p is not Hurwitz")
    pairs = combinations(shape.atoms, 2)
    require(not any(a.square.overlaps(b.square) for a, b in pairs), "two atoms meet")
    # The unknowns are deg Z + deg p, and the level unless it is held.
    require(len(shape.unknowns()) == axis.order, "F2 fails: the degrees are wrong")
    bands = axis.bands(shape.level, axis.moving_nodes(shape.level))
    zones = [band for band in bands if band.is_zone]
    for atom in shape.atoms:
        require(any(zone.holds(atom.frequency) for zone in zones), "F1 fails: an atom is in a gap")
    path = sweeps(axis, shape, bands, shape.phi_p)
    require(whole(zeros_of_G(axis, shape, path)) == 0, "F4 fails: D has other zeros")
    sigma = sigma_of(axis, shape, bands)
    inner_gaps = [
        InnerGap(bands[k], whole(kappa_of_gap(path[:k], o_of(axis, sigma))), turns(path[k]))
        for k in range(1, len(bands) - 1)
        if not bands[k].is_zone
    ]
    return bands, sigma, inner_gaps


def _rows(axis: Axis, shape: Shape) -> list[tuple[arb, ...]]:
    equations, nodes = Equations(axis, shape), axis.moving_nodes(shape.level) + axis.fixed_nodes
    return [row for node in nodes for row in real_rows(shape, node, equations.row(node))]


def _meets_F3(axis: Axis, centre: Shape, box: Shape, accuracy: int) -> bool:
    """Whether x - C·F3(x) maps the box into itself, for a matrix C that must then be regular."""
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
