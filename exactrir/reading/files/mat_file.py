"""MATLAB's .mat files. A child process reads them, as a damaged one can crash the libraries."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from exactrir.errors import InputError
from exactrir.memory import memory_cap
from exactrir.reading.description import Description
from exactrir.reading.files.saved_values import SAVE_NUMBERS, Unread, cell_of, instance_of
from exactrir.reading.request import Request
from exactrir.reading.workspace import WANTED, stored_description

_SECONDS = 120
_EXTRA = "needs the extra mat: pip install 'exactrir[mat]'"


def is_mat_file(data: bytes, name: str) -> bool:
    """Version 4 has no signature, so there the name decides."""
    is_text = b"\0" not in data[:20] or data[:2] in (b"\xff\xfe", b"\xfe\xff")
    return _has_header(data) or (name.lower().endswith(".mat") and not is_text)


def _has_header(data: bytes) -> bool:
    return data[126:128] in (b"IM", b"MI") and b"\0" in data[124:126]


def mat_description(data: bytes, request: Request) -> Description:
    answer = _answer(data, request.var)
    if "error" in answer:
        raise InputError(answer["error"])
    if "variables" not in answer:
        raise InputError(f"a version 7.3 MAT-file {_EXTRA}; or in MATLAB save it with -v7")
    variables = {name: _value(entry) for name, entry in answer["variables"].items()}
    if not answer.get("has_objects"):
        return stored_description(variables, request)
    cause = _EXTRA if answer.get("lacks_extra") else "cannot be read from this file"
    advice = f"a MATLAB object such as tf or ss {cause}; or in MATLAB {SAVE_NUMBERS}"
    try:
        model = stored_description(variables, request)
    except InputError as error:
        raise InputError(f"{error}; {advice}") from None
    return model._replace(origin=model.origin.noting(("objects", f"passed over: one {cause}")))


def _answer(data: bytes, var: str | None) -> Any:
    is_hdf5 = data[124:128] in (b"\0\2IM", b"\2\0MI")
    # These bytes give the place of the objects' contents, which SciPy does not read.
    has_objects = _has_header(data) and bool(data[116:124].strip(b"\0 "))
    asked = {"path": list(map(str, sys.path)), "wanted": WANTED, "var": str(var)[:100]}
    script = os.path.join(os.path.dirname(__file__), "mat_reader.py")
    try:
        with ExitStack() as stack:
            copy = None
            if is_hdf5 or has_objects:
                copy = os.path.join(stack.enter_context(tempfile.TemporaryDirectory()), "copy.mat")
                Path(copy).write_bytes(data)
            # -P keeps this folder off the child's path, where its files could hide Python's own.
            command = [sys.executable, "-P", script]
            command.append(json.dumps({**asked, "copy": copy, "is_hdf5": is_hdf5}))
            child = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS)
        return json.loads(child.stdout)
    except OSError as error:
        raise InputError(f"the reader of MAT-files could not start: {error}") from None
    except (subprocess.TimeoutExpired, ValueError):
        other = "" if memory_cap() is None else ", or the cap on memory is too low for SciPy"
        raise InputError(f"the MAT-file is damaged and cannot be read{other}") from None


def _value(entry: dict[str, Any]) -> object:
    """Rebuild a variable in its own precision, since a single prints as another decimal."""
    if "fields" in entry:
        fields = {name: _value(field) for name, field in entry["fields"].items()}
        return instance_of(entry["class"], fields) if "class" in entry else fields
    if "cell" in entry:
        return cell_of([list(map(_value, row)) for row in entry["cell"]])
    if "type" not in entry:
        return entry["text"] if "text" in entry else Unread(entry["unread"])
    import numpy

    array = numpy.array(entry["real"], entry["type"])
    if "imag" in entry:
        array.imag = entry["imag"]
    return array
