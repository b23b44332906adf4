"""Discs around all roots of H = d d̄ - ρ² n n̄, for every level in a ball."""

from collections.abc import Sequence
from itertools import combinations, zip_longest
from typing import NamedTuple

from ...core.failure import require
from ...core.polynomial import Poly, Rational, split_common, squarefree
from ...core.systems import System
from .ball import Ball
from .series import value
from .shape import Box, Hint


class Site(NamedTuple):
    """A node: a root of H in the closed first quadrant. A k-fold one has k sites.

    The equation there is about the Taylor coefficient `order`. `speed` is the derivative of the
    point by the level, or None at the root of an all-pass factor, which does not move.
    """

    point: Ball
    is_edge: bool
    is_real: bool
    order: int = 0
    speed: Ball | None = None


class Nodes:
    """H is a positive multiple of common·(bottom - ρ²·top), up to sign."""

    def __init__(self, g: System) -> None:
        common, self.top, self.bottom = split_common(*(p * p.mirror() for p in (g.num, g.den)))
        self.degree = 2 * g.order - common.degree
        self.layers: list[Poly] = []
        while common.degree > 0:
            self.layers.append(squarefree(common))
            common = split_common(common, self.layers[-1])[1]

    def fixed(self, box: Box, path: str) -> list[Site]:
        """As n and d are coprime, none of these is on the axis."""
        count = len(self.layers)
        require(len(box.all_pass) == count, f"{path}.all_pass must have {count} layers")
        return [
            site._replace(order=order)
            for order, (layer, hints) in enumerate(zip(self.layers, box.all_pass, strict=True))
            for site in _sites(layer.terms, layer.degree, hints, box.bits, f"{path}.all_pass")
        ]

    def moving(self, box: Box, wide: bool, fixed: list[Site], path: str) -> list[Site]:
        """Finding all 2N roots of H, none at 0 and these ones simple, proves the level regular."""
        level = box.level_ball(wide, 2 * box.bits)
        pairs = zip_longest(self.bottom.terms, self.top.terms, fillvalue=0)
        h = [-level * level * top + bottom for bottom, top in pairs]
        # If g is all-pass, h is a constant, and has no roots to show that it is not 0.
        require(h[0].is_nonzero(), f"{path}: the box is not clear of a critical level")
        sites = _sites(h, self.degree, box.nodes, box.bits, f"{path}.nodes")
        apart = ((a.point - b.point).is_nonzero() for a in sites for b in fixed)
        require(all(apart), f"{path}.nodes: one is not told apart from an all-pass factor's")
        slope = _derivative(h)
        return [
            x._replace(speed=level * 2 * value(self.top.terms, x.point) / value(slope, x.point))
            for x in sites
        ]


def _derivative(terms: Sequence[Ball | Rational]) -> list[Ball | Rational]:
    return [term * k for k, term in enumerate(terms) if k]


def _sites(
    terms: Sequence[Ball | Rational], degree: int, hints: list[Hint], bits: int, path: str
) -> list[Site]:
    """Enclose the roots of a real even polynomial of at most this degree.

    The root nearest to any point c is within degree·|h(c)/h'(c)|. If the discs and their mirror
    images are apart and as many as the degree, each holds one root. That root is simple, and lies
    on an axis if the centre does. Next to a critical level h cancels, and takes twice the bits.
    """
    count = sum(4 if x and y else 2 for x, y in hints)
    require(count == degree, f"{path} must account for {degree} roots, not {count}")
    slope, sites = _derivative(terms), []
    for x, y in hints:
        centre = Ball.at(x, y, 2 * bits).centre()
        disc = centre.widened(value(terms, centre) / value(slope, centre) * degree).with_bits(bits)
        site = Site(disc, is_edge=x == 0, is_real=x != 0 and y == 0)
        right, above = disc.real.is_above(0), disc.imaginary.is_above(0)
        clear = (site.is_edge or right) and (site.is_real or above)
        require(clear, f"{path}: a hint is not near a root in the first quadrant")
        sites.append(site)
    apart = ((a.point - b.point).is_nonzero() for a, b in combinations(sites, 2))
    require(all(apart), f"{path}: two roots are not told apart")
    return sites
