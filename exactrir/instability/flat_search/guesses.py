"""Where to look next for a flat solution: seeded changes to a level and its atoms."""

import random
from collections.abc import Iterator

from flint import arb

from exactrir.instability.flat.setting import ENDLESS, Band
from exactrir.instability.flat.shape import Atom
from exactrir.instability.flat_search.atoms import Guess, merged, moved
from exactrir.instability.flat_search.chart import cell, from_odds, natural_mass, odds
from exactrir.instability.flat_search.rough_axis import RoughAxis


def _inner_atom(zone: Band, frequency: arb, share: float) -> Atom:
    square = (frequency * frequency).mid()
    return Atom(square, (natural_mass(square, zone) * share).mid())


class Guesses:
    def __init__(self, axis: RoughAxis, held: bool, seed: int) -> None:
        self.axis, self.held, self.random = axis, held, random.Random(seed)
        sizes = [abs(root).mid() for root in (*axis.poles.right, *axis.poles.others)]
        self.sizes = [size for size in sizes if size > 0]

    def neighbours(self, level: arb, atoms: list[Atom]) -> Iterator[tuple[float, list[Atom]]]:
        """Drop an atom, move one to an end or off it, or add one."""
        bands = self.axis.rough_bands(level)
        for index, atom in enumerate(atoms):
            rest = atoms[:index] + atoms[index + 1 :]
            yield 1.0, rest
            zone = next((band for band in bands if band.holds(atom.frequency)), bands[0])
            if atom.is_inner and zone.lo.is_zero():
                yield 1.0, merged([Atom(arb(0), atom.mass), *rest], bands)
            if atom.is_inner and not zone.hi.is_finite():
                yield 1.0, merged([*rest, Atom(ENDLESS, atom.mass / atom.square)], bands)
            if atom.square.is_zero():
                near = min(zone.hi, *self.sizes) / 3
                yield 1.5, [Atom((near * near).mid(), atom.mass), *rest]
            elif not atom.is_inner:
                far = max(zone.lo, *self.sizes) * 3
                yield 1.5, [*rest, Atom((far * far).mid(), atom.mass * far * far)]
        for zone in (band for band in bands if band.is_zone):
            empty = not any(zone.holds(atom.frequency) for atom in atoms)
            for added in self._additions(zone):
                if all(added.square != atom.square for atom in atoms):
                    yield (1.0 if empty else 1.5 + added.is_inner), merged([*atoms, added], bands)

    def _additions(self, zone: Band) -> Iterator[Atom]:
        if zone.lo.is_zero():
            yield Atom(arb(0), (min(zone.hi, *self.sizes) / 2).mid())
        if not zone.hi.is_finite():
            yield Atom(ENDLESS, (0.5 / max(zone.lo, *self.sizes)).mid())
        lo = zone.lo if zone.lo > 0 else min(zone.hi, *self.sizes) / 4
        hi = zone.hi if zone.hi.is_finite() else max(zone.lo, *self.sizes) * 4
        share = self.random.uniform(0.2, 0.8)
        yield _inner_atom(zone, lo * (hi / lo) ** share, self.random.uniform(0.5, 2))

    def shaken(self, level: arb, atoms: list[Atom], size: float) -> Guess:
        def noise(scale: float = 1) -> arb:
            return arb(self.random.gauss(0, size * scale)).exp()

        lo, hi = cell(self.axis, level)
        if not self.held:
            other = from_odds(odds(level, lo, hi) * noise(2), lo, hi)
            level, atoms = moved(self.axis, level, atoms, other)
        zones, shaken = self.axis.rough_bands(level), []
        for atom in atoms:
            square = atom.square
            for zone in (z for z in zones if atom.is_inner and z.holds(atom.frequency)):
                ends = zone.lo**2, zone.hi**2
                square = from_odds(odds(square, *ends) * noise(2), *ends)
            shaken.append(Atom(square, (atom.mass * noise()).mid()))
        return level, shaken

    def fresh(self, level: arb) -> Guess:
        """Forget the programme's atoms, which mislead where ρ|g| stays close to 1."""
        lo, hi = cell(self.axis, level)
        if not self.held:
            spread = arb(self.random.gauss(0, 2)).exp()
            centre = odds(level, lo, hi) if self.random.random() < 0.5 or not hi.is_finite() else hi
            level = from_odds(centre * spread, lo, hi)
        bands = self.axis.rough_bands(level)
        choices = [atom for band in bands if band.is_zone for atom in self._additions(band)]
        chosen = self.random.sample(choices, min(len(choices), self.random.choice((1, 1, 2, 2, 3))))
        weighted = (
            Atom(a.square, (a.mass * self.random.lognormvariate(0.5, 1)).mid()) for a in chosen
        )
        return level, merged(list(weighted), bands)

    def other_cells(self, level: arb) -> Iterator[tuple[float, arb]]:
        """Levels just past the nearest critical ones, and how far off those are."""
        lo, hi = cell(self.axis, level)
        for edge, way in ((lo, -1), (hi, 1)):
            if edge > 0 and edge.is_finite() and not self.held:
                ends = cell(self.axis, edge * (1 + way * arb(2) ** -40))
                width = min(float(((ends[1] - ends[0]) / edge).mid()) / 3, 0.02)
                yield abs(float((level / edge).log())), (edge * (1 + way * width)).mid()

    def snapped(self, atoms: list[Atom], bands: list[Band]) -> list[Atom]:
        """Move to an end of the axis each atom that the programme cannot tell from one there."""
        low, high = min(bands[0].hi, *self.sizes) / 4, max(bands[-1].lo, *self.sizes) * 4
        snapped = []
        for atom in atoms:
            if atom.is_inner and atom.frequency < low:
                atom = Atom(arb(0), atom.mass)
            elif atom.is_inner and atom.frequency > high:
                atom = Atom(ENDLESS, (atom.mass / atom.square).mid())
            snapped.append(atom)
        return snapped
