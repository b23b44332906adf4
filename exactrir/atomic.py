"""Writing a file so that a failure leaves what was there before."""

import os
import stat
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from itertools import count
from typing import BinaryIO

from exactrir.errors import InputError


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a binary file that replaces `path` only if the block succeeds.

    A symbolic link is followed, and an existing file keeps its permissions. A device or a pipe
    cannot be replaced, so it is written directly.
    """
    with _writing(os.fspath(path), _replacing) as file:
        yield file


@contextmanager
def streamed_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Like `atomic_write`, for a long run: what a failed one wrote stays in `file.name`.

    That is `path` itself if it is new, and otherwise a file beside it.
    """
    with _writing(os.fspath(path), _growing) as file:
        yield file


@contextmanager
def _writing(
    name: str, writer: Callable[[str, int | None], AbstractContextManager[BinaryIO]]
) -> Iterator[BinaryIO]:
    if not name or "\0" in name:
        raise InputError(f"cannot write {name!r}: it is not a file name")
    try:
        mode = _existing_mode(name)
        if name.endswith(("/", os.sep)) or (mode is not None and not stat.S_ISREG(mode)):
            with open(name, "wb") as file:
                yield file
        else:
            if mode is not None:
                # A rename would get past a read-only file, which its owner means to keep.
                os.close(os.open(name, os.O_WRONLY))
            with writer(os.path.realpath(name), mode) as file:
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
    # Beside the target, because a rename is atomic only within one file system.
    temporary = os.path.join(os.path.dirname(target), f".exactrir-{os.urandom(8).hex()}.part")
    try:
        with _renamed_when_done(temporary, target, mode) as file:
            yield file
    finally:
        with suppress(OSError):
            os.unlink(temporary)


@contextmanager
def _growing(target: str, mode: int | None) -> Iterator[BinaryIO]:
    names = (f"{target}.partial{number if number > 1 else ''}" for number in count(1))
    first = target if mode is None else next(n for n in names if not os.path.lexists(n))
    try:
        with _renamed_when_done(first, target, mode) as file:
            yield file
    except BaseException:
        with suppress(OSError):
            if not os.path.getsize(first):
                os.unlink(first)
        raise


@contextmanager
def _renamed_when_done(name: str, target: str, mode: int | None) -> Iterator[BinaryIO]:
    with open(name, "xb") as file:
        if mode is not None:
            os.chmod(name, stat.S_IMODE(mode))
        yield file
        file.flush()
        os.fsync(file.fileno())
    os.replace(name, target)
