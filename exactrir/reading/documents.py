"""A JSON object or a dictionary: a record of parts, a certificate, or a wrapped system."""

from collections.abc import Callable, Mapping

from exactrir.errors import InputError
from exactrir.reading.description import Description
from exactrir.reading.named_parts import (
    folded,
    is_certificate,
    is_remark,
    part_named,
    read_sample_time,
    record_description,
)
from exactrir.reading.request import Request
from exactrir.reading.workspace import loaded_variables, workspace_description
from exactrir.systems.numbers import quoted
from exactrir.systems.timebase import UNSTATED, Timebase

# What a certificate's problem holds beside its system.
_OPTIONS = ("digits", "odd", "slack", "slope", "target", "weights", "multiplier", "frequencies")
_WRAPPERS = ("problem", "plant", "system", "sys", "loop", "polynomial", "expression", "tf")


def document_description(
    document: Mapping[str, object],
    request: Request,
    read: Callable[[object, Request], Description],
) -> Description:
    """Read a record, a certificate, or an object whose "plant" is anything that `read` takes."""
    if len(document) > 1000:
        raise InputError(f"an object with {len(document):,} keys is not a system")
    if any(isinstance(key, str) and key.startswith("__header") for key in document):
        # What scipy.io.loadmat returns.
        return workspace_description(loaded_variables(document), request)
    wrappers = [key for key in document if folded(key) in _WRAPPERS]
    if any(folded(key) == "controller" for key in document):
        raise InputError("a controller stands beside the plant; give the plant or the loop alone")
    options = [key for key in document if folded(key) in _OPTIONS]
    rest = {key: value for key, value in document.items() if key not in (*options, *wrappers[:1])}
    if not wrappers:
        request.refuse_script_options()
        in_force = [folded(key) for key in options if not _is_off(document[key])]
        return record_description(rest, request.floats, request.channel)._replace(
            passed_over=tuple(in_force)
        )
    inner = document[wrappers[0]]
    if folded(wrappers[0]) == "problem" and len(wrappers) == 1 and is_certificate(document):
        rest = {}
    core = inner[0] if isinstance(inner, list) and inner else inner
    if isinstance(core, Mapping) and any(folded(key) in _WRAPPERS for key in core):
        raise InputError(f"the nesting under {quoted(wrappers[0])} is deeper than a system's")
    model = read(inner, request)
    for key, value in rest.items():
        if part_named(key) == "dt":
            stated = UNSTATED if value is None else read_sample_time(value, key)
            model = model._replace(timebase=model.timebase.merged(stated))
        elif not is_remark(key):
            raise InputError(f"the key {quoted(str(key))} does not go with {quoted(wrappers[0])}")
    return model


def _is_off(option: object) -> bool:
    return option is None or option is False


def unwrapped(
    document: Mapping[str, object], keys: tuple[str, ...]
) -> tuple[dict[str, object], Timebase]:
    """Return these parts of a record or of a certificate's problem, and its sample time.

    What a key such as "plant" wraps is the part "system". Any other key is refused.
    """
    if is_certificate(document):
        problem = next(value for key, value in document.items() if folded(key) == "problem")
        document = problem if isinstance(problem, Mapping) else document
    parts: dict[str, object] = {}
    timebase = UNSTATED
    for key, value in document.items():
        name = "system" if folded(key) in _WRAPPERS else part_named(key) or folded(key)
        if name == "dt":
            timebase = timebase.merged(read_sample_time(value, key))
        elif name in parts:
            raise InputError(f"{name} is given twice")
        elif name == "system" and isinstance(value, Mapping):
            raise InputError(f"{quoted(key)} must hold text or a list")
        elif name in (*keys, "system"):
            parts[name] = value
        elif not is_remark(key):
            raise InputError(f"the key {quoted(str(key))} is unknown; expected {', '.join(keys)}")
    return parts, timebase
