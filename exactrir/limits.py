"""Size limits on input, checked before any large value is built."""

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


def check_digits(digits: int) -> None:
    """Refuse a requested accuracy that is not a whole number within the limit."""
    if type(digits) is not int or not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"digits must be a whole number from 1 to the limit of {MAX_DIGITS:,}")
