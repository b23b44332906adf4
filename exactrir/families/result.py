"""The intervals of a parameter in which a property holds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from exactrir.algebra.algebraic import describe
from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.rationals import decimal_text
from exactrir.families.cells import Cells
from exactrir.families.ends import Cause, RangeEnd
from exactrir.limits import DEFAULT_DIGITS
from exactrir.results.base import Result
from exactrir.results.report import Report, abridged
from exactrir.systems.family import Family

_WORDS = {
    "stability": ("polynomial", "The polynomial is stable"),
    "closed-loop": ("loop", "The closed loop is stable"),
    "exact": ("plant", "The papers' condition gives ρ = 1/‖g‖"),
}
_CAUSES = {
    Cause.UNDEFINED: "a coefficient is undefined",
    Cause.DEGREE: "the degree drops",
    Cause.POLES: "a pole is on the boundary",
    Cause.PEAK: "no peak of the gain suits the number of unstable poles any longer",
    Cause.RATE: "the phase change rate at the peak no longer exceeds its threshold",
    Cause.UNDECIDED: "undecided: the condition may or may not hold at this one value",
}


@dataclass(frozen=True)
class ParameterInterval:
    """The property holds strictly between the ends. An infinite end has None for what happens."""

    lower: Enclosure
    upper: Enclosure
    at_lower: RangeEnd | None
    at_upper: RangeEnd | None


@dataclass(frozen=True)
class RangeResult(Result):
    """`intervals` lists every maximal open interval in which the property `of` holds, rising.

    Finite ends are exact `AlgebraicNumber`s. `value in result` tells whether one holds the value,
    and the result is true if there is any interval.
    """

    kind = "range"
    format_version = 2
    claims = ("intervals",)

    family: Family
    of: str
    intervals: tuple[ParameterInterval, ...]
    _cells: Cells = field(repr=False, compare=False)
    _hints: Mapping[str, object] = field(repr=False, compare=False)
    digits: int = field(default=DEFAULT_DIGITS, repr=False, compare=False, kw_only=True)

    def __bool__(self) -> bool:
        return bool(self.intervals)

    def __contains__(self, value: int | float | Fraction | Enclosure) -> bool:
        return any(each.lower < value and each.upper > value for each in self.intervals)

    def _problem(self) -> Mapping[str, object]:
        return {"of": self.of, **self.family.to_json()}

    def _proof(self) -> Mapping[str, object]:
        return {"factors": self._cells.proof(), **self._hints}

    def in_words(self) -> str:
        """Return the intervals as inequalities."""
        texts = [_inequality(each, self.family.parameter) for each in self.intervals]
        return " or ".join(texts) or f"no {self.family.parameter}"

    def report(self) -> Report:
        family, (label, claim) = self.family, _WORDS[self.of]
        domain = "continuous time" if family.dt is None else f"dt = {decimal_text(family.dt)}"
        rows = [(label, f"{abridged(str(family))}  ({domain})"), *family.notes]
        count, words = len(self.intervals), self.in_words()
        if count > 1:
            rows += [("interval", _inequality(each, family.parameter)) for each in self.intervals]
        ends = {
            f"{family.parameter} = {describe(value)}: {_happening(end)}": None
            for each in self.intervals
            for value, end in ((each.lower, each.at_lower), (each.upper, each.at_upper))
            if end is not None
        }
        rows += [("at", text) for text in ends]
        if count > 1 or (count == 0 and self.of == "exact"):
            where = f"{count} intervals" if count else "no interval"
            return Report(f"{claim} in {where} of {family.parameter}.", rows)
        return Report(f"{claim} for {words}.", rows)


def _inequality(interval: ParameterInterval, name: str) -> str:
    lower, upper = interval.lower, interval.upper
    if lower.lo == -math.inf:
        return f"every {name}" if upper.hi == math.inf else f"{name} < {describe(upper)}"
    if upper.hi == math.inf:
        return f"{name} > {describe(lower)}"
    return f"{describe(lower)} < {name} < {describe(upper)}"


def _happening(end: RangeEnd) -> str:
    parts = [_CAUSES[end.cause]] if end.cause in _CAUSES else []
    if end.frequencies:
        parts.append(f"roots on the boundary at ω = {', '.join(map(describe, end.frequencies))}")
    return "; ".join(parts)
