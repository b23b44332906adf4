"""That a box holds a root of F3, at a regular level with a zone, and that F1 holds there."""

from itertools import combinations, pairwise
from typing import NamedTuple

from ...core.failure import require
from ...core.systems import System
from .ball import Ball
from .equations import Equation, prefers_mirror
from .krawczyk import has_root
from .nodes import Nodes
from .shape import Atom, Box, Shape


class Bands(NamedTuple):
    """The frequencies of the edges, rising. Band k, a zone or a gap, lies above k of them."""

    edges: list[Ball]
    starts_in_zone: bool

    def is_zone(self, band: int) -> bool:
        return self.starts_in_zone == (band % 2 == 0)


def require_root(g: System, nodes: Nodes, box: Box, path: str) -> Bands:
    centre, wide = box.shape(wide=False), box.shape(wide=True)
    fixed = nodes.fixed(box, path)
    # Both discs about a hint hold the root that is nearest to it, so they follow the same node.
    narrow, sites = (nodes.moving(box, x, fixed, path) + fixed for x in (False, True))
    edges = [site.point.imaginary for site in sites if site.is_edge]
    require(all(a.is_below(b) for a, b in pairwise(edges)), f"{path}.nodes: the edges must rise")
    bands = Bands(edges, g.den[0] ** 2 < (box.level * g.num[0]) ** 2)
    require(bool(edges) or bands.starts_in_zone, f"{path}: the level has no zone")
    _require_atoms(wide, bands, path)

    # The variables are t, where each unknown is its centre times 1 + t·2^-accuracy.
    steps = [x.shifted(-box.accuracy) for x in centre.unknowns()]
    residuals, jacobian = [], []
    for at_centre, site in zip(narrow, sites, strict=True):
        mirrored = prefers_mirror(g, site)
        residuals += Equation(g, centre, at_centre, mirrored).residuals()
        for row in Equation(g, wide, site, mirrored).gradients():
            jacobian.append([entry * step for entry, step in zip(row, steps, strict=True)])
    require(has_root(residuals, jacobian, box.bits), f"{path} fails Krawczyk's test")
    return bands


def _require_atoms(shape: Shape, bands: Bands, path: str) -> None:
    for index, atom in enumerate(shape.atoms):
        require(_is_in_zone(atom, bands), f"{path}.atoms[{index}] is not in a zone")
    for a, b in combinations(shape.atoms, 2):
        if a.square is not None and b.square is not None:
            apart = (a.square - b.square).is_nonzero()
        else:
            apart = a.square is not b.square or a.at_zero != b.at_zero
        require(apart, f"{path}.atoms: two are not told apart")


def _is_in_zone(atom: Atom, bands: Bands) -> bool:
    if atom.square is None:
        return bands.is_zone(0 if atom.at_zero else len(bands.edges))
    below = sum(atom.square.is_above(edge * edge) for edge in bands.edges)
    above = sum(atom.square.is_below(edge * edge) for edge in bands.edges)
    return below + above == len(bands.edges) and bands.is_zone(below)
