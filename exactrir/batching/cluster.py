"""Connecting to a Dask scheduler that the user names."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from exactrir.errors import InputError
from exactrir.systems.numbers import quoted

_CONNECT_SECONDS = 10


@contextmanager
def dask_client(address: str) -> Iterator[Any]:
    if not address.strip():
        raise InputError("the scheduler's address is empty")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask, which the extra [dask] installs") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers at {quoted(address)}: {error}") from None
    with client:
        yield client
