"""The one description of a system that every reader yields."""

from collections.abc import Callable
from enum import Enum, auto
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, TypeVar

from exactrir.errors import InputError
from exactrir.reading.features import Feature, delay_refusal
from exactrir.reading.parametric import Parametric
from exactrir.systems.numbers import quoted
from exactrir.systems.origin import NO_ORIGIN, Origin, changed
from exactrir.systems.plant import Plant
from exactrir.systems.ratio import Ratio
from exactrir.systems.state_space import System
from exactrir.systems.timebase import UNSTATED, Timebase

_T = TypeVar("_T")
_Plant = TypeVar("_Plant", bound=Plant)


class Written(Enum):
    """How a system was given, which decides the polynomial that it stands for."""

    SYSTEM = auto()
    """As a transfer function: its polynomial is the denominator."""
    TERMS = auto()
    """As a sum or product of powers, which may be negative."""
    LIST = auto()
    """As one list of coefficients, which is no plant."""
    CHARACTERISTIC = auto()
    """As den + num·exp(-Ts), or a loop closed around a delay. That is no plant either."""


class Description(NamedTuple):
    """A system as it was read: uncancelled, perhaps improper, perhaps with no sample time."""

    system: System
    timebase: Timebase = UNSTATED
    written: Written = Written.SYSTEM
    passed_over: tuple[str, ...] = ()
    """Options of an analysis that stood beside the system and were not read."""
    origin: Origin = NO_ORIGIN
    possible_time: str | None = None
    """A variable that may be the sample time or rate. Only the caller's `dt` settles that."""
    family: Parametric | None = None
    """The system, in place of `system`, from a reader that was asked to take a free parameter."""
    is_channel: bool = False
    """Whether the reader has taken the input and output that the caller chose."""
    fallback: "tuple[Callable[[], Description], str] | None" = None
    """Another reading of the input, for where this one is refused, and the warning it needs."""

    @property
    def ratio(self) -> Ratio:
        """The transfer function. A large model converts here."""
        return self.system.as_ratio()

    def within(self, takes: Feature) -> "Description":
        """Return the description, unless it has a feature that the caller does not take."""
        # In discrete time, which the caller may yet choose, a delay is rational.
        if self.system.delay and self.timebase.discrete is False and Feature.DELAY not in takes:
            raise delay_refusal()
        return self

    def changed(self, change: Callable[[Ratio], Ratio]) -> "Description":
        ratio, origin = changed(self.ratio, self.origin, change)
        return self._replace(system=ratio, origin=origin)

    def doubting(self, *texts: str) -> "Description":
        """Warn of each other meaning of the input, and keep the same words for the report."""
        return self._replace(origin=reduce(Origin.doubting, texts, self.origin))

    def given_time(self, dt: object, *, takes_dt: bool = True) -> "Description":
        """Warn once of a variable that may be the sample time, unless the caller gives `dt`."""
        if self.possible_time is None:
            return self
        settled = self._replace(possible_time=None)
        if takes_dt and dt is not None:
            return settled
        return settled.doubting(
            f"there is no Ts, and the variable {self.possible_time} may set the sample time, but "
            f"is passed over: save the sample time as Ts{', or give it as dt (--dt)' * takes_dt}; "
            "0 is continuous time"
        )

    def taken_as(self, take: "Callable[[Description], _T]") -> _T:
        """Return what `take` makes of this reading or, if it refuses, of the fallback."""
        try:
            return take(self)
        except InputError as refusal:
            if self.fallback is None:
                raise
            read, doubt = self.fallback
            try:
                take((other := read())._replace(possible_time=None))
            except InputError:
                raise refusal from None
            return take(other.doubting(doubt))

    def parts(self, dt: object) -> tuple[System, Fraction | None]:
        """Return a plant's system and its sample time, which `dt` may fill in."""
        if self.written is Written.CHARACTERISTIC:
            raise InputError(
                "a sum of terms with different delays, or a loop closed around a delay, is not a "
                "system with one delay; give the open loop (`stability` takes d + n exp(-T*s))"
            )
        if self.written is Written.LIST and not self.ratio.is_constant:
            raise InputError(
                "one list of coefficients is a polynomial, not a plant; give num and den"
            )
        return self.system, self.sample_time(dt)

    def sample_time(self, dt: object) -> Fraction | None:
        return self.timebase.settled(dt)

    def plant(self, dt: object, kind: type[_Plant]) -> _Plant:
        return self.taken_as(lambda model: model._plant(dt, kind))

    def _plant(self, dt: object, kind: type[_Plant]) -> _Plant:
        system, sample = self.parts(dt)
        origin = self.given_time(dt).origin
        if sample is not None or system.is_constant:
            discrete, period = self.timebase.merged(Timebase.of(dt))
            if not period and discrete is not None:
                origin = origin._replace(dt=discrete)
        return kind.from_system(system, sample, origin)


def no_variables() -> InputError:
    return InputError(
        "var (--var) names a variable of a script or a saved workspace, and this has none"
    )


def no_such_variable(var: object, names: list[str]) -> InputError:
    if not names:
        return no_variables()
    listed = ", ".join(map(quoted, names[:12])) + ", ..." * (len(names) > 12)
    return InputError(f"no variable {quoted(str(var))} holds a system; the variables are {listed}")
