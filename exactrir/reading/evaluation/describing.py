"""The description of the value that was chosen, with its time domain and its notes."""

from collections.abc import Sequence
from functools import reduce

from exactrir.errors import InputError
from exactrir.reading.description import Description, Written
from exactrir.reading.evaluation.arithmetic import Characteristic, parametric, real
from exactrir.reading.evaluation.ledger import Ledger
from exactrir.reading.evaluation.tree import PlacedError
from exactrir.reading.evaluation.values import (
    Multivariable,
    System,
    Table,
    as_system,
    as_table,
    is_list,
    is_system,
    known,
    plain,
)
from exactrir.reading.forms import listed_description
from exactrir.reading.named_parts import part_named, read_sample_time, record_description
from exactrir.reading.request import Request
from exactrir.reading.sections import SECTIONS_ADVICE, refuse_sections
from exactrir.systems.ratio import Ratio
from exactrir.systems.timebase import UNSTATED, Timebase

CHOOSE = "--var NAME or var="


def value_description(script: Ledger, name: str, request: Request) -> Description:
    value, context = known(script.names.top[name]), script.context
    context.notes = {}
    if isinstance(value, dict) or (script.is_candidate(name) and not is_system(value)):
        raise InputError(f"{name[:40]} is not one system; choose one with {CHOOSE}")
    if isinstance(value, tuple) and len(value) in (2, 4) and any(map(is_list, value)):
        value = known(script.from_lists([value], 0))
    if is_channel := isinstance(value, Multivariable):
        channel = value.names._replace(input=request.channel.input, output=request.channel.output)
        entry = channel.among(*value.size)
        value = value.channel(entry.row, entry.column)
        context.notes |= dict.fromkeys(entry.notes)
    if is_list(value):
        model = _of_list(script, name, as_table(value))
    else:
        model = _of_system(script, as_system(as_table(value) if isinstance(value, list) else value))
    return _with_notes(script, model, [name])._replace(is_channel=is_channel)


def parts_description(script: Ledger, names: Sequence[str], request: Request) -> Description:
    parts = {
        name: plain(known(script.names.top[name]), roots=part_named(name) in ("zeros", "poles"))
        for name in names
    }
    model = record_description(parts, "decimal", request.channel)
    time = model.timebase.merged(_time(script, UNSTATED, names[0]))
    return _with_notes(script, model._replace(timebase=time), names)


def _of_system(script: Ledger, system: System) -> Description:
    value, time = system.value, _time(script, system.time)
    written = Written.SYSTEM if system.is_quotient else Written.TERMS
    if script.names.parameter is not None:
        return Description(Ratio.constant(1), time, written, family=parametric(value))
    if isinstance(value, Characteristic):
        return Description(value.loop.checked(), time, Written.CHARACTERISTIC)
    return Description(real(value).checked(), time, written)


def _of_list(script: Ledger, name: str, table: Table) -> Description:
    time = _time(script, UNSTATED, name)
    if script.names.parameter is not None:
        from exactrir.reading.evaluation.parametric_calls import polynomial

        if min(table.size) != 1:
            raise InputError("for a matrix, write ss(A, B, C, D)")
        family = polynomial(script.context.calculator, table.entries)
        return Description(Ratio.constant(1), time, Written.LIST, family=family)
    if name in ("z", "r", "roots"):
        raise InputError("a list of roots is not a system; write poly(...) or zpk(...)")
    if table.size[0] > 1:
        refuse_sections(table.rows)
    if name.lower() == "sos":
        script.context.doubt(f"{name} is read as one polynomial; {SECTIONS_ADVICE}")
    return listed_description(plain(table), "decimal")._replace(timebase=time)


def _time(script: Ledger, own: Timebase, listed: str | None = None) -> Timebase:
    """Fill in what a system, or the list with this name, leaves open: from the others, and Ts."""
    if own == UNSTATED and not (listed or script.is_formula):
        return own
    stated = [x for x in script.context.times if own.discrete in (None, x.discrete)]
    try:
        time = own if own.period else reduce(Timebase.merged, stated, own)
    except InputError:
        if listed is not None:
            raise InputError(f"the list {listed[:40]} may be in s or in z") from None
        time = own
    for name, value in script.names.top.items():
        if part_named(name) != "dt" or is_system(value):
            continue
        unused = script.unused.get(name)
        is_open = not time.period and (time.discrete or (listed and time.discrete is None))
        if (unused and script.is_formula) or (is_open and (unused or not is_list(value))):
            script.context.notes |= script.names.notes[name]
            try:
                time = time.merged(script.context.stating(read_sample_time(plain(value), name)))
            except InputError as error:
                start = getattr(error, "start", unused.start if unused else 0)
                raise PlacedError(str(error), start) from None
        elif unused and not time.discrete:
            script.context.note("passed over", f"{name}, which the system does not use")
    return time


def _with_notes(script: Ledger, model: Description, names: Sequence[str]) -> Description:
    notes = {note: None for name in names for note in script.names.notes[name]}
    return model._replace(origin=model.origin.noting(*(notes | script.context.notes)))
