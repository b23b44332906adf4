"""Functions of numbers, and of lists as polynomials."""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce

from flint import acb, arb, fmpq, fmpq_poly

from exactrir.algebra.rationals import rational_root, to_fraction
from exactrir.errors import InputError
from exactrir.limits import check_bits, check_degree
from exactrir.reading.evaluation.arithmetic import IMAGINARY_UNIT, Complex, exponential
from exactrir.reading.evaluation.calls import Builtin, Call, offered
from exactrir.reading.evaluation.context import Context, parts_of
from exactrir.reading.evaluation.operators import (
    aligned,
    combined,
    conjugated,
    convolved,
    derived,
    rational_matrix,
    trimmed,
)
from exactrir.reading.evaluation.parametric_calls import convolution
from exactrir.reading.evaluation.tree import Language
from exactrir.reading.evaluation.values import (
    Number,
    System,
    Table,
    Value,
    as_number,
    as_real,
    as_scalar,
    as_table,
    as_whole,
    is_system,
    table_of,
)
from exactrir.reading.parametric import Parametric
from exactrir.systems.ratio import product
from exactrir.systems.timebase import CONTINUOUS


def _each(function: Callable[[Call, Value], Value]) -> Builtin:
    """Apply a function of one number to each entry."""

    def apply(call: Call) -> Value:
        (given,) = call.take("x")
        if not isinstance(given, Table | list | tuple):
            return function(call, as_number(given))
        table = as_table(given)
        result = table_of((function(call, x) for x in table.entries), table.shape, table.kind)
        call.context.freeze(
            *[given, result] * (call.name in ("real", "imag", "conj", "conjugate", "float64"))
        )
        return result

    return apply


def _degrees(angle: acb) -> acb:
    return angle * 180 / arb.pi()


_ROUNDED: dict[str, Callable[[acb], acb]] = {
    **{name: getattr(acb, name) for name in ("log", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"{x} arc{x[1:]}": getattr(acb, x) for x in ("asin", "acos", "atan", "asinh", "acosh")},
    **{f"{x}d": lambda v, x=x: getattr(v / 180, f"{x}_pi")() for x in ("sin", "cos", "tan")},
    **{f"{x}d": lambda v, x=x: _degrees(getattr(v, x)()) for x in ("asin", "acos", "atan")},
    "log10": lambda x: x.log() / arb(10).log(),
    "log2": lambda x: x.log() / arb(2).log(),
    "deg2rad radians": lambda x: x * arb.pi() / 180,
    "rad2deg degrees": _degrees,
    "angle": lambda x: acb(x.arg()),
    "db2mag": lambda x: acb(10) ** (x / 20),
    "mag2db": lambda x: 20 * x.log() / arb(10).log(),
}
for _names, _function in _ROUNDED.items():
    offered(shared=_names, control=_names * ("db" in _names))(
        _each(lambda call, x, f=_function: call.context.approximated(call.name, f, x))  # type: ignore[misc]
    )


def _root(call: Call, value: Value) -> Number:
    real, imaginary = parts_of(value)
    if not imaginary and (root := rational_root(abs(real))) is not None:
        return root if real >= 0 else combined(call.context, "*", root, IMAGINARY_UNIT)
    return call.context.approximated("sqrt", acb.sqrt, value)


def _size(call: Call, value: Value) -> Value:
    if not isinstance(value, Complex):
        return abs(value if isinstance(value, int) else as_real(value))
    return _root(call, value.real**2 + value.imag**2)


def _whole(rounding: Callable[[fmpq], object]) -> Builtin:
    def apply(call: Call, value: Value) -> Value:
        whole = call.context.decided(int(rounding(as_real(value))))  # type: ignore[call-overload]
        return whole if call.context.is_python else fmpq(whole)

    return _each(apply)


def _towards_zero(x: fmpq) -> object:
    return x.floor() if x >= 0 else x.ceil()


offered(shared="sqrt", sympy="sqrt")(_each(_root))
offered(shared="abs fabs absolute")(_each(_size))
offered(shared="real")(_each(lambda _, x: x.real if isinstance(x, Complex) else x))
offered(shared="imag")(_each(lambda _, x: parts_of(x)[1]))
offered(shared="conj conjugate", method="conj conjugate")(_each(lambda _, x: conjugated(x)))
offered(shared="sign")(_whole(lambda x: (x > 0) - (x < 0)))
offered(shared="floor")(_whole(fmpq.floor))
offered(shared="ceil")(_whole(fmpq.ceil))
offered(shared="fix trunc", numpy="int")(_whole(_towards_zero))
offered(matlab="double", numpy="float float64")(
    _each(lambda call, x: combined(call.context, "*", x, fmpq(1)))
)
offered(numpy="square")(_each(lambda call, x: combined(call.context, "*", x, x)))


@offered(shared="round", numpy="around")
def _round(call: Call) -> Value:
    """MATLAB rounds a half away from zero, and Python to the even neighbour."""
    given, places = call.take("x, decimals", 0)
    check_bits(4 * abs(as_whole(places)))
    unit = fmpq(10) ** -as_whole(places)

    def rounded(_: Call, value: Value) -> Value:
        steps = as_real(value) / unit
        if (steps - steps.floor()) * 2 == 1 and unit != 1:
            raise InputError(
                "this number lies on a half, where rounding in doubles goes either way"
            )
        whole = (abs(steps) + fmpq(1, 2)).floor() * (1 if steps > 0 else -1)
        whole = call.context.decided(round(to_fraction(steps)) if call.context.is_python else whole)
        return int(whole) if call.context.is_python and unit == 1 else whole * unit

    call.arguments = [given]
    return _each(rounded)(call)


@offered(shared="exp", sympy="exp")
def _exp(call: Call) -> Value:
    (given,) = call.take("x")
    if not is_system(given) and call.context.language is not Language.FORMULA:
        return _each(lambda _, x: call.context.approximated("exp", acb.exp, x))(call)
    delay = System(exponential(as_scalar(given)), call.context.stating(CONTINUOUS), False)
    return derived(delay.value, [delay, given])


@offered(shared="atan2 arctan2")
def _atan2(call: Call) -> Value:
    y, x = map(as_real, call.take("y, x"))
    return call.context.approximated(call.name, lambda a, b: arb.atan2(a.real, b.real), y, x)


@offered(shared="hypot")
def _hypot(call: Call) -> Value:
    return _root(call, sum(as_real(x) ** 2 for x in call.take("x, y")))


@offered(shared="complex")
def _complex(call: Call) -> Value:
    real, imaginary = call.take("real, imag", 0)
    return combined(
        call.context, "+", real, combined(call.context, ".*", imaginary, IMAGINARY_UNIT)
    )


@offered(shared="power mod", numpy="pow add subtract multiply divide", sympy="Rational")
def _operator(call: Call) -> Value:
    symbols = {
        "power": ".^",
        "pow": ".^",
        "mod": "%",
        "add": "+",
        "subtract": "-",
        "multiply": ".*",
    }
    given = (as_table(x) if isinstance(x, list | tuple) else x for x in call.take("x, y"))
    return combined(call.context, symbols.get(call.name, "./"), *given)


@offered(shared="factorial")
def _factorial(call: Call) -> Value:
    check_degree(count := as_whole(*call.take("n")))
    return math.factorial(count) if call.context.is_python else fmpq(math.factorial(count))


@offered(shared="sum prod mean max min", numpy="amax amin")
def _reduced(call: Call) -> Value:
    is_extreme = call.name.endswith(("max", "min"))
    given = call.arguments if is_extreme and call.arguments[1:] else call.take("x")[0]
    is_plain = isinstance(given, list | tuple) and not any(
        isinstance(x, Table | list) for x in given
    )
    items = given if is_plain else as_table(given).vector
    if not is_plain and (
        given is call.arguments or (call.context.is_python and as_table(given).shape[1:])
    ):
        raise InputError(f"{call.name} is computed for numbers, or for one vector")
    if is_extreme:
        return (max if call.name.endswith("max") else min)(items, key=as_real)
    symbol = "*" if call.name == "prod" else "+"
    total = reduce(partial(combined, call.context, symbol), items, int(symbol == "*"))
    return combined(call.context, "/", total, len(items)) if call.name == "mean" else total


def _like(call: Call, entries: Sequence[Number], *given: Value) -> Table:
    """Return coefficients in the shape and the kind of a function's arguments."""
    tables = [x for x in given if isinstance(x, Table)]
    if call.context.is_python:
        is_poly = call.name != "convolve" and any(x.kind == "poly1d" for x in tables)
        entries = trimmed(entries) if is_poly else entries
        return table_of(entries, (len(entries),), "poly1d" if is_poly else "array")
    lying = {x.size[0] == 1 for x in tables if len(x.places) > 1}
    is_column = lying == {False} or (len(lying) > 1 and call.context.takes_other_form())
    return table_of(entries, (len(entries), 1) if is_column else (1, len(entries)))


@offered(matlab="conv", numpy="convolve polymul", signal="convolve")
def _conv(call: Call) -> Table:
    given = call.take("first, second")
    first, second = (as_table(x).vector for x in given)
    if call.name == "polymul":
        first, second = trimmed(first), trimmed(second)
    if any(isinstance(x, Parametric) for x in (*first, *second)):
        return _like(call, convolution(call.context.calculator, first, second), *given)
    if not (first and second and all(isinstance(x, fmpq) for x in (*first, *second))):
        return _like(call, convolved(call.context, first, second), *given)
    bits = sum(x.height_bits() for x in (*first, *second))
    call.context.calculator.spend(bits // 16)
    whole = product(fmpq_poly(first[::-1]), fmpq_poly(second[::-1]))
    return _like(call, [whole[k] for k in range(len(first) + len(second) - 1)][::-1], *given)


@offered(shared="polyadd polysub")
def _polyadd(call: Call) -> Table:
    given = call.take("a1, a2")
    first, second = (as_table(x).vector for x in given)
    return _like(call, aligned(call.context, "+-"[call.name == "polysub"], first, second), *given)


@offered(shared="polyder")
def _polyder(call: Call) -> Table:
    (given,) = call.take("p")
    entries = as_table(given).vector
    terms = [
        combined(call.context, "*", x, len(entries) - k) for k, x in enumerate(entries[:-1], 1)
    ]
    if not call.context.is_python:
        # MATLAB drops leading zeros, and Octave keeps them.
        short = trimmed(terms or [fmpq(0)])
        terms = terms if len(short) < len(terms) and call.context.takes_other_form() else short
    return _like(call, terms, given)


def horner(context: Context, coefficients: Sequence[Value], point: Value) -> Value:
    total: Value = 0
    for coefficient in coefficients:
        total = combined(context, "+", combined(context, ".*", total, point), coefficient)
    return total


@offered(shared="polyval")
def _polyval(call: Call) -> Value:
    coefficients, point = call.take("p, x")
    point = as_table(point) if isinstance(point, list | tuple) else point
    return horner(call.context, as_table(coefficients).vector, point)


@offered(shared="poly")
def _poly(call: Call) -> Table:
    """The polynomial with these roots, or with a square matrix's eigenvalues."""
    table = as_table(*call.take("roots"))
    check_degree(max(table.size))
    if min(table.size) > 1:
        matrix = rational_matrix(call.context, table, table.size[0] ** 3)
        return _like(call, matrix.charpoly().coeffs()[::-1])
    entries: list[Value] = [fmpq(1)]
    if all(isinstance(x, int | fmpq) for x in table.entries):
        factors = (fmpq_poly([-as_real(x), 1]) for x in table.entries)
        whole = reduce(product, factors, fmpq_poly([1]))
        call.context.calculator.spend(
            whole.degree() ** 2 * (1 + whole.numer().height_bits() // 640) // 8
        )
        return _like(call, whole.coeffs()[::-1])
    for root in table.entries:
        shifted = [0, *(combined(call.context, "*", x, root) for x in entries)]
        entries = aligned(call.context, "-", [*entries, 0], shifted)
    return _like(call, entries)


@offered(numpy="poly1d")
def _poly1d(call: Call) -> Table:
    given, are_roots = call.take("c_or_r, r", False)
    entries = trimmed(
        as_table(call.passed_to(("numpy", "poly"), given) if are_roots else given).vector
    )
    call.context.freeze(given)
    return table_of(entries, (len(entries),), "poly1d")
