"""Second-order sections, as SciPy and MATLAB hold them: rows of b0, b1, b2, a0, a1, a2."""

from collections.abc import Callable
from functools import partial

from exactrir.errors import InputError
from exactrir.reading.arrays import Rows, is_a, items_of, number_rows
from exactrir.reading.description import Description
from exactrir.reading.forms import listed_description
from exactrir.rounding.twins import origin_of
from exactrir.systems.numbers import Floats, exact_number, exact_polynomial
from exactrir.systems.ratio import Ratio

_WIDTH = 6
SECTIONS_ADVICE = (
    "for second-order sections use Plant.from_sos(sos), or in text multiply one "
    "filt([b0 b1 b2], [a0 a1 a2]) for each row"
)
_OTHER_WAYS = {
    1: 'for a polynomial of degree 5 give a flat list, or {"coefficients": [...]}',
    2: "for a numerator and a denominator give the tuple (num, den)",
}


def sections_description(sos: object, floats: Floats) -> Description:
    rows = number_rows(sos, "the sections")
    if not rows or len(rows[0]) != _WIDTH:
        found = f"{len(rows)} by {len(rows[0])}" if rows else "empty"
        raise InputError(f"the sections must be rows of b0, b1, b2, a0, a1, a2, but are {found}")
    read = partial(_product, rows)
    entries = (entry for row in rows for entry in row)
    return Description(read(floats), origin=origin_of(read, entries, floats))


def _product(rows: Rows, floats: Floats) -> Ratio:
    total = Ratio.constant(1)
    for number, row in enumerate(rows, 1):
        num = exact_polynomial(row[:3], floats, f"numerator of section {number}")
        den = exact_polynomial(row[3:], floats, f"denominator of section {number}")
        if den.is_zero():
            raise InputError(f"the denominator of section {number} is zero")
        total *= Ratio(num, den)
    return total.checked()


def unambiguous_list(coefficients: object, floats: Floats) -> Description:
    return doubting_sections(coefficients, partial(listed_description, coefficients, floats))


def doubting_sections(value: object, read: Callable[[], Description]) -> Description:
    """Read a value in another way, with a warning if it may be sections."""
    count = _count_sections(value)
    if not count:
        return read()
    try:
        model = read()
    except InputError:
        raise _refusal(count) from None
    meaning = "one polynomial" if count == 1 else "a numerator and a denominator"
    return model.doubting(
        f"this {count} by 6 array is read as {meaning}, but may be sections: {_both_ways(count)}"
    )


def refuse_sections(value: object) -> None:
    if count := _count_sections(value):
        raise _refusal(count)


def _refusal(count: int) -> InputError:
    fault = "is ambiguous" if count in _OTHER_WAYS else "is not one system"
    return InputError(f"this {count} by 6 array {fault}: {_both_ways(count)}")


def _both_ways(count: int) -> str:
    return SECTIONS_ADVICE + (f"; {_OTHER_WAYS[count]}" if count in _OTHER_WAYS else "")


def _count_sections(value: object) -> int:
    """Count the rows, if all have six entries and a 1 in the fourth place."""
    if not (isinstance(value, list | tuple) or is_a(value, "numpy", "ndarray")):
        return 0
    rows = items_of(value, "the list")
    return len(rows) if rows and all(map(_is_section, rows)) else 0


def _is_section(row: object) -> bool:
    try:
        entries = items_of(row, "a row")
        return entries is not None and len(entries) == _WIDTH and exact_number(entries[3]) == 1
    except InputError:
        return False
