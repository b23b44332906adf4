"""Functions that build, reshape and measure matrices, lists and structs."""

import math
import re
from dataclasses import replace
from functools import partial

from flint import arb, arb_mat, ctx, fmpq

from exactrir.errors import InputError
from exactrir.reading.evaluation.calls import Call, offered
from exactrir.reading.evaluation.indexing import items, joined, stepped
from exactrir.reading.evaluation.operators import (
    combined,
    copied,
    dot,
    identity,
    inverse,
    matrix_power,
    product,
    rational_matrix,
)
from exactrir.reading.evaluation.values import (
    Library,
    Pencil,
    Several,
    Struct,
    System,
    Table,
    Value,
    as_key,
    as_real,
    as_table,
    as_whole,
    check_entries,
    known,
    only,
    table_of,
)


def _kind(call: Call) -> str:
    return "array" if call.context.is_python else "matrix"


def _typed(call: Call, table: Table, dtype: Value = None) -> Table:
    """Only the types whose arithmetic is that of real or of whole numbers are taken."""
    dtype = known(call.options.pop("dtype", dtype))
    name = re.split("[. ]", dtype.path)[-1] if isinstance(dtype, Library) else dtype
    if name not in (None, "float", "float64", "double", "complex", "complex128", "int", "int64"):
        raise InputError("of NumPy's types, only int, float and complex are computed")
    if name is None:
        return table
    typed: Table = call.passed_to(("numpy", "int" if name.startswith("int") else "float"), table)
    return typed


@offered(numpy="array asarray atleast_1d atleast_2d matrix mat asmatrix", method="astype")
def _array(call: Call) -> Table:
    given, dtype = call.take("object, dtype", None)
    if isinstance(given, str):
        rows = [re.findall(r"[^\s,\[\]]+", row) for row in given.split(";")]
        given = [
            [int(x) if x.lstrip("+-").isdigit() else call.context.number(x) for x in row]
            for row in rows
        ]
    table, is_matrix = as_table(given), "mat" in call.name
    keeps_kind = call.name == "astype" or call.name.startswith("atleast")
    kind = "matrix" if is_matrix else table.kind if keeps_kind else "array"
    shape = table.size if is_matrix or call.name == "atleast_2d" else table.shape
    result = _typed(call, table_of(table.entries, shape, kind), dtype)
    if isinstance(given, Table) and call.name not in ("array", "astype", "matrix"):
        call.context.freeze(given, result)
    return result


@offered(matlab="array")
def _formulas_array(call: Call) -> Value:
    return call.take("list")[0]


def _shape(call: Call) -> tuple[int, ...]:
    """MATLAB's zeros(n) is square, and NumPy's is a vector."""
    given = (
        call.arguments
        if call.arguments[1:] and not call.context.is_python
        else call.take("shape")[0]
    )
    shape = tuple(map(as_whole, as_table(given).entries))
    check_entries(math.prod(map(abs, shape)))
    call.context.calculator.spend(math.prod(map(abs, shape)))
    return shape * 2 if len(shape) == 1 and not call.context.is_python else shape


@offered(shared="zeros ones", numpy="zeros_like ones_like")
def _filled(call: Call) -> Table:
    entry: Value = int(call.name.startswith("ones"))
    if call.name.endswith("_like"):
        like = copied(as_table(*call.take("a")))
        entry = entry if all(isinstance(x, int) for x in like.entries) else fmpq(entry)
        return _typed(call, table_of([entry] * len(like.places), like.shape, like.kind))
    shape = _shape(call)
    return _typed(call, table_of([fmpq(entry)] * math.prod(shape), shape, _kind(call)))


@offered(shared="eye", numpy="identity")
def _eye(call: Call) -> Table:
    sizes = [as_whole(x) for given in call.arguments for x in as_table(given).entries]
    rows, columns = sizes * 2 if len(sizes) == 1 else sizes
    return _typed(call, identity(rows, columns, _kind(call)))


@offered(shared="diag")
def _diag(call: Call) -> Table:
    given, offset = call.take("v, k", 0)
    table, shift = as_table(given), as_whole(offset)
    if min(table.size) > 1 or (call.context.is_python and len(table.shape) == 2):
        call.context.freeze(table)
        rows = table.rows
        entries = [row[i + shift] for i, row in enumerate(rows) if 0 <= i + shift < len(row)]
        return table_of(
            entries, (len(entries), 1)[: 1 if call.context.is_python else 2], _kind(call)
        )
    entries, order = table.entries, len(table.places) + abs(shift)
    check_entries(order**2)
    cells = (
        entries[min(i, j)] if j - i == shift else 0 for i in range(order) for j in range(order)
    )
    return table_of(cells, (order, order), _kind(call))


@offered(matlab="horzcat vertcat", numpy="hstack vstack concatenate append column_stack block")
def _stacked(call: Call) -> Table:
    if not call.context.is_python:
        return joined(call.context, call.arguments, int(call.name == "horzcat"))
    axis = int(call.name != "vstack")
    if call.name == "append":
        blocks = [as_table(x).entries for x in call.take("arr, values")]
    elif call.name == "concatenate":
        blocks, axis = call.take("arrays, axis", 0)
    else:
        (blocks,) = call.take("arrays")
    if call.name == "block" and all(isinstance(row, list) for row in blocks):
        kinds = {as_table(block).kind for row in blocks for block in row}
        kind = "matrix" if "matrix" in kinds else "array"
        return joined(call.context, [joined(call.context, row, 1) for row in blocks], 0, kind)
    tables = [as_table(block) for block in blocks]
    kind = "matrix" if any(table.kind == "matrix" for table in tables) else "array"
    if call.name == "column_stack":
        tables = [x if x.shape[1:] else x.view(x.places, (*x.shape, 1)) for x in tables]
    if call.name != "vstack" and not any(table.shape[1:] for table in tables):
        return table_of(entries := [x for t in tables for x in t.entries], (len(entries),), kind)
    return joined(call.context, tables, as_whole(axis) % 2, kind)


@offered(shared="reshape", method="reshape")
def _reshape(call: Call) -> Table:
    """MATLAB fills by columns. A size of [] or -1 is whatever is left."""
    table, given = as_table(call.arguments[0]), call.arguments[1:]
    sizes = [as_table(x).entries or [-1] for x in given]
    shape = [as_whole(x) for entries in sizes for x in entries]
    shape = [len(table.places) // -math.prod(shape) if x == -1 else x for x in shape]
    if not call.context.is_python:
        return copied(table_of(table.transposed().entries, tuple(shape[::-1])).transposed())
    return _reshaped(call, table, tuple(shape))


def _reshaped(call: Call, table: Table, shape: tuple[int, ...]) -> Table:
    result = table_of(
        table.entries, (1, *shape)[-2:] if table.kind == "matrix" else shape, table.kind
    )
    if call.name != "flatten":
        call.context.freeze(table, result)
    return result


@offered(numpy="ravel squeeze", matlab="squeeze", method="ravel squeeze flatten")
def _flattened(call: Call) -> Table:
    (given,) = call.take("a")
    table = as_table(given)
    if call.name == "squeeze" and (min(table.size) > 1 or not call.context.is_python):
        return table
    result = _reshaped(call, table, (len(table.places),))
    is_array = call.library == "numpy" and call.name == "ravel"
    return Table(result.store, (len(table.places),), "array") if is_array else result


@offered(shared="transpose", method="transpose")
def _transpose(call: Call) -> Table:
    return as_table(*call.take("a")).transposed()


@offered(shared="flip fliplr flipud")
def _flip(call: Call) -> Table:
    table = as_table(*call.take("m"))
    rows, columns = table.size
    is_all = call.name == "flip" and call.context.is_python
    is_across = (
        call.name == "fliplr" or (len(table.shape) == 1) or (call.name == "flip" and rows == 1)
    )
    down = range(rows)[:: -1 if is_all or not is_across else 1]
    across = range(columns)[:: -1 if is_all or is_across else 1]
    return table.view([table.places[i * columns + j] for i in down for j in across], table.shape)


@offered(shared="inv")
def _inv(call: Call) -> Value:
    (given,) = call.take("a")
    if isinstance(given, Pencil) and not given.is_inverted:
        return replace(given, is_inverted=True)
    if isinstance(given, Table | list):
        return inverse(call.context, as_table(given))
    return combined(call.context, "/", fmpq(1), given)


@offered(numpy="solve matrix_power matmul dot", matlab="dot", method="dot")
def _of_two(call: Call) -> Value:
    context, given = call.context, call.take("a, b")
    if call.name == "matrix_power":
        return matrix_power(context, as_table(given[0]), as_whole(given[1]))
    a, b = map(as_table, given)
    if not context.is_python:
        return dot(context, list(map(as_real, a.vector)), b.vector)
    if not all(isinstance(x, Table | list | tuple) for x in given):
        raise InputError(f"{call.name} is computed for arrays")
    kind = "matrix" if "matrix" in (a.kind, b.kind) else "array"
    return product(context, inverse(context, a) if call.name == "solve" else a, b, kind)


@offered(shared="det")
def _det(call: Call) -> Value:
    table = as_table(*call.take("a"))
    return rational_matrix(call.context, table, table.size[0] ** 2).det()


@offered(shared="expm")
def _expm(call: Call) -> Table:
    table = as_table(*call.take("A"))
    matrix = rational_matrix(call.context, table, 4000 * table.size[0])
    if any(abs(x) > 10**6 for x in matrix.entries()):
        raise InputError("the matrix is past the limit of expm, which is entries of 1e6")
    with ctx.workprec(400):
        balls: list[arb] = arb_mat(matrix).exp().entries()
    call.context.note("expm", "its entries are rounded to the nearest doubles")
    return table_of(map(call.context.double, balls), table.size, _kind(call))


@offered(shared="linspace logspace", numpy="range arange")
def _spaced(call: Call) -> Value:
    context = call.context
    start: Value
    stop: Value
    count: Value
    if call.name.endswith("space"):
        given = call.take("start, stop, num", 50 if context.is_python else 100)
        start, stop, count = (*map(as_real, given[:2]), as_whole(given[2]))
        if count < 2 or (call.name == "logspace" and abs(stop - fmpq(355, 113)) < fmpq(1, 10**6)):
            raise InputError(f"this case of {call.name} differs between languages")
        entries = stepped(context, start, (stop - start) / (count - 1), count)
        table = table_of(entries, (1, count)[context.is_python :], _kind(call))
        return combined(context, ".^", fmpq(10), table) if call.name == "logspace" else table
    start, stop, step = (
        [0, *call.arguments, 1] if len(call.arguments) == 1 else [*call.arguments, 1][:3]
    )
    steps = combined(context, "/", combined(context, "-", stop, start), step)
    entries = stepped(context, start, step, context.decided(int(as_real(steps).ceil())))
    return entries if call.name == "range" else table_of(entries, (len(entries),), "array")


@offered(matlab="size numel length isempty", numpy="len")
def _size(call: Call) -> Value:
    given, axis = call.take("A, dim", None)
    if isinstance(given, System | str | Struct):
        raise InputError(f"{call.name} is computed for matrices and lists")
    if call.name == "len":
        return len(items(call.context, given))
    size = (1, len(given)) if isinstance(given, list) else as_table(given).size
    if call.name != "size":
        count = math.prod(size)
        return {"numel": fmpq(count), "length": fmpq(count and max(size)), "isempty": not count}[
            call.name
        ]
    sizes = [fmpq(each) for each in size]
    if axis is not None:
        return {1: sizes[0], 2: sizes[1]}[as_whole(axis)]
    return Several(sizes) if call.outputs > 1 else table_of(sizes, (1, 2))


@offered(matlab="strcmp strcmpi")
def _strcmp(call: Call) -> bool:
    texts = map(str.lower if call.name == "strcmpi" else str.__str__, call.take("a, b"))
    return len(set(texts)) == 1


@offered(matlab="struct", numpy="dict SimpleNamespace")
def _struct(call: Call) -> Value:
    options, call.options = call.options, {}
    if call.name != "struct":
        fields = dict(*map(known, call.arguments)) | options
        return fields if call.name == "dict" else Struct(fields)
    if any(isinstance(value, list) for value in call.arguments):
        raise InputError("an array of structs is not computed")
    return Struct(zip(map(str.__str__, call.arguments[::2]), call.arguments[1::2], strict=True))


@offered(matlab="deal")
def _deal(call: Call) -> Several:
    return Several(call.arguments * (call.outputs if len(call.arguments) == 1 else 1))


@offered(numpy="list tuple reversed enumerate zip", method="tolist items keys values")
def _listed(call: Call) -> Value:
    if call.name == "zip":
        call.options.pop("strict", None)
        return list(zip(*(items(call.context, known(x)) for x in call.arguments), strict=False))
    given, start = call.take("iterable, start", 0) if call.arguments else ([], 0)
    if call.name == "tolist":
        return given.rows if given.shape[1:] else given.entries
    if call.library == "method":
        return list(getattr(dict, call.name)(given))
    listed = list(items(call.context, given))
    makers = {"list": list, "tuple": tuple, "enumerate": partial(enumerate, start=start)}
    made = makers.get(call.name, reversed)(listed)  # type: ignore[operator]
    return made if call.name == "tuple" else list(made)


@offered(numpy="copy deepcopy", method="copy")
def _copy(call: Call) -> Value:
    (given,) = call.take("a")
    if isinstance(given, list | dict) and call.library == "numpy":
        raise InputError("write the list's or the dictionary's own .copy()")
    if isinstance(given, list | dict):
        return type(given)(given)
    return copied(given) if isinstance(given, Table) else given


@offered(method="item")
def _item(call: Call) -> Value:
    return only(as_table(*call.take("a")).entries)


@offered(method="append extend insert pop reverse update get")
def _method_of_container(call: Call) -> Value:
    """These are Python's own, on lists and dictionaries that hold only a script's values."""
    owner, *given = call.arguments
    if type(owner) not in (list, dict):
        raise InputError(f"{call.name} is computed for lists and dictionaries")
    given = given if call.name == "append" else list(map(known, given))
    if call.name in ("get", "pop") and given:
        as_key(given[0])
    given = [list(items(call.context, x)) for x in given] if call.name == "extend" else given
    options, call.options = call.options, {}
    value = getattr(owner, call.name)(*given, **options)
    check_entries(len(owner))
    return known(value)
