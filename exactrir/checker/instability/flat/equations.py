"""F3 as N real equations, with their derivatives by the unknowns.

D and E are both a sum left + right, where left = ε·a·p·exp(-Z) and right = b·p̄. For D the pair
(a, b) is (d̄, ρn), and for E it is (ρn̄, d). Nothing is divided by p̄, which can all but vanish.
"""

from collections.abc import Iterator

from ...core.failure import require
from ...core.systems import System
from .ball import Ball
from .nodes import Site
from .series import Series, product, value
from .shape import Shape


def prefers_mirror(g: System, site: Site) -> bool:
    """Choose E over D if its a and b are better known. It suffices where one of them is not 0."""

    def accuracy(s: Ball) -> int:
        pair = value(g.den.terms, -s), value(g.num.terms, s)
        return min(x.length - x.radius.bit_length() for x in pair)

    mirrored = accuracy(-site.point) > accuracy(site.point)
    s = -site.point if mirrored else site.point
    suffices = value(g.den.terms, -s).is_nonzero() or value(g.num.terms, s).is_nonzero()
    require(suffices, "a node of a flat solution is not told apart from the plant's roots")
    return mirrored


class Equation:
    """The condition at one site: that D or E has the Taylor coefficient 0.

    At an edge, V = right/left has modulus 1. The condition is Im V = 0, where Re V < 0.
    """

    def __init__(self, g: System, shape: Shape, site: Site, mirrored: bool) -> None:
        self.shape, self.site, self.mirrored = shape, site, mirrored
        # A moving node has the order 0, and needs one derivative to follow the level.
        self.s = s = Series.about(site.point, site.order if site.speed is None else 1)
        if mirrored:
            a, self.b = value(g.num.terms, -s) * shape.level, value(g.den.terms, s)
        else:
            a, self.b = value(g.den.terms, -s), value(g.num.terms, s) * shape.level
        self.factors, self.bars = shape.factors_at(s), shape.factors_at(-s)
        self.left = product(self.factors, a * (-shape.lossless(s)).exp() * shape.epsilon)
        self.right = product(self.bars, self.b)

    def residuals(self) -> list[Ball]:
        left, right = self._terms(self.left, self.right)
        return self._parts(right / left if self.site.is_edge else left + right)

    def gradients(self) -> list[list[Ball]]:
        """Return one row of the Jacobian for each residual."""
        if self.site.is_edge:
            scale = self.left.terms[0].inverse()
            v = self.right.terms[0] * scale
            require(v.is_below(0), "a flat solution must have V = -1 at each edge")
            row = [(right - v * left) * scale for left, right in self._derivatives()]
        else:
            row = [left + right for left, right in self._derivatives()]
        return [list(parts) for parts in zip(*map(self._parts, row), strict=True)]

    def _parts(self, number: Ball) -> list[Ball]:
        """At a real node the imaginary part is 0 by symmetry."""
        return [number.real] * (not self.site.is_edge) + [number.imaginary] * (
            not self.site.is_real
        )

    def _terms(self, left: Series, right: Series) -> tuple[Ball, Ball]:
        return left.terms[self.site.order], right.terms[self.site.order]

    def _by_level(self) -> tuple[Ball, Ball]:
        zero, scale = self.s * 0, self.shape.level.inverse()
        direct = (self.left * scale, zero) if self.mirrored else (zero, self.right * scale)
        left, right = self._terms(*direct)
        if (speed := self.site.speed) is None:
            return left, right
        return left + self.left.terms[1] * speed, right + self.right.terms[1] * speed

    def _derivatives(self) -> Iterator[tuple[Ball, Ball]]:
        """Yield those of left and of right, by each unknown in turn."""
        s, zero, shape = self.s, self.s * 0, self.shape
        if not shape.held:
            yield self._by_level()
        for atom in shape.atoms:
            by_mass = -self.left * atom.kernel(s)
            yield self._terms(by_mass, zero)
            if atom.square is not None:
                yield self._terms(-by_mass * (s * s + atom.square).inverse() * atom.mass, zero)
        for index, factor in enumerate(shape.factors):
            own = self.left * self.factors[index].inverse()
            others = product(self.bars[:index] + self.bars[index + 1 :], self.b)
            for _ in factor:
                yield self._terms(own, others)
                own, others = own * s, others * -s
