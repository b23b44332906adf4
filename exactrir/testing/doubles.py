"""Systems whose coefficients are exact doubles, so that both sides of a test see the same one."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from exactrir.algebra.intervals import nearest_float
from exactrir.algebra.polynomials import fractions_of
from exactrir.errors import InputError
from exactrir.systems.plant import Plant
from exactrir.systems.polynomial import Polynomial


def _nearest(values: Sequence[Fraction]) -> tuple[float, ...]:
    floats = tuple(map(nearest_float, values))
    if any(map(math.isinf, floats)) or floats.count(0.0) > values.count(0):
        raise InputError("a coefficient lies outside the range of doubles")
    return floats


class Doubles(NamedTuple):
    """A plant's numerator and denominator, or one polynomial. A `dt` of 0 is continuous time."""

    parts: tuple[tuple[float, ...], ...]
    dt: float
    delay: float = 0.0

    @staticmethod
    def of(system: Plant | Polynomial) -> "Doubles":
        (dt,) = _nearest([system.dt or Fraction(0)])
        if isinstance(system, Polynomial):
            return Doubles((_nearest(system.coefficients),), dt)
        ratio = system.ratio
        parts = tuple(_nearest(fractions_of(p)) for p in (ratio.num, ratio.den))
        return Doubles(parts, dt, *_nearest([system.delay]))

    def plant(self) -> Plant:
        num, den = self.parts
        return Plant(num, den, Fraction(self.dt), floats="exact", delay=Fraction(self.delay))

    def polynomial(self) -> Polynomial:
        return Polynomial(self.parts[0], Fraction(self.dt), floats="exact")

    def exact(self) -> Plant | Polynomial:
        return self.plant() if len(self.parts) == 2 else self.polynomial()

    def source(self) -> str:
        """Return Python code that builds the exact system."""
        name = "Plant" if len(self.parts) == 2 else "Polynomial"
        lists = ", ".join(str(list(part)) for part in self.parts)
        dt = f", dt={self.dt!r}" if self.dt else ""
        delay = f', delay="{Fraction(self.delay)}"' if self.delay else ""
        return f'xr.{name}({lists}{dt}{delay}, floats="exact")'

    def places(self) -> Iterator[tuple[int, int]]:
        """Yield where the nonzero coefficients stand. A zero is structure, not a rounded value."""
        return ((i, j) for i, part in enumerate(self.parts) for j, c in enumerate(part) if c)

    def nudged(self, directions: dict[tuple[int, int], int]) -> "Doubles":
        """Move coefficients up (1) or down (-1) by one unit in the last place."""
        parts = [list(part) for part in self.parts]
        for (i, j), direction in directions.items():
            parts[i][j] = math.nextafter(parts[i][j], direction * math.inf)
        return self._replace(parts=tuple(map(tuple, parts)))
