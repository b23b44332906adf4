"""The functions that make a system from lists, and those that give its lists back."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps

from flint import fmpq

from exactrir.errors import InputError
from exactrir.reading.channels import WHOLE, Channel
from exactrir.reading.evaluation import parametric_calls
from exactrir.reading.evaluation.arithmetic import VARIABLE, Scalar
from exactrir.reading.evaluation.calls import Builtin, Call, offered
from exactrir.reading.evaluation.operators import copied, dot
from exactrir.reading.evaluation.properties import (
    coefficients,
    is_label,
    realisation,
    with_property,
)
from exactrir.reading.evaluation.values import (
    Form,
    Multivariable,
    Number,
    Several,
    System,
    Table,
    Unknown,
    Value,
    as_system,
    as_table,
    as_whole,
    only,
    plain,
    table_of,
)
from exactrir.reading.forms import coefficient_ratio, root_ratio
from exactrir.reading.named_parts import (
    INVERSE_POWERS,
    MATLAB_DELAYS,
    folded,
    part_named,
    variable_timebase,
    with_signal_names,
)
from exactrir.reading.parametric import Parametric
from exactrir.reading.state_space import channel_counts, channel_matrices, state_space_ratio
from exactrir.systems.numbers import quoted
from exactrir.systems.ratio import Ratio
from exactrir.systems.timebase import CONTINUOUS, DISCRETE, UNSTATED, VARIABLES, Timebase


def by_channel(function: Builtin) -> Builtin:
    """For a function whose result's channel is its result for that channel."""

    @wraps(function)
    def call_each(call: Call) -> Value:
        whole = call.arguments[0] if call.arguments else None
        if not isinstance(whole, Multivariable):
            return function(call)
        key, rest, options = (call.library, call.name), call.arguments[1:], call.options
        call.options = {}

        def channel(row: int, column: int) -> Value:
            given = [whole.channel(row, column), *rest]
            return Call(call.context, key, given, dict(options)).result()

        return Multivariable(whole.size, channel, whole.names)

    return call_each


def _with_properties(function: Builtin) -> Builtin:
    """Take a constructor's delays, and pass over its labels."""

    @wraps(function)
    def construct(call: Call) -> Value:
        call.gather_options()
        labels = {key: call.options.pop(key) for key in list(call.options) if is_label(key)}
        delays = {k: call.options.pop(k) for k in list(call.options) if part_named(k) == "delay"}
        if len(delays) > 1 and len({*map(folded, delays)} & {*MATLAB_DELAYS}) < len(delays):
            raise InputError("the delay is given twice")
        system = function(call)
        if isinstance(system, Multivariable):
            names = {key: x for key, x in labels.items() if not isinstance(x, Unknown)}
            system.names = with_signal_names(WHOLE, names)
        for key, delay in delays.items():
            if (
                isinstance(system, System)
                and system.time.discrete
                and folded(key) not in MATLAB_DELAYS
            ):
                raise InputError(
                    f"{quoted(key)} may be samples or time; give InputDelay in samples"
                )
            name = key if folded(key) in MATLAB_DELAYS else "InputDelay"
            system = with_property(call.context, system, name, delay)
        return system

    return construct


def _system(call: Call, value: Scalar, time: Timebase | None, form: Form) -> System:
    """With no sample time a system is continuous, but a plain gain suits either domain."""
    if time is None:
        time = UNSTATED if value.is_constant else call.context.stating(CONTINUOUS)
    return System(value, time, form=form)


def _time(call: Call, count: int) -> Timebase | None:
    is_given = len(call.arguments) > count or "dt" in map(part_named, call.options)
    return call.take_time(count) if is_given else None


def _converted(call: Call, *, has_states: bool) -> System:
    """tf('s'), tf('z', Ts), tf(gain) and tf(system)."""
    time, (first,) = call.take_time(1), call.take("system")
    if isinstance(first, str):
        if first not in VARIABLES:
            raise InputError(f"the variable must be 's' or 'z', not {quoted(first)}")
        time = time.merged(call.context.stating(VARIABLES[first]))
        return System(VARIABLE, time, is_quotient=False, form=Form.GIVEN)
    system = as_system(first)
    if not isinstance(system.value, Ratio | Parametric):
        raise InputError(f"{call.name} takes a system with real coefficients and one delay")
    form = Form.SCALED if call.name in ("zpk", "ss") and system.form is Form.GIVEN else system.form
    value, matrices = (
        replace(system.value, has_states=has_states),
        system.matrices if has_states else (),
    )
    return System(value, system.time.merged(time), True, form, system.has_samples, None, matrices)


def _is_conversion(call: Call) -> bool:
    count = len(call.arguments)
    return count == 1 or (count == 2 and isinstance(call.arguments[0], str))


def _vector(call: Call, value: Value) -> list[Number]:
    """MATLAB's cells hold one list for each channel."""
    is_cells = isinstance(value, list) and not call.context.is_python
    table = as_table(only(value) if is_cells else value)
    if min(table.size) > 1:
        raise InputError("a matrix is not one list; give one channel of a MIMO system")
    return table.entries


def _has_parameter(*lists: list[Number]) -> bool:
    return any(isinstance(entry, Parametric) for entries in lists for entry in entries)


def _quotient(call: Call, time: Timebase | None, *, are_inverse: bool = False) -> System:
    num, den = (_vector(call, part) for part in call.take("num, den"))
    if are_inverse and num and den:
        num, den = (part + [fmpq(0)] * (max(len(num), len(den)) - len(part)) for part in (num, den))
    if _has_parameter(num, den):
        value: Scalar = parametric_calls.transfer_function(call.context.calculator, num, den)
    else:
        value = coefficient_ratio(plain(num), plain(den), "decimal")
    return _system(call, value, time, Form.SCALED if are_inverse else Form.GIVEN)


@offered(matlab="tf", control="tf TransferFunction")
@by_channel
@_with_properties
def _tf(call: Call) -> System:
    if _is_conversion(call):
        return _converted(call, has_states=False)
    keys, time = [key for key in call.options if folded(key) == "variable"], _time(call, 2)
    variable = str.__str__(call.options.pop(keys[0])) if keys else None
    if keys:
        time = (time or UNSTATED).merged(call.context.stating(variable_timebase(variable)))
    if are_inverse := variable in INVERSE_POWERS:
        call.context.refuse_in_octave("tf in the variable z^-1")
    return _quotient(call, time, are_inverse=are_inverse)


@offered(matlab="filt")
@_with_properties
def _filt(call: Call) -> System:
    """Coefficients of rising powers of 1/z."""
    return _quotient(call, call.take_time(2, DISCRETE).merged(DISCRETE), are_inverse=True)


@offered(matlab="zpk", control="zpk")
@by_channel
@_with_properties
def _zpk(call: Call) -> System:
    if _is_conversion(call):
        return _converted(call, has_states=False)
    time, work = _time(call, 3), call.context.calculator
    zeros, poles, gain = (_vector(call, part) for part in call.take("zeros, poles, gain"))
    if _has_parameter(zeros, poles, gain):
        value: Scalar = parametric_calls.zeros_poles_gain(work, zeros, poles, [only(gain)])
    else:
        value = root_ratio(
            plain(zeros, roots=True), plain(poles, roots=True), plain(gain), "decimal"
        )
        work.pay_for(*[value] * (max(len(zeros), len(poles)) // 25))
    return _system(call, value, time, Form.MONIC)


@offered(matlab="ss", control="ss StateSpace")
@by_channel
@_with_properties
def _ss(call: Call) -> System | Multivariable:
    if len(call.arguments) == 1:
        return _converted(call, has_states=True)
    time = _time(call, 4)
    matrices = [copied(as_table(part)) for part in call.take("A, B, C, D")]
    a, b, c, d = (table.rows if table.places else [] for table in matrices)

    def single(*parts: Value) -> System:
        tables, work = [as_table(part) for part in parts], call.context.calculator
        if not _has_parameter(*(table.entries for table in tables)):
            value: Scalar = state_space_ratio(*map(plain, tables), "decimal", work.spend)  # type: ignore[call-arg, arg-type]
        else:
            # With 1 for each entry, the usual reader checks the shapes.
            state_space_ratio(*([[1] * len(row) for row in x.rows] for x in tables), "decimal")  # type: ignore[call-arg, arg-type]
            value = parametric_calls.state_space(work, *(table.entries for table in tables))
        order = len(a)
        shapes = (order, order), (order, 1), (1, order), (1, 1)
        kept = [
            table_of(x.entries or [0] * (k == 3), shape)
            for k, (x, shape) in enumerate(zip(tables, shapes, strict=True))
        ]
        return replace(_system(call, value, time, Form.MONIC), matrices=kept)

    def channel(row: int, column: int) -> System:
        return single(matrices[0], *channel_matrices(a, b, c, d, Channel(column, row))[:3])

    if (size := channel_counts(a, b, c, d)) == (1, 1):
        return single(*matrices)
    return Multivariable(size, channel, WHOLE, matrices)


def _scipys(*builders: str) -> Builtin:
    """SciPy tells the form by the number of arguments, and takes the sample time only by name."""

    def construct(call: Call) -> Value:
        name = {2: "tf", 3: "zpk", 4: "ss"}.get(len(call.arguments), builders[0])
        if name not in builders or len(call.arguments) > 4:
            raise InputError(f"{call.name} does not take {len(call.arguments)} arguments")
        dt = call.options.pop("dt", True if call.name == "dlti" else None)
        options = {} if dt is None else {"dt": dt}
        system = Call(call.context, ("control", name), call.arguments, options).result()
        call.context.freeze(*call.arguments)
        if not isinstance(system, System):
            return system
        return replace(system, form=max(system.form, Form.MONIC), is_scipys=True)

    return construct


offered(signal="lti dlti")(_scipys("tf", "zpk", "ss"))
offered(signal="TransferFunction", method="to_tf")(_scipys("tf"))
offered(signal="ZerosPolesGain", method="to_zpk")(_scipys("zpk"))
offered(signal="StateSpace", method="to_ss")(_scipys("ss"))


def rows_for(call: Call, system: Value, column: int = 0) -> Several:
    """Return num and den as ss2tf does: one padded row of num for each output."""
    count = system.size[0] if isinstance(system, Multivariable) else 0
    channels = [system.channel(row, column) for row in range(count)] or [system]
    pairs = [coefficients(call.context, channel, is_padded=True) for channel in channels]
    kind, den = "array" if call.context.is_python else "matrix", pairs[0][1]
    num = table_of([x for row, _ in pairs for x in row], (len(pairs), len(pairs[0][0])), kind)
    return Several((num, table_of(den, (len(den),) if kind == "array" else (1, len(den)), kind)))


@offered(matlab="ss2tf", signal="ss2tf")
def _ss2tf(call: Call) -> Several:
    first = int(not call.context.is_python)
    *matrices, column = call.take("A, B, C, D, input", first)
    system = Call(call.context, ("matlab", "ss"), matrices, {"dt": None}).result()
    if not 0 <= as_whole(column) - first < getattr(system, "size", (1, 1))[1]:
        raise InputError("the system has no such input")
    return rows_for(call, system, as_whole(column) - first)


@offered(matlab="zp2tf", signal="zpk2tf")
def _zp2tf(call: Call) -> Several:
    system = Call(call.context, ("matlab", "zpk"), call.take("z, p, k"), {"dt": None}).result()
    num, den = coefficients(call.context, system, is_padded=not call.context.is_python)
    return Several(row_for(call, part) for part in (num, den))


def row_for(call: Call, entries: list[Number]) -> Table:
    if call.context.is_python:
        return table_of(entries, (len(entries),), "array")
    return table_of(entries, (1, len(entries)))


@offered(matlab="tf2ss", signal="tf2ss")
def _tf2ss(call: Call) -> Several:
    system = Call(call.context, ("matlab", "tf"), call.take("num, den"), {"dt": None}).result()
    return realisation(call.context, system, is_settled=call.library == "signal")


def _through(outer: str, inner: str) -> Callable[[Call], Value]:
    """python-control's converters take a system, or its parts."""

    def convert(call: Call) -> Value:
        options, call.options = call.options, {}
        if len(call.arguments) == 1:
            return Call(call.context, ("control", outer), call.arguments, options).result()
        system = Call(call.context, ("control", inner), call.arguments, options).result()
        return call.passed_to(("control", outer), system)

    return convert


offered(control="ss2tf")(_through("tf", "ss"))
offered(control="tf2ss")(_through("ss", "tf"))


@offered(matlab="tfdata", control="tfdata")
def _tfdata(call: Call) -> Several:
    system, flag = call.take("sys, form", "cells")
    is_python = call.context.is_python
    rows = [row_for(call, x) for x in coefficients(call.context, system, is_padded=not is_python)]
    if is_python:
        return Several([[row]] for row in rows)
    lists = rows if str.lower(flag).startswith("v") else [[row] for row in rows]
    return Several((*lists, call.passed_to(("matlab", "get"), system, "Ts")))


@offered(matlab="ssdata", control="ssdata")
def _ssdata(call: Call) -> Several:
    return realisation(call.context, *call.take("sys"))


@offered(matlab="ord2")
def _ord2(call: Call) -> Several:
    wn, zeta = call.take("wn, zeta")
    if call.outputs != 2:
        raise InputError("write [num, den] = ord2(wn, zeta)")
    den = [fmpq(1), dot(call.context, [wn, wn], [zeta, zeta]), dot(call.context, [wn], [wn])]
    return Several((fmpq(1), row_for(call, den)))
