"""Reading the controller that goes with a plant."""

from collections.abc import Iterator
from contextlib import contextmanager

from exactrir.errors import InputError
from exactrir.limits import check_degree
from exactrir.reading.building import Improper
from exactrir.reading.convert import as_plant, read_description
from exactrir.reading.description import Description
from exactrir.reading.features import Feature
from exactrir.reading.request import Request
from exactrir.systems.plant import Plant, SampleTime


def read_loop(loop: object, controller: object) -> tuple[Plant, Plant, Plant | None]:
    """Return the whole loop, the plant, and the controller if there is one."""
    plant = as_plant(loop)
    if controller is None:
        return plant, plant, None
    compensator = as_controller(controller, plant)
    check_degree(plant.order + compensator.order)
    loop = plant * compensator
    if compensator.may_be_improper and (loop.may_be_improper or not any(plant.num)):
        raise InputError("the controller is improper, and the plant does not make the loop proper")
    return loop, plant, compensator


def as_controller(controller: object, plant: Plant) -> Plant:
    """Read a controller. Text, plain gains and an unspecified `dt=True` take the plant's."""
    is_open = isinstance(controller, str) or getattr(controller, "dt", None) is True
    return controller_at(controller, plant.dt if is_open else None)


def controller_at(controller: object, dt: SampleTime) -> Plant:
    """Read a controller as `as_plant` does, and name it in any error."""
    with about_the_controller():
        if isinstance(controller, Improper):
            return controller
        if isinstance(controller, Plant):
            return as_plant(controller, dt)
        return settled_controller(read_description(controller, Request(), Feature.DELAY), dt)


def settled_controller(model: Description, dt: SampleTime) -> Plant:
    """The plant's sample time cannot tell what a variable in the controller's file means."""
    return model.given_time(dt, takes_dt=False).plant(
        dt, Improper if model.ratio.num.degree() > model.ratio.den.degree() else Plant
    )


@contextmanager
def about_the_controller() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        cause = str(error).replace("the plant is", "it is")
        raise InputError(f"in the controller: {cause}") from None
