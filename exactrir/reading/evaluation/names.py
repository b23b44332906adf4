"""The names of a script: those that it assigns, and what the others mean in its language."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager

from exactrir.reading.evaluation.arithmetic import IMAGINARY_UNIT, VARIABLE
from exactrir.reading.evaluation.context import Context
from exactrir.reading.evaluation.tree import Language, Node, PlacedError
from exactrir.reading.evaluation.values import Form, Library, System, Unknown, Value, known
from exactrir.reading.evaluation.vocabulary import STARRED, USUAL_ALIASES
from exactrir.reading.features import parameter_refusal, two_parameters_refusal
from exactrir.reading.parametric import FREE
from exactrir.systems.numbers import quoted
from exactrir.systems.origin import Note
from exactrir.systems.timebase import VARIABLES

Scope = dict[str, Value]
_SHARED = {"i": IMAGINARY_UNIT, "j": IMAGINARY_UNIT, "true": True, "false": False}
_CONSTANTS: dict[Language, Scope] = {
    Language.FORMULA: _SHARED | {"True": True, "False": False, "None": None},
    Language.MATLAB: _SHARED | {"Inf": math.inf, "inf": math.inf},
    Language.PYTHON: {"__name__": "__main__", "inf": math.inf},
}
_PYTHONS_TYPES = ("float", "int", "complex")


class NotComputed(PlacedError):
    """`what` is beyond this reader, although the script may be right."""

    def __init__(self, what: str, start: int, name: str | None = None) -> None:
        subject = f"{what} is" if name is None else f"{name[:40]} comes from {what}, which is"
        super().__init__(f"{subject} not computed; run it, and write its result as numbers", start)
        self.what, self.is_named = what, name is not None


class Parameter:
    """The one free name of a family. `over` is the name that the caller chose."""

    def __init__(self, over: str | None) -> None:
        self.over = over
        self.first_use: Node | None = None

    def value(self, node: Node) -> Value:
        name, parts = node.value, factors_of(node.value)
        # A word such as sigma or zeta is no product, but sTau may be.
        is_word = len(name) > 3 and name[-1] not in VARIABLES and not name[1].isupper()
        if self.over is None and parts is not None and not is_word:
            cause = f"{quoted(name)} is ambiguous: write {'*'.join(parts)}, or use --over {name}"
            raise PlacedError(cause, node.start)
        self.first_use = self.first_use or node
        if self.first_use.value != name:
            raise PlacedError(str(two_parameters_refusal(self.first_use.value, name)), node.start)
        return FREE


def factors_of(name: str) -> tuple[str, str] | None:
    """Return the two parts of a name such as Ks or sT, which may be a product."""
    if len(name) > 1 and name[-1] in VARIABLES:
        return name[:-1], name[-1]
    return (name[0], name[1:]) if len(name) > 1 and name[0] in VARIABLES else None


class Names:
    def __init__(self, context: Context, parameter: Parameter | None = None) -> None:
        self.context, self.parameter = context, parameter
        self.top: Scope = {}
        self.functions: Scope = {}
        """MATLAB's functions with names, which every scope sees and `clear` leaves."""
        self.scopes = [self.functions, self.top]
        self.notes: dict[str, dict[Note, None]] = {}
        """The roundings and choices behind each of `top`."""
        self.loaded: set[str] = set()
        self.stars: list[str] = []
        self.havoc: Unknown | None = None
        """Set once a statement may have given any name a value."""

    @property
    def is_top(self) -> bool:
        return self.scopes[-1] is self.top

    @contextmanager
    def entering(self, scopes: list[Scope]) -> Iterator[None]:
        outside, self.scopes = self.scopes, scopes
        try:
            yield
        finally:
            self.scopes = outside

    def captured(self, function: Node) -> list[Scope]:
        """Python looks outer names up late. MATLAB copies them, or hides them from the function."""
        if self.context.is_python:
            return self.scopes
        if function.value.outputs is not None:
            return [self.functions]
        used = (node.value for node in function.walk() if node.kind == "name")
        return [self.functions, {name: self._found(name) for name in used if self.has(name)}]

    def has(self, name: str) -> bool:
        return any(name in scope for scope in self.scopes)

    def _found(self, name: str) -> Value:
        scope = next(scope for scope in reversed(self.scopes) if name in scope)
        if scope is self.top:
            self.loaded.add(name)
            if notes := self.notes.get(name):
                self.context.calculator.spend(len(notes))
                self.context.notes |= notes
        return scope[name]

    def bind(self, name: str, value: Value) -> None:
        if isinstance(value, Unknown) and isinstance(error := value.error, NotComputed):
            value = (
                value
                if error.is_named or name[0] == "#"
                else Unknown(NotComputed(error.what, error.start, name))
            )
        self.scopes[-1][name] = value
        if self.is_top:
            self.notes[name] = dict(self.context.notes)

    def variable(self, name: str) -> System:
        return System(VARIABLE, self.context.stating(VARIABLES[name]), False, Form.GIVEN)

    def load(self, node: Node, *, is_called: bool = False) -> Value:
        name, language = node.value, self.context.language
        if self.has(name):
            return known(self._found(name))
        is_python = language is Language.PYTHON
        if is_called or (is_python and name in _PYTHONS_TYPES):
            if self.havoc is not None and None in self.stars:
                known(self.havoc)
            return Library(" ".join([*reversed(self.stars), name]))
        if self.havoc is not None and name != "pi":
            known(self.havoc)
        if name in VARIABLES:
            return self.variable(name)
        if self.parameter is not None and name == self.parameter.over:
            return self.parameter.value(node)
        if name in _CONSTANTS[language]:
            return _CONSTANTS[language][name]
        has_e = language is Language.MATLAB or any("e" in STARRED.get(x, ()) for x in self.stars)
        if name in ("pi", "π") or (name == "e" and has_e and self.parameter is None):
            return self.context.constant(*(("e", math.e) if name == "e" else ("pi", math.pi)))
        if is_python and name in (*USUAL_ALIASES, "TransferFunction"):
            return Library(USUAL_ALIASES.get(name, f"control.{name}"))
        cause = _no_symbol(name)
        if cause is None and self.parameter is not None:
            return self.parameter.value(node)
        raise PlacedError(cause or str(parameter_refusal(name)), node.start)


def _no_symbol(name: str) -> str | None:
    """Say what a name is meant as, if that is not a free symbol."""
    if name.lower() == "exp":
        return "write a delay as exp(-T*s); it is taken exactly, with no Padé approximation"
    if name == "sqrt":
        return "'sqrt' is irrational in general; write a decimal or a fraction"
    if name.lower() in ("nan", "inf"):
        return f"a coefficient is {'NaN' if name.lower() == 'nan' else 'infinite'}"
    if re.fullmatch("[szSZ][0-9]{1,3}", name):
        return f"{quoted(name)} is unknown; for a power write {name[0]}^{name[1:]}"
    return None
