"""The three forms of a system (coefficients, roots, matrices)."""

import re
from collections import Counter
from functools import partial
from itertools import chain
from typing import Any

from flint import fmpq, fmpq_poly

from exactrir.errors import InputError
from exactrir.limits import check_degree
from exactrir.reading.arrays import coefficient_list, flat
from exactrir.reading.channels import Channel, coefficient_channel
from exactrir.reading.description import Description, Written
from exactrir.rounding.twins import origin_of, origin_of_coefficients
from exactrir.systems.numbers import Floats, exact_number, exact_polynomial
from exactrir.systems.origin import Origin
from exactrir.systems.ratio import Ratio, product
from exactrir.systems.timebase import UNSTATED

_UNSIGNED = r"[0-9./]++(?:[eE][+-]?[0-9]++)?"
_COMPLEX = rf"\(?([+-]?{_UNSIGNED}(?=[+-]))?([+-]?)({_UNSIGNED})?[ij]\)?"


def listed_description(coefficients: object, floats: Floats) -> Description:
    entries = coefficient_list(coefficients, "polynomial")

    def read(reading: Floats) -> Ratio:
        return Ratio.polynomial(exact_polynomial(entries, reading, "polynomial"))

    origin = origin_of(read, entries, floats)
    return Description(read(floats), UNSTATED, Written.LIST, origin=origin)


def given_coefficients(num: object, den: object, floats: Floats) -> tuple[Ratio, Origin]:
    top, bottom = coefficient_list(num, "numerator"), coefficient_list(den, "denominator")
    read = partial(_listed_ratio, top, bottom)
    return read(floats), origin_of_coefficients(read, top, bottom, floats)


def coefficient_description(num: object, den: object, floats: Floats) -> Description:
    ratio, origin = given_coefficients(num, den, floats)
    return Description(ratio, origin=origin)


def channel_description(num: object, den: object, floats: Floats, channel: Channel) -> Description:
    """Read coefficients that may be those of several channels."""
    top, bottom, entry = coefficient_channel(num, den, channel)
    return entry.marked(coefficient_description(top, bottom, floats))


def coefficient_ratio(num: object, den: object, floats: Floats) -> Ratio:
    top, bottom = coefficient_list(num, "numerator"), coefficient_list(den, "denominator")
    return _listed_ratio(top, bottom, floats)


def _listed_ratio(num: list[object], den: list[object], floats: Floats) -> Ratio:
    top = exact_polynomial(num, floats, "numerator")
    bottom = exact_polynomial(den, floats, "denominator")
    if bottom.is_zero():
        raise InputError("the denominator is zero")
    return Ratio(top, bottom)


def in_inverse_powers(num: object, den: object) -> tuple[list[object], list[object]]:
    """Turn coefficients of rising powers of 1/z into those of falling powers of z."""
    top, bottom = flat(num, "the numerator"), flat(den, "the denominator")
    length = max(len(top), len(bottom))
    return top and top + [0] * (length - len(top)), bottom and bottom + [0] * (length - len(bottom))


def root_description(zeros: object, poles: object, gain: object, floats: Floats) -> Description:
    parts = (
        flat(zeros, "the list of zeros"),
        flat(poles, "the list of poles"),
        flat(gain, "the gain"),
    )
    read = partial(root_ratio, *parts)
    return Description(read(floats), origin=origin_of(read, chain(*parts), floats))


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
