"""What a saved workspace holds beside arrays, texts and structs, and the systems among it.

MATLAB and Octave save a `tf`, `ss` or `zpk` object as its private properties. Only the layouts
below are read, and a property that they do not know is refused, as it may change the system.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from exactrir.errors import InputError
from exactrir.limits import MAX_DEGREE
from exactrir.reading.channels import WHOLE, Channel
from exactrir.reading.description import Description
from exactrir.reading.named_parts import form_description, refuse_descriptor
from exactrir.systems.numbers import Floats, quoted

MAX_ENTRIES = (MAX_DEGREE + 1) ** 2
SAVE_NUMBERS = "run [num, den] = tfdata(sys, 'v'); Ts = sys.Ts; save plant.mat num den Ts"
# For each class: the properties that hold its numbers, and the parts that they are.
MODELS = {
    "tf": {"num": "num", "den": "den"},
    "zpk": {"z": "zeros", "p": "poles", "k": "gain"},
    "ss": {"a": "A", "b": "B", "c": "C", "d": "D"},
}
_DELAYS = {"Input": "InputDelay", "Output": "OutputDelay", "IO": "IODelay"}
# The lists are in falling powers whatever variable they are displayed in.
_LABELS = {
    *("Version_", "Scaled", "StateName", "StateUnit", "StatePath", "scaled", "stname", "tfvar"),
    *("inv", "inname", "outname", "ingroup", "outgroup", "name", "notes", "userdata"),
}
_OCTAVES_PLAIN_GAIN = -2


@dataclass(frozen=True)
class Unread:
    """Stands for a variable that is no array, text or struct, or whose value was not loaded."""

    cause: str


@dataclass(frozen=True)
class Cell(Unread):
    rows: list[list[object]]


@dataclass(frozen=True)
class Instance(Unread):
    kind: str
    properties: Mapping[str, object]


UNWANTED = Unread("not wanted")
NO_MATRIX = Unread("not a numeric matrix")
TOO_LARGE = Unread(f"past the limit on size, which is degree {MAX_DEGREE}")


def cell_of(rows: list[list[object]]) -> object:
    """A cell of one entry stands for that entry."""
    return rows[0][0] if list(map(len, rows)) == [1] else Cell("a cell array (MIMO)", rows)


def instance_of(kind: str, properties: Mapping[str, object]) -> Instance:
    cause = f"an object of class {quoted(kind)}; only a whole tf, ss or zpk is read as a system"
    return Instance(cause, kind, properties)


def saved_description(model: Instance, floats: Floats, channel: Channel) -> Description:
    try:
        return _description(model, floats, channel)
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError(
            f"this {model.kind} object is an array of models, or has a layout that is not known; "
            f"{SAVE_NUMBERS}"
        ) from None


def _description(model: Instance, floats: Floats, channel: Channel) -> Description:
    outer: dict[str, Any] = dict(model.properties)
    if "lti" in outer:
        shared = outer.pop("lti").properties
        data = outer | shared
        time, delays, names = data.pop("tsam"), {}, (data["inname"], data["outname"])
    else:
        data = dict(outer["Data_"].properties)
        time, delays = data.pop("Ts"), dict(data.pop("Delay"))
        names = outer.get("InputName_"), outer.get("OutputName_")
    if not _is_empty(delays.pop("Internal", None)):
        raise InputError("a system with an InternalDelay is not supported; give the open loop")
    refuse_descriptor(_array(data.pop("e")) if model.kind == "ss" else None)
    record = {part: data.pop(name) for name, part in MODELS[model.kind].items()}
    for name, value in (data | delays).items():
        if name not in (*_LABELS, *_DELAYS) and not _is_empty(value):
            raise InputError(f"its property {quoted(name)} is not known, and may change the system")

    form, channel = tuple(record), channel.named(*map(_names, names))
    last = record[form[-1]]
    shape = _array(last).shape if model.kind != "tf" else (len(_rows(last)), len(_rows(last)[0]))
    row, column, _ = entry = channel.among(*shape)
    for part, value in record.items():
        if part == "gain":
            record[part] = _array(value)[row, column]
        else:
            record[part] = _array(value if model.kind == "ss" else _rows(value)[row][column])
    places = {"Input": column, "Output": row, "IO": row * shape[1] + column}
    record |= {
        _DELAYS[name]: delays[name].flat[at] for name, at in places.items() if name in delays
    }
    if time.item() != _OCTAVES_PLAIN_GAIN:
        record["Ts"] = time
    if model.kind == "ss":
        found = form_description(record, list(record), form, floats, channel)
    else:
        found = entry.marked(form_description(record, list(record), form, floats, WHOLE))
    unit = outer.get("TimeUnit_")
    if _is_empty(unit) or unit == "seconds":
        return found
    return found.doubting(
        f"the TimeUnit is {quoted(str(unit))} and is not converted, so every time and frequency "
        "is in that unit, and not in seconds"
    )


def _rows(value: object) -> list[list[object]]:
    return value.rows if isinstance(value, Cell) else [[value]]


def _array(value: Any) -> Any:
    if isinstance(value, Instance):
        value = value.properties["poly"]
    if isinstance(value, Unread):
        raise InputError(f"a part of the system is {value.cause}")
    return value


def _is_empty(value: object) -> bool:
    return value is None or getattr(value, "size", 1) == 0


def _names(value: object) -> list[str]:
    names = [name if isinstance(name, str) else "" for row in _rows(value) for name in row]
    return names if any(names) else []
