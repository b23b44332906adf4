"""Plant and polynomial files. The content decides the format."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from exactrir.errors import InputError
from exactrir.reading.description import Description
from exactrir.reading.features import Feature
from exactrir.reading.files.decoding import (
    decoded,
    read_bytes,
    shown_path,
    unzipped,
    without_wrapping,
)
from exactrir.reading.files.mat_file import is_mat_file, mat_description
from exactrir.reading.files.npz_file import is_archive, npz_description
from exactrir.reading.files.tables import (
    is_labelled_table,
    is_plain_table,
    may_be_table,
    table_description,
)
from exactrir.reading.objects import text_description
from exactrir.reading.request import Request

_T = TypeVar("_T")
_OCTAVE_TEXT = re.compile(
    r"\s*+(?:# Created by Octave|(?:#[^\r\n]*+\s++)?# name: \S++\s++# type: )"
)


def file_name(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file's name must be text or a path, not a {type(path).__name__}")
    return os.fsdecode(path)


def file_description(
    name: str | os.PathLike[str], request: Request, takes: Feature = Feature.DELAY
) -> Description:
    """Read a file, or standard input for "-"."""
    path = file_name(name)
    request = request.checked().of_file(path.removesuffix(".gz"))
    data = read_bytes(path)
    with _naming(path):
        data = _unpacked(data)
        if is_archive(data):
            model = npz_description(data, request)
        elif is_mat_file(data, path):
            model = mat_description(data, request)
        elif _OCTAVE_TEXT.match(text := _text_of(data)):
            from exactrir.reading.files.octave_file import octave_description

            model = octave_description(text, request)
        else:
            model = _text_or_table(text, request)
        return request.channel.honoured(model).within(takes)


def _text_or_table(text: str, request: Request) -> Description:
    is_csv = request.ending in (".csv", ".tsv")
    is_plain = is_plain_table(text)
    if request.language or not (is_plain or is_labelled_table(text)):
        try:
            return text_description(text, request)
        except InputError:
            if request.language or not may_be_table(text, is_csv):
                raise
    model = table_description(text, request.floats, request.channel, is_csv)
    request.refuse_script_options()
    if not is_plain:
        return model
    # A row such as `1 -3` is no plant, but it is also a subtraction, which is one.
    doubt = "the numbers are read as one sum, but may be a list; for a plant give num and den"
    return model._replace(
        fallback=(partial(text_description, text, Request(request.floats)), doubt)
    )


def from_text_file(
    name: str | os.PathLike[str], request: Request, read: Callable[[str, Request], _T]
) -> _T:
    """Read what only text can hold: a family, or an interval polynomial."""
    path = file_name(name)
    data = read_bytes(path)
    with _naming(path):
        data = _unpacked(data)
        if is_mat_file(data, path) or (not is_archive(data) and _OCTAVE_TEXT.match(_text_of(data))):
            raise InputError("a .mat file holds no parameter and no intervals; give text or JSON")
        if is_archive(data) or is_plain_table(_text_of(data)):
            raise InputError(
                "a table of numbers holds no parameter and no intervals; give text or JSON"
            )
        return read(_text_of(data), request.of_file(path))


def _unpacked(data: bytes) -> bytes:
    data = unzipped(data)
    advice = "which is not read; in Octave, save with -text or -v7"
    if data.startswith((b"Octave-1-L", b"Octave-1-B")):
        raise InputError(f"this is Octave's -binary format, {advice}")
    if data.startswith(b"\x89HDF\r\n"):
        raise InputError(f"this is plain HDF5, such as Octave's -hdf5 format, {advice}")
    return data


def _text_of(data: bytes) -> str:
    text = decoded(data)
    if not text or text.isspace():
        raise InputError("the file is empty")
    return without_wrapping(text)


@contextmanager
def _naming(path: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{shown_path(path)}: {error}") from None
