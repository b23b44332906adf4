"""What there is to say about an analysis. Functions are named, so that none loads before use."""

from collections.abc import Callable, Collection
from enum import Enum, auto
from importlib import import_module
from typing import Any, NamedTuple

from exactrir.catalogue.published import published
from exactrir.errors import InputError
from exactrir.reading.convert import characteristic_of, plant_of, polynomial_of
from exactrir.reading.description import Description
from exactrir.reading.features import RATIONAL, Feature
from exactrir.reading.request import Request


class Subject(Enum):
    PLANT = auto()
    POLYNOMIAL = auto()
    FREQUENCY = auto()
    FAMILY = auto()
    BOX = auto()


SETS = (Subject.FAMILY, Subject.BOX)


class Holds(Enum):
    FLAG = auto()
    COUNT = auto()
    NUMBER = auto()
    NUMBERS = auto()
    SYSTEM = auto()
    TEXT = auto()


class Option(NamedTuple):
    """A keyword argument. In `help`, {default} stands for the function's own default."""

    name: str
    holds: Holds
    metavar: str | None
    help: str
    required: bool = False
    in_batch: bool = True
    spelling: str | None = None

    @property
    def flag(self) -> str:
        return f"--{self.spelling or self.name.replace('_', '-')}"


class Variant(NamedTuple):
    """Another function, which answers when all of these options are given. It has no figure."""

    options: tuple[str, ...]
    function: str


class Clash(NamedTuple):
    """Options that make no sense together, or without another."""

    options: tuple[str, ...]
    message: str
    unless: str | None = None


class Analysis(NamedTuple):
    name: str
    """The command, and the `kind` of the function's result."""
    function: str
    """Its module within the package, a colon, and its name."""
    subject: Subject
    argument: str
    help: str
    examples: tuple[str, ...]
    options: tuple[Option, ...] = ()
    figure: str | None = None
    """The function in `plotting` that draws the result."""
    takes: Feature = RATIONAL
    has_digits: bool = True
    offers_dt: bool = True
    searches: bool = False
    """Whether it may call on SciPy, which is slow to load."""
    in_batch: bool = True
    variants: tuple[Variant, ...] = ()
    clashes: tuple[Clash, ...] = ()
    columns: tuple[str, ...] = ()
    """The claims that a batch's table shows, as paths into the certificate."""

    @property
    def function_name(self) -> str:
        return self.function.partition(":")[2]

    @property
    def has_channels(self) -> bool:
        """Whether its input may be one channel of a MIMO system."""
        return self.subject not in (Subject.FREQUENCY, Subject.BOX)

    def subject_of(self, model: Description, dt: Any) -> Any:
        """Return the plant or polynomial that a description stands for in this analysis."""
        if self.subject is Subject.PLANT:
            return plant_of(model, dt)
        return (characteristic_of if Feature.DELAY in self.takes else polynomial_of)(model, dt)

    def set_of(self, given: object, request: Request, over: object, dt: Any) -> Any:
        """Return the family or the interval polynomial of anything but a file's name."""
        if self.subject is Subject.FAMILY:
            return loaded("reading.families:family_of")(given, request, over, dt)
        request.refuse_script_options()
        return loaded("reading.boxes:box_of")(given, dt, request.floats)

    def variant_for(self, given: Collection[str]) -> Variant | None:
        """Refuse options that clash, and return the first variant that the others ask for."""
        for clash in self.clashes:
            if all(name in given for name in clash.options) and clash.unless not in given:
                raise InputError(clash.message)
        asked = (v for v in self.variants if all(name in given for name in v.options))
        return next(asked, None)


def loaded(function: str) -> Callable[..., Any]:
    module, _, name = function.partition(":")
    found: Callable[..., Any] = getattr(import_module(f"exactrir.{module}"), name)
    return published(found)
