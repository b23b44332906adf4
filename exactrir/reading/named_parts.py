"""A system given by named parts: the keys of an object, or variables."""

import re
from collections.abc import Container, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from flint import fmpq

from exactrir.errors import InputError
from exactrir.reading.arrays import flat, rows_of
from exactrir.reading.channels import WHOLE, Channel, coefficient_channel
from exactrir.reading.description import Description, Written
from exactrir.reading.forms import (
    coefficient_description,
    coefficient_ratio,
    in_inverse_powers,
    listed_description,
    root_description,
)
from exactrir.reading.state_space import state_space_description
from exactrir.systems.numbers import Floats, exact_number, quoted
from exactrir.systems.origin import Twin
from exactrir.systems.ratio import Ratio
from exactrir.systems.timebase import CONTINUOUS, DISCRETE, UNSTATED, Timebase

MATLAB_DELAYS = ("inputdelay", "outputdelay", "iodelay")
_SPELLINGS = {
    "num": ("num", "numerator"),
    "den": ("den", "denom", "denominator"),
    "zeros": ("zeros", "z"),
    "poles": ("poles", "p"),
    "gain": ("gain", "k"),
    "A": ("a",),
    "B": ("b",),
    "C": ("c",),
    "D": ("d",),
    "E": ("e",),
    "coefficients": ("coefficients", "coeffs"),
    "dt": ("dt", "ts", "tsample", "sampletime", "samplingtime", "samplingperiod"),
    "variable": ("variable",),
    "delayed": ("delayed",),
    "delay": ("delay", "deadtime", "timedelay", *MATLAB_DELAYS),
}
_PARTS = {spelling: part for part, spellings in _SPELLINGS.items() for spelling in spellings}
PART_NAMES = tuple(_PARTS)
Form = tuple[str, ...]
FORMS: tuple[Form, ...] = (
    ("num", "den"),
    ("A", "B", "C", "D"),
    ("zeros", "poles", "gain"),
    ("coefficients",),
)
_EXPECTED = "num and den; A, B, C and D; zeros, poles and gain; or coefficients"
NO_SYSTEM = f"there is no system here: expected {_EXPECTED}"

LABELS = ("id", "name", "label", "title")
_REMARKS = (*LABELS, "description", "comment", "note", "remark", "source", "author", "date", "tag")
_SIGNAL_KEYS = {
    f"{side}{ending}": side for side in ("input", "output") for ending in ("s", "name", "names")
}
INVERSE_POWERS = ("z^-1", "q^-1")
# Carries a twin to a batch's worker. To any other reader it is a remark.
TWIN_KEY = "_exactrir_twin"


def folded(key: object) -> str:
    """Return a key without its case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]", "", str(key)[:100]).lower()


def part_named(key: object) -> str | None:
    return _PARTS.get(folded(key))


def is_remark(key: object) -> bool:
    return folded(key).removesuffix("s") in _REMARKS or (
        str(key).startswith(("_", "$")) and not part_named(key)
    )


def is_certificate(document: Mapping[str, object]) -> bool:
    keys = set(map(folded, document))
    return "problem" in keys and not keys.isdisjoint(("kind", "proof"))


def with_signal_names(channel: Channel, record: Mapping[str, object]) -> Channel:
    """Take the names from python-control's `inputs` and `outputs`, or MATLAB's `InputName`."""
    names = {_SIGNAL_KEYS.get(folded(key)): value for key, value in record.items()}
    return channel.named(names.get("input"), names.get("output"))


def record_description(
    record: Mapping[str, object], floats: Floats, channel: Channel = WHOLE
) -> Description:
    """Read an object. An unknown key is refused, since it may be meant to change the system."""
    if record.get("format", 1) not in (1, 2, "1", "2"):
        raise InputError(f"format {quoted(str(record['format']))} is an unknown version")
    keys = [key for key in record if not is_remark(key) and key != "format"]
    keys = [key for key in keys if folded(key) not in _SIGNAL_KEYS]
    for key in keys:
        if part_named(key) is None:
            raise InputError(
                f"the key {quoted(str(key))} is unknown; a system has {_EXPECTED}, and may have dt"
            )
    parts = _parts(record, keys)
    form, *others = whole_forms(parts.values, FORMS)
    if others:
        raise two_systems(form, others[0])
    stray = [part for part in parts.values if part not in form]
    if "E" in stray and form[0] == "A":
        refuse_descriptor(parts.values["E"])
        stray.remove("E")
    if "delayed" in stray and form == ("coefficients",):
        form = ("coefficients", stray.pop(stray.index("delayed")))
    if stray:
        raise InputError(f"the key {stray[0]} does not go with {' and '.join(form[:2])}")
    channel = with_signal_names(channel, record)
    model, twin = channel.honoured(_described(parts, form, floats, channel)), record.get(TWIN_KEY)
    if floats == "decimal" and isinstance(twin, list) and len(twin) == 2:
        return model._replace(origin=model.origin._replace(twin=Twin(partial(_twin, twin, model))))
    return model


def _twin(parts: list[object], model: Description) -> Ratio:
    return replace(coefficient_ratio(parts[0], parts[1], "decimal"), delay=model.system.delay)


def form_description(
    record: Mapping[str, object], keys: list[str], form: Form, floats: Floats, channel: Channel
) -> Description:
    """Read the system that these keys give in one form."""
    return _described(_parts(record, keys), form, floats, channel)


def refuse_descriptor(matrix: object) -> None:
    """MATLAB leaves E empty for an ordinary state-space model."""
    if matrix is not None and rows_of(matrix, "E"):
        raise InputError("a descriptor system, with a matrix E, is not supported")


class _Parts(NamedTuple):
    values: dict[str, object]
    timebase: Timebase
    delays: dict[str, fmpq]
    has_inverse_powers: bool


def _parts(record: Mapping[str, object], keys: list[str]) -> _Parts:
    names: dict[str, str] = {}
    delays: dict[str, fmpq] = {}
    for key in keys:
        part = part_named(key) or ""
        if part == "delay":
            entries = [] if record[key] is None else flat(record[key], "the delay")
            given = [exact_number(entry, name="the delay") for entry in entries]
            if any(given) and len(given) > 1:
                raise InputError(f"{quoted(key)} must be one delay, not {len(given)}")
            if any(given):
                delays[key] = given[0]
        elif names.setdefault(part, key) != key:
            raise InputError(f"{part} is given twice, as {quoted(names[part])} and {quoted(key)}")
    values = {part: record[key] for part, key in names.items()}
    timebase = read_sample_time(values.pop("dt"), names["dt"]) if "dt" in values else UNSTATED
    variable = values.pop("variable", None)
    if variable is not None:
        timebase = timebase.merged(variable_timebase(variable))
    return _Parts(values, timebase, delays, variable in INVERSE_POWERS)


def variable_timebase(variable: object) -> Timebase:
    """Read MATLAB's property Variable."""
    if not isinstance(variable, str) or variable not in ("s", "p", "z", "q", *INVERSE_POWERS):
        raise InputError("the option Variable must be 's', 'p', 'z', 'q', 'z^-1' or 'q^-1'")
    return CONTINUOUS if variable in ("s", "p") else DISCRETE


def two_systems(first: Form, second: Form) -> InputError:
    forms = f"one as {', '.join(first)} and one as {', '.join(second)}"
    return InputError(f"there are two systems, {forms}; keep one")


def whole_forms(parts: Container[str], likely: tuple[Form, ...]) -> list[Form]:
    """Return the forms that lack no part. If there is none, say what a likely one lacks."""
    missing = {form: [p for p in form if p not in parts and p != "D"] for form in FORMS}
    whole = [form for form in FORMS if not missing[form]]
    if whole:
        return whole
    for form in likely:
        if any(part in parts for part in form):
            raise InputError(f"{missing[form][0]} is missing: this form needs {', '.join(form)}")
    raise InputError(NO_SYSTEM)


def _described(parts: _Parts, form: Form, floats: Floats, channel: Channel) -> Description:
    for part in form:
        if parts.values.get(part, 0) is None:
            raise InputError(f"{part} is null, but must hold numbers")
    values = [parts.values.get(part, 0) for part in form]
    if form[-1] == "delayed":
        if not parts.delays:
            raise InputError("delay is missing: this form needs coefficients, delayed, delay")
        bare = coefficient_description(values[1], values[0], floats)
        bare = bare._replace(written=Written.CHARACTERISTIC)
        parts = parts._replace(timebase=parts.timebase.merged(CONTINUOUS))
    elif form[0] == "coefficients":
        bare = listed_description(values[0], floats)
    elif form[0] == "num":
        num, den, entry = coefficient_channel(values[0], values[1], channel)
        if parts.has_inverse_powers:
            num, den = in_inverse_powers(num, den)
        bare = entry.marked(coefficient_description(num, den, floats))
    elif form[0] == "zeros":
        bare = root_description(values[0], values[1], values[2], floats)
    else:
        bare = state_space_description(values[0], values[1], values[2], values[3], floats, channel)
    model = bare._replace(timebase=parts.timebase)
    return _with_delays(model, parts.delays) if parts.delays else model


def _with_delays(model: Description, delays: dict[str, fmpq]) -> Description:
    """MATLAB's three delays add up, and in discrete time they count samples."""
    are_matlabs = all(folded(key) in MATLAB_DELAYS for key in delays)
    if len(delays) > 1 and not (are_matlabs and len(set(map(folded, delays))) == len(delays)):
        raise InputError(f"the delay is given twice, as {' and '.join(map(quoted, delays))}")
    if min(delays.values()) < 0:
        raise InputError("the delay is negative")
    delayed = model.changed(partial(replace, delay=sum(delays.values(), fmpq(0))))
    if are_matlabs and model.timebase.discrete:
        return delayed.changed(lambda ratio: ratio.sampled(1))
    return delayed._replace(timebase=CONTINUOUS) if are_matlabs else delayed


def read_sample_time(dt: object, key: str) -> Timebase:
    """Null is continuous time. MATLAB's Ts, but not dt, may be -1 for any period."""
    entries = flat(dt, "the sample time dt")
    if len(entries) != 1:
        raise InputError(f"the sample time dt must be one number, not {len(entries)}")
    if entries[0] is None:
        return CONTINUOUS
    is_ts = folded(key) != "dt" and not isinstance(entries[0], bool)
    if is_ts and exact_number(entries[0], name="the sample time") == -1:
        return DISCRETE
    return Timebase.of(entries[0])
