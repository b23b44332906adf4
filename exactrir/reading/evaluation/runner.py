"""The statements of a slice, in order. Whatever a failed one may have changed becomes unknown."""

from contextlib import nullcontext
from typing import TYPE_CHECKING, NamedTuple

from exactrir.errors import InputError
from exactrir.reading.evaluation import indexing
from exactrir.reading.evaluation.context import Context
from exactrir.reading.evaluation.machine import Machine
from exactrir.reading.evaluation.names import Names, NotComputed
from exactrir.reading.evaluation.operators import combined, truth
from exactrir.reading.evaluation.tree import Node, PlacedError
from exactrir.reading.evaluation.values import (
    Function,
    Library,
    Multivariable,
    Several,
    Struct,
    System,
    Table,
    Unknown,
    Value,
    known,
)
from exactrir.reading.evaluation.vocabulary import STARRED

if TYPE_CHECKING:
    from exactrir.reading.evaluation.survey import Survey

_MOST_CALLS = 12
_CHANGEABLE = (list, dict, tuple, Table, System, Multivariable)


class Jump(Exception):
    """break, continue or return, on its way out."""

    def __init__(self, kind: str, value: Value = None) -> None:
        self.kind, self.value = kind, value


class Slice(NamedTuple):
    survey: "Survey"
    kept: set[Node]


class Runner(Machine):
    """Formulas have no slice: every statement counts, and its error is the text's."""

    def __init__(self, context: Context, names: Names) -> None:
        super().__init__(context, names)
        self.sliced: Slice | None = None
        self._calls = 0
        self._may_have_ended: Unknown | None = None

    def run(self, body: Node) -> None:
        try:
            for statement in body.parts:
                with nullcontext() if self.is_formula else self.context.calculator.sparing():
                    self._execute(statement)
        except Jump:
            pass

    def before(self, statement: Node) -> None:
        """Called ahead of each statement outside a function."""

    def after(self, statement: Node, value: Value) -> None:
        """Called with what a simple statement outside a function has assigned or shown."""

    def _execute(self, statement: Node) -> None:
        is_outside = not self._calls
        if is_outside:
            self.before(statement)
            if self.sliced is not None and statement not in self.sliced.kept:
                return
            self.context.notes, self.names.loaded = {}, set()
        ended, old = self._may_have_ended, set(self.names.top) if self._may_have_ended else set()
        value = self.attempt(statement)
        if is_outside and statement.kind in ("assign", "update", "show"):
            self.after(statement, value)
        if is_outside and self.sliced is not None:
            effects = self.sliced.survey.own_effects(statement)
            for name in effects.mutates & self.names.notes.keys():
                self.names.notes[name] |= self.context.notes
            if ended is not None:
                self._forget(old & effects.changes, ended)

    def spoil(self, node: Node, error: PlacedError) -> None:
        if self.sliced is None:
            if node.kind != "opaque":
                raise error
            return
        effects, unknown = self.sliced.survey.effects(node), Unknown(error)
        is_inside = not self.names.is_top
        if effects.jumps - {"return"} or (is_inside and (effects.jumps or effects.mutates)):
            raise error
        if effects.jumps:
            self._may_have_ended = unknown
        if "*" in effects.binds:
            if is_inside:
                raise error
            cause = f"{error}, and may change any variable" * (node.kind != "havoc") or str(error)
            self.names.havoc = unknown = Unknown(PlacedError(cause, error.start))
            self._forget(set(self.names.top), unknown)
        top = self.names.top
        changed = {name for name in effects.mutates if isinstance(top.get(name), _CHANGEABLE)}
        self._forget(changed | effects.binds - {"*", "**"}, unknown)

    def _forget(self, names: set[str], unknown: Unknown) -> None:
        for name in sorted(names):
            # A module keeps its meaning through a statement that may change any variable.
            if unknown is not self.names.havoc or not isinstance(self.names.top.get(name), Library):
                self.names.bind(name, unknown)

    def _block(self, node: Node) -> None:
        for statement in node.parts:
            self._execute(statement)

    def _show(self, node: Node) -> Value:
        return self.attempt(node.parts[0])

    def _assign(self, node: Node) -> Value:
        *targets, source = node.parts
        if targets[0].kind == "tuple" and not self.context.is_python and source.kind == "call":
            value = self.attempt(Node("outputs", source.start, len(targets[0].parts), [source]))
        else:
            value = self.attempt(source)
        for target in targets:
            self.store(target, value)
        return value

    def _outputs(self, node: Node) -> Value:
        given = self.outputs(node.parts[0], node.value)
        given = given if isinstance(given, Several) else (given,)
        if len(given) < node.value:
            raise InputError(f"only {len(given)} of these outputs can be computed")
        return given[: node.value]

    def _update(self, node: Node) -> Value:
        """Python changes a list or an array in place, where every alias sees it."""
        target, source = node.parts
        old, operand = self.value(target), self.attempt(source)
        # NumPy takes the operation over from a list, and gives a new array.
        is_listed = self.context.is_python and isinstance(old, list)
        is_listed = is_listed and not isinstance(operand, Table)
        if is_listed and node.value == "+":
            operand = list(indexing.items(self.context, known(operand)))
        if isinstance(operand, Unknown) and not isinstance(old, list | Table):
            new: Value = operand
        else:
            new = combined(self.context, node.value, old, known(operand))
        if self.context.is_python and isinstance(old, Table) and old.kind != "poly1d":
            indexing.write(self.context, old, new)
            new = old
        elif is_listed:
            old[:], new = new, old
        self.store(target, new)
        return new

    def store(self, target: Node, value: Value) -> None:
        if target.kind == "name":
            self.names.bind(target.value, value)
            if isinstance(value, Function) and value.node.value.outputs is not None:
                self.names.functions[target.value] = self.names.top.pop(target.value)
        elif target.kind == "tuple":
            given = [value] * len(target.parts) if isinstance(value, Unknown) else value
            given = given if isinstance(given, tuple) else list(self._unpacked(given))
            if len(given) != len(target.parts):
                raise InputError(f"{len(given)} values are assigned to {len(target.parts)} names")
            for part, item in zip(target.parts, given, strict=True):
                self.store(part, item)
        elif target.kind != "constant":
            (self._change if self.context.is_python else self._replace)(target, value)

    def _unpacked(self, value: Value) -> Value:
        return value if isinstance(value, list) else indexing.items(self.context, value)

    def _change(self, target: Node, value: Value) -> None:
        from exactrir.reading.evaluation.properties import is_label

        owner = self.value(target.parts[0])
        if target.kind == "index" and not isinstance(owner, Library):
            indexing.set_python_item(self.context, owner, self.value(target.parts[1]), value)
        elif isinstance(owner, Struct):
            owner[target.value] = value
        elif target.kind == "field" and not (isinstance(owner, System) and is_label(target.value)):
            raise NotComputed(f"the change to .{target.value[:40]}", target.start)

    def _replace(self, target: Node, value: Value) -> None:
        """MATLAB's values never change. The variable gets a new one."""
        from exactrir.reading.evaluation.properties import with_property

        base, keys = target.parts[0], target.parts[1:]
        old = self._old(base, target.kind == "field")
        if target.kind == "field" and (old is indexing.EMPTY or isinstance(old, Struct)):
            new: Value = Struct({**(old if isinstance(old, Struct) else {}), target.value: value})
        elif target.kind == "field":
            new = with_property(self.context, old, target.value, value)
        elif target.kind == "index":
            old = indexing.EMPTY if isinstance(old, Table) and not old.places else old
            new = indexing.with_cell(old, self.keys(old, keys), value)
        else:
            new = indexing.with_entries(self.context, old, self.keys(old, keys), value)
        self.store(base, new)

    def _old(self, place: Node, is_struct: bool) -> Value:
        """Return the value that is about to be changed. A place with none yet starts empty."""
        if place.kind == "name" and not self.names.has(place.value) and not self.is_formula:
            return indexing.EMPTY if is_struct or not self.names.havoc else known(self.names.havoc)
        if place.kind == "field":
            owner = self._old(place.parts[0], True)
            if owner is indexing.EMPTY or (isinstance(owner, Struct) and place.value not in owner):
                return indexing.EMPTY
        return self.value(place)

    def _if(self, node: Node) -> None:
        self._block(node.parts[1 if truth(self.context, self.value(node.parts[0])) else 2])

    def _repeat(self, body: Node) -> bool:
        """Run a loop's body, and tell whether the loop goes on."""
        self.context.calculator.spend(20 + len(body.parts))
        try:
            self._block(body)
        except Jump as jump:
            if jump.kind == "return":
                raise
            return jump.kind == "continue"
        return True

    def _while(self, node: Node) -> None:
        while truth(self.context, self.value(node.parts[0])) and self._repeat(node.parts[1]):
            pass

    def _for(self, node: Node) -> None:
        target, source, body = node.parts
        given, notes = indexing.items(self.context, self.value(source)), dict(self.context.notes)
        if not given and not self.context.is_python:
            self.store(target, indexing.EMPTY)
        for item in given:
            self.context.notes = self.context.notes if self._calls else dict(notes)
            self.store(target, item)
            if not self._repeat(body):
                break

    def _return(self, node: Node) -> None:
        raise Jump(node.kind, self.attempt(node.parts[0]) if node.parts else None)

    _break = _continue = _return

    def _clear(self, node: Node) -> None:
        scope = self.names.scopes[-1]
        for name in list(scope) if node.value is None else node.value:
            scope.pop(name, None)
        if node.value is None and self.names.is_top:
            self.names.havoc = None

    def _global(self, node: Node) -> None:
        raise NotComputed("a global variable", node.start)

    def _havoc(self, node: Node) -> None:
        raise InputError(f"{node.value} may change any variable; write its effect as assignments")

    def _star(self, node: Node) -> None:
        self.names.stars.append(node.value)
        cause = "import * may replace a name; import the names that are needed, or do so first"
        unknown, top = Unknown(PlacedError(cause, node.start)), self.names.top
        functions = {name for name, value in top.items() if isinstance(value, Function)}
        variables = {name for name, value in top.items() if not isinstance(value, Library)}
        replaced = set(top) if node.value is None else STARRED.get(node.value, variables)
        self._forget((top.keys() & replaced) | functions, unknown)
        self.names.havoc = unknown if node.value is None else self.names.havoc

    def apply(self, function: Function, given: list[Value], options: dict[str, Value]) -> Value:
        node, (parameters, outputs) = function.node, function.node.value
        if self.sliced is None or node in self.sliced.survey.impure:
            raise NotComputed("a function that changes variables outside itself", node.start)
        if self._calls >= _MOST_CALLS:
            raise InputError(f"functions are nested past the limit of {_MOST_CALLS}")
        scope = dict(zip(parameters[::-1], function.defaults[::-1], strict=False))
        scope |= dict(zip(parameters, given, strict=False)) | options
        if len(given) > len(parameters) or scope.keys() != {*parameters}:
            raise InputError(f"the function takes ({', '.join(parameters)[:200]})")
        self._calls += 1
        try:
            with self.names.entering([*function.scopes, scope]):
                self._execute(node.parts[0])
            value = None
        except Jump as jump:
            value = jump.value
        finally:
            self._calls -= 1
        return known(value) if outputs is None else Several(scope[name] for name in outputs)
