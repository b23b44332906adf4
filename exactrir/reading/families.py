"""`as_family`: any description of a system with one free parameter."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from flint import fmpq, fmpq_poly

from exactrir.algebra.bivariate import content, joined, rows_of
from exactrir.errors import InputError
from exactrir.reading.arrays import is_a, items_of, read_coefficients
from exactrir.reading.channels import Channel, Signal
from exactrir.reading.convert import is_file_name
from exactrir.reading.description import Description, Written
from exactrir.reading.documents import unwrapped
from exactrir.reading.evaluation.arithmetic import Calculator
from exactrir.reading.evaluation.parametric_calls import Entry, polynomial, transfer_function
from exactrir.reading.features import two_parameters_refusal
from exactrir.reading.named_parts import is_certificate
from exactrir.reading.objects import text_document
from exactrir.reading.parametric import MAX_ORDER, MAX_PARAMETER_DEGREE, Parametric
from exactrir.reading.request import Request
from exactrir.reading.text.parser import parse_family
from exactrir.systems.family import Family
from exactrir.systems.numbers import Floats, exact_number, quoted
from exactrir.systems.origin import Note
from exactrir.systems.plant import SampleTime
from exactrir.systems.ratio import Ratio
from exactrir.systems.timebase import UNSTATED, VARIABLES, Timebase

_LONGEST_NAME = 40
_NO_PARAMETER = "there is no free symbol; write one, such as K, into the coefficients"


def as_family(
    system: object,
    over: object = None,
    dt: SampleTime = None,
    *,
    floats: Floats = "decimal",
    var: str | None = None,
    input: Signal = None,
    output: Signal = None,
    language: str | None = None,
) -> Family:
    """Return the family that `system` describes.

    Parameters
    ----------
    system
        Text; a SymPy expression or system; a list of coefficients or `(num, den)`, whose entries
        may be text or SymPy's; a certificate of `parameter_range`; or a file's path.
    over
        The parameter's name or SymPy symbol. It may be left out, since there can be only one.
    dt, floats, var, input, output, language
        As for `as_plant`.

    Returns
    -------
    Family
        Its `at` gives one member.

    Examples
    --------
    >>> print(as_family("tf(K, [1 2 K])").at(3))
    3/(s^2 + 2s + 3)
    """
    request = Request(floats, var, Channel(input, output), language).checked()
    if isinstance(system, os.PathLike) or (isinstance(system, str) and is_file_name(system)):
        from exactrir.reading.files.plant_files import from_text_file

        return from_text_file(system, request, partial(family_of, over=over, dt=dt))
    return family_of(system, request, over, dt)


def family_of(system: object, request: Request, over: object, dt: SampleTime) -> Family:
    """Read a description that is not a file's name."""
    over = None if over is None else _checked_name(getattr(over, "name", over))
    reader = _Reader(over, request.floats)
    model = request.channel.honoured(reader.read(system, request))
    found, ratio = reader.parameter, model.family
    if over is not None and found != over:
        other = "" if found is None else f"; the free symbol is {quoted(found)}"
        raise InputError(f"{quoted(over)} is not a free symbol of the system{other}")
    if found is None or ratio is None:
        raise InputError(_NO_PARAMETER)
    if max(ratio.num.degrees()[1], ratio.den.degrees()[1]) < 1:
        raise InputError(f"the system does not depend on {quoted(found)}")
    ratio, is_system = _tidied(ratio), model.written is Written.SYSTEM
    num, den, name = rows_of(ratio.num), rows_of(ratio.den), _checked_name(found)
    model = model.given_time(dt)
    sample_time = model.sample_time(dt)
    notes = (*model.origin.notes, *reader.entry_notes)
    return Family(num, den, name, sample_time, is_system, notes, reader.asked)


def _checked_name(name: object) -> str:
    is_text = isinstance(name, str) and 0 < len(name) <= _LONGEST_NAME and name.isprintable()
    if not is_text or name in VARIABLES:
        raise InputError(
            f"the parameter's name must be at most {_LONGEST_NAME} characters, and not s or z"
        )
    return str(name)


def _tidied(ratio: Parametric) -> Parametric:
    """Cancel factors in the parameter alone, but keep one that ends an interval by itself."""
    shared = content(rows_of(ratio.num.gcd(ratio.den)))
    num, den = (p / joined([shared]) for p in (ratio.num, ratio.den))
    rows = rows_of(den)
    leading = content([rows[-1], *rows_of(num)[len(rows) - 1 :]])
    kept = fmpq_poly([1])
    for factor, _ in shared.factor()[1]:
        if content(rows) % factor and leading % factor:
            kept *= factor
    scale = rows[0].leading_coefficient() if len(rows) == 1 else fmpq(1)
    return Parametric(num * joined([kept / scale]), den * joined([kept / scale]))


class _Reader:
    def __init__(self, over: str | None, floats: Floats) -> None:
        self._over, self._calculator = over, Calculator()
        self._floats: Floats = floats
        self.parameter: str | None = None
        self.asked: str | None = None
        self.entry_notes: dict[Note, None] = {}

    def read(self, system: object, request: Request) -> Description:
        system = text_document(system) if isinstance(system, str) else system
        if isinstance(system, str):
            return self._named(*parse_family(system, self._over, request))
        if isinstance(system, Mapping):
            return self._document(system, request)
        request.refuse_script_options()
        if isinstance(system, Family):
            ratio, self.asked = Parametric(joined(system.num), joined(system.den)), system.asked
            model = _described(ratio, system.is_system, Timebase.of(system.dt or 0))
            return self._named(
                model._replace(origin=model.origin.noting(*system.notes)), system.parameter
            )
        if is_a(system, "sympy", "Basic") or is_a(system, "sympy", "MatrixBase"):
            from exactrir.reading.foreign.symbolic import symbolic_family

            return self._named(*symbolic_family(system, self._floats, request.channel))
        items = (
            items_of(system, "a list")
            if isinstance(system, Sequence) or is_a(system, "numpy", "ndarray")
            else None
        )
        if not items:
            raise InputError(f"a {type(system).__name__} has no free symbol; give text or SymPy's")
        if len(items) == 2 and any(map(_is_list, items)):
            return self._quotient(*items)
        return self._polynomial(items)

    def _polynomial(self, items: Sequence[Any]) -> Description:
        return _described(polynomial(self._calculator, self._entries(items)), False, UNSTATED)

    def _named(self, model: Description, name: str | None) -> Description:
        if name is not None and self.parameter not in (None, name):
            raise two_parameters_refusal(str(self.parameter), name)
        self.parameter = name or self.parameter
        return model

    def _document(self, document: Mapping[str, object], request: Request) -> Description:
        parts, timebase = unwrapped(document, ("num", "den", "coefficients", "over", "of"))
        if (over := parts.pop("over", None)) is not None:
            if self._over not in (None, over):
                raise InputError(f"the parameter here is {quoted(str(over))}")
            self._over = _checked_name(over)
        # A certificate lends its system to any question.
        if (of := parts.pop("of", None)) is not None and not is_certificate(document):
            self.asked = str(of)
        is_bare = request.var is None and request.language is None
        if parts.keys() == {"num", "den"} and is_bare:
            model = self._quotient(parts["num"], parts["den"])
        elif parts.keys() == {"coefficients"} and is_bare and _is_list(parts["coefficients"]):
            model = self._polynomial(_items(parts["coefficients"]))
        elif parts.keys() in ({"system"}, {"coefficients"}):
            model = self.read(parts.popitem()[1], request)
        else:
            raise InputError('a family needs "num" and "den", "coefficients" or "system"')
        return model._replace(timebase=model.timebase.merged(timebase))

    def _quotient(self, num: object, den: object) -> Description:
        top, bottom = (self._entries(_items(p)) for p in (num, den))
        ratio = transfer_function(self._calculator, top, bottom)
        return _described(ratio, len(bottom) > 1, UNSTATED)

    def _entries(self, items: Sequence[Any]) -> list[Entry]:
        if len(items) > MAX_ORDER + 1:
            raise InputError(f"a family is past the limit of degree {MAX_ORDER} in s or z")
        return list(map(self._entry, items))

    def _entry(self, item: object) -> Entry:
        if isinstance(item, list | tuple):
            if self._over is None or len(item) > MAX_PARAMETER_DEGREE + 1:
                raise InputError(
                    f'a coefficient that is a list needs "over", and at most '
                    f"{MAX_PARAMETER_DEGREE + 1} entries"
                )
            self.parameter = self._over
            return Parametric(joined([read_coefficients(item, self._floats, "coefficient")]))
        if not (isinstance(item, str) or is_a(item, "sympy", "Basic")):
            return exact_number(item, self._floats)
        model = self.read(str(item) if isinstance(item, str) else item, Request(self._floats))
        self.entry_notes |= dict.fromkeys(model.origin.notes)
        ratio = model.family
        if ratio is None or not ratio.is_constant:
            raise InputError("a coefficient holds s or z; give one expression, such as num/den")
        return ratio


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (is_a(value, "numpy", "ndarray") and value.ndim > 0)


def _items(value: object) -> Sequence[object]:
    items = items_of(value, "a list")
    if items is not None and not items:
        raise InputError("a list of coefficients is empty")
    return items or [value]


def _described(ratio: Parametric, is_system: bool, timebase: Timebase) -> Description:
    written = Written.SYSTEM if is_system else Written.TERMS
    return Description(Ratio.constant(1), timebase, written, family=ratio)
