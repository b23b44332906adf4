"""The roots of a polynomial on each side of the imaginary axis, by the argument principle."""

from typing import NamedTuple

from .document import Node
from .failure import require
from .polynomial import Poly, axis_parts, sign, split_common
from .roots import Root, real_roots


class Counts(NamedTuple):
    inside: int
    boundary: int
    outside: int

    @property
    def stable(self) -> bool:
        return self.boundary == 0 and self.outside == 0


def count_roots(p: Poly, degree: int, proof: Node) -> Counts:
    """Count roots left of, on and right of the imaginary axis; those at ∞ are on it."""
    return follow_axis(p, degree, proof)[0]


def follow_axis(p: Poly, degree: int, proof: Node) -> tuple[Counts, list[tuple[Root, int]]]:
    """Also list the x = ω² > 0 where p(jω) moves on to another multiple of π, and by how many."""
    require(bool(p), f"{proof.path}: the polynomial is zero")
    at_zero = p.lowest_power()
    boundary = at_zero + degree - p.degree
    p = Poly(p.terms[at_zero:])
    # The even factor holds all pairs of roots ±r: imaginary ones, or one on each side.
    symmetric, rest, _ = split_common(p, p.mirror())
    even = axis_parts(symmetric)[0]
    jumps = [(x, x.multiplicity_in(even)) for x in real_roots(even, proof["axis"])]
    on_axis = 2 * sum(count for _, count in jumps)
    paired = (symmetric.degree - on_axis) // 2
    # The rest stays within π/2 of a multiple of π, until its real part changes sign.
    real, imaginary = axis_parts(rest)
    side, passes = sign(real[0]), []
    for x in real_roots(real, proof["real_part"]):
        # A multiple root may touch the imaginary axis without crossing it.
        if x.sign_of(real.derivative()) or x.multiplicity_in(real) % 2:
            passes.append((x, side * x.sign_of(imaginary)))
            side = -side
    # In all it gains a quarter turn for each left root, and loses one for each right root.
    last = side * sign(imaginary.terms[-1]) if rest.degree % 2 else 0
    right = (rest.degree - 2 * sum(way for _, way in passes) - last) // 2
    return Counts(paired + rest.degree - right, boundary + on_axis, paired + right), jumps + passes
