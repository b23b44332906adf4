"""The layouts of a table of coefficients or matrices, as spreadsheets, MATLAB and NumPy save it."""

import re
from collections.abc import Sequence
from itertools import dropwhile, takewhile, zip_longest
from typing import NamedTuple

from exactrir.errors import InputError
from exactrir.reading.channels import Channel
from exactrir.reading.description import Description
from exactrir.reading.files.cells import (
    Row,
    Sheet,
    is_number,
    is_part,
    is_title,
    label_of,
    sheet_of,
    unit_of,
)
from exactrir.reading.files.headings import Headings, is_units_row
from exactrir.reading.named_parts import is_remark, part_named, record_description
from exactrir.reading.sections import refuse_sections
from exactrir.systems.numbers import Floats, quoted

Record = dict[str, object]


class _Layout(NamedTuple):
    record: Record
    words: str
    lists: Sequence[list[str]] = ()
    """The cells of the lists that lie side by side, with their padding."""
    doubts: tuple[str, ...] = ()


_LABEL_THEM = "label the rows or columns num and den, or the matrices A, B, C and D"
_MATRICES = ("A", "B", "C", "D", "E")
_SETTINGS = ("dt", "delay", "variable", "gain")
_STAGGERED = (
    "empty cells pad the lists on different sides, so a number may be missing; "
    "they are not read as zeros, so write 0 for zero"
)
_MAY_BE_INDEX = "the first column may be coefficients, or the numbers that pandas gives the rows"
_NO_INDEX = f"save with index=False, or {_LABEL_THEM}"
_START = 10_000
_COMMENT = re.compile(r"(?<![^\r\n])[ \t]*+[#%][^\r\n]*+")


def is_plain_table(text: str) -> bool:
    """Tell whether there are only numbers, and several. `1 -2` is then no subtraction."""
    bare = _COMMENT.sub("", text[: 10 * _START])
    if re.search(r'[^-−+0-9.eE,;"\s]', bare):
        return False
    cells = re.findall(r'[^,;"\s]+', bare[:_START].replace("−", "-"))
    return len(cells) > 1 and all(map(is_number, cells[: None if len(bare) < _START else -1]))


def is_labelled_table(text: str) -> bool:
    """Tell whether labels and numbers follow any titles. MATLAB would take them for statements."""
    bare = _COMMENT.sub("", text[: 10 * _START])[:_START].replace("−", "-")
    lines = [line for line in dropwhile(is_title, bare.splitlines()) if line.strip()]
    cells = [[c for x in re.split("[,;\t]", line) if (c := x.strip('" '))] for line in lines]
    if not cells or cells[0] in (["z"], ["Z"]) or "=" in "".join(lines):
        return False
    return is_part(cells[0][0]) and any(is_number(cell) for row in cells for cell in row)


def may_be_table(text: str, is_csv: bool) -> bool:
    """Tell whether text that is no expression was more likely meant as a table."""
    bare = _COMMENT.sub("", text[: 10 * _START])[:_START]
    if re.search(r"[\[{^*]|\w\(|/ *\(", bare):
        return False
    words = re.findall(r'[^\s,;:"]+', bare)
    has_label = bool(words) and words[0] not in ("z", "Z") and part_named(words[0]) is not None
    return is_csv or (has_label and "=" not in bare and any(map(is_number, words)))


def table_description(text: str, floats: Floats, channel: Channel, is_csv: bool) -> Description:
    sheet = sheet_of(text)
    rows, has_index = _without_index(sheet.rows)
    if not rows:
        raise InputError("the table is empty")
    headings = Headings(sheet.comments + sheet.titles)
    start = next((k for k, row in enumerate(rows) if _is_header(row.cells)), None)
    if start is not None:
        record, layout, lists, doubts = _by_columns(rows[:start], rows[start:], headings)
    elif any(_is_label(row.cells[0]) for row in rows):
        record, layout, lists, doubts = _by_rows(rows, headings)
    else:
        # With no labels, a title such as "roots" may be all that says what the numbers are.
        _entries(sheet.titles, None)
        record, layout, lists, doubts = _unlabelled(sheet._replace(rows=rows), has_index, is_csv)
    model = headings.marked(record_description(headings.in_seconds(record), floats, channel))
    model = model.doubting(*doubts, *[_STAGGERED] * _are_staggered(lists))
    if {"num", "coefficients"} & set(map(part_named, record)):
        layout += "" if "variable" in map(part_named, record) else ", highest power first"
    layout += "; the numbering of rows or columns is passed over" * has_index
    return model._replace(origin=model.origin.noting(("table", layout), *sheet.notes))


def _are_staggered(lists: Sequence[list[str]]) -> bool:
    """Lists of different lengths line up at one end or the other, unless a cell was lost."""
    places = [filled for cells in lists if (filled := [k for k, x in enumerate(cells) if x])]
    return all(len({filled[end] for filled in places}) > 1 for end in (0, -1))


def _is_header(cells: list[str]) -> bool:
    is_variable = part_named(cells[0]) == "variable" and cells[1:] in (["z"], ["p"])
    return len(cells) > 1 and is_part(cells[0]) and _is_label(cells[1]) and not is_variable


def _is_label(cell: str) -> bool:
    return bool(cell) and (is_part(cell) or is_remark(label_of(cell)))


def _counts(cells: list[str]) -> bool:
    return cells == list(map(str, range(len(cells))))


def _without_index(rows: list[Row]) -> tuple[list[Row], bool]:
    """pandas leaves the corner empty, and numbers from 0 the rows and columns with no label."""
    if len(rows) < 2 or rows[0].cells[0]:
        return rows, False
    head, body = rows[0].cells[1:], rows[1:]
    index = [row.cells[0] for row in body]
    has_header = _counts(head) and (_counts(index) or all(map(_is_label, index)))
    has_index = _counts(index) and (has_header or all(map(_is_label, head)))
    kept = [Row(line, cells[has_index:]) for line, cells, _ in rows[has_header:]]
    return [row for row in kept if row.cells], has_header or has_index


def _entries(cells: list[tuple[int, str]], part: str | None) -> list[str]:
    """Empty cells may pad a list at its ends. One inside could be a zero or a slip."""
    filled = [index for index, (_, cell) in enumerate(cells) if cell]
    kept = cells[filled[0] : filled[-1] + 1] if filled else []
    for line, cell in cells if part in _MATRICES and filled[:1] != [0] else kept:
        if not cell:
            raise InputError(f"line {line}: a cell among the numbers is empty; write 0 for zero")
        is_root = part in ("zeros", "poles") and cell.rstrip(")")[-1:] in ("i", "j")
        if not (is_number(cell) or is_root or part == "variable"):
            raise InputError(
                f"line {line}: {quoted(cell)} is not a real number, or a label such as num, den, "
                "A or Ts in its place; start the line of a title or a remark with #"
            )
    return [cell for _, cell in kept]


def _value(entries: list[str], part: str | None) -> object:
    """A setting may be repeated down its column."""
    is_setting = part in _SETTINGS and len(set(entries)) == 1
    return entries[0] if is_setting else entries


def _key(cell: str, line: int, record: Record, headings: Headings) -> str:
    if not _is_label(cell):
        raise InputError(f"line {line}: the label {quoted(cell)} is unknown; {_LABEL_THEM}")
    if label_of(cell) in record:
        raise InputError(f"line {line}: {quoted(cell)} is given twice")
    headings.take_unit(line, label_of(cell), unit_of(cell))
    return label_of(cell)


def _by_columns(above: list[Row], rows: list[Row], headings: Headings) -> _Layout:
    """Above the header, a row is a setting such as `Ts,0.1`, or the names of groups of columns."""
    settings = []
    for row in above:
        if part_named(row.cells[0]) == "variable" or not is_units_row(row.cells):
            settings.append(row)
        else:
            headings.pass_over(row.line, row.cells)
    record = _by_rows(settings, headings).record
    header, *body = rows
    lists = []
    units = list(takewhile(lambda row: is_units_row(row.cells), body[:2]))
    for row in units:
        headings.take_units(row.line, list(map(label_of, header.cells)), row.cells)
    body = body[len(units) :]
    lines = [row.line for row in body]
    for label, *cells in zip_longest(header.cells, *(row.cells for row in body), fillvalue=""):
        if not label:
            raise InputError(f"line {header.line}: a column has no label")
        key = _key(label, header.line, record, headings)
        if part := part_named(key):
            record[key] = _value(_entries(list(zip(lines, cells, strict=True)), part), part)
            lists += [cells] * (part not in (*_SETTINGS, *_MATRICES))
    return _Layout(record, "labelled columns", lists)


def _by_rows(rows: list[Row], headings: Headings) -> _Layout:
    """A label starts a block. Its rows follow beside it or below it, and may repeat it."""
    blocks: list[tuple[int, str, list[Row]]] = []
    for line, cells, _ in rows:
        is_labelled = _is_label(cells[0])
        repeats = (
            bool(blocks)
            and cells[0] == blocks[-1][1]
            and part_named(label_of(cells[0])) in _MATRICES
        )
        if is_labelled and not repeats:
            blocks.append((line, cells[0], []))
        elif not blocks or is_remark(label_of(blocks[-1][1])):
            _entries([(line, cell) for cell in cells], None)
            raise InputError(f"line {line}: these numbers have no label")
        if numbers := cells[is_labelled or not cells[0] :]:
            blocks[-1][2].append(Row(line, numbers))
    record: Record = {}
    lists = []
    for start, label, block in blocks:
        key = _key(label, start, record, headings)
        if (part := part_named(key)) is None:
            headings.pass_over(start, [label, *(cell for row in block for cell in row.cells)])
            continue
        if part in ("dt", "delay") and len(block) == 1 and is_units_row(block[0].cells[1:]):
            headings.take_unit(start, key, " ".join(block[0].cells[1:]))
            del block[0].cells[1:]
        matrix = [_entries([(line, cell) for cell in cells], part) for line, cells, _ in block]
        if part in _MATRICES:
            record[key] = matrix
        elif len(matrix) > 1 and max(map(len, matrix)) > 1:
            raise InputError(f"line {block[1].line}: {key} must be one row or one column")
        else:
            record[key] = _value([entry for row in matrix for entry in row], part)
            lists += [row.cells for row in block if len(block) == 1 and part not in _SETTINGS]
    return _Layout(record, "labelled rows", lists)


def _unlabelled(sheet: Sheet, has_index: bool, is_csv: bool) -> _Layout:
    rows = [_entries([(line, cell) for cell in cells], None) for line, cells, _ in sheet.rows]
    width = max(len(row.cells) for row in sheet.rows)
    if width == 1:
        return _Layout({"coefficients": [row[0] for row in rows]}, "the column is a polynomial")
    refuse_sections(rows if len(rows) > 1 else None)
    if len(rows) == 1:
        is_decimal = width == 2 and sheet.separator == "," and "." not in "".join(rows[0])
        if is_decimal and not is_csv and rows[0][1].isdigit():
            raise InputError("the comma is ambiguous: write a decimal point, or a list in brackets")
        return _Layout({"coefficients": rows[0]}, "the row is a polynomial")
    if not has_index and width > 2 and _counts(rows[0]) and len(rows[0]) == width:
        raise InputError(
            f"line {sheet.rows[0].line} may be coefficients, or the numbers that pandas gives "
            f"the columns; save with header=False, and {_LABEL_THEM}"
        )
    if len(rows) > 2 or width == 2:
        raise InputError(
            f"a table of {len(rows)} rows and {width} columns has more than one meaning; "
            f"{_LABEL_THEM}"
        )
    counts = _counts([row[0] for row in rows])
    if counts and all("." in x for row in rows for x in row[1:]):
        raise InputError(f"{_MAY_BE_INDEX}; {_NO_INDEX}")
    may_be_index = not has_index and _counts([row.cells[0] for row in sheet.rows])
    return _Layout(
        {"num": rows[0], "den": rows[1]},
        "the first row is num and the second is den",
        [row.cells for row in sheet.rows],
        (f"{_MAY_BE_INDEX}, and is read as coefficients; {_NO_INDEX}",) * may_be_index,
    )
