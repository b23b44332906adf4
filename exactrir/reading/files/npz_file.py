"""NumPy's .npz archives. Only plain arrays are read, within a budget, and nothing is unpickled."""

import io
import math
import zipfile
import zlib
from tokenize import TokenError
from typing import IO

from exactrir.errors import InputError
from exactrir.reading.description import Description
from exactrir.reading.files.saved_values import MAX_ENTRIES, NO_MATRIX, TOO_LARGE, UNWANTED, Unread
from exactrir.reading.request import Request
from exactrir.reading.workspace import is_wanted, stored_description
from exactrir.systems.numbers import quoted

_MAX_ARRAYS = 10_000
# Room for four full matrices of the widest numbers, twice over.
_MAX_BYTES = 8 * 32 * MAX_ENTRIES
_LONGEST_HEADER = 10_000
# zipfile reports damage with all of these.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, OverflowError, RuntimeError)


def is_archive(data: bytes) -> bool:
    return data[:4] in (b"PK\3\4", b"PK\5\6")


def npz_description(data: bytes, request: Request) -> Description:
    try:
        variables = _variables(data, request.var)
    except InputError:
        raise
    except (*_DAMAGE, SyntaxError, TokenError, TypeError, ValueError):
        raise InputError("the .npz archive is damaged or encrypted, and cannot be read") from None
    return stored_description(variables, request)


def _variables(data: bytes, var: str | None) -> dict[str, object]:
    variables: dict[str, object] = {}
    left = _MAX_BYTES
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if len(members) > _MAX_ARRAYS:
            raise InputError(f"the archive is past the limit of {_MAX_ARRAYS:,} arrays")
        # A damaged directory can lose an array, such as the sample time, with no error.
        end = data.rfind(b"PK\5\6")
        if len(members) != int.from_bytes(data[end + 10 : end + 12], "little"):
            raise ValueError
        if not all(member.filename.endswith(".npy") for member in members):
            raise InputError("this archive is not NumPy's .npz; save a spreadsheet as CSV")
        for member in members:
            name = member.filename.removesuffix(".npy")
            if name in variables:
                raise InputError(f"the array {quoted(name)} is given twice")
            if not is_wanted(name, var):
                archive.open(member).close()  # This compares the two copies of its name.
                variables[name] = UNWANTED
                continue
            # The other methods unpack with no bound on the size.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("the archive is not compressed as savez_compressed does it")
            with archive.open(member) as file:
                variables[name] = _array(file)
                left -= file.tell()
            if left < 0:
                raise InputError("the archive's contents are past the limit on memory")
    return variables


def _array(file: IO[bytes]) -> object:
    """Read a .npy member. NumPy allocates whatever a header asks for, so that is checked first."""
    from numpy.lib import format as npy

    head = io.BytesIO(file.read(_LONGEST_HEADER))
    is_first = npy.read_magic(head) == (1, 0)
    shape, _, kind = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(head)
    if kind.kind not in "fiucbU" or kind.itemsize > 400:
        return Unread("not an array of numbers; Python objects are never unpickled")
    if max(map(abs, (math.prod(shape), *shape))) > MAX_ENTRIES:
        return TOO_LARGE
    if len(shape) > 3 or (kind.kind in "Ub" and math.prod(shape) != 1):
        return NO_MATRIX
    file.seek(0)
    array = npy.read_array(file, allow_pickle=False)
    # Asking for one byte more reaches the end, where zipfile tests the checksum.
    if file.read(1):
        raise ValueError
    return array.item() if kind.kind in "Ub" else array
