"""Checking certificates in files."""

import sys
from collections.abc import Sequence

from .verify import MAX_BYTES, Outcome, Status, check_text


def check_file(path: str, effort: int = 1) -> Outcome:
    """Verify the certificate in a file, or on standard input for "-"."""
    try:
        if path == "-":
            return check_text(sys.stdin.buffer.read(MAX_BYTES + 1), effort)
        with open(path, "rb") as file:
            return check_text(file.read(MAX_BYTES + 1), effort)
    except (OSError, ValueError) as failure:
        return Outcome(Status.MALFORMED, (), f"the file cannot be read: {failure}")


def check_files(paths: Sequence[str], effort: int = 1) -> int:
    """Print each file's outcome, and return the worst status."""
    worst = 0
    for path in paths:
        outcome = check_file(path, effort)
        name = path if path.isascii() and path.isprintable() else ascii(path)
        stream = sys.stderr if outcome.status is Status.MALFORMED else sys.stdout
        print(f"{name}: {outcome}".encode("ascii", "backslashreplace").decode(), file=stream)
        worst = max(worst, outcome.status.value)
    return worst
