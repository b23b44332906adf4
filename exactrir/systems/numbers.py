"""Reading users' numbers exactly, within the limits."""

import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple, get_args

from flint import fmpq, fmpq_poly, fmpz

from exactrir.algebra.doubles import binary_polynomial, decimal_polynomial
from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.rationals import binary_exponent, power_of_two
from exactrir.errors import InputError
from exactrir.limits import MAX_BITS, MAX_DEGREE, MAX_DIGITS, check_bits, check_degree

Floats = Literal["decimal", "exact", "float64", "float32", "binary"]
"""How numbers are read. "binary" is the older name of "exact"."""
Number = int | float | Fraction | Decimal | str


class _Format(NamedTuple):
    name: str
    bits: int
    greatest_exponent: int


DOUBLE_BITS, SINGLE_BITS = 53, 24
FORMATS = {
    "float64": _Format("double", DOUBLE_BITS, 1023),
    "float32": _Format("single", SINGLE_BITS, 127),
}
UNROUNDED = ("decimal", "exact", "binary")
_READINGS = get_args(Floats)

_DECIMAL = re.compile(r"([+-]?)([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?)([0-9]++))?")


def quoted(text: str) -> str:
    """Quote a user's text for a message: short, and with no control character."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def check_reading(floats: object) -> None:
    if floats not in _READINGS:
        raise InputError(
            f"floats must be decimal, exact, float64 or float32, not {quoted(str(floats))}"
        )


def exact_number(value: object, floats: Floats = "decimal", name: str = "a coefficient") -> fmpq:
    """Return the rational that a number or its text stands for. `name` says what it is for."""
    check_reading(floats)
    if isinstance(value, str | Decimal):
        result = _from_text(str(value), name)
    elif isinstance(value, bool):
        raise InputError(f"{name} must be a number, not {value}")
    elif isinstance(value, fmpz | fmpq):
        result = fmpq(value)
    elif isinstance(value, numbers.Rational):
        result = fmpq(int(value.numerator), int(value.denominator))
    elif isinstance(value, Enclosure):
        raise InputError(f"{name} must be exact, not an enclosure; give its lo, its hi or float()")
    elif isinstance(value, numbers.Real):
        if not math.isfinite(value):
            raise InputError(f"{name} is {'NaN' if math.isnan(value) else 'infinite'}")
        binary = floats != "decimal"
        result = fmpq(*float(value).as_integer_ratio()) if binary else _from_text(str(value), name)
    elif isinstance(value, numbers.Complex):
        if value.imag != 0:
            raise InputError(f"{name} is complex; only real numbers are supported")
        result = exact_number(value.real, floats, name)
    else:
        raise InputError(f"{name} must be a number, not a {type(value).__name__}")
    check_bits(result.height_bits())
    return _nearest(result, FORMATS[floats], name) if floats in FORMATS and result else result


def _nearest(value: fmpq, form: _Format, name: str) -> fmpq:
    """Round a nonzero number as IEEE 754 does, unless it would become infinite or vanish."""
    exponent = binary_exponent(value)
    exponent -= abs(value) < power_of_two(exponent)
    unit = power_of_two(max(exponent, 1 - form.greatest_exponent) + 1 - form.bits)
    steps = value / unit
    nearest = round(Fraction(int(steps.p), int(steps.q))) * unit
    if not 0 < abs(nearest) < power_of_two(form.greatest_exponent + 1):
        raise InputError(f"{name} is out of the range of {form.name} precision")
    return nearest


def _from_text(text: str, name: str) -> fmpq:
    top, slash, bottom = text.partition("/")
    num, den = _from_decimal(top), _from_decimal(bottom) if slash else fmpq(1)
    if num is None or den is None:
        raise InputError(f"{name} is not a finite decimal or fraction: {quoted(text)}")
    if den == 0:
        raise InputError(f"{name} has a zero denominator: {quoted(text)}")
    return num / den


def _from_decimal(text: str) -> fmpq | None:
    if len(text) > 3 * MAX_DIGITS:
        check_bits(MAX_BITS + 1)
    match = _DECIMAL.fullmatch(text.strip())
    if match is None or not (match[2] or match[3]):
        return None
    negative, whole, fraction, exponent_sign, exponent = match.groups("")
    power = int(exponent_sign + (exponent.lstrip("0")[:9] or "0")) - len(fraction)
    if abs(power) > 3 * MAX_DIGITS:
        check_bits(MAX_BITS + 1)
    return fmpz(whole + fraction) * fmpq(10) ** power * (-1 if negative == "-" else 1)


def as_list(value: object) -> Sequence[object] | None:
    """Return the items of a list, tuple or array, and None for anything else."""
    if isinstance(value, list | tuple):
        return value
    return list(value) if getattr(value, "ndim", 0) else None  # type: ignore[call-overload]


def exact_polynomial(coefficients: object, floats: Floats, name: str) -> fmpq_poly:
    """Read coefficients, highest power first. A lone number is a constant."""
    if type(coefficients) is list and floats in UNROUNDED and len(coefficients) <= MAX_DEGREE:
        # Floats, the common case, are always within the limits.
        quick = (decimal_polynomial if floats == "decimal" else binary_polynomial)(coefficients)
        if quick is not None:
            return quick
    if isinstance(coefficients, Mapping | Set | bytes):
        raise InputError(f"the {name} must be a list of coefficients")
    if isinstance(coefficients, str) or not isinstance(coefficients, Iterable):
        coefficients = [coefficients]
    values: list[fmpq] = []
    common, seen = fmpz(1), False
    for item in coefficients:
        value, seen = exact_number(item, floats, f"a coefficient of the {name}"), True
        if values or value != 0:
            values.append(value)
            common = common.lcm(value.q)
        if len(values) > MAX_DEGREE or common.bit_length() > MAX_BITS:
            check_degree(len(values) - 1)
            check_bits(common.bit_length())
    if not seen:
        raise InputError(f"the {name} has no coefficients")
    return fmpq_poly(values[::-1])


def sample_time(dt: object) -> Fraction | None:
    """Read `dt` as python-control does: None or 0 is continuous time, True is 1."""
    if dt is None or dt is False:
        return None
    if dt is True or (type(dt) is int and dt in (0, 1)):
        return Fraction(1) if dt else None
    exact = exact_number(dt, name="the sample time dt")
    if exact < 0:
        raise InputError("the sample time dt is negative")
    return Fraction(int(exact.p), int(exact.q)) or None
