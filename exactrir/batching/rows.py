"""Results as rows of plain values, for a data frame."""

from collections.abc import Iterable
from enum import Enum
from fractions import Fraction

from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.intervals import nearest_float
from exactrir.catalogue.analyses import ANALYSES
from exactrir.errors import InputError
from exactrir.results.base import Result


def as_rows(results: Iterable[Result]) -> list[dict[str, object]]:
    """Return the main figures of each result as floats, which prove nothing.

    Parameters
    ----------
    results
        Results of any analyses.

    Returns
    -------
    list of dict
        One for each result, with the columns of `batch --csv`; `pandas.DataFrame` takes the list.
        A bracket gives a column for each end.

    Examples
    --------
    >>> import exactrir as xr
    >>> as_rows([xr.peak_gain("2/(s + 4)")])
    [{'norm': 0.5, 'frequencies': (0.0,)}]
    """
    return [_row(result) for result in results]


def _row(result: Result) -> dict[str, object]:
    if not isinstance(result, Result):
        raise InputError(f"as_rows takes the results of analyses, not a {type(result).__name__}")
    paths = ANALYSES[result.kind].columns if result.kind in ANALYSES else result.claims
    return {path.replace(".", "_"): _plain(_part(result, path)) for path in paths}


def _part(value: object, path: str) -> object:
    for name in path.split("."):
        value = None if value is None else getattr(value, name)
    return value


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, Fraction):
        return nearest_float(value)
    return float(value) if isinstance(value, Enclosure) else value
