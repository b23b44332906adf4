"""One call of a known function, and the table in which the functions are declared."""

from collections.abc import Callable
from typing import TypeVar

from flint import fmpq

from exactrir.errors import InputError
from exactrir.reading.evaluation.arithmetic import Complex
from exactrir.reading.evaluation.context import Context
from exactrir.reading.evaluation.values import System, Table, Value, known, length, plain
from exactrir.reading.named_parts import part_named, read_sample_time
from exactrir.systems.numbers import quoted
from exactrir.systems.timebase import UNSTATED, Timebase

Builtin = Callable[["Call"], Value]
_B = TypeVar("_B", bound=Builtin)
TABLE: dict[tuple[str, str], Builtin] = {}
MISSING: Value = ...
_TAKING_POLY1D = ("poly", "array", "asarray", "convolve")


def offered(**names: str) -> Callable[[_B], _B]:
    """Enter a function under its names in matlab, control, signal, numpy, sympy, or as a method.

    `numpy` also stands for Python's own functions and for `math`, and `shared` for it and `matlab`.
    """

    def enter(function: _B) -> _B:
        for key, listed in names.items():
            for library in ("matlab", "numpy") if key == "shared" else (key,):
                TABLE.update({(library, name): function for name in listed.split()})
        return function

    return enter


class Call:
    def __init__(
        self,
        context: Context,
        key: tuple[str, str],
        arguments: list[Value],
        options: dict[str, Value],
        outputs: int = 1,
    ) -> None:
        self.context, (self.library, self.name) = context, key
        self.arguments, self.options, self.outputs = arguments, options, outputs

    def result(self) -> Value:
        self._pay_for(*self.arguments)
        is_numpys = self.context.is_python and self.library in ("numpy", "method")
        has_poly1d = any(getattr(x, "kind", None) == "poly1d" for x in self.arguments)
        if is_numpys and has_poly1d and not self.name.startswith(_TAKING_POLY1D):
            raise InputError(f"{self.name} is not computed for a poly1d; give its .coeffs")
        value = TABLE[self.library, self.name](self)
        self.context.has_numpy_numbers |= isinstance(value, int | fmpq | Complex)
        for key in self.options:
            raise InputError(f"{self.name} does not take the option {quoted(key)}")
        self._pay_for(value)
        return value

    def passed_to(self, key: tuple[str, str], *arguments: Value) -> Value:
        return Call(self.context, key, list(arguments), {}).result()

    def _pay_for(self, *values: Value) -> None:
        for value in values:
            if isinstance(value, Table | list | tuple):
                self.context.calculator.spend(10 * length(value))
            elif isinstance(value, System):
                self.context.calculator.pay_for(*[value.value] * 4)

    def take(self, usage: str, *defaults: Value) -> list[Value]:
        """Return the arguments that `usage` names, given by place or name, or else `defaults`."""
        names = usage.split(", ")
        given = [*self.arguments, *[MISSING] * (len(names) - len(self.arguments))]
        spare = [*[MISSING] * (len(names) - len(defaults)), *defaults]
        for k, name in enumerate(names):
            if given[k] is MISSING:
                given[k] = self.options.pop(name, spare[k])
        if len(given) > len(names) or any(value is MISSING for value in given):
            raise InputError(f"{self.name} takes ({usage}), not {len(self.arguments)} arguments")
        return list(map(known, given))

    def gather_options(self) -> None:
        """MATLAB gives options as pairs of arguments at the end."""
        while len(self.arguments) > 2 and isinstance(self.arguments[-2], str):
            value, key = self.arguments.pop(), self.arguments.pop()
            if key in self.options:
                raise InputError(f"the option {quoted(key)} is given twice")
            self.options[key] = value

    def take_time(self, count: int, default: Timebase = UNSTATED) -> Timebase:
        """Take the sample time that follows `count` arguments, or is given by name."""
        keys = [key for key in self.options if part_named(key) == "dt"]
        given = [self.arguments.pop()] if len(self.arguments) == count + 1 else []
        time = UNSTATED if given or keys else default
        for value in (*given, *map(self.options.pop, keys)):
            if value is not None:
                time = time.merged(self.context.stating(read_sample_time(plain(value), "Ts")))
        return time if time.period else self.context.stating(time)
