"""One wrapper around an analysis: it warns where the answer depends on how floats are read."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any, NamedTuple

from exactrir.errors import RoundingWarning, UnfitSystemError, warn
from exactrir.systems.origin import Note

_LABEL = "rounding"


class Grounds(NamedTuple):
    """What an analysis's verdict rests on."""

    field: str
    """The attribute of the result that holds the system."""
    facts: tuple[Callable[[Any], str], ...]
    """Each puts something exact about a system into words."""
    are_shared: Callable[[Any], bool] = lambda result: False
    """Tries to show from the result that both readings agree, without making the other."""


def under_both_readings(analysis: Callable[..., Any], grounds: Grounds) -> Callable[..., Any]:
    @wraps(analysis)
    def compared(*arguments: Any, **options: Any) -> Any:
        try:
            result = analysis(*arguments, **options)
        except UnfitSystemError as refusal:
            if refusal.system.origin.is_in_doubt:
                _differences(refusal.system, grounds)
            raise
        system = getattr(result, grounds.field)
        if not (origin := system.origin).is_in_doubt:
            return result
        # The note of an earlier analysis was about that one's facts.
        notes = origin.notes and tuple(note for note in origin.notes if note[0] != _LABEL)
        if not grounds.are_shared(result):
            notes += _differences(system, grounds)
        if notes == origin.notes:
            return result
        return replace(result, **{grounds.field: system.with_origin(origin._replace(notes=notes))})

    return compared


def _differences(system: Any, grounds: Grounds) -> tuple[Note, ...]:
    """Warn of the first fact in which the readings differ, and return it as a note."""
    twin = system.twin()
    for fact in grounds.facts if twin is not None else ():
        if (decimal := fact(system)) != (binary := fact(twin)):
            text = (
                f"the answer depends on how floats are read: as the decimals used here, {decimal}; "
                f"as binary numbers, {binary}. For those, read the system with "
                'floats="float64" or --floats float64'
            )
            warn(text, RoundingWarning)
            return ((_LABEL, text),)
    return ()
