"""What a frozen program may use beside `exactrir`: other libraries, files and the command."""

import contextlib
import io
import json
import math
import pickle
import runpy
import shlex
import sys
import warnings
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from unittest import mock

import control
import numpy as np
import pytest
import sympy
from scipy import signal, sparse
from scipy.io import loadmat, savemat

import exactrir as xr
from exactrir import Plant, Polynomial, models, testing


def command(line, stdin=""):
    """Run `python -m exactrir` here. Give its exit status, its output, and that output as JSON."""
    out = io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(io.StringIO()),
        mock.patch.object(sys, "argv", ["exactrir", *shlex.split(line)]),
        mock.patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode()))),
        pytest.raises(SystemExit) as stopped,
    ):
        runpy.run_module("exactrir", run_name="__main__")
    done = {"status": stopped.value.code, "out": out.getvalue()}
    with contextlib.suppress(ValueError):
        done["json"] = json.loads(done["out"])
    return done


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def file(name, text, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


def mat(**variables):
    savemat("g.mat", variables)
    return "g.mat"


def npz(**arrays):
    np.savez("g.npz", **arrays)
    return "g.npz"


def raises(kind, call):
    try:
        call()
    except kind:
        return True
    return False


def warns(kind, call):
    with warnings.catch_warnings(record=True, action="always") as caught:
        call()
    return any(issubclass(warning.category, kind) for warning in caught)


__all__ = [
    "Decimal",
    "Fraction",
    "Path",
    "Plant",
    "Polynomial",
    "command",
    "control",
    "file",
    "json",
    "json_lines",
    "loadmat",
    "mat",
    "math",
    "models",
    "np",
    "npz",
    "pickle",
    "pytest",
    "raises",
    "savemat",
    "signal",
    "sparse",
    "sympy",
    "testing",
    "warns",
    "xr",
]
