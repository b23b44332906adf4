"""A plant or polynomial on the command line: an expression, a file, or - for standard input."""

from exactrir.systems.convert import as_plant, as_polynomial
from exactrir.systems.plant import Plant
from exactrir.systems.polynomial import Polynomial


def read_plant(argument: str, dt: str | None) -> Plant:
    return as_plant(argument, dt)


def read_polynomial(argument: str, dt: str | None) -> Polynomial:
    return as_polynomial(argument, dt)
