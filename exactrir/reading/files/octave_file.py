"""The text that GNU Octave's `save` writes by default."""

import math
import re
import sys
from typing import Any

import numpy

from exactrir.errors import InputError
from exactrir.limits import MAX_NESTING
from exactrir.reading.description import Description
from exactrir.reading.files.saved_values import (
    MAX_ENTRIES,
    NO_MATRIX,
    TOO_LARGE,
    UNWANTED,
    Unread,
    cell_of,
    instance_of,
)
from exactrir.reading.request import Request
from exactrir.reading.workspace import is_wanted, stored_description
from exactrir.systems.numbers import quoted

_MAX_VALUES = 200_000
_KEYWORD = re.compile(r"\s*+# (\w++): ?([^\n]*+)\n?")
_NUMERIC = re.compile(
    r"(?:(?:float|complex|bool|sparse|diagonal|permutation|u?int[0-9]+) )*(?:scalar|matrix)"
    r"|bool|null_matrix|(?:double_)?range"
)


def octave_description(text: str, request: Request) -> Description:
    # A return elsewhere belongs to a string, and counts in its length.
    if ending := re.match(r"[^\r\n]*+(\r\n?)", text):
        text = text.replace(ending[1], "\n")
    reader = _Reader(text, request.var)
    try:
        variables = reader.variables()
    except InputError:
        raise
    except (LookupError, OverflowError, TypeError, ValueError):
        line = text.count("\n", 0, reader.at) + 1
        raise InputError(f"Octave's text file is damaged or cut short near line {line}") from None
    return stored_description(variables, request)


class _Reader:
    def __init__(self, text: str, var: str | None) -> None:
        self.text, self.var = text, var
        self.at = max(text.find("# name: "), 0)
        self.values, self.entries = _MAX_VALUES, 32 * MAX_ENTRIES

    def variables(self) -> dict[str, object]:
        variables = {}
        while self.peek() == "name":
            # As in Octave, what `save -append` added takes the place of an earlier value.
            name, value = self.named(0, keeps=False)
            variables[name] = value
            if self.peek() is None and self.text.startswith("# Created by", self.skip_space()):
                self.line()
        # With no line end, the last number may have lost digits.
        if self.text[self.at :].strip() or not self.text.rstrip(" \t").endswith("\n"):
            raise ValueError
        return variables

    def skip_space(self) -> int:
        self.at = next(re.compile(r"\S|\Z").finditer(self.text, self.at)).start()
        return self.at

    def peek(self) -> str | None:
        found = _KEYWORD.match(self.text, self.at)
        return found[1] if found else None

    def keyword(self, word: str) -> str:
        found = _KEYWORD.match(self.text, self.at)
        if found is None or found[1] != word:
            raise ValueError
        self.at = found.end()
        return found[2].strip()

    def count(self, word: str) -> int:
        return _size(self.keyword(word))

    def line(self) -> str:
        start, self.at = self.at, self.text.index("\n", self.at) + 1
        return self.text[start : self.at]

    def body(self) -> str:
        """Return all up to the next keyword."""
        start, end = self.at, self.text.find("#", self.at)
        self.at = len(self.text) if end < 0 else end
        return self.text[start : self.at]

    def shape(self) -> tuple[int, ...]:
        if self.peek() == "rows":
            return self.count("rows"), self.count("columns")
        rank = min(self.count("ndims"), 64)
        return tuple(map(_size, self.line().split(maxsplit=rank - 1)))

    def spend(self, values: int = 0, entries: int = 0) -> None:
        self.values, self.entries = self.values - values, self.entries - entries
        if min(self.values, self.entries) < 0:
            raise InputError(
                "the file's contents are past the limit on memory; save the system alone"
            )

    def named(self, depth: int, keeps: bool) -> tuple[str, object]:
        if depth > MAX_NESTING:
            raise InputError(f"the nesting is past the limit of {MAX_NESTING}")
        self.spend(values=1)
        name, kind = self.keyword("name"), self.keyword("type").removeprefix("global ")
        keeps = keeps or is_wanted(name, self.var)
        if _NUMERIC.fullmatch(kind):
            return name, self.numbers(kind, keeps)
        if kind.endswith("string"):
            return name, self.string()
        if kind == "cell":
            shape = self.shape()
            items = [self.named(depth + 1, keeps)[1] for _ in range(math.prod(shape))]
            rows = [items[k :: shape[0]] for k in range(shape[0] if items else 0)]
            return name, cell_of(rows) if len(shape) == 2 else NO_MATRIX
        if kind == "class":
            classname = self.keyword("classname")
            return name, instance_of(classname, self.fields(depth, keeps=True))
        if kind in ("scalar struct", "struct"):
            is_one = self.peek() != "ndims" or math.prod(self.shape()) == 1
            fields = self.fields(depth, keeps=False)
            return name, fields if is_one else NO_MATRIX
        if kind == "lazy_index":
            return name, self.named(depth + 1, keeps)[1]
        if kind not in ("function handle", "inline function"):
            raise InputError(f"{quoted(name)} has Octave's type {quoted(kind)}; save without it")
        while self.peek() not in ("name", "length") and self.skip_space() < len(self.text):
            self.spend(values=1)
            self.line()
        if self.peek() == "length":  # The variables that the function has captured.
            self.fields(depth, keeps=False)
        return name, NO_MATRIX

    def fields(self, depth: int, keeps: bool) -> dict[str, object]:
        return dict(self.named(depth + 1, keeps) for _ in range(self.count("length")))

    def string(self) -> object:
        """Lengths count bytes, and a string may hold what looks like the next variable."""
        is_paged = self.peek() != "elements"
        rows = []
        for _ in range(1 if is_paged else self.count("elements")):
            left = math.prod(self.shape()) if is_paged else self.count("length")
            start = self.at
            while left >= 0:
                self.spend(values=1)
                left -= len(self.line().encode())
            rows.append(self.text[start : self.at].rstrip()[:100])
        return NO_MATRIX if is_paged or len(rows) > 1 else "".join(rows) or numpy.zeros(0)

    def numbers(self, kind: str, keeps: bool) -> object:
        if kind.endswith("range"):
            self.line()
            base, limit, step = map(float, self.body().split(maxsplit=3))
            return self.progression(base, limit, step) if keeps else UNWANTED
        stored = self.count("nnz") if "sparse" in kind else None
        by_columns = self.peek() == "ndims"
        shape: tuple[int, ...] = (1, 1)
        if "permutation" in kind:
            shape, by_columns = (self.count("size"),) * 2, self.keyword("orient") == "c"
        elif kind.endswith("matrix"):
            shape = self.shape()
        body = self.body()
        if not keeps or len(shape) != 2:
            return NO_MATRIX if keeps else UNWANTED
        if max(math.prod(shape), *shape) > MAX_ENTRIES:
            return TOO_LARGE
        self.spend(entries=math.prod(shape))
        words = body.split(maxsplit=3 * MAX_ENTRIES)
        own = "complex" if "complex" in kind else "float" if "int" not in kind else kind.split()[0]
        dtype = {"complex": "complex64", "float": "float32"}[own] if "float" in kind else own
        read = int if "int" in kind else _number
        array = numpy.zeros(shape, dtype)
        if "permutation" in kind:
            array[[_size(word) - 1 for word in words], range(shape[0])] = 1
            return array if by_columns else array.T
        if stored is not None:
            places: Any = [[_size(word) - 1 for word in words[k::3]] for k in (0, 1)]
            words = words[2::3]
        elif "diagonal" in kind:
            stored = min(shape)
            places = [range(stored)] * 2
        else:
            values = numpy.array(list(map(read, words)), dtype)
            return values.reshape(shape, order="F" if by_columns else "C")
        if len(words) != stored:
            raise ValueError
        array[tuple(places)] = list(map(read, words))
        return array

    def progression(self, base: float, limit: float, step: float) -> object:
        """With no step, the limit is the length. Octave forgives rounding in the last step."""
        steps = (limit - base) / step if step else limit - 1
        if not steps < MAX_ENTRIES:
            return TOO_LARGE
        last = math.floor(max(steps * (1 + 2 * sys.float_info.epsilon), -1))
        if 0 < last + 1 - steps < 1e-6:
            return Unread("a range whose length depends on rounding; save it as a matrix")
        self.spend(entries=last + 1)
        values = [base + k * step for k in range(last + 1)]
        return [(min if step > 0 else max)(x, limit) for x in values] if step else values


def _size(word: str) -> int:
    if not word.strip().isdecimal():
        raise ValueError
    return int(word)


def _number(word: str) -> float | complex:
    if word.startswith("("):
        real, imag = word.strip("()").split(",")
        return complex(_number(real), _number(imag))
    return math.nan if word == "NA" else float(word)
