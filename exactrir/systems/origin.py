"""Where a system came from. It is no part of the system's value, and no file holds it."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from flint import nmod_poly

from exactrir.errors import InputError, InputWarning, warn
from exactrir.systems.numbers import DOUBLE_BITS
from exactrir.systems.ratio import Ratio
from exactrir.systems.state_space import System, scaled_model

Note = tuple[str, str]
WARNING = "warning"
"""The label of a note that was also given as an `InputWarning`."""
ROUNDED = "rounded"
# These say where in its input one system was found, or what one analysis made of it.
_PASSING = {"channel", "language", "passed over", "rounding", "table", "variable", "variables used"}
# A longer chain of postponed arithmetic is worked out, so that no recursion gets deep.
_LONGEST_CHAIN = 30


class Twin:
    """The system under the other reading of its floats, worked out when first needed.

    `bits` is the precision of the coarsest float. `is_declined` says that the user chose the
    reading, so that the twin only shows how far rounding moves a root.
    """

    modes: Callable[[], nmod_poly] | None = None
    """The denominator modulo a prime, where that is far cheaper than the ratio."""
    doubles: tuple[list[float], list[float]] | None = None
    """Floats and integers whose exact values are the coefficients, if it was given as such."""

    def __init__(
        self,
        make: Callable[[], System | None],
        bits: int = DOUBLE_BITS,
        is_declined: bool = False,
        chain: int = 0,
    ) -> None:
        self._make: Callable[[], System | None] | None = make
        self._system: System | None = None
        self.bits, self.is_declined, self.chain = bits, is_declined, chain

    def system(self) -> System | None:
        """Return None if the other reading is no system, or is past a limit."""
        if (make := self._make) is not None:
            with suppress(InputError):
                self._system = make()
            self._make, self.chain = None, 0
        return self._system

    def ratio(self) -> Ratio | None:
        try:
            return None if (system := self.system()) is None else system.as_ratio()
        except InputError:
            self._system = None
            return None

    def __reduce__(self) -> tuple[object, ...]:
        return Twin, (partial(_same, self.system()), self.bits, self.is_declined)


def _same(system: System | None) -> System | None:
    return system


class Origin(NamedTuple):
    notes: tuple[Note, ...] = ()
    """Rows that a report shows beside the system."""
    twin: Twin | None = None
    dt: bool | None = None
    """What the sample time cannot say: True for any period, False for a continuous plain gain."""

    @property
    def is_in_doubt(self) -> bool:
        """Whether floats came in, and the user left their reading open."""
        return self.twin is not None and not self.twin.is_declined

    @property
    def sure_bits(self) -> int:
        """The leading bits that every reading of the system's numbers shares."""
        return DOUBLE_BITS if self.twin is None or self.twin.is_declined else self.twin.bits - 1

    def twin_ratio(self) -> Ratio | None:
        return None if self.twin is None else self.twin.ratio()

    def noting(self, *notes: Note) -> "Origin":
        return self._replace(notes=(*self.notes, *notes))

    def doubting(self, text: str) -> "Origin":
        """Warn that the input has another meaning, and keep the same words for the report."""
        warn(text, InputWarning)
        return self.noting((WARNING, text))


NO_ORIGIN = Origin()


def lasting(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Return, once each, the notes that still hold of a system made from the ones they are on."""
    return tuple({note: None for note in notes if note[0] not in _PASSING})


def derived_twin(
    operation: Callable[..., Ratio], operands: Sequence[tuple[System, Origin]]
) -> Twin | None:
    """Return the twin of an operation's result, given each operand with its origin."""
    twins = [origin.twin for _, origin in operands if origin.twin is not None]
    if not twins:
        return None
    is_declined = all(twin.is_declined for twin in twins)

    def make() -> System | None:
        # A reading that the user chose is not put in doubt beside one that was left open.
        found = [
            own if twin is None or twin.is_declined != is_declined else twin.system()
            for own, (_, twin, _) in operands
        ]
        systems = [system for system in found if system is not None]
        if len(systems) < len(found):
            return None
        return scaled_model(operation, *systems) or operation(*(x.as_ratio() for x in systems))

    chain = 1 + max(twin.chain for twin in twins)
    derived = Twin(make, min(twin.bits for twin in twins), is_declined, chain)
    if chain > _LONGEST_CHAIN:
        derived.system()
    return derived


def changed(ratio: Ratio, origin: Origin, change: Callable[[Ratio], Ratio]) -> tuple[Ratio, Origin]:
    """Apply a change to a system, under both readings of its floats."""
    return change(ratio), origin._replace(twin=derived_twin(change, [(ratio, origin)]))
