"""The three forms of a system (coefficients, roots, matrices), and what reading one yields."""

import re
from collections import Counter
from enum import Enum, auto
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly

from exactrir.errors import InputError
from exactrir.limits import check_degree
from exactrir.systems.arrays import flat, read_coefficients
from exactrir.systems.numbers import Floats, exact_number
from exactrir.systems.ratio import Ratio, product
from exactrir.systems.timebase import UNSTATED, Timebase

DELAY_ADVICE = (
    "a time delay is not rational: replace exp(-sT) by a Padé approximation such as "
    "(1 - sT/2)/(1 + sT/2), or leave it out and compare T with the delay margin from `margins`"
)
_UNSIGNED = r"[0-9./]++(?:[eE][+-]?[0-9]++)?"
_COMPLEX = rf"\(?([+-]?{_UNSIGNED}(?=[+-]))?([+-]?)({_UNSIGNED})?[ij]\)?"


class Written(Enum):
    """How a system was given, which decides the polynomial that it stands for."""

    SYSTEM = auto()
    """As a transfer function: its polynomial is the denominator."""
    TERMS = auto()
    """As a sum or product of powers, which may be negative."""
    LIST = auto()
    """As one list of coefficients, which is no plant."""


class Model(NamedTuple):
    """A system as it was read: uncancelled, perhaps improper, perhaps with no sample time."""

    ratio: Ratio
    timebase: Timebase = UNSTATED
    written: Written = Written.SYSTEM
    passed_over: tuple[str, ...] = ()
    """Options of an analysis that stood beside the system and were not read."""

    def as_ratio(self) -> Ratio:
        if self.written is Written.LIST and not self.ratio.is_constant:
            raise InputError(
                "one list of coefficients is a polynomial, not a plant; give num and den"
            )
        return self.ratio


def listed_model(coefficients: object, floats: Floats) -> Model:
    polynomial = read_coefficients(coefficients, floats, "polynomial")
    return Model(Ratio.polynomial(polynomial), UNSTATED, Written.LIST)


def coefficient_ratio(num: object, den: object, floats: Floats) -> Ratio:
    top = read_coefficients(num, floats, "numerator")
    bottom = read_coefficients(den, floats, "denominator")
    if bottom.is_zero():
        raise InputError("the denominator is zero")
    return Ratio(top, bottom)


def single_number(value: object, floats: Floats, name: str) -> fmpq:
    entries = flat(value, name)
    if len(entries) != 1:
        raise InputError(f"{name} must be one number, not {len(entries)}")
    return exact_number(entries[0], floats, name)


def root_ratio(zeros: object, poles: object, gain: object, floats: Floats) -> Ratio:
    """Return gain · Π(x - zero)/Π(x - pole)."""
    factor = fmpq_poly([single_number(gain, floats, "the gain")])
    num = product(from_roots(zeros, floats, "zero"), factor)
    return Ratio(num, from_roots(poles, floats, "pole")).checked()


def from_roots(roots: object, floats: Floats, name: str) -> fmpq_poly:
    """Return the monic polynomial. A conjugate must match exactly: nothing is rounded."""
    entries = flat(roots, f"the list of {name}s")
    check_degree(len(entries))
    counts = Counter(_complex_parts(entry, floats, f"a {name}") for entry in entries)
    result = fmpq_poly([1])
    for (real, imag), count in counts.items():
        if counts[real, -imag] != count:
            raise InputError(
                f"a complex {name} has no exact conjugate, so the coefficients would be complex"
            )
        factor = fmpq_poly([real**2 + imag**2, -2 * real, 1] if imag else [-real, 1])
        for _ in range(count if imag >= 0 else 0):
            result = product(result, factor)
    return result


def _complex_parts(value: Any, floats: Floats, name: str) -> tuple[fmpq, fmpq]:
    parts: tuple[object, object] = (value, 0)
    if isinstance(value, str):
        match = re.fullmatch(_COMPLEX, re.sub(r" ?([+-]) ?", r"\1", value.strip()))
        if match:
            parts = (match[1] or 0, match[2] + (match[3] or "1"))
    elif getattr(value, "imag", 0):
        parts = (value.real, value.imag)
    return exact_number(parts[0], floats, name), exact_number(parts[1], floats, name)
