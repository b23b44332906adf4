"""The analyses that a batch can run, and their options as plain JSON values."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any, NamedTuple

from exactrir.algebra.rationals import rational_text
from exactrir.errors import InputError
from exactrir.limits import checked_digits
from exactrir.systems.arrays import flat, scalar
from exactrir.systems.convert import object_model
from exactrir.systems.numbers import exact_number, quoted
from exactrir.systems.plant import fractions_of
from exactrir.systems.records import folded


class Analysis(NamedTuple):
    name: str
    function: str
    subject: str
    """What a line holds: a "plant", a "polynomial" or a "frequency"."""
    options: tuple[str, ...]
    searches: bool = False
    """Whether it may call on SciPy, which is slow to load."""

    def load(self) -> Callable[..., Any]:
        function: Callable[..., Any] = getattr(import_module("exactrir"), self.function)
        return function

    def read_options(self, given: Mapping[str, object]) -> dict[str, object]:
        """Return options in their one plain form, so that any process reads them alike."""
        options: dict[str, object] = {}
        for key, value in given.items():
            name = option_named(key)
            # As on the command line, `digits` is allowed even where the answer is exact.
            if name is None or name not in (*self.options, "digits"):
                known = ", ".join(dict.fromkeys([*self.options, "digits"]))
                raise InputError(f"{self.name} takes no option {quoted(key)}; it takes {known}")
            if name in options:
                raise InputError(f"the option {name} is given twice")
            options[name] = None if value is None else _READERS[name](value, name)
        return options


ANALYSES = {
    analysis.name: analysis
    for analysis in (
        Analysis("stability", "stability", "polynomial", ()),
        Analysis("norm", "peak_gain", "plant", ("digits",)),
        Analysis("rir", "rir", "plant", ("max_order", "digits"), True),
        Analysis("radius", "stability_radius", "polynomial", ("weights", "digits")),
        Analysis("margins", "margins", "plant", ("controller", "digits")),
        Analysis("delay-limit", "delay_limit", "plant", ("target", "effort", "digits"), True),
        Analysis("phase-limit", "phase_limit", "frequency", ("odd",)),
        Analysis(
            "zames-falb",
            "zames_falb",
            "plant",
            ("odd", "gap", "max_taps", "max_period", "digits"),
            True,
        ),
        Analysis("kalman", "kalman_counterexample", "plant", ("slope", "odd", "max_taps"), True),
    )
}


def analysis_named(name: object) -> Analysis:
    """Find an analysis by its command's name, its function's name, or the function itself."""
    text = str(getattr(name, "__name__", name))
    for analysis in ANALYSES.values():
        if folded(text) in (folded(analysis.name), folded(analysis.function)):
            return analysis
    raise InputError(f"the analysis {quoted(text)} is unknown; choose from {', '.join(ANALYSES)}")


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
        value = value.strip("[] ").split("," if "," in value else None)
    return [_number(entry, f"one of the {name}") for entry in flat(value, name)]


def _system(value: object, name: str) -> dict[str, object]:
    """Keep an open sample time open, for the plant to settle."""
    try:
        model = object_model(value, "decimal")
        ratio = model.as_ratio()
    except InputError as error:
        raise InputError(f"in the {name}: {error}") from None
    discrete, period = model.timebase
    num, den = (list(map(rational_text, fractions_of(p))) for p in (ratio.num, ratio.den))
    time = {} if discrete is None else {"dt": rational_text(period) if period else discrete}
    return {"num": num, "den": den, **time}


_READERS: dict[str, Callable[[object, str], object]] = {
    **dict.fromkeys(("digits", "max_order", "effort", "max_taps", "max_period"), _count),
    **dict.fromkeys(("target", "slope", "gap"), _number),
    "odd": _flag,
    "weights": _numbers,
    "controller": _system,
}
_OPTION_NAMES = {folded(name): name for name in _READERS}
