"""Newton's iteration for a flat solution: from far off, and then up to a proof."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_mat, ctx

from exactrir.instability.flat.equations import Equations, plant_ratio, real_rows
from exactrir.instability.flat.setting import Node, Place, Unproved, require
from exactrir.instability.flat.shape import Atom, Shape
from exactrir.instability.flat.solution import FlatSolution, other_conditions, proved
from exactrir.instability.flat_search.chart import Chart, from_odds
from exactrir.instability.flat_search.edge_phases import EdgePhases
from exactrir.instability.flat_search.fitting import factored, fitted, looks_hurwitz, middle_size
from exactrir.instability.flat_search.rough_axis import RoughAxis
from exactrir.instability.flat_search.wanted import Wanted

_MOST_STEPS = 40
_PROOFS = 3
_MOST_STRIDE = 1.2
_FARTHEST = 12
_SETTLED = 1e-9
_STILL = 1e-7
_NUDGE = arb(2) ** -48


class Outcome(NamedTuple):
    """Where the iteration ended. `drift` is how far each coordinate went: level, masses, places."""

    shape: Shape
    converged: bool
    drift: list[float]
    steps: int

    def solution(self, axis: RoughAxis) -> Shape:
        """Return the shape, with p in factors, if it seems to meet every condition."""
        require(self.converged, "the iteration fails")
        found = factored(self.shape)
        other_conditions(axis, found)
        return found

    def lasting_atoms(self) -> list[Atom]:
        """Drop the atoms whose mass was vanishing when the iteration gave up."""
        drifts, kept = iter(self.drift[1:]), []
        for atom in self.shape.atoms:
            mass, place = next(drifts), next(drifts) if atom.is_inner else 0
            kept += [atom] * (mass > -4 and abs(place) < 4)
        return kept


def _solved(rows: list[tuple[arb, ...]]) -> list[arb]:
    matrix, right = arb_mat([row[:-1] for row in rows]), arb_mat([row[-1:] for row in rows])
    step: list[arb] = matrix.mid().solve(-right.mid(), algorithm="approx").entries()
    require(all(entry.is_finite() for entry in step), "the step is not finite")
    return step


def _far_step(
    axis: RoughAxis, shape: Shape, nodes: list[Node], phases: EdgePhases, anchor: acb
) -> list[arb]:
    """Newton's step, with each equation in the form that is nearest to linear."""
    equations, rows = Equations(axis, shape), []
    first = len(shape.unknowns()) + shape.held - shape.p.degree()
    growth = [anchor**k / shape.p(anchor) for k in range(shape.p.degree())]

    def scaled_sum(node: Node) -> list[acb]:
        """The row of (A + p̄)/p(anchor), which does not depend on p's scale."""
        row = equations.sum_row(node)
        by_p = (x - row[-1] * g for x, g in zip(row[first:-1], growth, strict=True))
        return [*row[:first], *by_p, row[-1]]

    errors = iter(phases.errors(equations, nodes))
    for node in nodes:
        s, (top, bottom) = node.point, plant_ratio(axis, shape.level, node)
        if node.place is Place.EDGE:
            row = [*equations.log_row(node)[:-1], acb(0, next(errors))]
        elif node.order or not shape.p.degree() or abs(top(s)) > 4 * abs(bottom(s)):
            row = equations.log_row(node)
            if not node.order and node.place is Place.REAL and abs(row[-1].imag) > 1:
                require(shape.p.degree() > 0, "epsilon is wrong")
                row = scaled_sum(node)
        else:
            row = scaled_sum(node)
        rows += real_rows(shape, node, row)
    return _solved(rows)


def _frozen(nodes: list[Node], level: arb, limit: float) -> list[Node]:
    """Stop the slow nodes. Where they cluster at a multiple zero, their motion misleads a step."""
    slow = (n.place is not Place.EDGE and abs(n.speed * level / n.point) < limit for n in nodes)
    return [n._replace(speed=acb(0)) if stop else n for n, stop in zip(nodes, slow, strict=True)]


def _nudged_edges(nodes: list[Node], rise: arb) -> list[Node]:
    edges = [node for node in nodes if node.place is Place.EDGE]
    return [node._replace(point=node.point + node.speed * rise) for node in edges]


def _advanced(shape: Shape, step: list[arb], share: float | arb, anchor: acb) -> Shape:
    """Move p with its value at `anchor` fixed. Kept monic, it could not pass a root through ∞."""
    first = len(step) - shape.p.degree()
    lead = 1 - share * (acb_poly(step[first:])(anchor) / shape.p(anchor)).real
    shares = [share] * first + [share / lead] * shape.p.degree()
    moves = zip(shape.unknowns(), shares, step, strict=True)
    return shape.with_unknowns((x + part * dx).mid() for x, part, dx in moves)


def iterate(axis: RoughAxis, shape: Shape, wanted: Wanted, hurwitz: bool) -> Outcome:
    """With `hurwitz`, steps are cut short to keep p so. Without, p is refitted on the way."""
    nodes = axis.rough_nodes(shape.level)
    bands = axis.bands(shape.level, nodes)
    anchor = acb(middle_size(nodes))
    chart = Chart(axis, shape, bands)
    values, phases = chart.coordinates(shape, bands), EdgePhases(axis, shape, nodes, bands, wanted)
    drift, size, least, stalled = [0.0] * len(values), 1.0, float("inf"), 0
    for count in range(1, _MOST_STEPS + 1):
        frozen = _frozen(nodes, shape.level, 0.01 if size > 1e-3 else _STILL)
        step = _far_step(axis, shape, frozen, phases, anchor)
        near = _advanced(shape, step, _NUDGE, anchor)
        moved = axis.bands(shape.level, _nudged_edges(nodes, near.level - shape.level))
        pairs = zip(chart.coordinates(near, moved), chart.coordinates(shape, bands), strict=True)
        rates = [float(((new / old - 1) / _NUDGE).mid()) for new, old in pairs]
        leeway = chart.leeway(shape.level)
        size = max(map(abs, [rates[0] / leeway, *rates[1:]]))
        require(size < 1e100, "the step is not finite")
        damping = min(1.0, _MOST_STRIDE / (size or 1))
        while hurwitz and not looks_hurwitz(_advanced(shape, step, 1.3 * damping, anchor).p):
            damping /= 2
            if damping * size < 1e-4:
                return Outcome(shape, False, drift, count)
        values = [(v * arb(damping * r).exp()).mid() for v, r in zip(values, rates, strict=True)]
        drift = [total + damping * rate for total, rate in zip(drift, rates, strict=True)]
        shape = _advanced(shape, step, damping, anchor)
        level = shape.level if shape.held else from_odds(values[0], *chart.cell)
        nodes = axis.rough_nodes(level)
        before, bands = len(bands), axis.bands(level, nodes)
        require(len(bands) == before, "the level is critical")
        shape = replace(shape, level=level, atoms=tuple(chart.atoms(shape.atoms, values, bands)))
        moves = zip(shape.unknowns(), step, strict=True)
        if size < _SETTLED and all(abs(dx) < 1e-6 * abs(x) for x, dx in moves):
            return Outcome(shape, True, drift, count)
        if size > 0.3 and not hurwitz:
            shape = fitted(axis, shape, nodes, 2)
        least, stalled = (size, 0) if size < least else (least, stalled + 1)
        if stalled > 5 or max(map(abs, [drift[0] / leeway, *drift[1:]])) > _FARTHEST:
            break
    return Outcome(shape, False, drift, count)


def proved_near(axis: RoughAxis, near: Shape, least_accuracy: int) -> FlatSolution | None:
    """Polish a near solution, at rising precision, until the one next to it is proved."""
    loss = axis.lost_bits(near.level)
    accuracy = max(least_accuracy, 128) + 2 * loss
    for _ in range(_PROOFS):
        bits = accuracy + min(accuracy, 96 + accuracy // 2) + 8 * axis.order + 48 + loss // 2
        with ctx.workprec(bits), suppress(Unproved, ZeroDivisionError):
            fine = RoughAxis(axis.core)
            near = _polished(fine, near, accuracy + 24)
            return proved(fine, near, accuracy)
        accuracy *= 2
    return None


def _polished(axis: RoughAxis, shape: Shape, bits: int) -> Shape:
    """Take full steps from a near solution until `bits` relative bits stand still."""
    for _ in range(bits // 16 + 4):
        nodes = _frozen(axis.rough_nodes(shape.level), shape.level, _STILL)
        equations = Equations(axis, shape)
        # Next to a multiple node, mixing the two forms would swamp the small differences.
        # But the logarithm does not serve where p̄ all but vanishes.
        sizes = ((abs(equations.p_bar(n.point)), abs(shape.p(n.point))) for n in nodes)
        logs = axis.fixed_nodes and all(p_bar > p / 10**4 for p_bar, p in sizes)
        form = equations.log_row if logs else equations.row
        step = _solved([row for node in nodes for row in real_rows(shape, node, form(node))])
        pairs = list(zip(shape.unknowns(), step, strict=True))
        shape = shape.with_unknowns((x + dx).mid() for x, dx in pairs)
        if all(abs(dx) < abs(x) * arb(2) ** -bits for x, dx in pairs):
            break
    return shape
