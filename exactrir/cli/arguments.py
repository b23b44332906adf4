"""A plant or polynomial on the command line: an expression, a file, or - for standard input."""

import os
import re

from exactrir.cli.terminal import show
from exactrir.errors import InputError
from exactrir.systems.convert import plant_of, polynomial_of, text_model
from exactrir.systems.forms import Model
from exactrir.systems.plant import Plant
from exactrir.systems.polynomial import Polynomial

# Starts as a path does, ends in an extension, or is made of words alone.
_PATH_LIKE = (
    r"(\.{1,2}[/\\]|/\w|~|[A-Za-z]:[/\\]).*"
    r"|.*[\w)]\.(m|[A-Za-z][A-Za-z0-9]{1,4})"
    r"|(?=.*[A-Za-z]{4})[\w/\\.-]+"
)
_LONGEST_PATH = 300


def read_plant(argument: str, dt: str | None) -> Plant:
    return plant_of(_read(argument), dt)


def read_polynomial(argument: str, dt: str | None) -> Polynomial:
    return polynomial_of(_read(argument), dt)


def read_controller(argument: str) -> str | dict[str, object]:
    """Read a file without settling its sample time, which the plant may fill in."""
    if not _names_a_file(argument):
        return argument
    model = _read(argument)
    plant, (discrete, period) = plant_of(model, None), model.timebase
    document = {**plant.to_json(), "dt": period or discrete}
    if discrete is None or (not discrete and plant.ratio.is_constant):
        del document["dt"]
    return document


def _read(argument: str) -> Model:
    try:
        model = text_model(argument, "decimal")
    except InputError:
        if not _names_a_file(argument):
            raise
        from exactrir.systems.files.plant_files import file_model

        model = file_model(argument, "decimal")
    else:
        if os.path.isfile(argument):
            raise InputError(
                f"{argument} is both a file and an expression: write ./{argument} or ({argument})"
            )
    for option in sorted({"weights", "odd", "slope", "target"} & {*model.passed_over}):
        show(f"exactrir: note: only the system is read; {option} is set by --{option}", error=True)
    return model


def _names_a_file(argument: str) -> bool:
    if argument == "-" or os.path.exists(argument):
        return True
    return len(argument) < _LONGEST_PATH and re.fullmatch(_PATH_LIKE, argument) is not None
