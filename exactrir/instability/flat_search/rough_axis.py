"""The plant's nodes, zones and gaps as a search needs them: quickly, as points, and remembered."""

from flint import arb, ctx, fmpq

from exactrir.algebra.polynomials import mirror
from exactrir.algebra.roots import real_roots
from exactrir.instability.flat.setting import Axis, Band, Node, exact_level
from exactrir.systems.plant import Core


class RoughAxis(Axis):
    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self._bands: dict[fmpq, list[Band]] = {}
        self._nodes: dict[fmpq, list[Node]] = {}

    def rough_nodes(self, level: arb) -> list[Node]:
        """All nodes at an exact level."""
        key = exact_level(level)
        if key not in self._nodes:
            nodes = self.moving_nodes(level) + self.fixed_nodes
            self._nodes[key] = [node._replace(point=node.point.mid()) for node in nodes]
        return self._nodes[key]

    def rough_bands(self, level: arb) -> list[Band]:
        """The zones and gaps at the level's midpoint, without the cost of the other nodes."""
        key = exact_level(level)
        if key not in self._bands:
            squares = real_roots(mirror(self._H_in_square(level)))
            edges = [square.ball(ctx.prec // 2).sqrt().mid() for square in squares]
            self._bands[key] = self._between(level, edges)
        return self._bands[key]
