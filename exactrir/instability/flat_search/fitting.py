"""Starting values for p, given the level and the atoms."""

from dataclasses import replace
from math import prod

from flint import acb, acb_poly, arb, arb_mat

from exactrir.algebra.half_plane import routh_changes
from exactrir.instability.flat.equations import plant_ratio
from exactrir.instability.flat.setting import Node, Place, require
from exactrir.instability.flat.shape import ONE, Shape
from exactrir.instability.flat_search.rough_axis import RoughAxis

_TINY = arb(2) ** -48


def middle_size(nodes: list[Node]) -> arb:
    return (sum((abs(node.point).log() for node in nodes), arb(0)) / len(nodes)).exp().mid()


def completed(axis: RoughAxis, bare: Shape) -> tuple[Shape, Shape]:
    """Give a shape without p a Hurwitz one, and also the p that fits best."""
    nodes, degree = axis.rough_nodes(bare.level), axis.order - len(bare.unknowns())
    scale = middle_size(nodes)
    best = fitted(axis, replace(bare, factors=(acb_poly([scale, 1]) ** degree,)), nodes, 4)
    if looks_hurwitz(best.p):
        return best, best
    roots = _mirrored_nodes(axis, bare, nodes, degree, scale)
    return replace(bare, factors=(prod(map(_factor, roots), start=ONE),)), best


def _mirrored_nodes(
    axis: RoughAxis, bare: Shape, nodes: list[Node], degree: int, scale: arb
) -> list[acb]:
    """Where A/p is small, p̄ nearly vanishes at the node."""

    def size(node: Node) -> arb:
        s, (top, bottom) = node.point, plant_ratio(axis, bare.level, node)
        return abs(top(s) / bottom(s) * (-bare.Z(s)).exp()).mid()

    roots = []
    for node in sorted((node for node in nodes if node.place is not Place.EDGE), key=size):
        needed = 1 + (node.place is Place.COMPLEX)
        if needed <= degree and size(node) < 1:
            roots.append((-node.point.conjugate() * (1 + node.order / 8)).mid())
            degree -= needed
    return roots + [acb(-scale * (k + 1)) for k in range(degree)]


def _factor(root: acb) -> acb_poly:
    if root.imag.is_zero():
        return acb_poly([-root, 1])
    return acb_poly([(abs(root) ** 2).mid(), -2 * root.real, 1])


def looks_hurwitz(p: acb_poly) -> bool:
    """Routh's test, on the midpoints of a monic polynomial."""
    return routh_changes([c.real.mid() for c in p.coeffs()], enough=1) == 0


def fitted(axis: RoughAxis, shape: Shape, nodes: list[Node], rounds: int) -> Shape:
    """Refit p, in which the equations are linear, by inverse iteration on their least squares."""
    p = shape.p
    size = p.degree() + 1
    if size == 1:
        return shape
    terms = []
    for node in nodes:
        # A repeated node stands in as several near ones.
        s = node.point.mid() * (1 + node.order / 8)
        top, bottom = plant_ratio(axis, shape.level, node)
        ratio = (shape.epsilon * top(s) / bottom(s) * (-shape.Z(s)).exp()).mid()
        # An edge's phase is the least certain, most of all in a narrow zone.
        scale = (1 + abs(ratio)) * (30 if node.place is Place.EDGE else 1)
        terms.append((s, [s**k for k in range(size)], ((ratio + 1) / scale, (ratio - 1) / scale)))
    for _ in range(rounds):
        misfit, extent = [], []
        for s, powers, parity in terms:
            weight = 1 / abs(p(s)).mid()
            row = [power * weight for power in powers]
            wrong = [entry * parity[k % 2] for k, entry in enumerate(row)]
            misfit += [[z.real for z in wrong], [z.imag for z in wrong]]
            extent += [[z.real for z in row], [z.imag for z in row]]
        a, b = arb_mat(misfit).mid(), arb_mat(extent).mid()
        gram = b.transpose() * b
        start = gram * arb_mat(size, 1, [p[k].real for k in range(size)])
        solved = (a.transpose() * a + gram * _TINY).solve(start, algorithm="approx").entries()
        p = acb_poly([(c / solved[-1]).mid() for c in solved[:-1]] + [1])
    return replace(shape, factors=(p,))


def upper_roots(p: acb_poly) -> list[acb]:
    """Return the roots of a real p that are not below the real axis, as points."""
    roots = acb_poly([c.mid() for c in p.coeffs()]).roots(tol=_TINY**2, maxprec=4096)
    real = [acb(root.real.mid()) for root in roots if root.imag.contains(0)]
    upper = [root.mid() for root in roots if root.imag > 0]
    require(len(real) + 2 * len(upper) == p.degree(), "p has close roots")
    return real + upper


def factored(shape: Shape) -> Shape:
    """Split p into real factors of degree 1 and 2."""
    return replace(shape, factors=tuple(map(_factor, upper_roots(shape.p))))
