"""Calling a function on one system, and telling what is wrong with its answer."""

import inspect
import math
import os
import textwrap
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from exactrir.algebra.enclosure import Enclosure
from exactrir.basics.stability import stability
from exactrir.errors import InputError, InputWarning, warn
from exactrir.limits import MAX_DEGREE
from exactrir.memory import is_out_of_memory, memory_cap
from exactrir.reading.convert import as_plant, as_polynomial
from exactrir.testing.causes import cause_of
from exactrir.testing.doubles import Doubles
from exactrir.testing.findings import Fault, Finding, NotApplicable
from exactrir.testing.oracles import Oracle, oracle
from exactrir.testing.second_opinion import second_opinion

Function = Callable[..., Any]
DEFAULT_TOLERANCE = 1e-6
_LONGEST_ANSWER = 2000
_SAMPLE_TIMES = ("dt", "ts")


class _Parameters(NamedTuple):
    """How many arguments a function requires, and the name of its optional sample time."""

    required: int
    dt: str | None
    takes_delay: bool = False


def _parameters(function: Function) -> _Parameters:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return _Parameters(1, None)
    required, dt, takes_delay = 0, None, False
    for each in parameters:
        if each.name == "delay" and each.kind is not each.POSITIONAL_ONLY:
            takes_delay = True
            continue
        is_dt = each.name.lower() in _SAMPLE_TIMES
        is_required = each.kind < each.VAR_POSITIONAL and each.default is each.empty
        if is_required or (is_dt and each.kind is each.POSITIONAL_ONLY):
            required += 1
        elif is_dt:
            dt = each.name
    return _Parameters(max(required, 1), dt, takes_delay)


def _crash_text(error: Exception) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    where = f" ({os.path.basename(place.filename)}, line {place.lineno})"
    return f"{type(error).__name__}: {error}{where * (place.filename != __file__)}"


@dataclass(frozen=True)
class Examination:
    """One function against one oracle. A `conservative` function may fall below the truth."""

    check: str
    function: Function
    tolerance: float = DEFAULT_TOLERANCE
    conservative: bool = False
    options: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not (isinstance(self.tolerance, int | float) and 0 <= self.tolerance < 1):
            raise InputError("the tolerance must be a number from 0 to below 1")
        if not callable(self.function):
            raise InputError("the function under test cannot be called")
        if self._parameters.required > self._lists + 1:
            raise InputError("the function under test takes too many arguments")
        if self.conservative and not self.oracle.has_lower_bounds:
            warn(f"conservative=True has no effect on check_{self.check}", InputWarning)

    @cached_property
    def oracle(self) -> Oracle:
        return oracle(self.check, self.options)

    @cached_property
    def _parameters(self) -> _Parameters:
        return _parameters(self.function)

    @property
    def _lists(self) -> int:
        return 1 if self.oracle.takes_polynomial else 2

    @property
    def name(self) -> str:
        return str(getattr(self.function, "__name__", type(self.function).__name__))

    @property
    def takes_dt(self) -> bool:
        return self._parameters.required != self._lists or self._parameters.dt is not None

    def _call(self, doubles: Doubles) -> Any:
        required, dt, takes_delay = self._parameters
        if required < self._lists:
            return self.function(doubles.plant())
        arguments = [*map(list, doubles.parts), doubles.dt][:required]
        keywords = {dt: doubles.dt} if dt else {}
        return self.function(
            *arguments, **keywords, **({"delay": doubles.delay} if takes_delay else {})
        )

    def _refuse_a_lost_delay(self) -> None:
        if not self.oracle.takes_delay:
            raise InputError(f"check_{self.check} does not take a system with a time delay")
        if self._parameters.required >= self._lists and not self._parameters.takes_delay:
            raise InputError("the system has a time delay, but the function under test takes none")

    def run(self, system: object, *, confirm: bool = False) -> Finding | None:
        """Return what is wrong, or None. Raise `NotApplicable` if there is nothing to compare.

        With `confirm` a finding has a second opinion, if there is one to give.
        """
        read = as_polynomial if self.oracle.takes_polynomial else as_plant
        doubles = Doubles.of(read(system))
        if doubles.dt and not self.takes_dt:
            raise InputError(
                "the system is discrete, but the function under test takes no dt; "
                "add that parameter, or draw systems with discrete=False"
            )
        if doubles.delay:
            self._refuse_a_lost_delay()
        result = self.oracle.solve(doubles.exact())
        truth = self.oracle.truth(result)
        try:
            got = self._read(self._call(doubles))
        except NotApplicable:
            raise
        except Exception as error:
            if memory_cap() is not None and is_out_of_memory(error):
                raise  # The cap is at fault, and not the function.
            got, fault = _crash_text(error), Fault.CRASH
        else:
            if (found := self._judge(got, truth)) is None:
                return None
            fault = Fault.ROUNDING if self._rounding_explains(doubles, got, truth) else found
        snippet = self._snippet(doubles)
        shown = textwrap.shorten(str(got), _LONGEST_ANSWER, placeholder=" ...")
        return Finding(
            self.name,
            fault,
            doubles.exact(),
            shown,
            str(truth),
            snippet,
            result,
            cause_of(fault, got, truth, self.oracle.judge, self.tolerance),
            second_opinion=second_opinion(result, got) if confirm else None,
        )

    def _read(self, answer: Any) -> Any:
        try:
            return self.oracle.read(answer)
        except (TypeError, ValueError):
            raise TypeError(f"check_{self.check} cannot read the answer {answer!r}") from None

    def _judge(self, got: Any, truth: Any) -> Fault | None:
        if self.conservative and isinstance(truth, Enclosure) and 0 <= got <= truth.lo:
            return None
        return self.oracle.judge(got, truth, self.tolerance)

    def _truth_at(self, doubles: Doubles) -> Any:
        with suppress(InputError, NotApplicable):
            return self.oracle.truth(self.oracle.solve(doubles.exact()))
        return None

    def _rounding_explains(self, doubles: Doubles, got: Any, truth: Any) -> bool:
        """Try each coefficient one unit up and down, then all at once, in several patterns."""
        places = list(doubles.places())
        moves = [{place: step} for step in (1, -1) for place in places]
        truths = [self._truth_at(doubles.nudged(move)) for move in moves]
        patterns = [{p: 1 - p[1] // run % 2 * 2 for p in places} for run in (1, 2, MAX_DEGREE + 1)]
        if isinstance(truth, Enclosure):
            rises = [near is None or near.lo > truth.lo for near in truths]
            patterns.append({p: 1 if up else -1 for p, up in zip(places, rises, strict=False)})
        corners = [
            doubles.nudged({place: side * step for place, step in pattern.items()})
            for pattern in patterns
            for side in (1, -1)
        ]
        truths = [
            near for near in [truth, *truths, *map(self._truth_at, corners)] if near is not None
        ]
        if isinstance(truth, Enclosure):
            # A pole that rounding can move across the boundary passes through an infinite norm.
            counts = {stability(near.exact()).outside for near in corners}
            most = (
                math.inf if self.check == "norm" and len(counts) > 1 else max(t.hi for t in truths)
            )
            truths = [Enclosure(min(near.lo for near in truths), most)]
        return any(self._judge(got, near) is None for near in truths)

    def _snippet(self, doubles: Doubles) -> str:
        lines = ["import exactrir as xr"]
        module, name = getattr(self.function, "__module__", None) or "", self.name
        if not name.isidentifier():
            name = "function"
        elif all(map(str.isidentifier, module.split("."))) and module != "__main__":
            lines += [f"from {module} import {name}"] * (
                name == getattr(self.function, "__qualname__", "")
            )
        options = {"tolerance": self.tolerance, **self.options, "strict": True}
        options |= {"conservative": True} if self.conservative else {}
        keywords = ", ".join(f"{key}={value!r}" for key, value in options.items())
        lines.append(f"system = {doubles.source()}")
        return "\n".join([*lines, f"xr.testing.check_{self.check}({name}, system, {keywords})"])
