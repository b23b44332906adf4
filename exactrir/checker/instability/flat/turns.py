"""What the phase θ of V says about a root of F3: whether F4 holds, and the class on the axis."""

from fractions import Fraction
from typing import NamedTuple

from ...core.document import Node
from ...core.failure import require, written
from .ball import Ball
from .elementary import half_turn, whole
from .existence import Bands
from .phase import PHASE_BITS, AxisPhase
from .shape import Box, Shape, hurwitz_log, read_sign


class Gap(NamedTuple):
    """An inner gap above the real axis: the square of a frequency in it, its T and its κ*."""

    inside: Fraction
    turns: int
    integer: int


class Solution(NamedTuple):
    """A flat solution that is proved to lie in `box`, which `shape` encloses."""

    box: Box
    shape: Shape
    sign: int
    gaps: list[Gap]


def counted(box: Box, bands: Bands, n: AxisPhase, d: AxisPhase, order: int, node: Node) -> Solution:
    """Require F4, and that the sign, turns and integers that `node` records are right."""
    shape, last = box.shape(wide=True), len(bands.edges)
    # V is real at both ends of the positive real axis and at each edge, so θ/π is whole there.
    # The last value serves only a gap, where d has the degree N and Z(∞) = 0.
    at_infinity = order - box.degree_of_p - n.outside - d.outside
    theta = [0, *(_half_turns(shape, n, d, edge) for edge in bands.edges), at_infinity]
    changes = [theta[k + 1] - theta[k] for k in range(last + 1)]
    # With its mirror image, a gap makes as many turns as it makes half turns alone.
    total = sum(change for k, change in enumerate(changes) if not bands.is_zone(k))
    wanted = order - box.degree_of_p - n.outside
    failure = f"{node.path}: V turns {written(total)} times in the gaps, not {wanted} (F4)"
    require(total == wanted, failure)

    sign = -box.epsilon * n.first_sign if bands.starts_in_zone else d.first_sign
    require(read_sign(node["sign"]) == sign, f"{node['sign'].path} must be {sign}")
    gaps, twice = [], -(sign != d.first_sign)
    for k in range(last):
        if bands.is_zone(k):
            twice -= changes[k]
        elif k > 0:
            inside = (bands.edges[k - 1].ends()[1] + bands.edges[k].ends()[0]) / 2
            gaps.append(Gap(inside * inside, changes[k] // 2, twice // 2))
    claims = [(gap["turns"].integer(), gap["integer"].integer()) for gap in node["gaps"].items()]
    truth = [(gap.turns, gap.integer) for gap in gaps]
    pairs = ", ".join(f"({written(turns)}, {written(integer)})" for turns, integer in truth)
    require(claims == truth, f"{node['gaps'].path} must have the turns and integers [{pairs}]")
    return Solution(box, shape, sign, gaps)


def _half_turns(shape: Shape, n: AxisPhase, d: AxisPhase, edge: Ball) -> int:
    s = edge.times_j()
    rational = n.at(edge) + d.at(edge) - hurwitz_log(shape.factors_at(s), PHASE_BITS).imaginary * 2
    reactance = shape.lossless(s).imaginary
    bits = min(PHASE_BITS + max(reactance.top, 0), s.bits)
    return whole((rational.with_bits(bits) + reactance) / half_turn(bits))
