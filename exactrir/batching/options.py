"""The catalogue's analyses that a batch can run, and their options as plain JSON values."""

from collections.abc import Callable, Mapping
from typing import Any, cast

from exactrir.algebra.polynomials import fractions_of
from exactrir.algebra.rationals import rational_text
from exactrir.catalogue.analyses import ANALYSES
from exactrir.catalogue.declaration import Analysis, Holds, Subject
from exactrir.errors import InputError
from exactrir.limits import checked_digits
from exactrir.reading.arrays import flat, scalar
from exactrir.reading.channels import Channel
from exactrir.reading.description import Description
from exactrir.reading.lists import split_list
from exactrir.reading.named_parts import TWIN_KEY, folded
from exactrir.reading.objects import object_description
from exactrir.reading.request import Request
from exactrir.rounding.twins import reading_named
from exactrir.systems.numbers import Floats, exact_number, quoted
from exactrir.systems.origin import Origin
from exactrir.systems.ratio import Ratio

BATCHED = {name: analysis for name, analysis in ANALYSES.items() if analysis.in_batch}
OPTIONS = {x.name: x for analysis in BATCHED.values() for x in analysis.options if x.in_batch}
# These say how a system is read, and do not reach the analysis.
_READING = ("floats", "var", "language")
_SIGNALS = ("input", "output")


def option_names(analysis: Analysis) -> list[str]:
    return [x.name for x in analysis.options if x.in_batch] + ["digits"] * analysis.has_digits


def read_options(
    analysis: Analysis, given: Mapping[str, object], floats: object = None
) -> dict[str, object]:
    """Return options in their one plain form, so that any process reads them alike.

    `floats` is the run's reading, for a controller on a line that sets none.
    """
    # As on the command line, `digits` is allowed even where the answer is exact.
    known = dict.fromkeys([*option_names(analysis), "digits"])
    if analysis.subject is not Subject.FREQUENCY:
        known |= dict.fromkeys(_READING)
    if analysis.has_channels:
        known |= dict.fromkeys(_SIGNALS)
    floats = next((value for key, value in given.items() if folded(key) == "floats"), floats)
    reading = reading_named("decimal" if floats is None else floats)
    options: dict[str, object] = {}
    for key, value in given.items():
        name = option_named(key)
        if name is None or name not in known:
            listed = ", ".join(known)
            raise InputError(f"{analysis.name} takes no option {quoted(key)}; it takes {listed}")
        if name in options:
            raise InputError(f"the option {name} is given twice")
        options[name] = None if value is None else _plain(value, name, reading)
    return options


def _plain(value: object, name: str, floats: Floats) -> object:
    if name in _SIGNALS:
        return str(value) if isinstance(value, str) else _count(value, name)
    if name in _READING:
        return floats if name == "floats" else str(value)
    holds = Holds.COUNT if name == "digits" else OPTIONS[name].holds
    return _system(value, name, floats) if holds is Holds.SYSTEM else _READERS[holds](value, name)


def reading_of(options: Mapping[str, object]) -> Request:
    """Return what options in their plain form say about reading."""
    var, language, source, target = (cast(Any, options.get(x)) for x in (*_READING[1:], *_SIGNALS))
    floats = reading_named(options.get("floats") or "decimal")
    return Request(floats, var, Channel(source, target), language).checked()


def already_read(analysis: Analysis) -> dict[str, object]:
    """Return the options that keep a worker from rounding or choosing a second time."""
    return {"floats": "decimal", "var": None, "language": None} | dict.fromkeys(
        _SIGNALS * analysis.has_channels
    )


def twin_entry(origin: Origin) -> dict[str, object]:
    """Return what lets a worker compare the two readings, since a line holds only one."""
    ratio = origin.twin_ratio() if origin.is_in_doubt else None
    return {} if ratio is None else {TWIN_KEY: _coefficients(ratio)}


def _coefficients(ratio: Ratio) -> list[list[str]]:
    return [list(map(rational_text, fractions_of(p))) for p in (ratio.num, ratio.den)]


def analysis_named(name: object) -> Analysis:
    """Find an analysis by its command's name, its function's name, or the function itself."""
    text = str(getattr(name, "__name__", name))
    for analysis in BATCHED.values():
        if folded(text) in (folded(analysis.name), folded(analysis.function_name)):
            return analysis
    raise InputError(f"the analysis {quoted(text)} is unknown; choose from {', '.join(BATCHED)}")


def option_named(key: object) -> str | None:
    return _OPTION_NAMES.get(folded(key))


def _flag(value: object, name: str) -> bool:
    text = str(value).strip().lower()
    if text not in ("true", "false", "1", "0"):
        raise InputError(f"{name} must be true or false")
    return text in ("true", "1")


def _count(value: object, name: str) -> int:
    number = exact_number(scalar(value), name=name)
    if number.q != 1 or not 0 <= number < 10**9:
        raise InputError(f"{name} must be a whole number from 0 to 999,999,999")
    if name == "digits":
        checked_digits(int(number.p))
    return int(number.p)


def _number(value: object, name: str) -> str:
    return rational_text(exact_number(scalar(value), name=name))


def _numbers(value: object, name: str) -> list[str]:
    if isinstance(value, str):
        value = split_list(value)
    return [_number(entry, f"one of the {name}") for entry in flat(value, name)]


def _system(value: object, name: str, floats: Floats) -> dict[str, object]:
    """Keep an open sample time open, for the plant to settle."""
    try:
        model = (
            value if isinstance(value, Description) else object_description(value, Request(floats))
        )
        ratio = model.given_time(None, takes_dt=False).parts(None)[0].as_ratio()
    except InputError as error:
        raise InputError(f"in the {name}: {error}") from None
    discrete, period = model.timebase
    num, den = _coefficients(ratio)
    time = {} if discrete is None else {"dt": rational_text(period) if period else discrete}
    delay = {"delay": rational_text(ratio.delay)} if ratio.delay else {}
    return {"num": num, "den": den, **time, **delay, **twin_entry(model.origin)}


_READERS: dict[Holds, Callable[[object, str], object]] = {
    Holds.FLAG: _flag,
    Holds.COUNT: _count,
    Holds.NUMBER: _number,
    Holds.NUMBERS: _numbers,
    Holds.TEXT: lambda value, _: str(value),
}
_OPTION_NAMES = {folded(name): name for name in (*OPTIONS, "digits", *_READING, *_SIGNALS)}
