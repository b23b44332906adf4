"""How a task in another executor's process learns that its batch has ended.

No executor can cancel a task that has begun, so the task has to ask.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_POLL_SECONDS = 0.5


def abandonment_test(lease: str | None) -> Callable[[], bool] | None:
    """Return a function that tells whether the calling task's answer is no longer wanted.

    A `lease` is a path on this machine that exists for as long as the batch runs.
    """
    if lease is not None:
        return lambda: not os.path.exists(lease)
    if (distributed := sys.modules.get("distributed")) is None:
        return None
    try:
        worker = distributed.get_worker()
        key, client = worker.get_current_task(), distributed.get_client()
    except (ValueError, KeyError, OSError):  # This is no task of Dask's, or it cannot ask.
        return None

    def is_withdrawn() -> bool:
        """The scheduler drops a task whose future is cancelled, or whose client is lost."""
        with suppress(Exception):  # No answer is no reason to stop.
            (keys,) = client.processing([worker.name]).values()
            return key not in keys
        return False

    return is_withdrawn


@contextmanager
def watching(is_abandoned: Callable[[], bool] | None, stop: Callable[[], None]) -> Iterator[None]:
    """Call `stop` if the task is abandoned during the block, and never after it."""
    if is_abandoned is None:
        yield
        return
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(_POLL_SECONDS):
            if is_abandoned():
                stop()
                return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
