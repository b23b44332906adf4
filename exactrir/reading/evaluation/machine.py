"""The values of expressions. A part that cannot be computed fails only where it is needed."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from flint import fmpq

from exactrir.errors import InputError
from exactrir.reading.evaluation import indexing
from exactrir.reading.evaluation.arithmetic import (
    IMAGINARY_UNIT,
    VARIABLE,
    Characteristic,
    complex_number,
)
from exactrir.reading.evaluation.context import Context
from exactrir.reading.evaluation.names import Names, NotComputed
from exactrir.reading.evaluation.operators import combined, conjugated, negated, summed, truth
from exactrir.reading.evaluation.tree import Language, Node, PlacedError
from exactrir.reading.evaluation.values import (
    Function,
    Library,
    Pencil,
    Several,
    Slice,
    Struct,
    System,
    Table,
    Unknown,
    Value,
    as_key,
    as_number,
    as_scalar,
    as_whole,
    check_entries,
    is_system,
    known,
    length,
    only,
)
from exactrir.reading.parametric import Parametric
from exactrir.systems.numbers import quoted
from exactrir.systems.ratio import Ratio
from exactrir.systems.timebase import UNSTATED

if TYPE_CHECKING:
    from types import ModuleType

# What Python raises where a script's values are of the wrong kind, number or size.
MISFITS = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)
_STEP = 6


def _library() -> "ModuleType":
    """A formula with no call never loads the table of functions."""
    from exactrir.reading.evaluation import functions

    return functions


class Machine:
    """`Runner` adds the statements."""

    def __init__(self, context: Context, names: Names) -> None:
        self.context, self.names = context, names
        self.is_formula = context.language is Language.FORMULA
        self._indexed: list[tuple[Value, int, int]] = []

    def spoil(self, node: Node, error: PlacedError) -> None:
        """Forget whatever a failed node may have changed, or raise the error."""
        raise error

    def store(self, target: Node, value: Value) -> None:
        raise NotImplementedError

    def apply(self, function: Function, given: list[Value], options: dict[str, Value]) -> Value:
        raise NotImplementedError

    def value(self, node: Node) -> Value:
        try:
            if self.is_formula:
                return getattr(self, f"_{node.kind}")(node)
            self.context.calculator.spend(_STEP)
            value = getattr(self, f"_{node.kind}")(node)
            # Whatever is done with a list may copy it.
            if isinstance(value, Table | list | tuple):
                self.context.calculator.spend(length(value) // 8)
            return value
        except PlacedError:
            raise
        except InputError as error:
            raise PlacedError(str(error), node.start) from None
        except MISFITS:
            raise PlacedError("these values do not fit this operation", node.start) from None

    def attempt(self, node: Node) -> Value:
        try:
            return self.value(node)
        except PlacedError as error:
            self.spoil(node, error)
            return Unknown(error)

    def _number(self, node: Node) -> Value:
        return self.context.computed(self.context.number(node.value))

    def _imaginary(self, node: Node) -> Value:
        return complex_number(fmpq(0), self._number(node))

    def _constant(self, node: Node) -> Value:
        return node.value

    def _library(self, node: Node) -> Value:
        return self._member(Library(node.value))

    def _member(self, member: Library) -> Value:
        module, _, name = member.path.rpartition(".")
        if name in ("pi", "e", "tau", "inf") and module in ("numpy", "math", "cmath", "sympy"):
            value = getattr(math, name)
            return value if name == "inf" else self.context.constant(name, value)
        if module.endswith("TransferFunction") and name in ("s", "z"):
            return self.names.variable(name)
        return {"numpy.newaxis": None, "sympy.I": IMAGINARY_UNIT}.get(member.path, member)

    def _name(self, node: Node) -> Value:
        value = self.names.load(node)
        if isinstance(value, Library):
            return self._member(value)
        is_called = isinstance(value, Function) and value.node.value.outputs is not None
        return self.apply(value, [], {})[0] if is_called else value

    def _opaque(self, node: Node) -> Value:
        raise NotComputed(node.value, node.start)

    def _refused(self, node: Node) -> Value:
        for part in node.parts:
            self.value(part)
        raise InputError(node.value)

    def _chain(self, node: Node) -> Value:
        operands = map(self.value, node.parts)
        if node.value[0][0] in ("+", "-"):
            terms = list(operands)
            if not isinstance(terms[0], Pencil):
                return summed(self.context, [symbol for symbol, _ in node.value], terms)
            operands = iter(terms)  # type: ignore[assignment]
        total = next(operands)
        for (symbol, start), operand in zip(node.value, operands, strict=True):
            is_matrix_in_s = _is_matrix_in_s(total, operand) or _is_matrix_in_s(operand, total)
            combine = _library().with_pencil if is_matrix_in_s else combined
            try:
                total = combine(self.context, symbol, total, operand)
            except InputError as error:
                raise PlacedError(str(error), getattr(error, "start", start)) from None
        return total

    def _unary(self, node: Node) -> Value:
        operand = self.value(node.parts[0])
        if node.value == "not":
            return not truth(self.context, operand)
        if node.value in ("-", "+"):
            opposite = negated(self.context, operand)
            return opposite if node.value == "-" else negated(self.context, opposite)
        if is_system(operand):
            raise InputError("a system is not transposed")
        turned = operand.transposed() if isinstance(operand, Table) else as_number(operand)
        return conjugated(turned) if node.value == "'" and not self.is_formula else turned

    def _and(self, node: Node) -> Value:
        for part in node.parts:
            value = self.value(part)
            if truth(self.context, value) == (node.kind == "or"):
                break
        return value if self.context.is_python else truth(self.context, value)

    _or = _and

    def _choice(self, node: Node) -> Value:
        return self.value(node.parts[1 if truth(self.context, self.value(node.parts[0])) else 2])

    def _matrix(self, node: Node) -> Value:
        rows = [[self.value(part) for part in row.parts] for row in node.parts]
        if any(is_system(item) for row in rows for item in row):
            return only([item for row in rows for item in row])
        # Among formulas, lists in a list are rows, as in Python.
        if self.is_formula and len(rows) == 1 and all(isinstance(x, Table) for x in rows[0]):
            rows = [[item] for item in rows[0]]
        if len(rows) > 1 and any(isinstance(item, list) for row in rows for item in row):
            raise InputError("cells are not joined into a matrix here")
        return indexing.joined(self.context, [self._row(row) for row in rows], 0)

    def _row(self, items: list[Value]) -> Table:
        if any(isinstance(item, list) for item in items):
            raise InputError("cells are not joined into a matrix here")
        if all(isinstance(item, fmpq) for item in items):
            return Table(items, (1, len(items)))
        return indexing.joined(self.context, items, 1)

    def _spread(self, parts: Sequence[Node]) -> list[Value]:
        items: list[Value] = []
        for part in parts:
            if part.kind == "starred":
                items += indexing.items(self.context, self.value(part.parts[0]))
                self.context.calculator.spend(len(items))
                check_entries(len(items))
            elif part.kind != "keyword":
                items.append(self.attempt(part))
        return items

    def _list(self, node: Node) -> Value:
        return self._spread(node.parts)

    def _tuple(self, node: Node) -> Value:
        return tuple(self._spread(node.parts))

    def _dict(self, node: Node) -> Value:
        items = self._spread(node.parts)
        return dict(zip(map(as_key, items[::2]), items[1::2], strict=True))

    def _range(self, node: Node) -> Value:
        return indexing.colon_range(self.context, *map(self.value, node.parts))

    def _slice(self, node: Node) -> Value:
        ends = map(self.value, node.parts)
        return Slice(*(end if end is None else as_whole(end) for end in ends))

    def _end(self, node: Node) -> Value:
        return indexing.extent(*self._indexed[-1])

    def keys(self, indexed: Value, parts: Sequence[Node]) -> list[Value]:
        """Return MATLAB's indices, in which `end` is that of the value at hand."""
        keys = []
        for position, part in enumerate(parts):
            self._indexed.append((indexed, position, len(parts)))
            try:
                keys.append(self.value(part))
            finally:
                self._indexed.pop()
        return keys

    def _index(self, node: Node) -> Value:
        base = self.value(node.parts[0])
        if self.context.is_python:
            key = self.value(node.parts[1])
            return indexing.python_item(self.context, base, key)
        if not isinstance(base, list):
            raise InputError("only a cell array takes an index in braces")
        keys = self.keys(base, node.parts[1:])
        keys = keys[1:] if len(keys) == 2 and as_whole(keys[0]) == 1 else keys
        return known(only(indexing.matlab_item(self.context, base, keys)))

    def _field(self, node: Node) -> Value:
        return self._field_of(self.value(node.parts[0]), node.value)

    def _field_of(self, owner: Value, name: str) -> Value:
        if isinstance(owner, Library):
            return self._member(Library(f"{owner.path}.{name}"))
        if isinstance(owner, Struct):
            if name not in owner:
                raise InputError(f"there is no field {quoted(name)}")
            return known(owner[name])
        return _library().attribute(self.context, owner, name)

    def _function(self, node: Node) -> Value:
        defaults = [self.attempt(part) for part in node.parts[1:]]
        return Function(node, defaults, self.names.captured(node))

    def _comprehension(self, node: Node) -> Value:
        found: list[Value] = []

        def run(generators: Sequence[Node]) -> None:
            if not generators:
                found.append(self.value(node.parts[0]))
                return
            target, source, *conditions = generators[0].parts
            for item in indexing.items(self.context, self.value(source)):
                self.context.calculator.spend(_STEP)
                self.store(target, item)
                if all(truth(self.context, self.value(each)) for each in conditions):
                    run(generators[1:])

        with self.names.entering([*self.names.scopes, {}]):
            run(node.parts[1:])
        return {as_key(key): item for key, item in found} if node.value == "dict" else found

    def _call(self, node: Node) -> Value:
        value = self.outputs(node, 1)
        if not isinstance(value, Several):
            return value
        return tuple(value) if self.context.is_python else known(value[0])

    def outputs(self, node: Node, count: int) -> Value:
        """Return what a call gives when this many outputs are asked for."""
        callee, receiver = node.parts[0], []
        if callee.kind == "name":
            target = self.names.load(callee, is_called=True)
        elif callee.kind == "field" and self.context.is_python:
            owner = self.value(callee.parts[0])
            if isinstance(owner, Library | Struct):
                target = self._field_of(owner, callee.value)
            else:
                target, receiver = Library(f"method.{callee.value}"), [owner]
        else:
            target = self.value(callee)
        if self.context.is_python and isinstance(target, System):
            target, receiver = Library("control.evalfr"), [target]
        if not isinstance(target, Library | Function):
            if self.context.is_python:
                raise InputError("this is no function; write * for a product")
            return indexing.matlab_item(self.context, target, self.keys(target, node.parts[1:]))
        function: Callable[..., Any] | None = None
        if isinstance(target, Library):
            function = _library().found(self.context, target.path, node.start)
        given, options = receiver + self._spread(node.parts[1:]), self._options(node)
        if function is None:
            return self.apply(target, given, options)  # type: ignore[arg-type]
        return function(given, options, count)

    def _options(self, node: Node) -> dict[str, Value]:
        options: dict[str, Value] = {}
        for part in (part for part in node.parts if part.kind == "keyword"):
            value = self.attempt(part.parts[0])
            given = dict(known(value)) if part.value is None else {part.value: value}
            if options.keys() & given.keys():
                raise PlacedError("an option is given twice", part.start)
            options |= given
        return options

    def _timed(self, node: Node) -> Value:
        value, time = self.value(node.parts[0]), self.context.stating(node.value)
        return replace(value, time=value.time.merged(time)) if isinstance(value, System) else value

    def _factor(self, node: Node) -> Value:
        value = self.value(node.parts[0])
        if isinstance(value, Table) or (is_system(value) and as_scalar(value) is not VARIABLE):
            raise PlacedError("write * for a product; nothing is indexed", node.value)
        return value

    def _equation(self, node: Node) -> Value:
        """Return the polynomial of `polynomial = 0`. A family may also be 1 + K·G(s) = 0."""
        system, other = map(self.value, node.parts)
        left, right = as_scalar(system), as_scalar(other)
        is_zero = isinstance(right, Ratio) and right.num.is_zero()
        if isinstance(left, Parametric):
            if not is_zero:
                raise InputError("an equation must have 0 on its right")
            return System(left.as_equation(), getattr(system, "time", UNSTATED), False)
        is_polynomial = isinstance(left, Ratio) and left.num.degree() > 0 == left.den.degree()
        is_polynomial |= isinstance(left, Characteristic) and not left.is_closed
        if not (is_polynomial and is_zero):
            raise InputError("the only equation allowed is polynomial = 0")
        return system


def _is_matrix_in_s(first: Value, second: Value) -> bool:
    is_matrix = isinstance(second, Table) and min(second.size) > 1
    return isinstance(first, Pencil) or (is_matrix and isinstance(first, System))
