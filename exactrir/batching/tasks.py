"""One line of a batch: what it asks, and the record that answers it."""

import json
import warnings
from collections.abc import Mapping
from functools import partial
from os import PathLike
from typing import Any, NamedTuple

from exactrir.algebra.rationals import rational_text
from exactrir.batching.options import (
    BATCHED,
    already_read,
    option_named,
    option_names,
    read_options,
    reading_of,
    twin_entry,
)
from exactrir.catalogue.declaration import SETS, Analysis, Holds, Subject, loaded
from exactrir.errors import InputError, InputWarning, RoundingWarning, warn
from exactrir.families.subjects import subject_of
from exactrir.memory import is_out_of_memory, shortage
from exactrir.reading.controller import controller_at
from exactrir.reading.convert import as_characteristic, as_plant
from exactrir.reading.files.plant_files import from_text_file
from exactrir.reading.named_parts import LABELS, folded, is_certificate, is_remark
from exactrir.reading.objects import object_description, text_document
from exactrir.systems.numbers import exact_number

_ERROR_START = '{"line": '
# JSON holds no raw tab.
_AFTER_WARNINGS = "\t"
_WARNINGS = (RoundingWarning, InputWarning)


class Task(NamedTuple):
    """Everything that a worker needs, as JSON values."""

    analysis: str
    options: dict[str, object]
    dt: str | bool | None
    line: int
    text: str


def error_record(line: int, cause: str, label: str | None = None) -> str:
    return json.dumps({"line": line, **({} if label is None else {"id": label}), "error": cause})


def is_error_record(record: str) -> bool:
    return record.startswith(_ERROR_START)


def failure(task: Task, cause: str) -> str:
    """Return the task's error record, with its label if one can be read."""
    return error_record(task.line, cause, task_label(task))


def task_label(task: Task) -> str | None:
    try:
        return label_of(text_document(task.text))
    except InputError:
        return None


def label_of(item: object) -> str | None:
    labels = (
        [v for k, v in item.items() if folded(k) in LABELS] if isinstance(item, Mapping) else []
    )
    return str(labels[0])[:200] if labels and isinstance(labels[0], str | int) else None


def answer(task: Task) -> str:
    """Return the record, behind any warnings: a certificate has no room for them."""
    with warnings.catch_warnings(record=True) as caught:
        for kind in _WARNINGS:
            warnings.simplefilter("always", kind)
        record = _record(task)
    ours = [each for each in caught if each.category in _WARNINGS]
    texts = list({str(each.message): _WARNINGS.index(each.category) for each in ours}.items())
    return f"{json.dumps(texts)}{_AFTER_WARNINGS}{record}" if texts else record


def delivered(task: Task, answered: str) -> str:
    """Return the record of an answer, and issue its warnings in this process."""
    texts, _, record = answered.rpartition(_AFTER_WARNINGS)
    for text, kind in json.loads(texts or "[]"):
        warn(f"line {task.line}: {text}", _WARNINGS[kind])
    return record


def _record(task: Task) -> str:
    """Return the certificate or the error record, as one line of JSON."""
    try:
        return json.dumps(_result(task).certificate(), separators=(",", ":"))
    except Exception as error:  # A defect on one line must not cost the other lines.
        if is_out_of_memory(error):
            cause = None
        elif isinstance(error, InputError):
            cause = str(error)
        else:
            cause = f"internal error: {type(error).__name__}: {error}"
    # Only here is the error gone, and with it the frames that hold the memory.
    return failure(task, f"the analysis ran {shortage()}" if cause is None else cause)


def _result(task: Task) -> Any:
    analysis = BATCHED[task.analysis]
    described, own = _split(analysis, text_document(task.text), task.options.get("floats"))
    given = {**task.options, **own}
    options = {name: given[name] for name in option_names(analysis) if given.get(name) is not None}
    function = loaded(analysis.function)
    if analysis.subject is Subject.FREQUENCY:
        return function(_frequency(described), **options)
    if analysis.subject in SETS:
        over = options.get("over")
        return function(analysis.set_of(described, reading_of(given), over, task.dt), **options)
    model = object_description(described, reading_of(given)).within(analysis.takes)
    if model.passed_over:
        raise InputError(f"the option {model.passed_over[0]} is not read here")
    plant = analysis.subject_of(model, task.dt)
    for option in analysis.options:
        if option.required and option.name not in options:
            raise InputError(
                f"{analysis.name} needs a {option.name}, on the line or for the whole run"
            )
        if option.holds is Holds.SYSTEM and option.name in options:
            options[option.name] = controller_at(options[option.name], plant.dt or 0)
    return function(plant, **options)


def _split(analysis: Analysis, item: object, floats: object) -> tuple[object, dict[str, object]]:
    """Separate a line's system from its options. A certificate gives those that apply here."""
    if not isinstance(item, Mapping):
        return item, {}
    keys = {folded(key): key for key in item}
    if "error" in keys and "line" in keys:
        raise InputError("the line is an error record of an earlier batch")
    problem = item[keys["problem"]] if is_certificate(item) else None
    if isinstance(problem, Mapping):
        kept = (*option_names(analysis), "controller", None)
        item = {key: value for key, value in problem.items() if option_named(key) in kept}
    options = {key: value for key, value in item.items() if option_named(key)}
    rest = {key: value for key, value in item.items() if key not in options}
    return rest, read_options(analysis, options, floats)


def _frequency(described: object) -> str:
    if isinstance(described, Mapping):
        keys = [key for key in described if not is_remark(key)]
        if list(map(folded, keys)) != ["frequency"]:
            raise InputError('a line must be a frequency such as 2/7, or {"frequency": "2/7"}')
        described = described[keys[0]]
    return rational_text(exact_number(described, name="the frequency"))


def _set_record(
    analysis: Analysis, described: object, dt: object, options: Mapping[str, object]
) -> dict[str, object]:
    request, read = reading_of(options), partial(analysis.set_of, over=options.get("over"), dt=dt)
    is_file = isinstance(described, PathLike)
    found = from_text_file(described, request, read) if is_file else read(described, request)  # type: ignore[arg-type]
    if analysis.subject is Subject.FAMILY:
        # Only the reader knows whether a ratio was written as a polynomial in 1/z.
        found, _ = subject_of(found, options.get("of") or "stability")
    return {**found.to_json(), "dt": rational_text(found.dt or 0)}


def line_for(task: Task, item: object) -> str:
    """Write a Python object as the line that asks the same question."""
    if isinstance(item, str):
        return item
    analysis = BATCHED[task.analysis]
    described, options = _split(analysis, item, task.options.get("floats"))
    if analysis.subject is Subject.FREQUENCY:
        record: dict[str, object] = {"frequency": _frequency(described)}
    elif analysis.subject in SETS:
        record = _set_record(analysis, described, task.dt, {**task.options, **options})
        options |= already_read(analysis)
    else:
        read = as_plant if analysis.subject is Subject.PLANT else as_characteristic
        floats, var, channel, language, _ = reading_of({**task.options, **options})
        system = read(
            described,
            task.dt,
            floats=floats,
            var=var,
            input=channel.input,
            output=channel.output,
            language=language,
        )
        record = {**system.to_json(), **twin_entry(system.origin)}
        options |= already_read(analysis)
    label = label_of(item)
    return json.dumps({**record, **options, **({} if label is None else {"id": label})})
