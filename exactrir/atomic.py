"""Writing a file so that a failure leaves what was there before."""

import os
import stat
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from itertools import count
from typing import BinaryIO

from exactrir.errors import InputError


def atomic_write(path: str | os.PathLike[str]) -> AbstractContextManager[BinaryIO]:
    """Yield a binary file that replaces `path` only if the block succeeds.

    A symbolic link is followed, and an existing file keeps its permissions. A device or a pipe
    cannot be replaced, so it is written directly.
    """
    return _writing(os.fspath(path), keeps_a_part=False)


def streamed_write(path: str | os.PathLike[str]) -> AbstractContextManager[BinaryIO]:
    """Like `atomic_write`, for a long run: what a failed one wrote stays in `file.name`.

    That is `path` itself if it is new, and otherwise a file beside it.
    """
    return _writing(os.fspath(path), keeps_a_part=True)


@contextmanager
def _writing(name: str, *, keeps_a_part: bool) -> Iterator[BinaryIO]:
    if not name or "\0" in name:
        raise InputError(f"cannot write {name!r}: it is not a file name")
    try:
        mode = _existing_mode(name)
        is_special = name.endswith(("/", os.sep)) or (mode is not None and not stat.S_ISREG(mode))
        with open(name, "wb") if is_special else _replacing(name, mode, keeps_a_part) as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot write {name!r}: {error.strerror or error}") from error


def _existing_mode(name: str) -> int | None:
    try:
        return os.stat(name).st_mode
    except FileNotFoundError:
        return None


@contextmanager
def _replacing(name: str, mode: int | None, keeps_a_part: bool) -> Iterator[BinaryIO]:
    if mode is not None:
        # A rename would get past a read-only file, which its owner means to keep.
        os.close(os.open(name, os.O_WRONLY))
    target = os.path.realpath(name)
    # Beside the target, because a rename is atomic only within one file system.
    if keeps_a_part:
        names = (f"{target}.partial{number if number > 1 else ''}" for number in count(1))
        draft = target if mode is None else next(n for n in names if not os.path.lexists(n))
    else:
        draft = os.path.join(os.path.dirname(target), f".exactrir-{os.urandom(8).hex()}.part")
    try:
        with open(draft, "xb") as file:
            if mode is not None:
                os.chmod(draft, stat.S_IMODE(mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except BaseException:
        with suppress(OSError):
            if not (keeps_a_part and os.path.getsize(draft)):
                os.unlink(draft)
        raise
