"""Condition F3 and its derivatives, in balls: D, or by (1) E, vanishes at each node.

D/(ρn) = A + p̄, where A = ε p e^(-Z) d̄/(ρn) = p̄/V. E/d is the same with ρn̄/d for d̄/(ρn).
As a logarithm the equation is F = log(-1/V) = 0, which is one real equation at an edge and has
rational derivatives. But it is useless where e^(-Z) is so small that p̄ all but vanishes.
"""

from math import prod

from flint import acb, acb_poly, arb

from exactrir.instability.flat.setting import Axis, Node, Place
from exactrir.instability.flat.shape import Shape, bar

Terms = list[tuple[acb_poly, acb_poly]]
"""A rational function, as a sum of ratios."""


def taylor_coefficient(terms: Terms, s: acb, order: int) -> acb:
    if order == 0:
        return sum((top(s) / bottom(s) for top, bottom in terms), acb(0))
    total, shift = acb(0), acb_poly([s, 1])
    for ratio in terms:
        top, bottom = (p(shift) for p in ratio)
        series: list[acb] = []
        for k in range(order + 1):
            known = sum((c * bottom[k - i] for i, c in enumerate(series)), acb(0))
            series.append((top[k] - known) / bottom[0])
        total += series[-1]
    return total


def plant_ratio(axis: Axis, level: arb, node: Node) -> tuple[acb_poly, acb_poly]:
    """Return d̄/(ρn) for D, or ρn̄/d for E. They agree at a node, unless one is 0/0."""
    return (axis.n_bar * level, axis.d) if node.uses_E else (axis.d_bar, axis.n * level)


def principal(logarithm: acb) -> acb:
    """Return the branch nearest to the real axis."""
    turn = 2 * arb.pi()
    return logarithm - acb(0, turn * (logarithm.imag.mid() / turn + 0.5).mid().floor())


def any_log(value: acb) -> acb:
    """Return a logarithm that stays narrow across the negative axis."""
    return (-value).log() + acb(0, arb.pi()) if value.real.mid() < 0 else value.log()


class Equations:
    """A row holds the derivatives by the unknowns, with the node following the level, and last
    the value."""

    def __init__(self, axis: Axis, shape: Shape) -> None:
        self.axis, self.shape = axis, shape
        # Each factor q of p, with q̄.
        self.pairs = [(q, bar(q)) for q in shape.factors]
        self.p_bar = bar(shape.p)
        self.slope: Terms = [(q.derivative(), q) for q in shape.factors]
        self.atom_columns: list[Terms] = []
        for atom in shape.atoms:
            top, bottom = atom.kernel()
            square = bottom * bottom
            falling = top * bottom.derivative() - top.derivative() * bottom
            self.slope.append((falling * atom.mass, square))
            columns = [[(-top, bottom)], [(top * atom.mass, square)]]
            self.atom_columns += columns[: 1 + atom.is_inner]

    def _slope(self, node: Node) -> Terms:
        """The derivative of log A."""
        top, bottom = plant_ratio(self.axis, self.shape.level, node)
        return [*self.slope, (top.derivative(), top), (-bottom.derivative(), bottom)]

    def _by_level(self, node: Node, slope: Terms) -> acb:
        direct = (1 if node.uses_E else -1) / self.shape.level
        return taylor_coefficient(slope, node.point, 0) * node.speed + direct

    def _rational(self, node: Node) -> acb:
        """A without e^(-Z)."""
        s, (top, bottom) = node.point, plant_ratio(self.axis, self.shape.level, node)
        values = (q(s) for q in self.shape.factors)
        return prod(values, start=self.shape.epsilon * top(s) / bottom(s))

    def logarithm(self, node: Node) -> acb:
        """F = log(-1/V), with all of Z but only some branch of the rest."""
        s = node.point
        ratio = -self._rational(node) / prod((q_bar(s) for _, q_bar in self.pairs), start=acb(1))
        return any_log(ratio) - self.shape.Z(s)

    def log_row(self, node: Node) -> list[acb]:
        """The row of F, or at a multiple root of H that of its Taylor coefficient."""
        s, order = node.point, node.order
        slope = self._slope(node) + [(-q_bar.derivative(), q_bar) for _, q_bar in self.pairs]
        row = [acb(0) if order else self._by_level(node, slope)]
        row += [taylor_coefficient(terms, s, order) for terms in self.atom_columns]
        for q, q_bar in self.pairs:
            for k in range(q.degree()):
                power = acb_poly([0] * k + [1])
                terms = [(power, q), (power if k % 2 else -power, q_bar)]
                row.append(taylor_coefficient(terms, s, order))
        if order:
            return [*row, taylor_coefficient(slope, s, order - 1) / order]
        return [*row, principal(self.logarithm(node))]

    def sum_row(self, node: Node) -> list[acb]:
        """The row of A + p̄, which is D/(ρn) or E/d."""
        s = node.point
        A = self._rational(node) * (-self.shape.Z(s)).exp()
        row = [
            A * self._by_level(node, self._slope(node)) + self.p_bar.derivative()(s) * node.speed
        ]
        row += [A * taylor_coefficient(terms, s, 0) for terms in self.atom_columns]
        bars = [q_bar(s) for _, q_bar in self.pairs]
        for index, q in enumerate(self.shape.factors):
            own, others = A / q(s), prod(bars[:index] + bars[index + 1 :], start=acb(1))
            parity = own + others, own - others
            row += [s**k * parity[k % 2] for k in range(q.degree())]
        return [*row, A + prod(bars, start=acb(1))]

    def row(self, node: Node) -> list[acb]:
        """The form that serves next to a solution."""
        return self.log_row(node) if node.order or node.place is Place.EDGE else self.sum_row(node)


def real_rows(shape: Shape, node: Node, row: list[acb]) -> list[tuple[arb, ...]]:
    """Split a complex equation into the real ones that count at this node."""
    return list(zip(*(node.parts(entry) for entry in row[shape.held :]), strict=True))
