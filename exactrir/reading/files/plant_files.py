"""Plant and polynomial files. The content decides the format."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from exactrir.errors import InputError
from exactrir.reading.channels import WHOLE, Channel
from exactrir.reading.description import Description, no_variables
from exactrir.reading.features import Feature
from exactrir.reading.files.decoding import decoded, read_bytes, shown_path, without_wrapping
from exactrir.reading.files.mat_file import is_mat_file, mat_description
from exactrir.reading.files.npz_file import is_archive, npz_description
from exactrir.reading.files.tables import is_plain_table, may_be_table, table_description
from exactrir.reading.objects import text_description
from exactrir.systems.numbers import Floats, check_reading

_T = TypeVar("_T")


def file_name(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file's name must be text or a path, not a {type(path).__name__}")
    return os.fsdecode(path)


def file_description(
    name: str | os.PathLike[str],
    floats: Floats,
    takes: Feature = Feature.DELAY,
    var: str | None = None,
    channel: Channel = WHOLE,
) -> Description:
    """Read a file, or standard input for "-"."""
    check_reading(floats)
    path = file_name(name)
    data = read_bytes(path)
    with _naming(path):
        if is_archive(data):
            model = npz_description(data, floats, var, channel)
        elif is_mat_file(data, path):
            model = mat_description(data, floats, var, channel)
        else:
            is_csv = path.lower().endswith((".csv", ".tsv"))
            model = _text_or_table(_text_of(data), floats, var, channel, is_csv)
        return channel.honoured(model).within(takes)


def _text_or_table(
    text: str, floats: Floats, var: str | None, channel: Channel, is_csv: bool
) -> Description:
    if not is_plain_table(text):
        try:
            return text_description(text, floats, var, channel)
        except InputError:
            if not may_be_table(text, is_csv):
                raise
    model = table_description(text, floats, channel, is_csv)
    if var is not None:
        raise no_variables()
    # A row such as `1 -3` is no plant, but it is also a subtraction, which is one.
    doubt = "the numbers are read as one sum, but may be a list; for a plant give num and den"
    return model._replace(fallback=(partial(text_description, text, floats), doubt))


def from_text_file(name: str | os.PathLike[str], read: Callable[[str], _T]) -> _T:
    """Read what only text can hold: a family, or an interval polynomial."""
    path = file_name(name)
    data = read_bytes(path)
    with _naming(path):
        if is_mat_file(data, path):
            raise InputError("a .mat file holds no parameter and no intervals; give text or JSON")
        if is_archive(data) or is_plain_table(_text_of(data)):
            raise InputError(
                "a table of numbers holds no parameter and no intervals; give text or JSON"
            )
        return read(_text_of(data))


def _text_of(data: bytes) -> str:
    text = decoded(data)
    if text.startswith("# Created by Octave"):
        raise InputError("this is Octave's text format; save it with the option -v7")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return without_wrapping(text)


@contextmanager
def _naming(path: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{shown_path(path)}: {error}") from None
