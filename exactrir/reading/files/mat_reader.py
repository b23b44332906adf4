"""The child process of `mat_file`: a MAT-file on standard input, its numbers as JSON on output.

The one argument is a JSON request: the caller's `sys.path`, a pattern for the names wanted, one
more name, and the path of a copy of the file if it needs mat-io. It imports nothing of the package.
"""

import contextlib
import io
import json
import math
import re
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

Listing = dict[str, tuple[tuple[int, ...], str]]
Wanted = Callable[[str], bool]

_MAX_ENTRIES = 501**2
_MAX_MEMORY = 2**30
_MODEL = re.compile(r"tf|ss|zpk|lti|tfpoly|ltipack\.(tf|ss|zpk)data")
_ARRAY = re.compile(r"(complex )?(double|single|u?int[0-9]+)|char|logical|sparse|cell|function.*")
_UNWANTED = {"unread": "not wanted"}
_TOO_LARGE = {"unread": "past the limit on size, which is degree 500"}


def _entry(value: Any, is_wanted: Wanted, depth: int = 0) -> dict[str, Any]:
    """Describe a matrix, a text, a cell, a model, or a struct's wanted fields. Name all else."""
    if depth > 8:
        return _UNWANTED
    if (kind := getattr(value, "classname", None)) is not None:
        found = _fields(value) if _MODEL.fullmatch(kind) else {}
        kept = {n: _entry(x, _is_data, depth + 1) for n, x in found.items() if _is_data(n)}
        return {"class": kind, "fields": kept}
    if not hasattr(value, "dtype"):
        is_empty = type(value).__name__ == "MatlabCanonicalEmpty"
        return {"type": "float64", "real": []} if is_empty else {"unread": "an object"}
    if math.prod(value.shape) > _MAX_ENTRIES:
        return _TOO_LARGE
    inner = partial(_entry, is_wanted=is_wanted, depth=depth + 1)
    if fields := _fields(value):
        kept = {n: inner(x) for n, x in fields.items() if is_wanted(n) or hasattr(x, "classname")}
        return {"fields": dict.fromkeys(fields, _UNWANTED) | kept}
    array = value.toarray() if hasattr(value, "toarray") else value
    if array.size == 0:
        return {"type": "float64", "real": []}
    if array.dtype.kind == "U" and array.size == 1:
        return {"text": str(array.flat[0])[:100]}
    if array.dtype.kind not in "fiucbO" or array.ndim != 2:
        return {"unread": "not a numeric matrix"}
    if array.dtype == "O":
        return {"cell": [list(map(inner, row)) for row in array]}
    entry = {"type": array.dtype.name.replace("bool", "uint8"), "real": array.real.tolist()}
    return {**entry, "imag": array.imag.tolist()} if array.dtype.kind == "c" else entry


def _is_data(name: str) -> bool:
    return name.lower() != "userdata"


def _fields(value: Any) -> dict[str, Any]:
    """Return the fields of one struct or one object, and none for an array of them."""
    if not hasattr(value, "dtype"):
        return value.properties if isinstance(value.properties, dict) else {}
    is_one = value.dtype.names and value.size == 1
    return dict(zip(value.dtype.names, value.flat[0], strict=True)) if is_one else {}


def _variables(listing: Listing, load: Callable[..., Any], is_wanted: Wanted) -> dict[str, object]:
    large = {name for name, (shape, _) in listing.items() if math.prod(shape) > _MAX_ENTRIES}
    chosen = {n for n, (_, kind) in listing.items() if is_wanted(n) or not _ARRAY.fullmatch(kind)}
    loaded = load(variable_names=list(chosen - large)) if chosen - large else {}
    variables = {name: _TOO_LARGE if name in large else _UNWANTED for name in listing}
    return {**variables, **{n: _entry(loaded[n], is_wanted) for n in listing if n in loaded}}


def _by_scipy(data: bytes, is_wanted: Wanted) -> dict[str, object]:
    from scipy.io import loadmat, whosmat

    _limit_memory()
    file: Any = io.BytesIO(data)
    try:
        listing: Listing = {name: (shape, kind) for name, shape, kind in whosmat(file)}
    except TypeError:  # SciPy cannot list a file that holds an object, but it can load the rest.
        listing = dict.fromkeys([*loadmat(file), "None"], ((1, 1), "struct"))
    has_objects = any(name == "None" or kind == "opaque" for name, (_, kind) in listing.items())
    listing = {name: x for name, x in listing.items() if name != "None" and name[:2] != "__"}
    variables = _variables(listing, partial(loadmat, file), is_wanted)
    return {"variables": variables, "has_objects": has_objects}


def _by_matio(path: str, is_hdf5: bool, is_wanted: Wanted) -> dict[str, object]:
    import matio

    _limit_memory()
    listing = _hdf5_listing(path) if is_hdf5 else matio.whosmat(path)
    load = partial(matio.load_from_mat, path, raw_data=True)
    return {"variables": _variables(listing, load, is_wanted)}


def _hdf5_listing(path: str) -> Listing:
    import h5py

    def is_elsewhere(name: str, link: object) -> bool | None:
        """HDF5 can take its numbers from other files, which MATLAB never asks it to."""
        if not isinstance(link, h5py.HardLink):
            return True
        item = file[name]
        return (isinstance(item, h5py.Dataset) and bool(item.external or item.is_virtual)) or None

    with h5py.File(path, "r") as file:
        if file.visititems_links(is_elsewhere):
            raise ValueError
        return {
            name: (getattr(item, "shape", ()), item.attrs["MATLAB_class"].decode())
            for name, item in file.items()
            if name[0] != "#"
        }


def _read(data: bytes, request: dict[str, Any]) -> dict[str, object]:
    def is_wanted(name: str) -> bool:
        is_named = re.fullmatch(request["wanted"], name.replace("_", "").lower()) is not None
        return is_named or name == request["var"]

    if request["copy"] is None:
        return _by_scipy(data, is_wanted)
    try:
        return _by_matio(request["copy"], request["is_hdf5"], is_wanted)
    except Exception as error:
        lacks_extra = isinstance(error, ImportError)
        if request["is_hdf5"] and not lacks_extra:
            raise
    # SciPy still reads the numbers beside the objects.
    rest = {} if request["is_hdf5"] else _by_scipy(data, is_wanted)
    return {**rest, "lacks_extra": lacks_extra}


def _limit_memory() -> None:
    """A few compressed bytes can claim gigabytes. Where the system has no such cap, go without.

    The libraries are loaded first: the cap is for the file.
    """
    with contextlib.suppress(ImportError, OSError, ValueError):
        import resource

        with open("/proc/self/statm") as usage:
            cap = int(usage.read().split()[0]) * resource.getpagesize() + _MAX_MEMORY
        resource.setrlimit(resource.RLIMIT_AS, (cap, resource.getrlimit(resource.RLIMIT_AS)[1]))


def main() -> None:
    request = json.loads(sys.argv[1])
    sys.path[:] = request["path"]
    answer: dict[str, object]
    try:
        answer = _read(sys.stdin.buffer.read(), request)
    except ImportError as error:
        answer = {"error": f"reading a MAT-file needs SciPy, which did not load: {error}"}
    except MemoryError:
        answer = {"error": "the MAT-file's contents are past the limit on memory"}
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
