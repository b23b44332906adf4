"""The one system among the variables of a MATLAB workspace, where most variables are no part of it.

A variable that could change the system is honoured, refused, or passed over with a warning.
The report names the rest.
"""

import re
from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any

from exactrir.errors import InputError
from exactrir.reading.arrays import flat, is_a, items_of, rows_of
from exactrir.reading.channels import Channel
from exactrir.reading.description import Description, no_such_variable
from exactrir.reading.files.saved_values import MODELS, Instance, Unread, saved_description
from exactrir.reading.named_parts import (
    FORMS,
    NO_SYSTEM,
    PART_NAMES,
    folded,
    form_description,
    part_named,
    read_sample_time,
    refuse_descriptor,
    two_systems,
    variable_timebase,
    whole_forms,
)
from exactrir.reading.request import Request
from exactrir.reading.sections import SECTIONS_ADVICE, refuse_sections
from exactrir.systems.numbers import Floats, exact_number, quoted
from exactrir.systems.ratio import Ratio
from exactrir.systems.timebase import Timebase

Variables = Mapping[str, object]

# Patterns for folded names.
_DELAY = r".*(delay|deadtime|latency).*|(time|transport|input|output)?lags?"
_TIME = (
    r"t|h|fs|te|deltat|period|timestep|stepsize|[tf]samp(le|ling)?"
    r"|samp(le|ling)?(rate|freq|frequency|period|interval)"
)
WANTED = "|".join((*PART_NAMES, _DELAY, _TIME, "sos"))
_SETTINGS = ("dt", "delay", "variable")
_MOST_NAMES = 20


def is_wanted(name: str, var: str | None) -> bool:
    """Tell whether the value of a variable can matter, and so must be loaded."""
    return name == var or re.fullmatch(WANTED, folded(name)) is not None


def loaded_variables(loaded: Mapping[str, Any]) -> Variables:
    """Unwrap the texts and structs in what `scipy.io.loadmat` returns."""

    def unwrapped(value: Any, *, is_field: bool = False) -> object:
        if not is_a(value, "numpy", "ndarray") or value.size != 1:
            return value
        if value.dtype.names and not is_field:
            fields = zip(value.dtype.names, value.flat[0], strict=True)
            return {name: unwrapped(field, is_field=True) for name, field in fields}
        return str(value.flat[0]) if value.dtype.kind == "U" else value

    return {str(name): unwrapped(value) for name, value in loaded.items() if str(name)[:2] != "__"}


def stored_description(variables: Variables, request: Request) -> Description:
    """Read the workspace of a file, whose contents a refusal lists since they are not seen."""
    try:
        return workspace_description(variables, request)
    except InputError as error:
        found = ", ".join(ascii(name[:40]) for name in list(variables)[:12]) or "nothing"
        advice = ""
        if str(error).startswith(NO_SYSTEM):
            advice = "; name the arrays, as in savez(file, num=num, den=den)" * (
                "arr_0" in variables
            )
            others = [
                f"; {n} is {x.cause}" for n, x in variables.items() if isinstance(x, Instance)
            ]
            advice += "".join(others[:1])
        raise InputError(f"{error}{advice} (the file holds {found})") from None


def workspace_description(variables: Variables, request: Request) -> Description:
    request.refuse_language()
    floats, var, channel = request[:3]
    objects = _objects(variables)
    scopes = [variables, *(value for value in variables.values() if isinstance(value, Mapping))]
    if var is None and objects and not any(map(_holds_system, scopes)):
        var = _only(list(objects))
    if var is not None and var in objects:
        return _object_description(variables, var, objects[var], request)

    def without_variable() -> Description:
        return _description(_without_variable(variables), floats, var, channel)

    model = _description(variables, floats, var, channel)
    if var is None and objects:
        model = model.doubting(
            f"the system is read from the numbers, and the objects ({_listed(list(objects))}) are "
            "passed over with their sample times and delays; --var NAME or var= chooses one"
        )
    doubt = "Variable is passed over, as it does not fit the system or its dt (--dt)"
    has_variable = any(part_named(name) == "variable" for scope in scopes for name in scope)
    return model._replace(fallback=(without_variable, doubt) if has_variable else None)


def _objects(variables: Variables) -> dict[str, Instance]:
    """Find the tf, ss and zpk objects, also among the fields of a struct."""
    named = dict(variables)
    for name, value in variables.items():
        if isinstance(value, Mapping):
            named |= {f"{name}.{key}": field for key, field in value.items()}
    return {name: x for name, x in named.items() if isinstance(x, Instance) and x.kind in MODELS}


def _only(systems: list[str]) -> str:
    if len(systems) > 1:
        names = ", ".join(map(quoted, systems[:_MOST_NAMES]))
        raise InputError(f"{names} each hold a system; choose one with --var NAME or var=")
    return systems[0]


def _object_description(
    variables: Variables, var: str, saved: Instance, request: Request
) -> Description:
    """An object has its own sample time and delays, so nothing beside it is used."""
    try:
        model = saved_description(saved, request.floats, request.channel)
    except InputError as error:
        raise InputError(f"{_listed([var])}: {error}") from None
    rest = [name for name in variables if name != var.partition(".")[0]]
    if not model.system.delay:
        delays = [
            n for n in rest if re.fullmatch(_DELAY, folded(n)) and not _equals(variables[n], 0)
        ]
        doubt = "looks like a time delay, but is passed over, as only the object's own count"
        model = model.doubting(*(f"{quoted(name)} {doubt}" for name in delays))
    notes = [("variables used", f"{_listed([var])}, a {saved.kind} object")]
    notes += [("passed over", _listed(rest))] * bool(rest)
    return model._replace(origin=model.origin.noting(*notes))


def _without_variable(variables: Variables) -> Variables:
    return {
        name: _without_variable(value) if isinstance(value, Mapping) else value
        for name, value in variables.items()
        if part_named(name) != "variable"
    }


def _description(
    variables: Variables, floats: Floats, var: str | None, channel: Channel
) -> Description:
    structs = {name: value for name, value in variables.items() if isinstance(value, Mapping)}
    plain = {name: value for name, value in variables.items() if name not in structs}
    systems = [name for name, fields in structs.items() if _holds_system(fields)]
    if var is not None and var not in variables:
        raise no_such_variable(var, list(variables))
    if var is None and systems and not _holds_system(plain):
        var = _only(systems)
    # Beside a chosen variable, the others matter only where they speak of time or delay.
    scope = dict(variables) if var is None else _surroundings(variables, var)
    doubts = []
    if var is None and not _holds_system(plain) and (var := _completing(structs, plain)):
        scope = dict(plain)
        doubts.append(f"{quoted(var)} holds only a part of a system; the rest is from beside it")
    fields = structs.get(var or "", {})
    doubts += _outer_delays(scope, fields) if var in structs else []
    scope |= fields
    for name, cause in _unfit_variables(scope):
        del scope[name]
        doubts.append(f"{quoted(name)} is passed over, as it is not MATLAB's property: {cause}")
    if var is None or var in structs:
        model, used = _system(scope, floats, channel)
    else:
        coefficients = _readable(variables, [var])[var]
        refuse_sections(coefficients)
        keys = [key for key in scope if part_named(key) in _SETTINGS]
        record = {**_readable(scope, keys), "coefficients": coefficients}
        model = form_description(record, list(record), ("coefficients",), floats, channel)
        used = [var, *keys]
    model = model.doubting(*doubts, *_stray_delays(scope))
    if model.timebase.period is None and model.timebase.discrete is not False:
        model = model._replace(possible_time=_possible_time(scope))
    names_used = [f"{var}.{name}" if name in fields else name for name in used]
    rest = [f"{var}.{name}" for name in fields if name not in used]
    rest += [name for name in variables if name != var and name not in names_used]
    notes = [("variables used", _listed(names_used))]
    if rest:
        advice = "; --var NAME or var= chooses a struct" * any(name != var for name in systems)
        notes.append(("passed over", _listed(rest) + advice))
    return model._replace(origin=model.origin.noting(*notes))


def _surroundings(variables: Variables, var: str) -> dict[str, object]:
    """Return the settings that stand outside the chosen variable, unless it has its own."""
    chosen = variables[var]
    own = set(map(part_named, chosen)) if isinstance(chosen, Mapping) else set()
    allowed = {None, *_SETTINGS} - (own & {"dt", "variable"})
    return {
        name: value
        for name, value in variables.items()
        if name != var and part_named(name) in allowed and folded(name) != "sos"
    }


def _completing(structs: Mapping[str, Variables], plain: Variables) -> str | None:
    """Name the one struct whose fields make a system with the variables beside it."""
    names = [name for name, fields in structs.items() if _holds_system({**plain, **fields})]
    return names[0] if len(names) == 1 else None


def _unfit_variables(scope: Variables) -> list[tuple[str, str]]:
    """Find what is named Variable but is no such setting of this system, and say why."""
    found = []
    names = [name for name in scope if part_named(name) == "variable"]
    times = [name for name in scope if part_named(name) == "dt"][:1] if names else []
    stated = [read_sample_time(value, name) for name, value in _readable(scope, times).items()]
    for name in names:
        try:
            reduce(Timebase.merged, stated, variable_timebase(scope[name]))
        except InputError as error:
            found.append((name, str(error)))
    return found


def _part_keys(variables: Variables) -> list[str]:
    # In MATLAB a and A are different variables, and the capital is the matrix.
    passed = [name for name in "abcde" if name.upper() in variables]
    passed += _loose_parameters(variables)
    # A controller K or a plant P, saved as an object, is no gain and no list of poles.
    passed += [
        name
        for name, value in variables.items()
        if isinstance(value, Instance) and part_named(name) not in _SETTINGS
    ]
    return [key for key in variables if part_named(key) and key not in passed]


def _loose_parameters(variables: Variables) -> list[str]:
    """Return a, b, c, d or z, p, k where all are lone numbers, and so likely mere parameters."""
    groups = ([name for name in group if name in variables] for group in ("abcd", "zpk"))
    return [n for names in groups if all(_is_lone(variables[n]) for n in names) for n in names]


def _is_lone(value: object) -> bool:
    if isinstance(value, Unread | Mapping):
        return False
    if getattr(value, "size", 1) != 1:
        return False
    items = items_of(value, "a variable")
    return items is None or (len(items) == 1 and _is_lone(items[0]))


def _holds_system(variables: Variables) -> bool:
    present = set(map(part_named, _part_keys(variables)))
    return any(present >= {*form} - {"D"} for form in FORMS)


def _system(
    variables: Variables, floats: Floats, channel: Channel
) -> tuple[Description, list[str]]:
    """Return the system and the names that gave it. Two forms of it must agree."""
    keys = [
        key
        for key in _part_keys(variables)
        if not isinstance(variables[key], Mapping) or part_named(key) == "dt"
    ]
    if not _holds_system(variables) and "sos" in map(folded, variables):
        raise InputError(f"sos is not read from a file; {SECTIONS_ADVICE}")
    forms = whole_forms({part_named(key) or "" for key in keys}, FORMS[:2])
    models, used = [], []
    doubts: list[str] = []
    for form in forms:
        wanted = [key for key in keys if part_named(key) in (*form, *_SETTINGS)]
        models.append(form_description(_readable(variables, wanted), wanted, form, floats, channel))
        models[-1] = channel.honoured(models[-1])
        doubts += _near_parts(variables, wanted, models[-1]) if form[0] == "A" else []
        used += [key for key in wanted if key not in used]
    for form, model in zip(forms[1:], models[1:], strict=True):
        first, other = models[0].ratio, model.ratio
        if (
            first.den.degree() != other.den.degree()
            or first.num * other.den != other.num * first.den
        ):
            raise two_systems(forms[0], form)
    if "gain" in variables and "gain" not in used and not _equals(variables["gain"], 1):
        doubts.append(
            f"gain is passed over, as it does not go with {' and '.join(forms[0][:2])}; "
            "if it is a factor of the system multiply it in, and if not rename it"
        )
    return models[0].doubting(*doubts), used


def _near_parts(variables: Variables, keys: list[str], model: Description) -> Iterator[str]:
    """Tell of what would be E or D of a state-space model but for its case."""
    system, is_channel = model.system, model.is_channel
    order = system.den.degree() if isinstance(system, Ratio) else system.states
    if "E" in variables:
        refuse_descriptor(_readable(variables, ["E"])["E"])
    elif "e" in variables and not isinstance(e := variables["e"], Unread | Mapping):
        is_square = getattr(e, "shape", (order, order)) == (order, order)
        if is_square and len(rows_of(e, "e")) == order and (order > 1 or "a" in keys):
            yield (
                "e is passed over, but has the size of A; if it is the matrix E of a descriptor "
                "system, that is not supported, and the answer is about another system"
            )
    has_d = "D" in map(part_named, keys)
    could_be_d = "d" in variables and (is_channel or _is_lone(variables["d"]))
    if not has_d and could_be_d and not _equals(variables["d"], 0):
        yield "there is no D, so it is 0, but d may be the feedthrough; save D, even if it is 0"


def _readable(variables: Variables, keys: list[str]) -> dict[str, object]:
    for key in keys:
        if isinstance(value := variables[key], Unread):
            raise InputError(f"{key} is {value.cause}")
        if isinstance(value, Mapping):
            raise InputError(f"{key} is a struct")
    return {key: variables[key] for key in keys}


def _equals(value: Any, number: int) -> bool:
    """Tell whether every entry, if there is any, is this number."""
    if isinstance(value, Mapping):
        return False
    try:
        rows = [[None]] if isinstance(value, Unread) else rows_of(value, "a variable")
        return all(exact_number(x) == number for row in rows for x in flat(row, "a variable"))
    except InputError:
        return False


def _outer_delays(outer: Variables, fields: Variables) -> Iterator[str]:
    """A delay outside the chosen struct has no place in it, and gives way only to its own."""
    for name, value in outer.items():
        if part_named(name) == "delay" and not _equals(value, 0):
            if name not in fields:
                raise InputError(_unplaced(name))
            yield f"the {name} in the struct is used, and the one outside it is passed over"


def _stray_delays(variables: Variables) -> Iterator[str]:
    for name, value in variables.items():
        if part_named(name) == "delay":
            if isinstance(value, Mapping):
                raise InputError(_unplaced(name))
        elif re.fullmatch(_DELAY, folded(name)) and not _equals(value, 0):
            yield _unplaced(name, " but is passed over,")


def _unplaced(name: str, outcome: str = "") -> str:
    return (
        f"{quoted(name)} looks like a time delay,{outcome} and nothing says where in the system it "
        "acts: if it is in series with the whole, save it as InputDelay beside the other parts"
    )


def _possible_time(variables: Variables) -> str | None:
    for name, value in variables.items():
        is_named_so = re.fullmatch(_TIME, folded(name)) and name not in ("t", "H")
        is_number = is_named_so and not isinstance(value, str) and _is_lone(value)
        if is_number and part_named(name) is None and not _equals(value, 0):
            return name
    return None


def _listed(names: list[str]) -> str:
    shown = [name if name.isprintable() and len(name) < 70 else quoted(name) for name in names]
    more = f" and {len(names) - _MOST_NAMES} more" * (len(names) > _MOST_NAMES)
    return ", ".join(shown[:_MOST_NAMES]) + more
