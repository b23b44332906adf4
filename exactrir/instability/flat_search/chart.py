"""Coordinates that follow the zones, so that a zone of width 10^-6 is no harder than a wide one.

The level moves between two critical levels, and each atom within its zone, on a logistic scale.
"""

from bisect import bisect

from flint import arb

from exactrir.instability.flat.setting import ENDLESS, Axis, Band, require
from exactrir.instability.flat.shape import Atom, Shape


def odds(x: arb, lo: arb, hi: arb) -> arb:
    return (x - lo) / (1 - x / hi) if hi.is_finite() else x - lo


def from_odds(value: arb, lo: arb, hi: arb) -> arb:
    return ((value + lo) / (1 + value / hi) if hi.is_finite() else value + lo).mid()


def cell(axis: Axis, level: arb) -> tuple[arb, arb]:
    """Return the critical levels on both signs of this one."""
    levels = [arb(0), *axis.critical_levels, ENDLESS]
    index = bisect(levels, level.mid())
    return levels[index - 1], levels[index]


def natural_mass(square: arb, zone: Band) -> arb:
    """Return the mass at which an atom turns the phase at its zone's edges by about a radian."""
    if square.is_zero():
        return zone.hi if zone.hi.is_finite() else arb(1)
    if not square.is_finite():
        return arb(1) if zone.lo.is_zero() else 1 / zone.lo
    lo, hi = zone.lo * zone.lo, zone.hi * zone.hi
    room = (1 - square / hi) / (1 - lo / hi) if zone.hi.is_finite() else 1
    return square.sqrt() * (1 - lo / square) * room


class Chart:
    """Coordinates for the level and the atoms, while each atom keeps its zone."""

    def __init__(self, axis: Axis, shape: Shape, bands: list[Band]) -> None:
        self.cell = cell(axis, shape.level)
        self.homes = []
        for atom in shape.atoms:
            homes = [k for k, b in enumerate(bands) if b.is_zone and b.holds(atom.frequency)]
            require(bool(homes), "an atom is in a gap")
            self.homes.append(homes[0])

    def leeway(self, level: arb) -> float:
        """Far above the last critical level, the equations are nearly linear in its logarithm."""
        lo, hi = self.cell
        return 1 if hi.is_finite() or lo.is_zero() else max(1, float((level / lo).log()) / 2)

    def coordinates(self, shape: Shape, bands: list[Band]) -> list[arb]:
        values = [odds(shape.level, *self.cell)]
        for atom, home in zip(shape.atoms, self.homes, strict=True):
            zone = bands[home]
            values.append(atom.mass / natural_mass(atom.square, zone))
            if atom.is_inner:
                values.append(odds(atom.square, zone.lo * zone.lo, zone.hi * zone.hi))
        return values

    def atoms(self, old: tuple[Atom, ...], values: list[arb], bands: list[Band]) -> list[Atom]:
        rest, atoms = iter(values[1:]), []
        for atom, home in zip(old, self.homes, strict=True):
            zone, mass, square = bands[home], next(rest), atom.square
            if atom.is_inner:
                square = from_odds(next(rest), zone.lo * zone.lo, zone.hi * zone.hi)
            atoms.append(Atom(square, (mass * natural_mass(square, zone)).mid()))
        return atoms
