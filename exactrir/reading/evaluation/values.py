"""What an expression can denote.

A number is an `fmpq`, a constant `Complex` or `Parametric`, or Python's `int` or `bool`. Text,
lists, tuples and dictionaries are Python's own. A cell array is a list.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

from flint import fmpq

from exactrir.errors import InputError
from exactrir.limits import MAX_DEGREE
from exactrir.reading.channels import Channel
from exactrir.reading.evaluation.arithmetic import Complex, Scalar, real
from exactrir.reading.evaluation.tree import Node, PlacedError
from exactrir.reading.parametric import Parametric
from exactrir.systems.numbers import quoted
from exactrir.systems.ratio import Ratio
from exactrir.systems.timebase import UNSTATED, Timebase

Value = Any
Number = Any
MAX_ENTRIES = (MAX_DEGREE + 1) ** 2


class Unknown:
    """A value that could not be computed. Only its use raises the error."""

    def __init__(self, error: PlacedError) -> None:
        self.error = error


class Library:
    """A module of Python's, or a name in one."""

    def __init__(self, path: str) -> None:
        self.path = path


class Function:
    """A function that the script defines."""

    def __init__(self, node: Node, defaults: list[Value], scopes: list[dict[str, Value]]) -> None:
        self.node, self.defaults, self.scopes = node, defaults, scopes


class Struct(dict[str, Value]):
    """Named fields."""


class Several(tuple[Value, ...]):
    """A function's outputs. MATLAB takes as many as are asked for."""


class Table:
    """A vector or a matrix of numbers, row by row. NumPy's views share their `store`."""

    def __init__(
        self,
        store: list[Number],
        shape: tuple[int, ...],
        kind: str = "matrix",
        places: Sequence[int] | None = None,
    ) -> None:
        self.store, self.shape = store, shape
        self.kind = kind
        """What * means: "matrix" as in MATLAB, "array" entry by entry, or "poly1d"."""
        self.places = range(len(store)) if places is None else places

    @property
    def entries(self) -> list[Number]:
        return [self.store[place] for place in self.places]

    @property
    def size(self) -> tuple[int, int]:
        """Rows and columns. NumPy's vector counts as a row."""
        return (1, *self.shape)[-2], self.shape[-1]

    @property
    def rows(self) -> list[list[Number]]:
        entries, (count, width) = self.entries, self.size
        return [entries[k * width : (k + 1) * width] for k in range(count)]

    @property
    def vector(self) -> list[Number]:
        if min(self.size) > 1:
            raise InputError("a matrix stands where one row or one column must")
        return self.entries

    def view(self, places: Sequence[int], shape: tuple[int, ...]) -> "Table":
        return Table(self.store, shape, self.kind, places)

    def transposed(self) -> "Table":
        count, width = self.size
        places = [self.places[i * width + j] for j in range(width) for i in range(count)]
        return self.view(places, self.shape[::-1])


class Form(IntEnum):
    """How far a system's coefficients are those that a toolbox would hand out."""

    GIVEN = 0
    MONIC = 1
    SCALED = 2
    """They may differ by a constant factor."""
    REDUCED = 3
    """A toolbox would have a further factor in both."""


@dataclass(frozen=True, eq=False)
class System:
    value: Scalar
    time: Timebase = UNSTATED
    is_quotient: bool = True
    """Whether a division or a call has made a transfer function, not just a sum of powers."""
    form: Form = Form.SCALED
    has_samples: bool = False
    """Whether a delay has become a power of z, where it no longer shows."""
    delays: "tuple[System, dict[str, fmpq]] | None" = None
    """The system before its delay properties were set, and those properties."""
    matrices: Sequence[Table] = ()
    is_scipys: bool = field(default=False, kw_only=True)


@dataclass(frozen=True, eq=False)
class Pencil:
    """s·I - `matrix`, or its inverse between two matrices."""

    variable: System
    matrix: Table
    is_inverted: bool = False
    left: Table | None = None
    right: Table | None = None


class Multivariable:
    """A MIMO system. It enters no formula; `channel` gives the system at a row and a column."""

    def __init__(
        self,
        size: tuple[int, int],
        channel: Callable[[int, int], System],
        names: Channel,
        matrices: Sequence[Table] = (),
    ) -> None:
        self.size, self.channel, self.names, self.matrices = size, channel, names, matrices


class Slice(NamedTuple):
    start: int | None = None
    stop: int | None = None
    step: int | None = None


def known(value: Value) -> Value:
    if isinstance(value, Unknown):
        raise value.error.with_traceback(None)
    return value


def check_entries(count: int) -> None:
    if count > MAX_ENTRIES:
        raise InputError(f"a list is past the limit of {MAX_ENTRIES:,} entries")


def table_of(entries: Iterable[Number], shape: tuple[int, ...], kind: str = "matrix") -> Table:
    """As in NumPy, either all entries are whole numbers by type or none is."""
    store = list(entries)
    if len(store) != math.prod(shape) or not 0 < len(shape) < 3 or min(shape) < 0:
        raise InputError("the entries do not fill a vector or a matrix of this shape")
    if not all(isinstance(entry, int) for entry in store):
        store = [fmpq(entry) if isinstance(entry, int) else entry for entry in store]
    elif any(abs(entry) >= 2**63 for entry in store):
        raise InputError("a whole number is too long for NumPy's integers; write it with a point")
    return Table(store, shape, kind)


def as_table(value: Value) -> Table:
    """Take a number, or Python's lists, as a table."""
    if isinstance(value, Table):
        return value
    if not isinstance(value, list | tuple):
        return Table([as_number(value)], (1,), "array")
    if not any(isinstance(item, list | tuple | Table) for item in value):
        entries = [as_number(item) for item in value]
        return Table([fmpq(x) if _is_long(x) else x for x in entries], (len(entries),), "array")
    if len(value) == 1 and isinstance(value[0], Table) and value[0].kind == "matrix":
        return value[0]
    check_entries(sum(map(length, value)))
    if any(isinstance(x, list | tuple) for row in value if isinstance(row, list) for x in row):
        return as_table(only(value))
    rows = [as_table(row).vector for row in value]
    if len(set(map(len, rows))) > 1:
        raise InputError("the rows of a matrix differ in length")
    return table_of([x for row in rows for x in row], (len(rows), len(rows[0])), "array")


def _is_long(number: Number) -> bool:
    return isinstance(number, int) and abs(number) >= 2**63


def only(items: Sequence[Value]) -> Value:
    if len(items) != 1:
        raise InputError("only numbers may stand here; a matrix of systems (MIMO) is not supported")
    return items[0]


def as_scalar(value: Value) -> Scalar:
    if isinstance(value, System):
        return value.value
    if isinstance(value, int | fmpq):
        return Ratio.constant(value)
    if isinstance(value, Complex | Parametric):
        return value
    if isinstance(value, Table) and len(value.places) == 1:
        return as_scalar(value.entries[0])
    if isinstance(known(value), Table | list | tuple):
        raise InputError("a list is not a number; for coefficients write tf([1], [1 2 3])")
    if isinstance(value, Multivariable):
        raise InputError(
            "a MIMO system cannot enter a formula, since the result would depend on its other "
            "channels; give ss(A, B, C, D) alone, or with one column of B and one row of C"
        )
    if isinstance(value, float):
        raise InputError("a coefficient is infinite")
    shown = quoted(str(value)) if isinstance(value, str | None) else "this"
    raise InputError(f"{shown} is not a number")


def lowered(value: Scalar) -> Number:
    if not value.is_constant:
        only(())
    if isinstance(value, Complex | Parametric):
        return value
    return real(value).num[0] / real(value).den[0]


def as_number(value: Value) -> Number:
    if isinstance(value, Table) and len(value.places) == 1:
        return value.entries[0]
    return value if isinstance(value, int | fmpq) else lowered(as_scalar(value))


def as_real(value: Value) -> fmpq:
    number = as_number(value)
    if isinstance(number, Complex | Parametric):
        real(number)
    return fmpq(number)


def as_whole(value: Value) -> int:
    if (number := as_real(value)).q != 1:
        raise InputError("a whole number must stand here")
    return int(number.p)


def as_key(value: Value) -> Value:
    if not isinstance(known(value), str | int | fmpq):
        raise InputError("a key must be text or a number")
    return value


def as_system(value: Value) -> System:
    return value if isinstance(value, System) else System(as_scalar(value), is_quotient=False)


def plain(value: Value, *, roots: bool = False) -> object:
    """Return a value as the numbers and lists that the other readers take."""
    if value is None or isinstance(value, bool | str):
        return value
    table = as_table(value)
    rows = [[x if roots and isinstance(x, Complex) else as_real(x) for x in r] for r in table.rows]
    return rows if table.places else []


def is_system(value: Value) -> bool:
    is_varying = isinstance(value, System) and not value.value.is_constant
    return is_varying or isinstance(value, Multivariable)


def is_list(value: Value) -> bool:
    return isinstance(value, Table | list | tuple) and length(value) != 1


def length(value: Value) -> int:
    return len(value.places if isinstance(value, Table) else value)
