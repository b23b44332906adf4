"""Edits to a list of atoms, as a search makes them."""

from collections.abc import Iterator

from flint import arb

from exactrir.instability.flat.setting import ENDLESS, Band
from exactrir.instability.flat.shape import Atom, Shape
from exactrir.instability.flat_search.chart import from_odds, natural_mass, odds
from exactrir.instability.flat_search.fitting import upper_roots
from exactrir.instability.flat_search.rough_axis import RoughAxis

Guess = tuple[arb, list[Atom]]
"""A level, and atoms in its zones."""


def degree_of(atoms: list[Atom]) -> int:
    """deg Z."""
    return sum(1 + atom.is_inner for atom in atoms)


def is_same(a: Shape, b: Shape) -> bool:
    """Whether a search has met the same solution again."""
    own, others = ([x.level, *sorted(atom.mass for atom in x.atoms), x.p[0].real] for x in (a, b))
    alike = (abs(x / y - 1) < 1e-7 for x, y in zip(own, others, strict=True))
    return len(own) == len(others) and all(alike)


def _are_neighbours(low: Atom, high: Atom, bands: list[Band]) -> bool:
    together = any(band.holds(low.frequency) and band.holds(high.frequency) for band in bands)
    return together and high.square < 2.5 * low.square


def merged(atoms: list[Atom], bands: list[Band]) -> list[Atom]:
    """Join neighbours in one zone: the programme spreads an atom over its grid."""
    joined: list[Atom] = []
    for atom in sorted(atoms, key=lambda atom: atom.square):
        last = joined[-1] if joined else None
        if last is not None and last.square == atom.square:
            atom = Atom(atom.square, joined.pop().mass + atom.mass)
        elif last is not None and last.is_inner and _are_neighbours(last, atom, bands):
            mass = joined.pop().mass + atom.mass
            atom = Atom(((last.square * last.mass + atom.square * atom.mass) / mass).mid(), mass)
        joined.append(atom)
    return joined


def carried(atoms: list[Atom], old: list[Band], new: list[Band]) -> list[Atom]:
    """Keep the atoms that still have a zone at another level, at the same odds within it."""
    kept = []
    for atom in atoms:
        home = next((band for band in old if band.holds(atom.frequency)), None)
        if home is None:
            continue
        zones = [b for b in new if b.is_zone and b.lo < home.hi and home.lo < b.hi]
        if len(old) == len(new) and atom.is_inner and zones:
            place = odds(atom.square, home.lo**2, home.hi**2)
            square = from_odds(place, zones[0].lo ** 2, zones[0].hi ** 2)
            scale = natural_mass(square, zones[0]) / natural_mass(atom.square, home)
            kept.append(Atom(square, (atom.mass * scale).mid()))
        elif any(zone.holds(atom.frequency) for zone in zones):
            kept.append(atom)
    return kept


def moved(axis: RoughAxis, level: arb, atoms: list[Atom], to: arb) -> Guess:
    return to, carried(atoms, axis.rough_bands(level), axis.rough_bands(to))


def without_unstable_root(shape: Shape, bands: list[Band]) -> Iterator[list[Atom]]:
    """Near the axis, an unstable root of p acts on p/p̄ as an atom does on exp(-Z)."""
    atoms = list(shape.atoms)
    for root in (root for root in upper_roots(shape.p) if root.real > 0):
        if root.imag.is_zero():
            yield from _for_real_root(atoms, root.real, bands[0], bands[-1])
            continue
        # A pair of roots crosses the axis at an edge, and comes out as an atom just inside it.
        size = abs(root).mid()
        for zone in (band for band in bands if band.is_zone):
            margin = min(root.real, ((zone.hi - zone.lo) / 3).mid())
            place = min(max(size, (zone.lo + margin).mid()), (zone.hi - margin).mid())
            if abs(place - size) < size / 3:
                yield [*atoms, Atom((place * place).mid(), 4 * root.real)]


def _for_real_root(atoms: list[Atom], root: arb, first: Band, last: Band) -> Iterator[list[Atom]]:
    """The root came through 0 or ∞. Its degree goes to an end of the axis that lies in a zone."""
    if first.is_zone:
        size = root if root < first.hi else (first.hi**2 / root / 10).mid()
        mass = next((atom.mass for atom in atoms if atom.square.is_zero()), None)
        new = (
            Atom(arb(0), 2 * size)
            if mass is None
            else Atom((size * min(mass, first.hi) / 4).mid(), mass)
        )
        yield [new, *(atom for atom in atoms if not atom.square.is_zero())]
    if last.is_zone:
        size = root if root > last.lo else (10 * last.lo**2 / root).mid()
        mass = next((atom.mass for atom in atoms if not atom.square.is_finite()), None)
        square = (4 * size * max(1 / mass, last.lo)).mid() if mass else ENDLESS
        new = Atom(square, (2 / size if mass is None else mass * square).mid())
        yield [*(atom for atom in atoms if atom.square.is_finite()), new]
