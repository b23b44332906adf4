"""Which of a script's values is the system: the one that is named, shown, or left unused."""

from itertools import islice
from typing import TYPE_CHECKING

from exactrir.errors import InputError
from exactrir.reading.description import Description, no_such_variable
from exactrir.reading.evaluation.arithmetic import VARIABLE, Characteristic
from exactrir.reading.evaluation.context import Context
from exactrir.reading.evaluation.describing import CHOOSE, parts_description, value_description
from exactrir.reading.evaluation.ledger import Ledger, is_loose
from exactrir.reading.evaluation.machine import MISFITS
from exactrir.reading.evaluation.names import Names, Parameter
from exactrir.reading.evaluation.tree import PlacedError, Program
from exactrir.reading.evaluation.values import (
    Function,
    Library,
    System,
    Table,
    Unknown,
    Value,
    is_list,
    is_system,
    known,
)
from exactrir.reading.evaluation.vocabulary import SAMPLED, VIEWERS
from exactrir.reading.named_parts import part_named
from exactrir.reading.parametric import Parametric
from exactrir.reading.request import Request
from exactrir.systems.origin import WARNING, Note
from exactrir.systems.ratio import Ratio
from exactrir.systems.timebase import DISCRETE

if TYPE_CHECKING:
    from exactrir.reading.evaluation.survey import Survey

_PARTS_OF_FORMS = ({"num", "den"}, {"A", "B", "C"})


def described(
    program: Program,
    survey: "Survey | None",
    context: Context,
    request: Request,
    parameter: Parameter | None,
) -> Description:
    """Evaluate as much of a program as its system needs. Doubts come back as notes."""
    var = None if request.var is None else str(request.var)
    script = Ledger(program, survey, Names(context, parameter))
    script.read(var, is_wide=var is None)
    value = script.names.top.get(var or "")
    if script.sliced and (is_list(value) or getattr(value, "time", None) == DISCRETE):
        # The script's other systems may say what this value leaves open about time.
        script = Ledger(program, survey, Names(context, parameter))
        script.read(var, is_wide=True)
    use = parameter.first_use if parameter else None
    if use is not None and use.value in script.names.top:
        raise PlacedError(f"{use.value!r} is free here, but is given a value later", use.start)
    try:
        if var is not None:
            return _noted(value_description(script, _named(script, var), request), var)
        model = _shown(script, request) if script.views else _left(script, request)
        return model._replace(origin=model.origin.noting(*_unfollowed(script)))
    except MISFITS as error:
        if isinstance(error, InputError):
            raise
        raise InputError("the value is no system, and no list of numbers") from None


def _noted(model: Description, subject: str, reason: str = "") -> Description:
    text = f"{subject[:120]} {'are' if ', ' in subject and '(' not in subject else 'is'} the system"
    return model._replace(origin=model.origin.noting(("variable", text + reason)))


def _is_offered(name: str, value: Value) -> bool:
    is_variable = isinstance(value, System) and value.value is VARIABLE and len(name) == 1
    is_time = part_named(name) == "dt" and not is_system(value)
    return not (is_variable or is_time or isinstance(value, Library | Function))


def _named(script: Ledger, var: str) -> str:
    """`var` may be a field or a key, as in plants.slow."""
    values, (first, *path) = script.names.top, var.split(".")
    if first not in values or not _is_offered(first, values[first]):
        if script.names.havoc is not None and first not in values:
            known(script.names.havoc)
        names = sorted(script.sliced.survey.variables) if script.sliced else values
        offered = [x for x in names if x[0] != "#" and _is_offered(x, values.get(x))]
        raise no_such_variable(var, [name for name in offered if name != first])
    value = values[first]
    for key in path:
        if not isinstance(known(value), dict) or key not in value:
            raise no_such_variable(var, [first])
        value = value[key]
    values[var], script.names.notes[var] = value, script.names.notes[first]
    return var


def _shown(script: Ledger, request: Request) -> Description:
    """Every line that shows a system, and any system left after the first, must agree."""
    values, (first, *others) = script.names.top, script.views
    rivals = [(view.key, view.start) for view in others] + [
        (name, node.start)
        for name, node in script.unused.items()
        if node.start >= first.start
        and script.is_candidate(name)
        and _is_offered(name, values[name])
    ]
    for name, start in [(first.key, first.start), *rivals]:
        if isinstance(other := values[name], Unknown):
            advice = f"; or choose another system with {CHOOSE}" * (name != first.key)
            raise PlacedError(f"{other.error}{advice}", other.error.start)
        if not _are_equal(values[first.key], other):
            cause = f"{first.function} is given {first.label}, and here is another system"
            raise PlacedError(f"{cause}; choose one with {CHOOSE}", start)
    reason = f", as {first.function} is given it; {CHOOSE} chooses another"
    return _noted(value_description(script, first.key, request), first.label, reason)


def _are_equal(first: Value, second: Value) -> bool:
    """Tell whether two values are the same system, with the same hidden modes."""
    if first is second or not (isinstance(first, System) and isinstance(second, System)):
        return first is second
    a, b = first.value, second.value
    if isinstance(a, Characteristic) and isinstance(b, Characteristic):
        a, b = (a.loop, b.loop) if a.is_closed == b.is_closed else (a, b)
    if first.time != second.time or type(a) is not type(b) or not isinstance(a, Ratio | Parametric):
        return False
    return all(getattr(a, part, 0) == getattr(b, part, 0) for part in ("num", "den", "delay"))


def _left_over(script: Ledger) -> dict[str, Value]:
    """A script has numbers and lists of all kinds beside its system. Formulas must use theirs."""
    values = {name: x for name, x in script.names.top.items() if _is_offered(name, x)}
    left = {name: values[name] for name in script.unused if name in values}
    # A loop or a branch that failed may have been about to give the system.
    lost = (name for name, value in values.items() if isinstance(value, Unknown))
    systems = [name for name in (*left, *lost) if script.is_candidate(name)]
    if systems and not script.is_formula:
        loose = [name for name in left if is_loose(script.unused[name])]
        return {name: values[name] for name in (*systems, *loose)}
    computed = [name for name in left if part_named(name) or not isinstance(left[name], Unknown)]
    return {name: left[name] for name in computed} or left


def _left(script: Ledger, request: Request) -> Description:
    values, left = script.names.top, _left_over(script)
    if not left:
        raise InputError("the text is empty: there is no expression in it")
    name, value = next(iter(left.items()))
    is_part = name == "A" or (len(name) > 1 and part_named(name) in ("num", "zeros", "poles"))
    completes = part_named(name) == "den" and "num" in map(part_named, values)
    if len(left) > 1 or (is_list(value) and (is_part or completes)):
        return _parts(script, left, request)
    if name[0] == "#" and not is_system(value) and script.names.havoc is not None:
        known(script.names.havoc)  # A bare number among unknown words is hardly a system.
    model = value_description(script, name, request)
    others = (x for key, x in values.items() if key != name and _is_offered(key, x))
    has_choice = any(is_system(other) or is_list(other) for other in others)
    if not has_choice and (script.is_formula or name[0] == "#"):
        return model
    chosen = "the last expression" if name[0] == "#" else name
    return _noted(model, chosen, f"; {CHOOSE} chooses another" * has_choice)


def _sampling_call(script: Ledger, parts: list[str]) -> str | None:
    if (survey := script.survey) is None:
        return None
    calls = (x for x in survey.calls(SAMPLED) if not survey.effects(x).reads.isdisjoint(parts))
    return next((survey.called(call)[0] for call in calls), None)


def _unfollowed(script: Ledger) -> list[Note]:
    """Warn of a system that is built and shown inside a function, where it is not looked for."""
    if (survey := script.survey) is None:
        return []
    functions = (x for x in script.program.body.walk("function") if x.kind == "function")
    shown = (call.parts[1:2] for x in functions for call in survey.calls(VIEWERS, x))
    built = (x for given in shown for x in given if x.kind != "name" and survey.may_be_system(x))
    return [
        (WARNING, f"a function shows {script.program.source(x)}, which is passed over")
        for x in islice(built, 1)
    ]


def _parts(script: Ledger, left: dict[str, Value], request: Request) -> Description:
    """Read `num = ...; den = ...`, or the matrices, or the roots, with no call after them."""
    values, given = script.names.top, set(map(part_named, left))
    has_lists = any(isinstance(value, Table | list) for value in left.values())
    are_parameters = not has_lists and all(len(name) == 1 and name.islower() for name in left)
    if all(isinstance(value, Unknown) for value in left.values()):
        known(next(iter(left.values())))
    if None in given or are_parameters or any(map(script.is_candidate, left)):
        names = ", ".join(name[:40] for name in list(left)[:12] if name[0] != "#")
        cause = (
            f"the text holds more than one system or value{f' ({names})' * bool(names)}; "
            f"keep one, combine them, or choose one with {CHOOSE}"
        )
        raise PlacedError(cause, max(script.unused[x].start for x in left if x in script.unused))
    # A part stays a part although a later statement uses it, as B does in C = B'.
    form = next((form for form in _PARTS_OF_FORMS if given & form), set())
    used = [x for x in values if part_named(x) in form - given and (len(x) > 1 or x.isupper())]
    parts = [*used, *left]
    script.context.notes = {}
    if "A" in given and "D" not in given and "D" in values:
        script.context.doubt(
            "D is used in a formula, and is not taken as the feedthrough; "
            "write ss(A, B, C, D) or ss(A, B, C, 0)"
        )
    sampling = _sampling_call(script, parts)
    model = parts_description(script, parts, request)
    if sampling and model.timebase.discrete is None:
        doubt = f"{sampling} takes these as discrete, and so they are read; give Ts or dt (--dt)"
        model = model._replace(timebase=DISCRETE, origin=model.origin.noting((WARNING, doubt)))
    is_all = all(name in parts or part_named(name) == "dt" for name in values)
    return model if script.is_formula and is_all else _noted(model, ", ".join(parts))
