"""What a description says about time, which may be nothing, and how two statements combine."""

from fractions import Fraction
from typing import NamedTuple

from exactrir.algebra.rationals import decimal_text
from exactrir.errors import InputError
from exactrir.systems.numbers import sample_time
from exactrir.systems.state_space import System

# A few units in the last place of a single, so that either precision is recognised.
_ROUNDING = Fraction(1, 10**6)


def periods_refusal(first: Fraction, second: Fraction) -> InputError:
    texts = decimal_text(first), decimal_text(second)
    cause = f"the sample times differ: {texts[0]} and {texts[1]}"
    if abs(first - second) <= _ROUNDING * first:
        cause += (
            "; they differ only by rounding, but are compared exactly, "
            f"so give both as {min(texts, key=len)}"
        )
    elif 1 in (first, second):
        other = decimal_text(first * second)
        cause += f"; a bare z has the sample time 1, so give dt={other} or use z.with_dt({other})"
    return InputError(cause)


def common_sample_time(*systems: tuple[Fraction | None, System]) -> Fraction | None:
    """Return the sample time that one or two systems share. A plain gain suits either domain."""
    (first, one), (second, other) = systems[0], systems[-1]
    if first == second or (first is None and one.is_constant):
        return second
    if second is None and other.is_constant:
        return first
    if first is None or second is None:
        raise InputError("continuous (s) and discrete (z) time are mixed")
    raise periods_refusal(first, second)


class Timebase(NamedTuple):
    """A field is None while nothing has stated it."""

    discrete: bool | None = None
    period: Fraction | None = None

    @classmethod
    def of(cls, dt: object) -> "Timebase":
        """Read `dt` as python-control does: None is open, 0 continuous, True any period."""
        if dt is None:
            return cls()
        if dt is True:
            return cls(True)
        period = sample_time(dt)
        return cls(period is not None, period)

    def merged(self, other: "Timebase") -> "Timebase":
        if {self.discrete, other.discrete} == {True, False}:
            raise InputError("continuous (s) and discrete (z) time are mixed")
        if self.period and other.period and self.period != other.period:
            raise periods_refusal(self.period, other.period)
        discrete = other.discrete if self.discrete is None else self.discrete
        return Timebase(discrete, self.period or other.period)

    def settled(self, dt: object) -> Fraction | None:
        """Return the sample time, given the caller's `dt`, which may fill in but not overrule."""
        asked = Timebase.of(dt)
        if self.discrete is False and asked.discrete:
            raise InputError(
                "the system is continuous (s) and takes no sample time; dt does not discretise it"
            )
        if self.discrete and asked.discrete is False:
            raise InputError("the system is discrete (z), but a sample time of 0 means continuous")
        both = self.merged(asked)
        return (both.period or Fraction(1)) if both.discrete else None


UNSTATED = Timebase()
CONTINUOUS = Timebase(False)
DISCRETE = Timebase(True)
VARIABLES = {"s": CONTINUOUS, "S": CONTINUOUS, "z": DISCRETE, "Z": DISCRETE}
