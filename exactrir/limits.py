"""Size limits on input, checked before any large value is built."""

from numbers import Integral
from typing import TypeGuard

from exactrir.errors import InputError

MAX_DEGREE = 500
MAX_DIGITS = 10_000
MAX_NESTING = 100
MAX_FILE_BYTES = 64 * 2**20
DEFAULT_DIGITS = 15

MAX_BITS = (10**MAX_DIGITS).bit_length()


def check_degree(degree: int) -> None:
    if degree > MAX_DEGREE:
        raise InputError(f"the degree is past the limit of {MAX_DEGREE}")


def check_bits(bits: int) -> None:
    if bits > MAX_BITS:
        raise InputError(f"a coefficient is past the limit of {MAX_DIGITS:,} digits")


def is_whole(value: object) -> TypeGuard[int]:
    """Tell whether a count is an integer of Python's or NumPy's."""
    # The abstract test is slow, and every analysis passes here.
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def whole_number(value: object, name: str, least: int, most: int) -> int:
    """Return an option as Python's own integer, since NumPy's would overflow."""
    if not (is_whole(value) and least <= int(value) <= most):
        raise InputError(f"{name} must be a whole number from {least} to the limit of {most:,}")
    return int(value)


def checked_digits(digits: int) -> int:
    return whole_number(digits, "digits", 1, MAX_DIGITS)
