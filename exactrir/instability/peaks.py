"""What a result keeps of each peak of the gain."""

from dataclasses import dataclass, field
from fractions import Fraction

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.enclosure import Enclosure
from exactrir.frequency.axis import frequency
from exactrir.frequency.phase_rate import Site


@dataclass(frozen=True)
class Peak:
    """A peak of the gain. The rate and its threshold are in time units.

    At the frequency ∞ of a continuous plant they are those of g(1/s) at 0.
    """

    frequency: Enclosure
    phase_change_rate: AlgebraicNumber
    threshold: AlgebraicNumber
    _margin: int = field(repr=False)
    _is_end: bool = field(repr=False)

    @classmethod
    def at(cls, site: Site, dt: Fraction | None, digits: int) -> "Peak":
        rate, threshold = site.rate_and_threshold(dt, digits)
        return cls(frequency(site.point, dt, digits), rate, threshold, site.margin, site.is_end)

    @property
    def relation(self) -> str:
        """How the rate compares with the threshold, exactly: "<", "=" or ">"."""
        return "<=>"[self._margin + 1]

    def shortfall(self, unstable_poles: int) -> str | None:
        """Say why a rate that passes does not give ρ = 1/‖g‖, for a plant where none does."""
        if self._margin < 0:
            return None
        where, poles = "inside the band", "2 unstable poles"
        if self._is_end:
            where, poles = "at an end of the band", "1 unstable pole"
        return f"at a peak {where}, Theorem 2 needs exactly {poles}; the plant has {unstable_poles}"
