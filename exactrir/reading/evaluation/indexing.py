"""Building, indexing and changing tables and lists: from 1 in MATLAB, and from 0 in Python."""

from collections.abc import Sequence
from itertools import product

from flint import fmpq

from exactrir.errors import InputError
from exactrir.reading.evaluation.arithmetic import Complex
from exactrir.reading.evaluation.context import Context
from exactrir.reading.evaluation.operators import broadcast, combined
from exactrir.reading.evaluation.values import (
    Multivariable,
    Slice,
    System,
    Table,
    Value,
    as_key,
    as_number,
    as_real,
    as_table,
    as_whole,
    check_entries,
    known,
    table_of,
)

EMPTY = Table([], (0, 0))
_OUTSIDE = "the index is outside the list"


def joined(context: Context, blocks: Sequence[Value], axis: int, kind: str = "matrix") -> Table:
    """Put blocks below each other (axis 0) or side by side (1)."""
    tables = [table for table in map(as_table, blocks) if table.places]
    check_entries(count := sum(len(table.places) for table in tables))
    context.calculator.spend(3 * count)
    if len({table.size[1 - axis] for table in tables}) > 1:
        raise InputError(f"the {('rows', 'columns')[axis]} of a matrix differ in length")
    stacks = [table.rows for table in tables]
    if axis == 0:
        rows = [row for stack in stacks for row in stack]
    else:
        rows = [[x for part in parts for x in part] for parts in zip(*stacks, strict=True)]
    shape = len(rows), len(rows[0]) if rows else 0
    return table_of([x for row in rows for x in row], shape, kind)


def stepped(context: Context, start: Value, step: Value, count: int) -> list[Value]:
    check_entries(count)
    context.calculator.spend(4 * max(count, 0))
    return [start + k * step for k in range(count)]


def colon_range(context: Context, start: Value, step: Value, stop: Value) -> Table:
    """MATLAB lets the last entry overshoot by a rounding, so the exact count is its count too."""
    first, size, last = map(as_real, (start, step, stop))
    count = int(((last - first) / size + fmpq(1, 10**13)).floor()) + 1 if size else 0
    return Table(entries := stepped(context, first, size, count), (1, len(entries)))


def items(context: Context, value: Value) -> Sequence[Value]:
    """Return what a loop runs through. Python's own list stays live, as the loop may change it."""
    if not context.is_python:
        if isinstance(value, list):
            return [[item] for item in value]
        columns = as_table(value).transposed().rows if as_table(value).places else []
        return [x[0] if len(x) == 1 else Table(x, (len(x), 1)) for x in columns]
    if isinstance(value, Table) and value.kind != "poly1d":
        return [python_item(context, value, k) for k in range(value.shape[0])]
    if isinstance(value, list | tuple | dict):
        return list(value) if isinstance(value, dict) else value
    raise InputError("only a list or an array can be run through")


def extent(value: Value, position: int, count: int) -> fmpq:
    """Return what `end` means as one of `count` indices."""
    size = (1, len(value)) if isinstance(value, list) else as_table(value).size
    return fmpq(size[position] if count > 1 else size[0] * size[1])


def _from_one(key: Value, length: int, *, may_grow: bool = False) -> list[int]:
    if isinstance(key, Slice):
        return list(range(length))
    entries = as_table(key).transposed().entries
    if any(isinstance(entry, bool) for entry in entries):
        raise InputError("an index of truth values is not computed")
    places = [as_whole(entry) - 1 for entry in entries]
    if any(k < 0 or (k >= length and not may_grow) for k in places):
        raise InputError(_OUTSIDE)
    return places


def matlab_item(context: Context, value: Value, keys: Sequence[Value]) -> Value:
    if isinstance(value, Multivariable | System):
        size = getattr(value, "size", (1, 1))
        (row,), (column,) = (_from_one(*pair) for pair in zip(keys, size, strict=True))
        return value if isinstance(value, System) else value.channel(row, column)
    if isinstance(value, list):
        (key,) = keys
        return [value[k] for k in _from_one(key, len(value))]
    table = as_table(value)
    context.calculator.spend(len(table.places))
    if len(keys) == 2:
        down, across = (_from_one(*pair) for pair in zip(keys, table.size, strict=True))
        check_entries(len(down) * len(across))
        rows, shape = table.rows, (len(down), len(across))
        entries = [rows[i][j] for i, j in product(down, across)]
    else:
        (key,), by_columns = keys, table.transposed().entries
        entries = [by_columns[k] for k in _from_one(key, len(by_columns))]
        if isinstance(key, Slice) or table.size[0] > 1 == table.size[1]:
            shape = len(entries), 1
        else:
            shape = (1, len(entries)) if table.size[1] > 1 == table.size[0] else as_table(key).size
        if not isinstance(key, Slice):
            as_table(key).vector  # noqa: B018  (It refuses a matrix of indices.)
    return entries[0] if len(entries) == 1 else table_of(entries, shape)


def with_cell(old: Value, keys: Sequence[Value], value: Value) -> list[Value]:
    """Return a cell array after `c{k} = value`."""
    cells = [] if old is EMPTY else list.copy(old)
    ((place,),) = (_from_one(key, len(cells), may_grow=True) for key in keys)
    check_entries(place)
    cells += [EMPTY] * (place + 1 - len(cells))
    cells[place] = value
    return cells


def with_entries(context: Context, old: Value, keys: Sequence[Value], value: Value) -> Table:
    """Return a matrix after `A(keys) = value`. It grows by zeros, and `[]` deletes."""
    if isinstance(old, System | list):
        raise InputError("only a matrix can be changed by its index")
    table, new = as_table(old), as_table(known(value))
    if len(keys) == 1 and table.size[1] == 1 < table.size[0]:
        keys = [keys[0], fmpq(1)]
    elif len(keys) == 1 and table.size[0] <= 1:
        keys = [fmpq(1), keys[0]]
    elif len(keys) == 1 and not new.places:
        raise InputError("deleting one entry of a matrix is not computed")
    elif len(keys) == 1:
        column, row = divmod(_from_one(as_number(keys[0]), len(table.places))[0], table.size[0])
        keys = [fmpq(row + 1), fmpq(column + 1)]
    reach = table.size if table.places else new.size
    down, across = (_from_one(*pair, may_grow=True) for pair in zip(keys, reach, strict=True))
    rows = table.rows
    if not new.places:
        is_by_rows = len(set(across)) == table.size[1] and table.size[0] > 1
        kept = enumerate(rows if is_by_rows else table.transposed().rows)
        left = as_table([row for k, row in kept if k not in (down if is_by_rows else across)])
        return joined(context, [left if is_by_rows or not left.places else left.transposed()], 0)
    height, width = max(table.size[0], max(down) + 1), max(table.size[1], max(across) + 1)
    check_entries(max(height * width, len(down) * len(across)))
    context.calculator.spend(height * width // 4 + len(down) * len(across))
    rows = [row + [fmpq(0)] * (width - len(row)) for row in rows + [[]] * (height - len(rows))]
    entries = new.entries * (len(down) * len(across) if len(new.places) == 1 else 1)
    for (i, j), entry in zip(product(down, across), entries, strict=True):
        rows[i][j] = entry
    return table_of([x for row in rows for x in row], (height, width))


def _key(key: Value) -> Value:
    return slice(*key) if isinstance(key, Slice) else as_key(key)


def python_item(context: Context, value: Value, key: Value) -> Value:
    if isinstance(value, Multivariable | System):
        return matlab_item(context, value, [as_whole(k) + 1 for k in key])
    if isinstance(value, Table):
        view, is_copy = _selected(context, value, key)
        if not view.shape:
            context.has_numpy_numbers = True
            return view.entries[0]
        return table_of(view.entries, view.shape, view.kind) if is_copy else view
    try:
        return known(value[_key(key)])
    except LookupError:
        raise InputError("there is no such key" if isinstance(value, dict) else _OUTSIDE) from None


def _selected(context: Context, table: Table, key: Value) -> tuple[Table, bool]:
    """Return a view, and whether NumPy would give a copy, as it does for a list of indices."""
    keys = list(key) if type(key) is tuple else [key]
    keys += [Slice()] * (len(table.shape) - sum(each is not None for each in keys))
    lists = [each for each in keys if isinstance(each, list | Table)]
    if table.kind == "poly1d" or len(lists) > 1 or any(isinstance(x, bool) for x in keys):
        raise InputError("this kind of index is not computed")
    axes: list[Sequence[int]] = []
    shape: list[int] = []
    for each in keys:
        if each is None:
            shape.append(1)
            continue
        span = range(table.shape[len(axes)])
        if isinstance(each, Slice):
            axes.append(span[slice(*each)])
            shape.append(len(axes[-1]))
        elif isinstance(each, list | Table):
            if not all(type(k) is int for k in as_table(each).entries):
                raise InputError("this kind of index is not computed")
            axes.append([span[k] for k in as_table(each).vector])
            shape.append(len(axes[-1]))
        elif -len(span) <= each < len(span):
            axes.append([span[each]])
        else:
            raise InputError(_OUTSIDE)
    down, across = ([0], *axes)[-2:]
    context.calculator.spend(len(down) * len(across))
    places = [table.places[i * table.shape[-1] + j] for i, j in product(down, across)]
    if table.kind == "matrix" and len(shape) == 1:
        shape = [len(down), len(across)]
    if len(shape) > 2:
        raise InputError("an array has at most two dimensions here")
    return table.view(places, tuple(shape)), bool(lists)


def set_python_item(context: Context, container: Value, key: Value, value: Value) -> None:
    if isinstance(container, Table):
        write(context, _selected(context, container, key)[0], known(value))
    elif isinstance(key, Slice):
        container[_key(key)] = list(items(context, known(value)))
        check_entries(len(container))
    else:
        container[as_key(key)] = value


def write(context: Context, view: Table, value: Value) -> None:
    """Write through a view into NumPy's array, whose type of entry cannot change."""
    if context.is_frozen(view):
        raise InputError("another array or a system may change with this array; use a copy")
    target = view if view.shape else view.view(view.places, (1,))
    entries = broadcast(context, lambda _, new: new, target, as_table(value), "array").entries
    for place, entry in zip(view.places, entries, strict=True):
        is_whole = isinstance(view.store[place], int)
        if is_whole and as_real(entry).q != 1:
            raise InputError("the array holds integers, so NumPy would cut this number short")
        if isinstance(entry, Complex):
            raise InputError("a complex number is not written into an array here")
        view.store[place] = as_whole(entry) if is_whole else combined(context, "*", entry, fmpq(1))
