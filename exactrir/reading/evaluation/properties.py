"""What a script reads from a system or an array after a dot, and what it may set there."""

from dataclasses import replace

from flint import fmpq

from exactrir.algebra.rationals import to_fmpq
from exactrir.errors import InputError
from exactrir.reading.evaluation.arithmetic import real
from exactrir.reading.evaluation.calls import Call, offered
from exactrir.reading.evaluation.context import Context
from exactrir.reading.evaluation.operators import copied, inverse
from exactrir.reading.evaluation.tree import Language
from exactrir.reading.evaluation.values import (
    Form,
    Multivariable,
    Number,
    Several,
    System,
    Table,
    Value,
    as_system,
    plain,
    table_of,
)
from exactrir.reading.forms import single_number
from exactrir.reading.named_parts import MATLAB_DELAYS, folded, part_named, read_sample_time
from exactrir.reading.parametric import Parametric, delay_in_family
from exactrir.systems.numbers import quoted
from exactrir.systems.ratio import Ratio
from exactrir.systems.timebase import CONTINUOUS

_LABELS = ("inputs", "outputs", "states", "u", "y", "notes", "userdata", "displayformat")


def is_label(key: str) -> bool:
    return folded(key) in _LABELS or folded(key).endswith(("name", "putunit", "labels"))


def with_property(context: Context, system: Value, key: str, given: Value) -> Value:
    if isinstance(system, System | Multivariable) and is_label(key):
        return system
    if isinstance(system, Multivariable) and folded(key) in MATLAB_DELAYS:

        def channel(row: int, column: int) -> Value:
            return with_property(context, system.channel(row, column), key, given)

        return Multivariable(system.size, channel, system.names)
    is_formula = context.language is Language.FORMULA
    if is_formula and isinstance(system, fmpq):
        system = as_system(system)
    if isinstance(system, System) and folded(key) in MATLAB_DELAYS:
        return _with_delay(
            context, system, key, single_number(plain(given), "decimal", quoted(key))
        )
    if (
        isinstance(system, System)
        and folded(key) == "ts"
        and not is_formula
        and not _is_late(system)
    ):
        return replace(system, time=context.stating(read_sample_time(plain(given), key)))
    if (
        isinstance(system, System)
        and part_named(key) in ("num", "den")
        and system.form is Form.GIVEN
    ):
        lists = {part: attribute(context, system, part) for part in ("num", "den")}
        parts = [*(lists | {part_named(key): given}).values(), attribute(context, system, "Ts")]
        if not _is_late(system):
            return Call(context, ("matlab", "tf"), parts, {}).result()
    raise InputError(
        "of this system, only Ts, InputDelay, OutputDelay, IODelay and names can be set"
    )


def _is_late(system: System) -> bool:
    return system.has_samples or bool(getattr(system.value, "delay", 0))


def _with_delay(context: Context, system: System, key: str, delay: fmpq) -> System:
    """MATLAB's three delays add up, each replaces its own, and discrete ones count samples."""
    bare, delays = system.delays or (system, {})
    is_repeated = folded(key) in delays and context.language is Language.FORMULA
    if _is_late(bare) or is_repeated:
        raise InputError(f"{quoted(key)} may replace the system's delay or add to it; use exp")
    if delay < 0:
        raise InputError("the delay is negative")
    delays = {**delays, folded(key): delay}
    if not (total := sum(delays.values(), fmpq(0))):
        return replace(bare, delays=(bare, delays))
    if isinstance(bare.value, Parametric):
        raise delay_in_family()
    late, is_discrete = replace(real(bare.value), delay=total), bool(bare.time.discrete)
    return replace(
        bare,
        value=late.sampled(1) if is_discrete else late,
        time=bare.time if is_discrete else context.stating(CONTINUOUS),
        has_samples=is_discrete,
        delays=(bare, delays),
    )


def _rational_part(context: Context, given: Value) -> tuple[System, Ratio]:
    system = as_system(given)
    if _is_late(system):
        context.doubt("the lists or matrices that are taken from a system leave out its delay")
        system = system.delays[0] if system.delays else system
    if system.has_samples:
        raise InputError("a toolbox may keep this discrete system's delay apart from its lists")
    return system, real(system.value).without_delay()


def coefficients(
    context: Context, given: Value, *, is_padded: bool
) -> tuple[list[Number], list[Number]]:
    system, ratio = _rational_part(context, given)
    num, den = ratio.num, ratio.den
    if system.form is Form.MONIC:
        num, den = num / den.leading_coefficient(), den / den.leading_coefficient()
    elif system.form is not Form.GIVEN and context.takes_other_form():
        # Each system has its own factor, which cancels only between its own two lists.
        key = tuple(num.coeffs()), tuple(den.coeffs())
        own = context.factors.setdefault(key, 3 + 2 * len(context.factors))
        factor = type(num)([own] if system.form is Form.SCALED else [own + 2, own])
        num, den = num * factor, den * factor
    is_padded = is_padded and not context.is_octave
    lengths = [max(1, p.length(), max(num.length(), den.length()) * is_padded) for p in (num, den)]
    top, bottom = ([p[k] for k in range(n)][::-1] for p, n in zip((num, den), lengths, strict=True))
    return top, bottom


def realisation(context: Context, given: Value, *, is_settled: bool = False) -> Several:
    """Return the matrices that were given, or else the controller's canonical form."""
    kind = "array" if context.is_python else "matrix"
    if isinstance(given, Multivariable) and given.matrices:
        if len(given.matrices[3].places) == given.size[0] * given.size[1]:
            return Several(_held(context, table, kind) for table in given.matrices)
        return Several((*(_held(context, table, kind) for table in given.matrices[:3]), None))
    system, ratio = _rational_part(context, given)
    if system.matrices:
        return Several(_held(context, table, kind) for table in system.matrices)
    order, lead = ratio.den.degree(), ratio.den.leading_coefficient()
    if ratio.num.degree() > order or not order:
        raise InputError("only a proper system with a pole has matrices here")
    context.calculator.spend(order**2)
    direct = ratio.num[order] / lead
    powers, rest = range(order - 1, -1, -1), ratio.num - direct * ratio.den
    shifts = [fmpq(int(i == j)) for i in range(order - 1) for j in range(order)]
    a = table_of([*(-ratio.den[k] / lead for k in powers), *shifts], (order, order), kind)
    b, c = [fmpq(int(k == 0)) for k in range(order)], [rest[k] / lead for k in powers]
    if not is_settled and context.takes_other_form():
        a, b, c = copied(a.transposed()), [3 * x for x in c], [x / 3 for x in b]
    shapes = (b, (order, 1)), (c, (1, order)), ([direct], (1, 1))
    return Several((a, *(table_of(entries, shape, kind) for entries, shape in shapes)))


def _held(context: Context, table: Table, kind: str) -> Table:
    entries = [fmpq(x) if isinstance(x, int) else x for x in table.entries]
    held = table_of(entries, table.size, kind)
    context.freeze(held)
    return held


def attribute(context: Context, owner: Value, name: str) -> Value:
    if isinstance(owner, System | Multivariable):
        return _of_system(context, owner, name)
    if context.is_python and name in ("real", "imag"):
        return Call(context, ("numpy", name), [owner], {}).result()
    if context.is_python and isinstance(owner, Table):
        if owner.kind == "poly1d" and name in ("c", "coef", "coeffs", "coefficients"):
            return Table(owner.store, owner.shape, "array", owner.places)
        if owner.kind != "poly1d" and name in ("T", "shape", "size"):
            return {"T": owner.transposed(), "shape": owner.shape, "size": len(owner.places)}[name]
        if owner.kind == "matrix" and name == "I":
            return inverse(context, owner)
    raise InputError(f"the field {quoted(name)} is not computed")


def _of_system(context: Context, system: Value, name: str) -> Value:
    part = part_named(name) if len(name) > 1 or name.lower() in "abcd" else None
    if part in ("A", "B", "C", "D"):
        return realisation(context, system)["ABCD".index(part)]
    system = as_system(system)
    if part in ("num", "den"):
        entries = coefficients(context, system, is_padded=not context.is_python)[part == "den"]
        if not context.is_python:
            return [table_of(entries, (1, len(entries)))]
        row = table_of(entries, (len(entries),), "array")
        context.freeze(row)
        return row if system.is_scipys else [[row]]
    if part == "dt":
        if system.time.period:
            return to_fmpq(system.time.period)
        if system.time.discrete:
            return True if context.is_python else fmpq(-1)
        return None if system.is_scipys else fmpq(0)
    if folded(name) in MATLAB_DELAYS and (system.delays or not _is_late(system)):
        return system.delays[1].get(folded(name), fmpq(0)) if system.delays else fmpq(0)
    raise InputError(f"the field {quoted(name)} of a system is not computed")


@offered(matlab="get")
def _get(call: Call) -> Value:
    return attribute(call.context, *call.take("sys, property"))
