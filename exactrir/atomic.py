"""Writing a file so that a failure leaves what was there before."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from exactrir.errors import InputError


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a binary file that replaces `path` only if the block succeeds.

    A symbolic link is followed, and an existing file keeps its permissions. A device or a pipe
    cannot be replaced, so it is written directly.
    """
    name = os.fspath(path)
    if not name or "\0" in name:
        raise InputError(f"cannot write {name!r}: it is not a file name")
    try:
        mode = _existing_mode(name)
        if name.endswith(("/", os.sep)) or (mode is not None and not stat.S_ISREG(mode)):
            with open(name, "wb") as file:
                yield file
        else:
            with _replacing(os.path.realpath(name), mode) as file:
                yield file
    except OSError as error:
        raise InputError(f"cannot write {name!r}: {error.strerror or error}") from error


def _existing_mode(name: str) -> int | None:
    try:
        return os.stat(name).st_mode
    except FileNotFoundError:
        return None


@contextmanager
def _replacing(target: str, mode: int | None) -> Iterator[BinaryIO]:
    if mode is not None:
        # A rename would get past a read-only file, which its owner means to keep.
        os.close(os.open(target, os.O_WRONLY))
    # Beside the target, because a rename is atomic only within one file system.
    temporary = os.path.join(os.path.dirname(target), f".exactrir-{os.urandom(8).hex()}.part")
    try:
        with open(temporary, "xb") as file:
            if mode is not None:
                os.chmod(temporary, stat.S_IMODE(mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    finally:
        with suppress(OSError):
            os.unlink(temporary)
