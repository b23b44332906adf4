"""`as_interval_polynomial`: any description of a polynomial with intervals for coefficients."""

import os
from collections.abc import Mapping, Sequence

from flint import fmpq

from exactrir.algebra.rationals import to_fraction
from exactrir.errors import InputError
from exactrir.limits import check_degree
from exactrir.reading.arrays import flat, items_of, scalar
from exactrir.reading.convert import is_file_name
from exactrir.reading.documents import unwrapped
from exactrir.reading.objects import text_document
from exactrir.reading.request import Request
from exactrir.reading.text.box_text import parse_box
from exactrir.systems.box import IntervalPolynomial
from exactrir.systems.numbers import Floats, check_reading, exact_number
from exactrir.systems.plant import Plant, SampleTime
from exactrir.systems.polynomial import Polynomial
from exactrir.systems.quasi_polynomial import QuasiPolynomial
from exactrir.systems.timebase import UNSTATED, Timebase

_Ends = list[tuple[fmpq, fmpq]]


def as_interval_polynomial(
    value: object, dt: SampleTime = None, *, floats: Floats = "decimal"
) -> IntervalPolynomial:
    """Return the interval polynomial that `value` describes.

    Parameters
    ----------
    value
        Text such as "s^2 + [1, 2]s + [3, 4]"; a list with a number or a pair (lower, upper) for
        each coefficient, highest power first; {"lower": [...], "upper": [...]}; or a file's path.
    dt, floats
        As for `as_plant`.

    Returns
    -------
    IntervalPolynomial

    Examples
    --------
    >>> print(as_interval_polynomial([1, (-0.5, 0.5), (0, 0.25)], dt=True))
    z^2 + [-0.5, 0.5]z + [0, 0.25]
    """
    check_reading(floats)
    if isinstance(value, os.PathLike) or (isinstance(value, str) and is_file_name(value)):
        from exactrir.reading.files.plant_files import from_text_file

        return from_text_file(value, Request(), lambda text, _: box_of(text, dt, floats))
    return box_of(value, dt, floats)


def box_of(value: object, dt: SampleTime, floats: Floats) -> IntervalPolynomial:
    """Read a description that is not a file's name."""
    ends, timebase = _read(value, floats)
    while ends and not any(ends[0]):
        ends.pop(0)
    if len(ends) < 2:
        raise InputError("the polynomial has no power of s or z, which must be its variable")
    lower, upper = (tuple(map(to_fraction, side)) for side in zip(*ends, strict=True))
    notes = value.origin.notes if isinstance(value, Polynomial) else ()
    notes = value.notes if isinstance(value, IntervalPolynomial) else notes
    return IntervalPolynomial(lower, upper, timebase.settled(dt), notes)


def _read(value: object, floats: Floats) -> tuple[_Ends, Timebase]:
    value = text_document(value) if isinstance(value, str) else value
    if isinstance(value, str):
        centre, radius, timebase = parse_box(value, floats)
        powers = range(max(centre.degree(), radius.degree()), -1, -1)
        return [(centre[k] - radius[k], centre[k] + radius[k]) for k in powers], timebase
    if isinstance(value, Plant | QuasiPolynomial):
        raise InputError("an interval polynomial has no denominator and no time delay")
    if isinstance(value, IntervalPolynomial | Polynomial):
        value = {**value.to_json(), "dt": value.dt or 0}
    if not isinstance(value, Mapping):
        return _listed(items_of(value, "the coefficients"), floats), UNSTATED
    parts, timebase = unwrapped(value, ("lower", "upper", "coefficients"))
    if parts.keys() in ({"system"}, {"coefficients"}):
        ends, inner = _read(parts.popitem()[1], floats)
        return ends, inner.merged(timebase)
    if parts.keys() != {"lower", "upper"}:
        raise InputError('an interval polynomial needs "lower" and "upper", or "coefficients"')
    lower, upper = flat(parts["lower"], "lower"), flat(parts["upper"], "upper")
    if len(lower) != len(upper):
        raise InputError(f"lower has {len(lower)} coefficients, but upper has {len(upper)}")
    return _listed(list(zip(lower, upper, strict=True)), floats), timebase


def _listed(items: Sequence[object] | None, floats: Floats) -> _Ends:
    if items is None:
        raise InputError("an interval polynomial is text, or a list of numbers and pairs")
    check_degree(len(items) - 1)
    ends = []
    for place, item in enumerate(items, 1):
        pair = items_of(item, "an interval")
        if pair is not None and len(pair) != 2:
            raise InputError(
                f"coefficient {place} is neither a number nor a pair; for two lists of ends, "
                'give {"lower": [...], "upper": [...]}'
            )
        lo, hi = (exact_number(scalar(end), floats) for end in pair or (item, item))
        if lo > hi:
            raise InputError(f"the lower end of coefficient {place} is above its upper end")
        ends.append((lo, hi))
    return ends
