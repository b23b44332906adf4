"""`as_plant` and `as_polynomial`: what every analysis accepts."""

from exactrir.errors import InputError
from exactrir.systems.numbers import Floats
from exactrir.systems.parser import parse_ratio
from exactrir.systems.plant import Plant, SampleTime
from exactrir.systems.polynomial import Polynomial


def as_plant(system: object, dt: SampleTime = None, *, floats: Floats = "decimal") -> Plant:
    if isinstance(system, Plant):
        return system
    if isinstance(system, str):
        return Plant.parse(system, dt)
    raise InputError(f"a {type(system).__name__} is not a plant")


def as_polynomial(
    value: object, dt: SampleTime = None, *, floats: Floats = "decimal"
) -> Polynomial:
    """Return a polynomial; for a transfer function, its denominator with any hidden modes."""
    if isinstance(value, Polynomial):
        return value
    if isinstance(value, list | tuple):
        return Polynomial(value, dt, floats=floats)
    if isinstance(value, str):
        ratio, sample = parse_ratio(value, dt)
        if ratio.den.degree() == 0:
            return Polynomial(ratio.num / ratio.den[0], sample)
    plant = as_plant(value, dt, floats=floats)
    return Polynomial(plant.ratio.den, plant.dt)
