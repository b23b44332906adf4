"""Whether a box of polynomials in z takes the value 0 on the unit circle.

At z = exp(jθ) the values fill a polygon, with an edge along z^i for each uncertain power i. It
misses 0 exactly if, for some i, |Σ centre_k sin((k - i)θ)| > Σ radius_k |sin((k - i)θ)|. Over
sin θ, these sines are Chebyshev polynomials in t = cos θ.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from exactrir.algebra.rationals import sign

_Y_PLUS_ONE = fmpq_poly([1, 1])


class Arc(NamedTuple):
    """The normal to z^power separates the values from 0, for t up to `end`."""

    end: fmpq
    power: int


class ValueSet:
    """`centre` and `radius` run from the constant up."""

    def __init__(self, centre: Sequence[fmpq], radius: Sequence[fmpq]) -> None:
        self.centre, self.radius, self._degree = centre, radius, len(centre) - 1

    def _sides(self, sines: Sequence[fmpq], power: int) -> tuple[fmpq, fmpq]:
        """Return the centre's distance along the normal to z^power, and the polygon's reach."""
        distance = reach = fmpq(0)
        for k, (centre, radius) in enumerate(zip(self.centre, self.radius, strict=True)):
            sine = sines[k - power] if k >= power else -sines[power - k]
            distance, reach = distance + centre * sine, reach + radius * abs(sine)
        return distance, reach

    def _recurrence(self, t: fmpq, first: fmpq, second: fmpq) -> list[fmpq]:
        values = [first, second]
        while len(values) <= self._degree:
            values.append(2 * t * values[-1] - values[-2])
        return values

    def normals(self, t: fmpq) -> tuple[int, int, fmpq]:
        """Return the normal with the most room, and that of the edge which faces 0.

        Last comes the share of the box that reaches 0. Above 1, both normals separate.
        """
        sines = self._recurrence(t, fmpq(0), fmpq(1))
        sides = [self._sides(sines, power) for power in range(self._degree + 1)]
        rooms = [abs(distance) - reach for distance, reach in sides]
        shares = [abs(distance) / (reach or abs(distance) / 2 or 1) for distance, reach in sides]
        return rooms.index(max(rooms)), shares.index(max(shares)), max(shares)

    def separates(self, power: int, lo: fmpq, hi: fmpq) -> bool:
        """Prove it for all t = (lo + hi·y)/(1 + y), coefficient by coefficient in y ≥ 0."""
        double = fmpq_poly([2 * lo, 2 * hi])
        sines = [fmpq_poly([]), _Y_PLUS_ONE ** (self._degree - 1)]
        while len(sines) <= self._degree:
            sines.append(double * sines[-1] // _Y_PLUS_ONE - sines[-2])
        sides = [self._sides([p[j] for p in sines], power) for j in range(self._degree)]
        side = sign(sides[0][0])
        return all(side * distance > reach for distance, reach in sides)

    def nearest_edge(self, t: fmpq, power: int) -> list[fmpq]:
        """Return where in [-1, 1] each coefficient lies, on the edge that faces 0 at this t."""
        sines = self._recurrence(t, fmpq(0), fmpq(1))
        side = sign(self._sides(sines, power)[0])
        return [
            fmpq(-side * sign(k - power) * sign(sines[abs(k - power)]))
            for k in range(self._degree + 1)
        ]

    def touching(self, t: fmpq, power: int, share: fmpq) -> list[fmpq]:
        """Return the point of that edge towards which `share` of the way gives a root here."""
        places, cosines = self.nearest_edge(t, power), self._recurrence(t, fmpq(1), t)
        along = [cosines[abs(k - power)] for k in range(self._degree + 1)]
        terms = list(zip(self.centre, self.radius, places, along, strict=True))
        offset = sum(((c + share * r * place) * cos for c, r, place, cos in terms), fmpq(0))
        slack = share * sum((r for _, r, place, _ in terms if place == 0), fmpq(0))
        return [place or -cos * offset / (slack or 1) for _, _, place, cos in terms]
