"""Finding a call's function in the table, by the library that the script takes it from."""

import builtins
from collections.abc import Callable
from functools import reduce

from exactrir.errors import InputError
from exactrir.reading.evaluation import constructors, design, matrices, numeric
from exactrir.reading.evaluation.calls import TABLE, Call, offered
from exactrir.reading.evaluation.context import Context
from exactrir.reading.evaluation.names import NotComputed
from exactrir.reading.evaluation.operators import copied
from exactrir.reading.evaluation.properties import attribute
from exactrir.reading.evaluation.symbolic import with_pencil
from exactrir.reading.evaluation.tree import Language, PlacedError
from exactrir.reading.evaluation.values import Library, Table, Value, known
from exactrir.reading.evaluation.vocabulary import IN_FORMULAS, STARRED
from exactrir.systems.numbers import quoted

# Importing these fills the table.
__all__ = ["attribute", "constructors", "design", "found", "matrices", "numeric", "with_pencil"]

_MODULES = {
    **dict.fromkeys(("numpy", "numpy.linalg", "scipy.linalg", "pylab", "math", "cmath"), "numpy"),
    **dict.fromkeys(("copy", "types", "functools"), "numpy"),
    "control": "control",
    "control.matlab": "control",
    "scipy.signal": "signal",
    "sympy": "sympy",
    "method": "method",
    "matlab": "matlab",
}


def found(context: Context, path: str, start: int) -> Callable[..., Value]:
    """`path` is dotted, or it is a bare name behind the modules that were imported with *."""
    *stars, dotted = path.split(" ")
    module, _, name = dotted.rpartition(".")
    if context.language is Language.FORMULA:
        if name not in IN_FORMULAS:
            cause = f"{quoted(name)} is irrational in general; write a decimal or a fraction, or "
            cause = f"{cause}let --language matlab round it" * (name == "sqrt") or (
                f"the function {quoted(name)} is unknown among formulas; tf, zpk, ss, filt, conv, "
                "poly, feedback, exp, pid, series, parallel, minreal, c2d and pade work"
            )
            raise PlacedError(cause, start)
        return _caller(context, ("matlab", IN_FORMULAS[name]))
    if not context.is_python and not module:
        modules = ["matlab"]
    else:
        modules = [module] if module else [*stars, "numpy", "control"]
    may_be_hidden = False
    for each in modules:
        key = _MODULES.get(each, ""), name
        if key in TABLE and not (may_be_hidden and key[0] == "numpy"):
            gives_arrays = each == "scipy.linalg" or (each in ("numpy", "pylab") and name == "copy")
            return _caller(context, key, gives_arrays=gives_arrays)
        # A module that is not known here may well have a function of this name.
        may_be_hidden |= each not in STARRED and not hasattr(builtins, name)
    raise NotComputed(quoted(name), start)


def _caller(
    context: Context, key: tuple[str, str], *, gives_arrays: bool = False
) -> Callable[..., Value]:
    def call(*given: Value) -> Value:
        value = Call(context, key, *given).result()
        return copied(value, "array") if gives_arrays and isinstance(value, Table) else value

    return call


@offered(numpy="reduce")
def _reduce(call: Call) -> Value:
    function, listed, *first = map(known, call.arguments)
    if not isinstance(function, Library):
        raise InputError("reduce is computed for a library's function")
    step = found(call.context, function.path, 0)
    return reduce(lambda *pair: step(list(pair), {}), [*first, *listed])
