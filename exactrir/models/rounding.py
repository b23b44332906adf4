"""Reading a model's parameters, rounding its transcendental coefficients, and saying so."""

from flint import fmpq

from exactrir.algebra.rationals import decimal_text, round_to_digits
from exactrir.errors import InputError
from exactrir.reading.rounding import MODEL_DIGITS, rounded_polynomial
from exactrir.systems.numbers import exact_number
from exactrir.systems.origin import Note, lasting
from exactrir.systems.plant import Plant

__all__ = ["MODEL_DIGITS", "designed_for", "positive", "rounded_polynomial", "short_text"]
_LONGEST, _SHOWN_DIGITS = 20, 6


def positive(value: object, name: str, *, or_zero: bool = False) -> fmpq:
    exact = exact_number(value, name=name)
    if exact < 0 or (exact == 0 and not or_zero):
        raise InputError(f"{name} must be positive{' or zero' * or_zero}")
    return exact


def designed_for(plant: Plant, design: Plant, *notes: Note) -> Plant:
    """Return a design with its plant's notes, which say nothing of the design's own numbers."""
    theirs = [("designed for", f"a plant ({a}: {b})") for a, b in lasting(plant.all_notes)]
    return design.with_origin(design.origin._replace(notes=(*theirs, *notes)))


def short_text(value: fmpq) -> str:
    """Write a parameter for a note."""
    if len(text := decimal_text(value)) <= _LONGEST:
        return text
    return f"about {decimal_text(round_to_digits(value, _SHOWN_DIGITS))}"
