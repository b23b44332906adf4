"""Checking certificates in files: one to a file, or one to a line as `batch` writes them."""

import codecs
import io
import json
import sys
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import BinaryIO

from .verify import MAX_BYTES, Outcome, Status, check_text

# The line number if the file has several, and the outcome or, for an error record, None.
Finding = tuple[int | None, Outcome | None]
_NO_CERTIFICATE = Outcome(Status.MALFORMED, (), "there are only error records, and no certificate")


def _lines(file: BinaryIO) -> Iterator[str]:
    """Yield lines. One past the limit is the last, and is cut short soon after it."""
    chunk = file.read(2**16)
    decoder = codecs.getincrementaldecoder(json.detect_encoding(chunk))()
    pieces: list[str] = []
    while chunk and sum(map(len, pieces)) <= MAX_BYTES:
        *whole, rest = decoder.decode(chunk).split("\n")
        for end in whole:
            yield "".join([*pieces, end, "\n"])
            pieces = []
        pieces.append(rest)
        chunk = file.read(2**16)
    yield "".join(pieces) + ("" if chunk else decoder.decode(b"", True))


def _keys(line: str) -> list[str] | None:
    """Return the keys, with repeats, if the line is one whole JSON object."""
    if len(line) > MAX_BYTES or not line.rstrip().endswith("}"):
        return None
    try:
        pairs = json.loads(line, object_pairs_hook=list, parse_int=str, parse_float=str)
    except (ValueError, RecursionError):
        return None
    return [key for key, _ in pairs]


def _is_error_record(line: str) -> bool:
    """Such a record claims nothing, because it has no room for a claim."""
    return '"error"' in line and _keys(line) in (["line", "error"], ["line", "id", "error"])


def _findings(file: BinaryIO, effort: int) -> Iterator[Finding]:
    lines = enumerate(_lines(file), 1)
    filled = ((number, line) for number, line in lines if line.strip() or len(line) > MAX_BYTES)
    number, first = next(filled, (1, ""))
    if _keys(first) is None:
        text = io.StringIO()
        text.write("\n" * (number - 1) + first)
        while text.tell() <= MAX_BYTES and (entry := next(lines, None)):
            text.write(entry[1])
        yield None, check_text(text.getvalue(), effort)
        return
    second = next(filled, None)
    seen = False
    for place, line in chain([(number, first)], [second] if second else [], filled):
        outcome = None if _is_error_record(line) else check_text(line, effort)
        seen = seen or outcome is not None
        yield place if second else None, outcome
    if not seen:
        yield None, _NO_CERTIFICATE


def findings(source: str | BinaryIO, effort: int = 1) -> Iterator[Finding]:
    """Verify what a stream or a named file holds. The name "-" is standard input."""
    try:
        if not isinstance(source, str) or source == "-":
            yield from _findings(sys.stdin.buffer if isinstance(source, str) else source, effort)
        else:
            with open(source, "rb") as file:
                yield from _findings(file, effort)
    except (OSError, ValueError) as failure:
        cause = getattr(failure, "strerror", None) or failure
        yield None, Outcome(Status.MALFORMED, (), f"the file cannot be read: {cause}")


def check_files(paths: Sequence[str], effort: int = 1) -> int:
    """Print each outcome, and return the worst status."""
    worst = 0
    for path in paths:
        name = path if path.isascii() and path.isprintable() else ascii(path)
        for line, outcome in findings(path, effort):
            place = name if line is None else f"{name}:{line}"
            text = "an error record, with nothing to check" if outcome is None else str(outcome)
            aside = outcome is None or outcome.status is Status.MALFORMED
            report = f"{place}: {text}".encode("ascii", "backslashreplace").decode()
            print(report, file=sys.stderr if aside else sys.stdout, flush=True)
            worst = max(worst, 0 if outcome is None else outcome.status.value)
    return worst
