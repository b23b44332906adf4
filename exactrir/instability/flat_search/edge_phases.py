"""The branch of each edge's equation during Newton's iteration.

In a narrow zone an atom turns the phase at the edges by many radians, so the nearest branch is a
poor guide. The branches are chosen to give the wanted class and no other zero of D, then followed.
"""

import math

import numpy as np
from flint import acb, acb_poly, arb

from exactrir.instability.flat.equations import Equations, principal
from exactrir.instability.flat.kappa import kappa_of_gap, o_of
from exactrir.instability.flat.setting import Axis, Band, Node, Place, Roots
from exactrir.instability.flat.shape import Shape
from exactrir.instability.flat.turns import sweeps, zeros_of_G
from exactrir.instability.flat_search.wanted import Wanted

_MOST_TURNS = 8


class EdgePhases:
    def __init__(
        self, axis: Axis, shape: Shape, nodes: list[Node], bands: list[Band], wanted: Wanted
    ) -> None:
        equations = Equations(axis, shape)
        edges = [node for node in nodes if node.place is Place.EDGE]
        # Mending Im F raises V's phase by as much. A gain is positive if it lengthens a zone's.
        ways = [1 if band.is_zone else -1 for band in bands[:-1]]
        gains = [
            way * float(principal(equations.logarithm(node)).imag) / (2 * math.pi)
            for way, node in zip(ways, edges, strict=True)
        ]
        first = 0
        for count, total in _wanted_gains(axis, shape, bands, wanted):
            missing = round(total - sum(gains[:count]))
            for _ in range(min(abs(missing), _MOST_TURNS) if first < count else 0):
                cheapest = min(range(first, count), key=lambda k: gains[k] * missing)
                gains[cheapest] += math.copysign(1, missing)
            first = count
        self._rational = [
            2 * math.pi * way * gain + shape.Z(node.point).imag
            for way, gain, node in zip(ways, gains, edges, strict=True)
        ]

    def errors(self, equations: Equations, nodes: list[Node]) -> list[arb]:
        """Return Im F at each edge, taking the part that is not Z to have moved little."""
        errors = []
        for index, node in enumerate(node for node in nodes if node.place is Place.EDGE):
            reactance = equations.shape.Z(node.point).imag
            last = self._rational[index] - reactance
            errors.append(last + principal(equations.logarithm(node) - acb(0, last)).imag)
            self._rational[index] = (errors[-1] + reactance).mid()
        return errors


def _wanted_gains(
    axis: Axis, shape: Shape, bands: list[Band], wanted: Wanted
) -> list[tuple[int, float]]:
    """Return pairs: so many of the first edges must gain so many turns in all."""
    path = sweeps(axis, shape, bands, _rough_roots(shape.p).phase)
    o, totals = o_of(axis, wanted.sigma), []
    for k in range(1, len(bands) - 1):
        if not bands[k].is_zone and (kappa := wanted.kappa_on(bands[k])) is not None:
            totals.append((k, float(kappa_of_gap(path[:k], o)) - kappa))
    return [*totals, (len(bands) - 1, float(zeros_of_G(axis, shape, path)) / 2)]


def _rough_roots(p: acb_poly) -> Roots:
    scale = (abs(p[0]) ** (arb(1) / max(p.degree(), 1))).mid()
    terms = [float((p[k].real * scale ** (k - p.degree())).mid()) for k in range(p.degree() + 1)]
    roots = [acb(complex(root)) * scale for root in np.roots(terms[::-1])]
    return Roots([z for z in roots if z.real > 0], [z for z in roots if not z.real > 0])
