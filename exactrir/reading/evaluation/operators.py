"""The operators, each with the meaning that the script's own language gives it."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce

from flint import fmpq, fmpq_mat

from exactrir.errors import InputError
from exactrir.limits import check_bits, check_degree
from exactrir.reading.evaluation.arithmetic import Complex, Scalar, whole_number
from exactrir.reading.evaluation.context import Context
from exactrir.reading.evaluation.tree import Language
from exactrir.reading.evaluation.values import (
    Form,
    Multivariable,
    Number,
    System,
    Table,
    Value,
    as_number,
    as_real,
    as_scalar,
    as_table,
    as_whole,
    check_entries,
    known,
    lowered,
    table_of,
)
from exactrir.reading.parametric import Parametric
from exactrir.systems.ratio import Ratio, is_monomial
from exactrir.systems.timebase import UNSTATED, Timebase

_PLAIN = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_MINUS_ONE = Ratio.constant(-1)


def combined(context: Context, symbol: str, first: Value, second: Value) -> Value:
    if symbol in _ORDERS or symbol in ("==", "!=", "is", "in", "&", "|"):
        if symbol in ("==", "!=") and not context.is_python:
            _check_texts(first, second)
        return context.decided(_compared(symbol, first, second))
    if symbol.endswith("\\") and not _is_matrix(first):
        symbol, first, second = symbol.replace("\\", "/"), second, first
    if context.is_python and not (isinstance(first, Table) or isinstance(second, Table)):
        if isinstance(first, list | tuple | str) or isinstance(second, list | tuple | str):
            return _of_sequences(context, symbol, first, second)
    elif any(isinstance(x, Table) for x in (first, second)) and not any(
        isinstance(x, System | Multivariable) for x in (first, second)
    ):
        return _of_tables(context, symbol, first, second)
    return _of_scalars(context, symbol.removeprefix("."), first, second)


def summed(context: Context, symbols: Sequence[str], terms: Sequence[Value]) -> Value:
    """Add all terms of a system at once: a mode is hidden by a term, not by a partial sum."""
    if not any(isinstance(term, System) for term in terms):
        total = terms[0]
        for symbol, term in zip(symbols, terms[1:], strict=True):
            total = combined(context, symbol, total, term)
        return total
    # Numbers and lists before the first system follow their own rules.
    start = max(1, next(k for k, term in enumerate(terms) if isinstance(term, System)))
    head = terms[0] if start == 1 else summed(context, symbols[: start - 1], terms[:start])
    signed = [as_scalar(head)] + [
        _negative(context, as_scalar(term)) if symbol == "-" else as_scalar(term)
        for symbol, term in zip(symbols[start - 1 :], terms[start:], strict=True)
    ]
    return derived(context.calculator.add(signed), terms, _form_of_sum(signed))


def derived(value: Scalar, operands: Sequence[Value], form: Form = Form.SCALED) -> System:
    """Return a system with what it inherits from its operands."""
    systems = [each for each in operands if isinstance(each, System)]
    time, is_quotient, has_samples = UNSTATED, False, False
    for each in systems:
        time = time if time == each.time else Timebase.merged(time, each.time)
        is_quotient, has_samples = is_quotient or each.is_quotient, has_samples or each.has_samples
        form = max(form, Form.SCALED if each.form is Form.MONIC else each.form)
    return System(value, time, is_quotient, form, has_samples)


def _form_of_sum(terms: Sequence[Scalar]) -> Form:
    dens = [x.den for x in terms if isinstance(x, Ratio) and x.den.degree() > 0]
    if len(dens) > 8 or any(a.gcd(b).degree() for k, a in enumerate(dens) for b in dens[:k]):
        return Form.REDUCED
    return Form.SCALED


def negated(context: Context, value: Value) -> Value:
    if isinstance(value, System):
        return derived(_negative(context, value.value), [value], Form.GIVEN)
    if isinstance(value, list | tuple | str):
        as_scalar(value)
    return combined(context, "*", value, -1 if context.is_python else fmpq(-1))


def _negative(context: Context, value: Scalar) -> Scalar:
    return -value if isinstance(value, Ratio) else context.calculator.multiply(value, _MINUS_ONE)


def truth(context: Context, value: Value) -> bool:
    if context.is_python and isinstance(value, list | tuple | dict | str | None):
        return bool(value)
    return bool(context.decided(as_real(value) != 0))


def _compared(symbol: str, first: Value, second: Value) -> bool:
    if symbol == "in":
        return any(_are_equal(first, item) for item in _members(first, second))
    if symbol == "is":
        if not isinstance(second, bool | None):
            raise InputError("`is` is computed only for None, True and False")
        return first is second
    if symbol in ("==", "!="):
        return _are_equal(first, second) == (symbol == "==")
    if symbol in "&|":
        if not (isinstance(first, bool) and isinstance(second, bool)):
            raise InputError(f"{symbol} is computed only between truth values")
        return first & second if symbol == "&" else first | second
    pair = (x if isinstance(x, float) else as_real(x) for x in (first, second))
    return bool(_ORDERS[symbol](*pair))


def _check_texts(first: Value, second: Value) -> None:
    """MATLAB compares characters one by one, so a partial match is neither true nor false."""
    if isinstance(first, str) or isinstance(second, str):
        is_text = isinstance(first, str) and isinstance(second, str)
        if not is_text or (first != second and _share_a_character(first, second)):
            raise InputError("this compares characters one by one; write strcmp")


def _share_a_character(first: str, second: str) -> bool:
    if len(first) == len(second):
        return any(map(operator.eq, first, second))
    return 1 in (len(first), len(second)) and not set(first).isdisjoint(second)


def _members(item: Value, collection: Value) -> Sequence[Value]:
    if isinstance(collection, str):
        return [item] * (item in collection)
    return collection.entries if isinstance(collection, Table) else list(collection)


def _are_equal(first: Value, second: Value) -> bool:
    if isinstance(known(first), str | None) or isinstance(known(second), str | None):
        return bool(first == second)
    return bool(as_real(first) == as_real(second))


def _of_sequences(context: Context, symbol: str, first: Value, second: Value) -> Value:
    """Python's lists join and repeat."""
    if symbol == "*" and isinstance(first, int):
        first, second = second, first
    if symbol == "*" and isinstance(second, int):
        count = len(first) * max(second, 0)
    elif symbol == "+" and type(first) is type(second):
        count = len(first) + len(second)
    else:
        raise InputError("Python's lists only join and repeat; for arithmetic write np.array(...)")
    check_entries(count)
    context.calculator.spend(count)
    return _PLAIN[symbol](first, second)


def _of_scalars(context: Context, symbol: str, first: Value, second: Value) -> Value:
    if isinstance(first, int | fmpq) and isinstance(second, int | fmpq):
        return _of_rationals(context, symbol, first, second)
    if symbol in "+-" and (isinstance(first, System) or isinstance(second, System)):
        return summed(context, [symbol], [first, second])
    work, a, b = context.calculator, as_scalar(first), as_scalar(second)
    form, is_quotient = Form.GIVEN, False
    if symbol in "+-":
        value = work.add([a, b if symbol == "+" else _negative(context, b)])
    elif symbol in "*@":
        value = work.multiply(a, b)
    elif symbol == "/":
        value, form = work.divide(a, b), _form_of_sum([a, b])
        is_power = isinstance(b, Ratio) and a.is_constant and is_monomial(b.num)
        is_quotient = not (b.is_constant or is_power)
    elif symbol != "^":
        raise InputError(f"{symbol} takes only real numbers")
    elif isinstance(first, System) or isinstance(second, System) or _is_whole(b):
        value = work.power(a, b)
    else:
        return _fractional_power(context, first, second)
    if not (isinstance(first, System) or isinstance(second, System)):
        return lowered(value)
    system = derived(value, [first, second], form)
    return replace(system, is_quotient=True) if is_quotient else system


def _is_whole(number: Scalar) -> bool:
    return isinstance(number, Ratio) and as_real(lowered(number)).q == 1


def _fractional_power(context: Context, base: Value, exponent: Value) -> Number:
    if context.language is Language.FORMULA or isinstance(exponent, Parametric):
        whole_number(as_scalar(exponent))
    return context.approximated("a fractional power", operator.pow, base, exponent)


def _of_rationals(context: Context, symbol: str, first: int | fmpq, second: int | fmpq) -> Number:
    a, b = fmpq(first), fmpq(second)
    context.calculator.spend(8 + (a.height_bits() + b.height_bits()) // 24)
    stays_whole = context.is_python and isinstance(first, int) and isinstance(second, int)
    if symbol in _PLAIN:
        value = _PLAIN[symbol](a, b)
    elif symbol == "^" and b.q != 1:
        return _fractional_power(context, a, b)
    elif symbol == "^":
        value = as_real(lowered(context.calculator.power(Ratio.constant(a), Ratio.constant(b))))
        stays_whole = stays_whole and b >= 0
    elif symbol == "xor" and stays_whole:
        context.doubt("in Python ^ is the exclusive or, and is read so; for a power write **")
        value = fmpq(int(first) ^ int(second))
    elif symbol not in ("/", "//", "%"):
        raise InputError("in Python ^ is no power; write **")
    elif not b:
        raise InputError("the denominator is zero")
    elif symbol == "/":
        value, stays_whole = a / b, False
    else:
        quotient = fmpq(context.decided((a / b).floor()))
        value = quotient if symbol == "//" else a - quotient * b
    check_bits(value.height_bits())
    return int(value.p) if stays_whole else context.computed(value)


def _is_matrix(value: Value) -> bool:
    return isinstance(value, Table) and value.kind == "matrix" and len(value.places) != 1


def _of_tables(context: Context, symbol: str, first: Value, second: Value) -> Value:
    kinds = {x.kind for x in (first, second) if isinstance(x, Table)}
    kind = next(kind for kind in ("poly1d", "matrix", "array") if kind in kinds)
    a, b = as_table(first), as_table(second)
    is_lone = len(a.places) == 1, len(b.places) == 1
    if kind == "poly1d":
        if a.kind != "poly1d" and (a is first or context.has_numpy_numbers):
            raise InputError("NumPy's number or array makes an array of a poly1d; put it last")
        return _of_polynomials(context, symbol, a, b)
    if symbol == "@" or (kind == "matrix" and symbol == "*" and not any(is_lone)):
        return product(context, a, b, kind)
    if kind == "matrix" and symbol == "^" and not all(is_lone):
        return matrix_power(context, a, as_whole(b))
    if kind == "matrix" and symbol == "/" and not is_lone[1] and not context.is_python:
        if a.size[1] != b.size[0] or b.size[0] != b.size[1]:
            as_scalar(b)
        return product(context, a, inverse(context, b))
    if symbol == "\\":
        return product(context, inverse(context, a), b)
    if symbol == ".\\":
        symbol, a, b = "/", b, a
    return broadcast(context, partial(_of_scalars, context, symbol.removeprefix(".")), a, b, kind)


def broadcast(
    context: Context, operation: Callable[..., Value], a: Table, b: Table, kind: str
) -> Table:
    sizes = list(zip(a.size, b.size, strict=True))
    if any(1 not in pair and pair[0] != pair[1] for pair in sizes):
        raise InputError(f"the sizes differ: {_size_text(a)} and {_size_text(b)}")
    rows, columns = (pair[pair[0] == 1] for pair in sizes)
    check_entries(rows * columns)
    context.calculator.spend(rows * columns)
    tables = [(each.rows, *each.size) for each in (a, b)]
    entries = [
        operation(*(cells[i % height][j % width] for cells, height, width in tables))
        for i in range(rows)
        for j in range(columns)
    ]
    is_flat = len(a.shape) == len(b.shape) == 1 and kind != "matrix"
    return table_of(entries, (columns,) if is_flat else (rows, columns), kind)


def _size_text(table: Table) -> str:
    return "{} by {}".format(*table.size)


def rational_matrix(context: Context, table: Table, work: int) -> fmpq_mat:
    """`work` is the number of products to come, for each entry."""
    entries = [as_real(x) for x in table.entries]
    words = 1 + sum(x.height_bits() for x in entries) // (64 * max(1, len(entries)))
    context.calculator.spend(len(entries) * (2 + work * words**2 // 8))
    return fmpq_mat(*table.size, entries)


def _checked(matrix: fmpq_mat) -> list[fmpq]:
    check_bits(max((x.height_bits() for x in matrix.entries()), default=0))
    return list(matrix.entries())


def product(context: Context, a: Table, b: Table, kind: str = "matrix") -> Value:
    """The matrix product. NumPy's vector lies as it must, and drops out of the shape."""
    shape = (*a.shape[:-1], *b.shape[1:])
    b = b.view(b.places, (*b.shape, 1)) if len(b.shape) == 1 else b
    if a.size[1] != b.size[0]:
        raise InputError(f"no product of matrices is {_size_text(a)} times {_size_text(b)}")
    check_entries(a.size[0] * b.size[1])
    if all(isinstance(x, fmpq) for x in (*a.entries, *b.entries)):
        context.calculator.spend(a.size[0] * b.size[1])
        entries: list[Value] = _checked(
            rational_matrix(context, a, b.size[1]) * rational_matrix(context, b, a.size[0])
        )
    else:
        entries = [dot(context, row, column) for row in a.rows for column in b.transposed().rows]
    if kind == "matrix":
        return table_of(entries, (a.size[0], b.size[1]) if len(shape) == 2 else (1, len(entries)))
    context.has_numpy_numbers |= not shape
    return table_of(entries, shape, kind) if shape else entries[0]


def dot(context: Context, first: Sequence[Number], second: Sequence[Number]) -> Value:
    terms = [_of_scalars(context, "*", x, y) for x, y in zip(first, second, strict=True)]
    return reduce(partial(_of_scalars, context, "+"), terms, 0)


def inverse(context: Context, table: Table) -> Table:
    if (order := table.size[0]) != table.size[1]:
        raise InputError(f"a matrix of {_size_text(table)} has no inverse")
    try:
        entries = _checked(rational_matrix(context, table, order**2).inv())
    except ZeroDivisionError:
        raise InputError("the matrix is singular") from None
    return table_of(entries, table.size, table.kind)


def identity(rows: int, columns: int, kind: str = "matrix") -> Table:
    check_entries(rows * columns)
    entries = (fmpq(int(i == j)) for i in range(rows) for j in range(columns))
    return table_of(entries, (rows, columns), kind)


def matrix_power(context: Context, table: Table, count: int) -> Table:
    check_degree(abs(count))
    base = inverse(context, table) if count < 0 else table
    result = identity(*table.size, table.kind) if not count else copied(base)
    for _ in range(abs(count) - 1):
        result = product(context, result, base, table.kind)
    return result


def copied(table: Table, kind: str | None = None) -> Table:
    return table_of(table.entries, table.shape, kind or table.kind)


def convolved(context: Context, first: Sequence[Number], second: Sequence[Number]) -> list[Number]:
    """Leading zeros stay, because they are delays in a list of rising powers of 1/z."""
    if not (first and second):
        raise InputError("a list of coefficients is empty")
    reach = [
        range(max(0, k + 1 - len(second)), min(k + 1, len(first)))
        for k in range(len(first) + len(second) - 1)
    ]
    return [
        dot(context, [first[i] for i in places], [second[k - i] for i in places])
        for k, places in enumerate(reach)
    ]


def aligned(
    context: Context, symbol: str, first: Sequence[Number], second: Sequence[Number]
) -> list[Number]:
    """Add or subtract polynomials."""
    a, b = ([0] * (max(len(first), len(second)) - len(x)) + list(x) for x in (first, second))
    return [_of_scalars(context, symbol, x, y) for x, y in zip(a, b, strict=True)]


def trimmed(coefficients: Sequence[Number]) -> list[Number]:
    is_zero = [isinstance(x, int | fmpq) and x == 0 for x in coefficients]
    return list(coefficients[[*is_zero[:-1], False].index(False) :])


def _of_polynomials(context: Context, symbol: str, a: Table, b: Table) -> Table:
    if symbol in ("+", "-"):
        entries = aligned(context, symbol, a.vector, b.vector)
    elif symbol == "*":
        entries = convolved(context, a.vector, b.vector)
    elif symbol == "^" and b.kind != "poly1d" and (count := as_whole(b)) >= 0:
        check_degree(count)
        entries = reduce(partial(convolved, context), [a.vector] * count, [1])
    elif symbol == "/" and b.kind != "poly1d":
        entries = [_of_scalars(context, "/", x, as_number(b)) for x in a.vector]
    else:
        raise InputError(f"{symbol} is not computed for a poly1d")
    return table_of(entries := trimmed(entries), (len(entries),), "poly1d")


def conjugated(value: Value) -> Value:
    if isinstance(value, Table):
        return table_of(map(conjugated, value.entries), value.shape, value.kind)
    number = as_number(value)
    if isinstance(number, Complex):
        return Complex(number.real_part, -number.imaginary_part)
    return number
