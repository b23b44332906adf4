"""The words around a table's numbers: titles, comments and units.

The report lists each line that is passed over. One that could change the system also warns.
"""

import re
from itertools import zip_longest

from flint import fmpq

from exactrir.errors import InputError
from exactrir.reading.description import Description
from exactrir.reading.files.cells import label_of
from exactrir.reading.named_parts import MATLAB_DELAYS, folded, is_remark, part_named
from exactrir.systems.numbers import exact_number, quoted

_MOST_LINES = 10
_SECONDS = {
    r"s|secs?|[Ss]econds?": fmpq(1),
    r"ms|msecs?|[Mm]illiseconds?": fmpq(1, 10**3),
    r"[uµμ]s|usecs?|[Mm]icroseconds?": fmpq(1, 10**6),
    r"ns|[Nn]anoseconds?": fmpq(1, 10**9),
    r"mins?|[Mm]inutes?": fmpq(60),
    r"h|hrs?|[Hh]ours?": fmpq(3600),
}
_NEUTRAL = re.compile(r"[-–—]*|s|1/s|rad/s|none|unitless|dimensionless|coeff\w*|values?", re.I)
_TELLING = re.compile(
    r"sampl|discret|digital|delay|dead.?time|latency|period|ascend|rising|increasing|lowest|revers"
    r"|scal(e|ing)|multipl|divid|thousand|negat|(milli|micro|nano)sec|minute|hour"
    r"|(?<![a-z])(ts|dt|fs|lag|z|[kmg]?hz|[mnuµμ]s(ec)?|min|db|[th] ?=|s\^)(?![a-z])",
    re.I,
)
_DATE = re.compile(r"\b(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})([ T]\d\d?:\d\d(:\d\d)?)?")
_DATA = re.compile(r"(?i)[-+(]*(?:(?!1/[a-z])[.,]?[0-9].*|[ij]\)?|nan?|n/a|null|inf\w*|#.*)")


def is_units_row(cells: list[str]) -> bool:
    """Tell whether there are words, and nothing that is or stands for a number."""
    return any(cells) and not any(map(_DATA.fullmatch, cells))


class Headings:
    def __init__(self, lines: list[tuple[int, str]]) -> None:
        self._passed: list[tuple[int, str]] = []
        self._doubts: list[str] = []
        self._units: dict[str, tuple[str, fmpq]] = {}
        for line, text in lines:
            self.pass_over(line, [text])

    def pass_over(self, line: int, cells: list[str]) -> None:
        """A number is telling too, except in what its writer has marked as a remark."""
        text = ", ".join(filter(None, cells))
        self._passed.append((line, text))
        is_marked = text.startswith(("#", "%")) or is_remark(label_of(re.split("[,;:\t]", text)[0]))
        if _TELLING.search(text) or (not is_marked and re.search(r"\d", _DATE.sub("", text))):
            self._doubt(line, text)

    def take_units(self, line: int, labels: list[str], cells: list[str]) -> None:
        """Read a row below the header. A bare word there may be a symbol for a coefficient."""
        self._passed.append((line, ", ".join(filter(None, cells))))
        for label, cell in zip_longest(labels, cells, fillvalue=""):
            if part_named(cell) is None or part_named(cell) != part_named(label):
                self.take_unit(line, label, cell, may_be_data=not cell.startswith(("(", "[")))

    def take_unit(self, line: int, key: str, cell: str, may_be_data: bool = False) -> None:
        unit = cell.strip("()[] ")
        if not unit.strip("-–—") or is_remark(key):
            return
        if part_named(key) not in ("dt", "delay"):
            if not _NEUTRAL.fullmatch(unit) and (
                may_be_data or _TELLING.search(unit) or re.search(r"\d|%|\bh\b", unit)
            ):
                self._doubt(line, cell)
            return
        size = next((x for names, x in _SECONDS.items() if re.fullmatch(names, unit)), None)
        if size is None or self._units.setdefault(key, (unit, size))[1] != size:
            raise InputError(
                f"line {line}: {key} needs one unit of time, such as s or ms, not {quoted(unit)}"
            )

    def _doubt(self, line: int, text: str) -> None:
        self._doubts.append(
            f"line {line}: {quoted(text)} is passed over, but may say something of the system; "
            "only labelled numbers, such as Ts or delay, are read, with the highest power first"
        )

    def in_seconds(self, record: dict[str, object]) -> dict[str, object]:
        converted = dict(record)
        for key, (unit, size) in self._units.items():
            if not isinstance(value := record[key], str):
                continue
            seconds = exact_number(value, name=key) * size
            # With a unit, even MATLAB's InputDelay is a time and no count of samples.
            name = "time delay" if folded(key) in MATLAB_DELAYS else key
            del converted[key]
            converted[name] = seconds + exact_number(converted.get(name, 0))
            if part_named(key) == "delay" and size != 1 and seconds:
                self._doubts.append(
                    f"{key} is converted from {unit} to seconds, but the coefficients are not: "
                    f"if they count time in {unit} too, take the unit away"
                )
        return converted

    def marked(self, model: Description) -> Description:
        shown = [f"line {line} {quoted(text)}" for line, text in sorted(self._passed)[:_MOST_LINES]]
        more = len(self._passed) - len(shown)
        notes = [("passed over", ", ".join(shown) + f" and {more} more" * bool(more))] * bool(shown)
        units = [f"{key} is in {unit}" for key, (unit, _) in self._units.items()]
        notes += [("units", f"{', '.join(units)}; times here are in seconds")] * bool(units)
        model = model.doubting(*self._doubts[:_MOST_LINES], *self._doubts[_MOST_LINES:][-1:])
        return model._replace(origin=model.origin.noting(*notes))
