"""The small tree that every language is parsed into, and errors that point into its text.

| kind | `value` | `parts` |
|---|---|---|
| number, imaginary | the numeral | |
| constant | text, a truth value, None, or a whole number of Python's | |
| name, library | the name, or a dotted path | |
| chain | each operator and its place | operands, taken from the left |
| unary, and, or, choice | the operator | operands; a choice starts with its condition |
| matrix, row, list, tuple, dict | | rows, items, or keys and values in turn |
| range, slice, colon, end | | start, step, stop |
| call, index, field | a field's name | what is called or indexed, then the arguments |
| keyword, starred | the keyword | the argument |
| function | a `Signature` | the body, then the defaults |
| comprehension, generator | list or dict | element, generators; target, source, conditions |
| timed, factor, equation | see the formula's grammar | |
| opaque | what it is, in words | whatever it holds; it is never evaluated |
| refused | the cause | what is evaluated first |
| assign, update | an operator | targets, then the value |
| show, return, break, continue | | an expression, if any |
| block, if, while, for | | statements; the heading, then blocks |
| clear, global, star | names, or a library | |
| havoc | a statement that may change any name, in words | |
"""

from collections.abc import Iterator, Sequence
from enum import Enum
from typing import Any, NamedTuple

from exactrir.errors import InputError
from exactrir.limits import MAX_NESTING
from exactrir.systems.numbers import quoted

NESTING_ERROR = f"the nesting is past the limit of {MAX_NESTING}"


class Language(Enum):
    FORMULA = "formulas"
    MATLAB = "MATLAB"
    PYTHON = "Python"


class Node:
    __slots__ = ("end", "kind", "parts", "start", "value")

    def __init__(
        self, kind: str, start: int, value: Any = None, parts: "Sequence[Node]" = (), end: int = 0
    ) -> None:
        self.kind, self.start, self.value, self.parts, self.end = kind, start, value, parts, end

    def walk(self, *closed: str) -> "Iterator[Node]":
        """Yield this node and those below it in order, but none inside a `closed` kind."""
        stack = [self]
        while stack:
            yield (node := stack.pop())
            if node.parts and node.kind not in closed:
                stack += node.parts[::-1]


def root_of(node: Node) -> Node:
    while node.kind in ("index", "field", "call"):
        node = node.parts[0]
    return node


def root_name(node: Node) -> str:
    """Return the name that a place or a call starts with, if it starts with one."""
    return root.value if (root := root_of(node)).kind == "name" else ""


def targets_of(node: Node) -> Iterator[Node]:
    """Yield the places that a statement assigns to."""
    for target in node.parts[:-1] if node.kind in ("assign", "update") else node.parts[:1]:
        places = target.walk("index", "field", "call")
        yield from (place for place in places if place.kind not in ("tuple", "starred", "constant"))


class Signature(NamedTuple):
    parameters: tuple[str, ...]
    outputs: tuple[str, ...] | None = None
    """Those of a MATLAB function with a name. Any other function returns its value."""


class Program(NamedTuple):
    text: str
    language: Language
    body: Node

    def source(self, node: Node) -> str:
        text = self.text[node.start : node.end]
        return " ".join((text if len(text) <= 60 else f"{text[:27]} ... {text[-27:]}").split())


class PlacedError(InputError):
    """An error at a place in the text. Most are never shown, so the place is worded late."""

    def __init__(self, cause: str, start: int) -> None:
        super().__init__(cause)
        self.start = start

    def within(self, text: str) -> InputError:
        return InputError(f"{self} ({place(text, self.start)})")


def place(text: str, start: int) -> str:
    if start >= len(text):
        return "at the end of the text"
    before = text[:start]
    breaks = max(before.count("\n"), before.count("\r"))
    column = start - max(before.rfind("\n"), before.rfind("\r"))
    line = f"line {breaks + 1}, " * (breaks > 0 or "\n" in text.rstrip())
    return f"{line}column {column}, at {quoted(text[start : start + 20].splitlines()[0])}"
