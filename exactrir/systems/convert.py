"""`as_plant` and `as_polynomial`: what every analysis accepts."""

from exactrir.errors import InputError
from exactrir.systems.numbers import Floats, sample_time
from exactrir.systems.parser import parse_ratio
from exactrir.systems.plant import Plant, SampleTime
from exactrir.systems.polynomial import Polynomial
from exactrir.systems.state_space import state_space_ratio


def as_plant(system: object, dt: SampleTime = None, *, floats: Floats = "decimal") -> Plant:
    if isinstance(system, Plant):
        return system
    if isinstance(system, str):
        return Plant.parse(system, dt)
    if isinstance(system, dict) and "A" in system:
        dt = system.get("dt") if dt is None else dt
        system = (system["A"], system["B"], system["C"], system.get("D", 0))
    if isinstance(system, tuple) and len(system) == 4:
        ratio = state_space_ratio(system[0], system[1], system[2], system[3], floats)
        return Plant.from_polynomials(ratio.num, ratio.den, sample_time(dt))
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
