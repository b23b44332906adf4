"""Finding a call's function in the table, by the library that the script takes it from."""

from collections.abc import Callable
from functools import reduce

from exactrir.errors import InputError
from exactrir.reading.evaluation import constructors, design, matrices, numeric
from exactrir.reading.evaluation.calls import TABLE, Call, offered
from exactrir.reading.evaluation.context import Context
from exactrir.reading.evaluation.names import NotComputed
from exactrir.reading.evaluation.properties import attribute
from exactrir.reading.evaluation.symbolic import with_pencil
from exactrir.reading.evaluation.tree import Language, PlacedError
from exactrir.reading.evaluation.values import Library, Value, known
from exactrir.reading.evaluation.vocabulary import IN_FORMULAS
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
        libraries, name = ["matlab"], IN_FORMULAS[name]
    elif module:
        libraries = [_MODULES.get(module, "")]
    else:
        # A module that is not known here may well have a function of this name.
        libraries = [_MODULES.get(star, "") for star in stars]
        libraries += ["numpy", "control"] if context.is_python else ["matlab"]
    for library in libraries:
        if (key := (library, name)) in TABLE:
            return lambda *given: Call(context, key, *given).result()
    raise NotComputed(quoted(name), start)


@offered(numpy="reduce")
def _reduce(call: Call) -> Value:
    function, listed, *first = map(known, call.arguments)
    if not isinstance(function, Library):
        raise InputError("reduce is computed for a library's function")
    step = found(call.context, function.path, 0)
    return reduce(lambda *pair: step(list(pair), {}), [*first, *listed])
