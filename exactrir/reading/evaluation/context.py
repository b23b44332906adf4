"""What one reading of a text keeps beside its values: its budget, roundings and decisions."""

import math
from collections.abc import Callable, Sequence
from enum import Enum, auto
from fractions import Fraction

from flint import acb, arb, ctx, fmpq

from exactrir.errors import InputError
from exactrir.reading.evaluation.arithmetic import Calculator, Complex, complex_number
from exactrir.reading.evaluation.tree import Language
from exactrir.reading.evaluation.values import Number, Table, Value, as_number, as_real
from exactrir.systems.numbers import FORMATS, Floats, exact_number
from exactrir.systems.origin import WARNING, Note
from exactrir.systems.timebase import Timebase


class Opinion(Enum):
    """Exact arithmetic is the first opinion. The others show where a real run could differ."""

    EXACT = auto()
    IN_DOUBLES = auto()
    """Each operation on numbers is rounded, which may turn a comparison or a floor."""
    OTHER_FORM = auto()
    """Coefficients and matrices that a toolbox is free to choose are chosen otherwise."""


class Context:
    def __init__(
        self,
        language: Language,
        floats: Floats = "decimal",
        typed_periods: Sequence[Fraction] | None = None,
        opinion: Opinion = Opinion.EXACT,
    ) -> None:
        self.language, self.floats, self.opinion = language, floats, opinion
        self.is_python = language is Language.PYTHON
        self.is_octave = False
        """Whether a MATLAB script has one of Octave's marks."""
        self.has_numpy_numbers = False
        self.factors: dict[object, int] = {}
        self.calculator = Calculator()
        self.numerals: list[str] = []
        self.notes: dict[Note, None] = {}
        """The roundings and choices behind the statement at hand, in order."""
        self.times: dict[Timebase, None] = {}
        self.periods: list[Fraction] = []
        self._typed_periods = typed_periods
        self.decisions: list[object] = []
        self.has_chosen_form = False
        self._frozen: dict[int, object] = {}

    def note(self, label: str, text: str) -> None:
        self.notes[label, text] = None

    def doubt(self, text: str) -> None:
        self.note(WARNING, text)

    def number(self, text: str) -> fmpq:
        value = exact_number(text, self.floats, "a number")
        self.numerals.append(text)
        # Digits that are written out are bounded by the text's length; an exponent is not.
        self.calculator.spend(10 + max(0, value.height_bits() - 3 * len(text)) // 64)
        return value

    def computed(self, value: fmpq) -> fmpq:
        return exact_number(value, "float64") if self.opinion is Opinion.IN_DOUBLES else value

    def decided(self, outcome: Value) -> Value:
        self.decisions.append(outcome)
        return outcome

    def takes_other_form(self) -> bool:
        self.has_chosen_form = True
        return self.opinion is Opinion.OTHER_FORM

    def refuse_in_octave(self, what: str) -> None:
        if self.is_octave:
            raise InputError(f"Octave's {what} is not MATLAB's; write the system's formula in z")

    def freeze(self, *tables: Value) -> None:
        """Mark arrays whose memory NumPy may share in a way that is not followed here."""
        self._frozen |= {id(x.store): x.store for x in tables if isinstance(x, Table)}

    def is_frozen(self, table: Table) -> bool:
        return id(table.store) in self._frozen

    def stating(self, time: Timebase) -> Timebase:
        """Keep a time domain. Its period is as typed, even in a reading that rounds numbers."""
        if time.period is not None:
            typed, index = self._typed_periods, len(self.periods)
            if typed is not None and self.floats in FORMATS:
                if index == len(typed):
                    raise InputError("a sample time is 0 as typed, but not once it is rounded")
                time = Timebase(True, typed[index])
            self.periods += [time.period] if time.period else []
        self.times[time] = None
        return time

    def constant(self, name: str, value: float) -> fmpq:
        self.note(name, f"it is rounded to {value!r}")
        return exact_number(repr(value), self.floats)

    def approximated(self, name: str, function: Callable[..., acb | arb], *given: Value) -> Number:
        """Return a function's value as the nearest double, which the script's own run would use."""
        if self.language is Language.FORMULA:
            raise InputError(f"{name} is irrational in general; write a decimal or a fraction")
        pairs = [parts_of(value) for value in given]
        bits = 160 + max(part.height_bits() for pair in pairs for part in pair)
        self.calculator.spend(200 + bits)
        with ctx.workprec(bits):
            ball = acb(function(*(acb(arb(x), arb(y)) for x, y in pairs)))
        if not ball.is_exact():
            self.note(name, "its value is rounded to the nearest double")
        return complex_number(self.double(ball.real), self.double(ball.imag))

    def double(self, ball: arb) -> fmpq:
        if not ball.is_finite() or not math.isfinite(value := float(ball)):
            raise InputError("the value is infinite, or is not defined")
        return fmpq(0) if ball.contains(0) else exact_number(repr(value), self.floats)


def parts_of(value: Value) -> tuple[fmpq, fmpq]:
    """Return the real and the imaginary part of a number."""
    number = as_number(value)
    return (number.real, number.imag) if isinstance(number, Complex) else (as_real(number), fmpq(0))
