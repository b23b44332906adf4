"""The gain of a large model at either end of the frequency axis, where it is rational."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.enclosure import End
from exactrir.algebra.intervals import Interval
from exactrir.limits import DEFAULT_DIGITS


class DeferredRational(AlgebraicNumber):
    """A long fraction that is worked out when its ends are read. `near` serves wherever it can."""

    near: AlgebraicNumber
    _make: Callable[[], AlgebraicNumber]

    def __init__(self, near: AlgebraicNumber, make: Callable[[], AlgebraicNumber]) -> None:
        vars(self).update(near=near, _make=make)

    @cached_property
    def _exact(self) -> AlgebraicNumber:
        return self._make()

    def __getattr__(self, name: str) -> object:
        if name not in ("lo", "hi", "_value", "_is_square_root"):
            raise AttributeError(name)
        return getattr(self._exact, name)

    def compare(self, other: AlgebraicNumber | int | Fraction | float) -> int:
        below, above = (AlgebraicNumber.of(Fraction(end), 1) for end in self._ends())
        side = below.compare(other)
        return side if side == above.compare(other) else self._exact.compare(other)

    def with_ends(self, lo: End, hi: End) -> AlgebraicNumber:
        return self._exact.with_ends(lo, hi)

    def _ends(self) -> Interval:
        return self.near.lo, self.near.hi

    def _float_ends(self) -> Interval:
        lo, hi = self._ends()
        return (lo, hi) if (hi - lo) * 10**DEFAULT_DIGITS <= lo else (self.lo, self.hi)

    def __str__(self) -> str:
        return str(self.near)
