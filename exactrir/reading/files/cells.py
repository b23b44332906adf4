"""From CSV, or numbers between spaces, to rows of cells."""

import csv
import re
from itertools import pairwise
from typing import NamedTuple

from exactrir.errors import InputError
from exactrir.limits import MAX_DEGREE
from exactrir.reading.named_parts import is_remark, part_named
from exactrir.systems.numbers import quoted
from exactrir.systems.origin import Note

# The largest state-space model, with room to spare.
_MAX_CELLS = 2 * MAX_DEGREE**2
_UNSIGNED = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"
_NUMBER = re.compile(rf"[+-]?{_UNSIGNED}(?:/{_UNSIGNED})?")
_WITH_COMMA = re.compile(r"[+-]?[0-9]++,[0-9]++(?:[eE][+-]?[0-9]++)?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_POINTED_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}\.[0-9]{3}")
_FAILED_FORMULA = re.compile(r"#(?:N/A|[A-Z/0]++[!?])")
_QUOTED = re.compile(r'"[^"]*+"')
_UNIT = re.compile(r"(?<=\w) ?[(\[]([^()\[\]]{0,40})[)\]]$")
_BREAK = re.compile(r"\r\n?|\n")


class Row(NamedTuple):
    line: int
    cells: list[str]
    """With no empty cell at the end."""
    is_padded: bool = False


class Sheet(NamedTuple):
    rows: list[Row]
    separator: str | None
    notes: tuple[Note, ...]
    titles: list[tuple[int, str]]
    comments: list[tuple[int, str]]


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def label_of(cell: str) -> str:
    return _UNIT.sub("", cell.rstrip(":= "))


def unit_of(cell: str) -> str:
    """Return what stands in brackets after a label, as in `Ts (ms)`."""
    found = _UNIT.search(cell.rstrip(":= "))
    return found[1].strip() if found else ""


def is_part(cell: str) -> bool:
    return part_named(label_of(cell)) is not None


def is_title(line: str) -> bool:
    """Tell whether a line above a table is words, with no cell that is a number or names a part."""
    cells = [cell for x in re.split("[,;\t|]", line[:10_000]) if (cell := x.strip('" '))]
    if not cells or (is_remark(label_of(cells[0])) and not any(map(is_part, cells))):
        return True
    first, *rest = cells[0].split() or [""]
    # Between spaces, "A 1 2" is a row and "A motor" or "Ts = 1" is not.
    goes_on = rest and (rest[0][0].isalpha() or rest[0][0] == "=") and not is_part(rest[0])
    is_row = (part_named(first) == "variable" and len(rest) < 2) or (
        (is_part(first) or is_number(first)) and not goes_on
    )
    return not is_row and not any(is_number(cell) or is_part(cell) for cell in cells)


def sheet_of(text: str) -> Sheet:
    """Split the text. Empty rows, and columns that are empty all the way down at the left, go."""
    if len(text) > _MAX_CELLS and (
        sum(map(text.count, ",;\t\n\r")) > _MAX_CELLS or text.count(" ") > 10 * _MAX_CELLS
    ):
        raise InputError(f"the table is past the limit of {_MAX_CELLS:,} cells")
    lines, comments = [], []
    for number, line in enumerate(_BREAK.split(text.replace("−", "-")), 1):
        if (kept := _uncommented(line)).strip():
            lines.append((number, kept))
        elif line.strip():
            comments.append((number, line.strip()))
    stated = re.fullmatch(r'"?sep=([,;\t|])"? *', lines[0][1]) if lines else None
    lines = lines[bool(stated) :]
    # A title's own commas and quotes say nothing of the table's.
    start = next((k for k, (_, line) in enumerate(lines) if not is_title(line)), 0)
    titles = [(n, words) for n, line in lines[:start] if (words := line.strip(',;\t" '))]
    lines = lines[start:]
    bare = _QUOTED.sub("", "\n".join(line.strip() for _, line in lines))
    separator = stated[1] if stated else next((mark for mark in ";\t," if mark in bare), None)
    rows = [row for number, line in lines if (row := _row(number, line, separator)).cells]
    margin = min((next(i for i, x in enumerate(row.cells) if x) for row in rows), default=0)
    rows = [row._replace(cells=row.cells[margin:]) for row in rows]
    _refuse_gap_in_column(rows)
    is_padded = any(row.is_padded or "" in row.cells for row in rows)
    notes = (("empty cells", "they are padding, not zeros"),) * is_padded
    return _with_decimal_points(Sheet(rows, separator, notes, titles, comments))


def _refuse_gap_in_column(rows: list[Row]) -> None:
    """In a lone column an empty cell is an empty line. Double spacing is no gap."""
    steps = [
        (below.line - above.line, above.line)
        for above, below in pairwise(rows)
        if is_number(above.cells[0]) and is_number(below.cells[0])
    ]
    if steps and all(len(row.cells) == 1 for row in rows) and min(steps)[0] != max(steps)[0]:
        raise InputError(f"line {max(steps)[1] + 1}: the column has a gap; write 0 for zero")


def _uncommented(line: str) -> str:
    """`numpy.savetxt` writes its header as a comment, so a comment of labels alone is kept."""
    if not line.lstrip().startswith(("#", "%")) or _FAILED_FORMULA.match(line):
        return line
    rest = line.lstrip("#% \t")
    words = re.findall(r"[^\s,;:=]+", rest[:1000])
    are_labels = (part_named(x) or part_named(label_of(x)) in ("dt", "delay") for x in words)
    return rest if all(are_labels) else ""


def _row(number: int, line: str, separator: str | None) -> Row:
    if separator is None:
        cells = [cell.strip('"') for cell in line.split()]
    else:
        try:
            split = next(
                csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True)
            )
        except csv.Error:
            raise InputError(
                f"line {number}: a quote is misplaced, or a cell is too long"
            ) from None
        cells = [cell.strip() for cell in split]
    count = len(cells)
    while cells and not cells[-1]:
        cells.pop()
    return Row(number, cells, len(cells) < count)


def _with_decimal_points(sheet: Sheet) -> Sheet:
    """A comma inside a cell is a decimal mark, unless it may separate thousands."""
    cells = [(row.line, cell) for row in sheet.rows for cell in row.cells]
    commas = [(line, cell) for line, cell in cells if _WITH_COMMA.fullmatch(cell)]
    points = [(line, cell) for line, cell in cells if "." in cell and is_number(cell)]
    # Where semicolons separate the cells, 1.200 is often twelve hundred.
    if (
        sheet.separator == ";"
        and points
        and all(_POINTED_THOUSANDS.fullmatch(x) for _, x in points)
    ):
        line, cell = points[0]
        raise InputError(
            f"line {line}: the point in {quoted(cell)} may mark decimals or thousands; "
            "mark no thousands, or separate the cells with commas"
        )
    if not commas:
        return sheet
    if points or all(_THOUSANDS.fullmatch(cell) for _, cell in commas):
        line, cell = commas[0]
        raise InputError(
            f"line {line}: the comma in {quoted(cell)} may mark decimals or thousands; "
            "write every number with a decimal point and no comma"
        )
    rows = [
        Row(line, [x.replace(",", ".") if _WITH_COMMA.fullmatch(x) else x for x in row])
        for line, row, _ in sheet.rows
    ]
    note = "numbers", "a comma is read as a decimal point"
    return sheet._replace(rows=rows, notes=(*sheet.notes, note))
