"""Exact numbers of a large model, which wait until their enclosures no longer serve."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

from flint import fmpq, fmpz_poly

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.enclosure import End
from exactrir.algebra.intervals import Interval
from exactrir.algebra.roots import RealRoot
from exactrir.algebra.values import Value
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


class DeferredValue(Value):
    """An exact value that is worked out when more than its first enclosure is needed."""

    _make: Callable[[], Value]

    def __init__(self, make: Callable[[], Value]) -> None:
        vars(self).update(_make=make)

    def __reduce__(self) -> tuple[object, ...]:
        return DeferredValue, (self._make,)

    @cached_property
    def _value(self) -> Value:
        return self._make()

    @property
    def num(self) -> fmpz_poly:
        return self._value.num

    @property
    def den(self) -> fmpz_poly:
        return self._value.den

    @property
    def root(self) -> RealRoot:
        return self._value.root

    def is_small(self) -> bool:
        return False

    def known_rational(self) -> fmpq | None:
        return None
