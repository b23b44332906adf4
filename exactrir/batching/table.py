"""A batch's records as a table, with the main numbers of each."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from flint import fmpq

from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.rationals import decimal_text, round_to_digits, to_fraction
from exactrir.catalogue.declaration import Analysis
from exactrir.escaping import escaped

_FIGURES = 17
_ROUNDING = {"lo": -1, "hi": 1}
# A spreadsheet would take a cell that starts so for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@")


def header(analysis: Analysis) -> str:
    return _line(["line", "id", *(path.replace(".", "_") for path in analysis.columns), "error"])


def row(analysis: Analysis, line: int, label: str | None, record: Mapping[str, Any]) -> str:
    cells = [_cell(record, path.split(".")) for path in analysis.columns]
    return _line([str(line), _as_text(label or ""), *cells, _as_text(record.get("error", ""))])


def _line(cells: Sequence[str]) -> str:
    text = io.StringIO()
    csv.writer(text).writerow(cells)
    return text.getvalue().removesuffix("\r\n")


def _as_text(text: str) -> str:
    readable = escaped(text).encode("utf-8", "backslashreplace").decode()
    is_risky = text.lstrip().startswith(_FORMULA_STARTS) or text[:1] in ("\t", "\r", "\n")
    return f"'{readable}" if is_risky else readable


def _cell(value: Any, path: list[str]) -> str:
    for key in path:
        if (value := value.get(key)) is None:
            return ""
    if path[-1] in _ROUNDING:
        return _decimal(value, _ROUNDING[path[-1]])
    if isinstance(value, list):
        entries = " ".join(map(_entry, value)) or "none"
        return f"[{entries}]" if entries.startswith("-") else entries
    if isinstance(value, str) and "/" in value:
        return _decimal(value, 0)
    return _number(value) if isinstance(value, dict) else str(value).lower()


def _entry(entry: Any) -> str:
    if isinstance(entry, str):
        return entry
    if "lower" in entry:
        return f"({_number(entry['lower'])}, {_number(entry['upper'])})"
    return _number(entry)


def _decimal(text: str, direction: int) -> str:
    if text.endswith("inf"):
        return text
    return decimal_text(round_to_digits(fmpq(text), _FIGURES, direction))


def _number(ends: Mapping[str, str]) -> str:
    """Write the digits that both ends support, or else the bracket."""
    if ends["lo"] == ends["hi"]:
        return _decimal(ends["lo"], 0)
    lo, hi = (float(x) if x.endswith("inf") else to_fraction(fmpq(x)) for x in ends.values())
    return str(Enclosure(lo, hi))
