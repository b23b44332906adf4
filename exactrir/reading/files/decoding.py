"""From a file as people save it to text, and from JSON text to exact values."""

import io
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from exactrir.errors import InputError
from exactrir.limits import MAX_DEGREE, MAX_FILE_BYTES, MAX_NESTING
from exactrir.systems.numbers import quoted

SIZE_ERROR = f"is past the limit of {MAX_FILE_BYTES >> 20} MB"
# The largest state-space model, with room to spare.
_MAX_VALUES = 2 * MAX_DEGREE**2


class Numeral(str):
    """A bare JSON number, kept as written so that no digit is lost to a float."""

    __slots__ = ()


def shown_path(path: str) -> str:
    if path == "-":
        return "standard input"
    return path if path.isprintable() and len(path) < 300 else quoted(path)


@contextmanager
def opened(path: str) -> Iterator[BinaryIO]:
    """Open a file to read, or standard input for "-"."""
    if path == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed")
        yield sys.stdin.buffer
        return
    try:
        file = open(os.path.expanduser(path), "rb")  # noqa: SIM115
    except FileNotFoundError:
        raise InputError(f"{shown_path(path)}: no such file") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{shown_path(path)}: the file cannot be read: {cause}") from None
    with file:
        yield file


def read_bytes(path: str) -> bytes:
    with opened(path) as file:
        try:
            data = file.read(MAX_FILE_BYTES + 1)
        except OSError as error:
            raise InputError(f"{shown_path(path)}: the file cannot be read: {error}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{shown_path(path)}: the file {SIZE_ERROR}")
    return data


def unzipped(data: bytes) -> bytes:
    """Undo gzip, which Octave's `save -zip` and NumPy's `savetxt` can apply."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    import gzip
    import zlib

    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
    except (EOFError, OSError, zlib.error):
        raise InputError("the gzip file is damaged and cannot be read") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"unpacked, the file {SIZE_ERROR}")
    return data


def decoded(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.

    No code page is guessed. Other bytes become U+FFFD, which only a comment or a label may hold.
    """
    text = data.decode(json.detect_encoding(data), "replace")
    if "\0" in text:
        raise InputError(
            "the file is not text; a system is JSON, an expression, CSV, or a .mat or .npz file"
        )
    return text.strip("\ufeff\x1a")


def without_wrapping(text: str) -> str:
    """Blank a Markdown fence, and comments above JSON. Line numbers stay as they are."""
    if fence := re.match(r"(\s*+)```\w*", text):
        text = fence[1] + text[fence.end() :].rstrip().removesuffix("```")
    if comments := re.match(r"(?:\s*+(?://|#|%(?!\{))[^\r\n]*+){1,1000}+(?=\s*+[{\[])", text):
        text = "\n" * comments[0].count("\n") + text[comments.end() :]
    return text


def load_json(text: str) -> object:
    """Parse JSON, with every number as a `Numeral`."""
    if len(text) > _MAX_VALUES and sum(map(text.count, ",[{")) > _MAX_VALUES:
        raise InputError(f"the JSON is past the limit of {_MAX_VALUES:,} values")
    try:
        return json.loads(
            text,
            object_pairs_hook=_without_repeats,
            parse_float=Numeral,
            parse_int=Numeral,
            parse_constant=_refuse_constant,
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, " * ("\n" in text) + f"column {error.colno}"
        raise InputError(f"this is not valid JSON: {_json_cause(error)} ({place})") from None
    except RecursionError:
        raise InputError(f"the nesting is past the limit of {MAX_NESTING}") from None


def _json_cause(error: json.JSONDecodeError) -> str:
    here = error.doc[error.pos : error.pos + 1]
    if error.msg == "Extra data":
        return "more follows the first value; `batch` reads many, one a line"
    if not here:
        return "it ends too soon"
    if here in "]}" and error.doc[max(0, error.pos - 1000) : error.pos].rstrip().endswith(","):
        return "a comma comes before the closing bracket"
    if here in "'‘’“”":
        return 'strings take plain double quotes, as in "num"'
    if here in "/#%":
        return 'it allows no comment, and a fraction needs quotes, as in "1/3"'
    return error.msg.removesuffix(" at").lower()


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    record: dict[str, object] = {}
    for key, value in pairs:
        if key in record:
            raise InputError(f"the key {quoted(key)} is given twice")
        record[key] = value
    return record


def _refuse_constant(name: str) -> None:
    raise InputError(f"a number is {'NaN' if name == 'NaN' else 'infinite'}")
