"""The section "Setting": H = d d̄ - ρ² n n̄ at a level ρ, its roots, and the zones and gaps."""

from enum import Enum
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq, fmpz_poly

from exactrir.algebra.complex_roots import root_balls, simple_root_balls
from exactrir.algebra.extremum import candidates
from exactrir.algebra.half_plane import count_roots
from exactrir.algebra.polynomials import X, derivative_numerator, mirror, squared_modulus
from exactrir.algebra.polynomials import squarefree_part as squarefree
from exactrir.algebra.rationals import midpoint, round_to_digits
from exactrir.algebra.roots import real_roots
from exactrir.algebra.values import Value
from exactrir.systems.plant import Core

ENDLESS = arb.pos_inf()
_MOST_LOG_LEVEL = 10_000
# Past this the nodes crowd so closely that one step takes seconds.
_MOST_LOST_BITS = 2000
NOT_REGULAR = "the level is critical"


class Unproved(ArithmeticError):
    """A condition fails, or the balls are too wide to tell."""


def require(condition: bool, failure: str) -> None:
    if not condition:
        raise Unproved(failure)


class Place(Enum):
    EDGE = "edge"
    REAL = "real"
    COMPLEX = "complex"


class Node(NamedTuple):
    """A root of H in the closed first quadrant, where F3 is one equation, or two if complex.

    An all-pass factor's roots do not move with the level. One of multiplicity k is listed k
    times, with the `order` of the derivative that must vanish.
    """

    point: acb
    place: Place
    speed: acb  # d point / d level
    order: int
    uses_E: bool  # whether n̄ and d are better known here than d̄ and n, so that E serves for D

    def parts(self, value: acb) -> list[arb]:
        """Return the parts of an equation that symmetry does not make zero."""
        return [value.real] * (self.place is not Place.EDGE) + [value.imag] * (
            self.place is not Place.REAL
        )


class Band(NamedTuple):
    """A zone or a gap, between two frequencies. The last band ends at `ENDLESS`."""

    lo: arb
    hi: arb
    is_zone: bool

    def holds(self, frequency: arb) -> bool:
        above = self.lo.is_zero() or self.lo < frequency
        return above and (not self.hi.is_finite() or frequency < self.hi)


def alternating(edges: list[arb], zone_first: bool) -> list[Band]:
    """Cut ω >= 0 at the edges. H has simple roots there, so zones and gaps alternate."""
    spans = pairwise([arb(0), *edges, ENDLESS])
    return [Band(lo, hi, zone_first != (k % 2 == 1)) for k, (lo, hi) in enumerate(spans)]


class Roots(NamedTuple):
    """The roots of an integer polynomial, as often as their multiplicity."""

    right: list[acb]
    others: list[acb]

    def phase(self, frequency: arb) -> arb:
        """φ of "Classes": the phase gained up to jω, passing roots on the axis on the right."""
        if not frequency.is_finite():
            return arb.pi() * (len(self.others) - len(self.right)) / 2
        point = acb(0, frequency)
        rising = sum(((point - root).arg() for root in self.others), arb(0))
        return rising + sum(((root - point).arg() for root in self.right), arb(0))


def located_roots(p: fmpz_poly) -> Roots:
    found = Roots([], [])
    for factor, power in p.factor_squarefree()[1]:
        on_axis = count_roots(factor).boundary
        for balls in root_balls(factor, ctx.prec):
            if sum(root.real.contains(0) for root in balls) == on_axis:
                break
        for root in balls:
            (found.right if root.real > 0 else found.others).extend([root] * power)
    return found


def _upper_roots(p: fmpz_poly) -> list[acb]:
    """Return the roots of a squarefree p that are not below the real axis; real ones as such."""
    balls = simple_root_balls(p, ctx.prec) if p.degree() > 0 else []
    real = [root for root in balls if root.imag.contains(0)]
    # Such a ball holds a real root if its mirror image meets no other.
    alone = (sum(root.conjugate().overlaps(other) for other in balls) == 1 for root in real)
    require(all(alone), "roots are too close")
    return [acb(root.real) for root in real] + [root for root in balls if root.imag > 0]


def _quadrant_roots(in_square: fmpz_poly) -> list[tuple[acb, Place]]:
    """Return the first-quadrant roots s of a polynomial in s²."""
    require(in_square[0] != 0 and squarefree(in_square).degree() == in_square.degree(), NOT_REGULAR)
    roots = []
    for square in _upper_roots(in_square):
        size = abs(square.real).sqrt()
        if square.imag > 0:
            roots.append((square.sqrt(), Place.COMPLEX))
        else:
            roots.append((acb(size), Place.REAL) if square.real > 0 else (acb(0, size), Place.EDGE))
    return roots


class Axis:
    """The plant n/d. It holds balls, so it serves up to the precision at which it was made."""

    def __init__(self, core: Core) -> None:
        self.core, self.order = core, core.order
        self.n, self.d = acb_poly(core.num), acb_poly(core.den)
        self.n_bar, self.d_bar = acb_poly(mirror(core.num)), acb_poly(mirror(core.den))
        top, bottom = mirror(squared_modulus(core.num)), mirror(squared_modulus(core.den))
        self._all_pass = top.gcd(bottom)
        self._all_pass *= 1 if self._all_pass[0] > 0 else -1
        self._top, self._bottom = top // self._all_pass, bottom // self._all_pass
        self._nn, self._dd = acb_poly(self._top(X * X)), acb_poly(self._bottom(X * X))

    @cached_property
    def zeros(self) -> Roots:
        return located_roots(self.core.num)

    @cached_property
    def poles(self) -> Roots:
        return located_roots(self.core.den)

    @cached_property
    def complex_zeros(self) -> list[acb]:
        """The distinct zeros in the open first quadrant."""
        simple = squarefree(self.core.num)
        right = located_roots(simple).right
        upper = [zero for zero in right if zero.imag > 0]
        real = sum(x.sign_of(X) for x in real_roots(simple))
        require(2 * len(upper) + real == len(right), "a zero is too close to the real axis")
        # Rounded keys give the same order at every precision.
        return sorted(
            upper, key=lambda z: [round_to_digits(midpoint(x), 20) for x in (z.imag, z.real)]
        )

    @cached_property
    def critical_levels(self) -> list[arb]:
        """The finite positive levels at which a zone or a gap is born or ends, roughly."""
        top, bottom = mirror(self._top), mirror(self._bottom)
        slope = derivative_numerator(bottom, top)
        values = [Value.at(bottom, top, x) for x in candidates(slope or fmpz_poly([1]))]
        finite = [v.ball(ctx.prec).sqrt().mid() for v in values if not v.is_infinite() and v.sign()]
        return sorted(finite)

    @cached_property
    def fixed_nodes(self) -> list[Node]:
        """The roots of H at every level: those of an all-pass factor."""
        nodes, rest, order = [], self._all_pass, 0
        while rest.degree() > 0:
            layer = squarefree(rest)
            for point, place in _quadrant_roots(layer):
                nodes.append(Node(point, place, acb(0), order, self._prefers_E(point)))
            rest, order = rest // layer, order + 1
        return nodes

    def lost_bits(self, level: arb) -> int:
        """Far above every critical level, the nodes crowd round the zeros, at this cost."""
        top = max(self.critical_levels, default=level)
        layers = max((node.order + 1 for node in self.fixed_nodes), default=0)
        return max(0, int(3 * (1 + layers) * float((level / top).log())))

    def _prefers_E(self, s: acb) -> bool:
        """By (1), F3 for D and for E imply each other where the better pair is not 0."""

        def accuracy(*polynomials: acb_poly) -> int:
            values = (p(s) for p in polynomials)
            return min(-1 if x.contains(0) else x.rel_accuracy_bits() for x in values)

        return accuracy(self.n_bar, self.d) > accuracy(self.d_bar, self.n)

    def H(self, level: arb) -> acb_poly:
        """H without the roots that do not move."""
        return self._dd - self._nn * (level * level)

    def _H_in_square(self, level: arb) -> fmpz_poly:
        """The same at the level's midpoint, as a polynomial in s², which must have full degree."""
        square: fmpq = exact_level(level) ** 2
        require(self.lost_bits(level) <= _MOST_LOST_BITS, "the level is out of range")
        exact = self._bottom * square.q - self._top * square.p
        require(exact.degree() == self.order - self._all_pass.degree(), NOT_REGULAR)
        return exact

    def moving_nodes(self, level: arb) -> list[Node]:
        """Require every level in the ball to be regular. Enclose the nodes, edges first, rising."""
        found = _quadrant_roots(self._H_in_square(level))
        found.sort(key=lambda root: (root[1] is not Place.EDGE, root[0].imag.mid()))
        H = self.H(level)
        slope = H.derivative()
        if not level.is_exact():
            found = [(_disc(H, slope, point.mid(), place), place) for point, place in found]
            points = [point for point, _ in found]
            points += [node.point for node in self.fixed_nodes if not node.order]
            require(not any(a.overlaps(b) for a, b in combinations(points, 2)), "nodes are close")
        return [
            Node(s, place, 2 * level * self._nn(s) / slope(s), 0, self._prefers_E(s))
            for s, place in found
        ]

    def _between(self, level: arb, edges: list[arb]) -> list[Band]:
        at_zero = self.H(level)[0].real
        require(at_zero < 0 or at_zero > 0, NOT_REGULAR)
        return alternating(edges, at_zero < 0)

    def bands(self, level: arb, nodes: list[Node]) -> list[Band]:
        """The zones and gaps of ω >= 0, rising."""
        return self._between(level, [n.point.imag for n in nodes if n.place is Place.EDGE])


def exact_level(level: arb) -> fmpq:
    """A stray iteration can reach levels whose digits would fill the memory."""
    require(level > 0 and abs(level.log()) < _MOST_LOG_LEVEL, "the level is out of range")
    return midpoint(level)


def _disc(H: acb_poly, slope: acb_poly, centre: acb, place: Place) -> acb:
    """Some root lies within degree·|H/H'| of any point. Alone in its disc, it is as symmetric."""
    require(not H[H.degree()].contains(0), NOT_REGULAR)
    error = arb(0, (H.degree() * abs(H(centre) / slope(centre))).upper())
    box = centre + acb(error, error)
    clear = (place is Place.EDGE or box.real > 0) and (place is Place.REAL or box.imag > 0)
    require(clear, "a node is close to an axis")
    return box
