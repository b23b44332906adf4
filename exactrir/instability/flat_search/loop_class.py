"""A set of classes of loops, as the search is asked for one."""

from typing import NamedTuple

from exactrir.instability.flat.setting import Band


class LoopClass(NamedTuple):
    """The sign of χ, and an integer, or None for any, for each complex zero and each gap."""

    side: int
    zeros: tuple[int | None, ...]
    gaps: tuple[tuple[Band, int | None], ...]

    def home_of(self, gap: Band) -> int | None:
        """The index of the gap that overlaps one of another level."""
        bands = (band for band, _ in self.gaps)
        return next((k for k, b in enumerate(bands) if b.lo < gap.hi and gap.lo < b.hi), None)

    @property
    def label(self) -> tuple[object, ...]:
        return self.side, self.zeros, tuple(integer for _, integer in self.gaps)
