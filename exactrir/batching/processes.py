"""Worker processes. Only a process can be stopped inside FLINT's C code, or crash alone."""

import atexit
import contextlib
import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

from exactrir.batching.abandonment import abandonment_test, watching
from exactrir.batching.tasks import Task, failure
from exactrir.batching.worker import STARTED
from exactrir.memory import OUT_OF_MEMORY_STATUS, memory_cap, shortage

# The child finds this very copy of the package, wherever it was imported from.
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:]; from exactrir.batching.worker import serve; serve()"
)
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
_WATCHDOG_STATUS = 1


class _Worker:
    def __init__(self) -> None:
        path = [str(entry) for entry in sys.path if entry]
        home = str(Path(__file__).parents[2])
        self.process = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *([] if home in path else [home]), *path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**_ONE_THREAD, **os.environ},
        )

    def ask(self, task: Task, timeout: float | None) -> str:
        """Return the task's record. If the process ends first, that is an error record."""
        requests, records = self.process.stdin, self.process.stdout
        assert requests is not None and records is not None
        began = time.monotonic()
        with contextlib.suppress(OSError):
            requests.write(f"{json.dumps([timeout, task])}\n".encode())
            requests.flush()
        record = records.readline()
        started = record == STARTED
        if started:
            record = records.readline()
        if record.endswith(b"\n"):
            return record.decode().rstrip()
        status = self.process.wait()
        if started and status == _WATCHDOG_STATUS and time.monotonic() - began >= (timeout or 0):
            return failure(task, f"the analysis timed out: it passed the timeout of {timeout:g} s")
        if status == OUT_OF_MEMORY_STATUS and memory_cap() is not None:
            return failure(task, f"the worker process stopped, most likely {shortage()}")
        how = f"signal {-status}" if status < 0 else f"status {status}"
        return failure(task, f"the worker process crashed or was killed ({how})")

    def kill(self) -> None:
        """Safe from another thread. It waits, so that the worker cannot pass for an idle one."""
        self.process.kill()
        self.process.wait()

    def stop(self) -> None:
        self.process.kill()
        with contextlib.suppress(OSError), self.process:
            pass  # Leaving the block closes the pipes and collects the process.


class Workers:
    """As many processes as there are threads asking at once. Each serves many tasks."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._closed = False

    def answer(
        self, task: Task, timeout: float | None, is_abandoned: Callable[[], bool] | None = None
    ) -> str:
        try:
            worker = self._take()
        except OSError as error:
            return failure(task, f"no worker process could be started: {error}")
        try:
            with watching(is_abandoned, worker.kill):
                return worker.ask(task, timeout)
        except BaseException:
            worker.stop()  # Its next record would be this task's.
            raise
        finally:
            self._give_back(worker)

    def _take(self) -> _Worker:
        with self._lock:
            if self._closed:
                raise OSError("the batch has ended")
            while self._idle and self._idle[-1].process.poll() is not None:
                self._idle.pop().stop()
            worker = self._idle.pop() if self._idle else _Worker()
            self._busy.add(worker)
            return worker

    def _give_back(self, worker: _Worker) -> None:
        with self._lock:
            self._busy.remove(worker)
            if self._closed or worker.process.poll() is not None:
                worker.stop()
            else:
                self._idle.append(worker)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.process.kill()
            while self._idle:
                self._idle.pop().stop()


_resident: dict[int, Workers] = {}


def answer_remotely(task: Task, timeout: float | None, lease: str | None = None) -> str:
    """What another executor runs. Its process keeps the workers until it exits."""
    # Keyed by process, since a forked one must not share its parent's pipes.
    fresh = Workers()
    workers = _resident.setdefault(os.getpid(), fresh)
    if workers is fresh:
        atexit.register(workers.close)
    return workers.answer(task, timeout, abandonment_test(lease))
