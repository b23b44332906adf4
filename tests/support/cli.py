"""Running the command in this process."""

import contextlib
import io
import sys
from typing import NamedTuple
from unittest import mock

from exactrir.cli.main import main


class Run(NamedTuple):
    status: int
    out: str
    err: str


def run(*arguments, stdin=b""):
    out, err = io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        mock.patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin))),
    ):
        status = main([str(argument) for argument in arguments])
    return Run(status, out.getvalue(), err.getvalue())
