"""A plant or polynomial on the command line: an expression, a file, or - for standard input."""

import os
import re
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from exactrir.catalogue.declaration import SETS, Analysis, Subject
from exactrir.cli.terminal import show
from exactrir.errors import InputError
from exactrir.reading.controller import about_the_controller, settled_controller
from exactrir.reading.description import Description
from exactrir.reading.features import Feature
from exactrir.reading.objects import text_description
from exactrir.reading.request import Request
from exactrir.systems.numbers import Floats
from exactrir.systems.plant import Plant
from exactrir.systems.timebase import UNSTATED

# Starts as a path does, ends in an extension, or is made of words alone.
_PATH_LIKE = (
    r"(\.{1,2}[/\\]|/\w|~|[A-Za-z]:[/\\]).*"
    r"|.*[\w)]\.(m|[A-Za-z][A-Za-z0-9]{1,4})"
    r"|(?=.*[A-Za-z]{4})[\w/\\.-]+"
)
_LONGEST_PATH = 300
_T = TypeVar("_T")


def read_subject(
    analysis: Analysis, argument: str, request: Request, over: object, dt: str | None
) -> Any:
    if analysis.subject is Subject.FREQUENCY:
        return argument
    if analysis.subject in SETS:
        from exactrir.reading.files.plant_files import from_text_file

        read = partial(analysis.set_of, over=over, dt=dt)
        as_file = partial(from_text_file, request=request, read=read)
        return _text_or_file(argument, lambda text: read(text, request), as_file)
    described = _read(argument, analysis.takes, request)
    return analysis.subject_of(described, dt)


def controller_for(argument: str, plant: Plant, floats: Floats) -> Plant:
    with about_the_controller():
        controller = read_controller(argument, floats)
        if isinstance(controller, str):
            return settled_controller(text_description(controller, Request(floats)), plant.dt)
        return settled_controller(controller, plant.dt or 0)


def read_controller(argument: str, floats: Floats) -> str | Description:
    """Read a file without settling its sample time, which the plant may fill in."""
    if not _names_a_file(argument):
        return argument
    model = _read(argument, Feature.DELAY, Request(floats))
    plant = settled_controller(model, None)
    # A saved plain gain says "continuous", but suits either domain.
    is_gain = plant.dt is None and plant.ratio.is_constant
    return model._replace(system=plant.ratio, timebase=UNSTATED if is_gain else model.timebase)


def _text_or_file(argument: str, as_text: Callable[[str], _T], as_file: Callable[[str], _T]) -> _T:
    try:
        found = as_text(argument)
    except InputError:
        if not _names_a_file(argument):
            raise
        return as_file(argument)
    if os.path.isfile(argument):
        raise InputError(
            f"{argument} is both a file and an expression: write ./{argument} or ({argument})"
        )
    return found


def _read(argument: str, takes: Feature, request: Request) -> Description:
    def as_file(path: str) -> Description:
        from exactrir.reading.files.plant_files import file_description

        return file_description(path, request, takes)

    model = _text_or_file(
        argument, lambda text: text_description(text, request).within(takes), as_file
    )
    for option in sorted({"weights", "odd", "slope", "target"} & {*model.passed_over}):
        show(f"exactrir: note: only the system is read; {option} is set by --{option}", error=True)
    return model


def _names_a_file(argument: str) -> bool:
    if argument == "-" or os.path.exists(argument):
        return True
    return len(argument) < _LONGEST_PATH and re.fullmatch(_PATH_LIKE, argument) is not None
