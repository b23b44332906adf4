"""A set of classes of loops, as the search is asked for one."""

from typing import NamedTuple

from exactrir.instability.flat.classes import Classes, Kappas
from exactrir.instability.flat.setting import Band


class Wanted(NamedTuple):
    """The sign of χ, and κ, or None for any, for each complex zero and each gap."""

    sigma: int
    zeros: tuple[int | None, ...]
    gaps: tuple[tuple[Band, int | None], ...]

    @classmethod
    def of(cls, classes: Classes, kappas: Kappas) -> "Wanted":
        gaps = tuple((band, kappas.get(place)) for place, band in classes.intervals.items())
        return cls(classes.sigma, tuple(map(kappas.get, range(classes.zero_count))), gaps)

    def home_of(self, gap: Band) -> int | None:
        """The index of the gap that overlaps one of another level."""
        bands = (band for band, _ in self.gaps)
        return next((k for k, b in enumerate(bands) if b.lo < gap.hi and gap.lo < b.hi), None)

    def kappa_on(self, gap: Band) -> int | None:
        home = self.home_of(gap)
        return None if home is None else self.gaps[home][1]

    @property
    def label(self) -> tuple[object, ...]:
        return self.sigma, self.zeros, tuple(kappa for _, kappa in self.gaps)
