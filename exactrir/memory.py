"""Running out of memory as one message, where a library would hang, abort or exit.

Under a cap such as `ulimit -v`, OpenBLAS retries a failed allocation without end or exits with
status 1, FLINT and GMP abort, and a library that cannot be mapped raises `ImportError`.
"""

import errno
import os
import re
import sys

OUT_OF_MEMORY_STATUS = 2
_MEGABYTE = 2**20
# The least caps, in megabytes, under which each Linux wheel starts its own copy of OpenBLAS.
_NEEDS = {"RLIMIT_AS": {"numpy": 165, "scipy": 330}, "RLIMIT_DATA": {"numpy": 105, "scipy": 200}}
_SYMPTOMS = (
    "failed to map segment|cannot map zero-fill|cannot allocate|bad_alloc|can't start new thread"
    "|without exception set|without setting an exception"
    "|(numpy|scipy)( halted|' is not a package)"
)
_kept_alive: list[object] = []


def _caps() -> dict[str, int]:
    if sys.platform == "win32":
        return {}
    import resource

    caps = {kind: resource.getrlimit(getattr(resource, kind))[0] for kind in _NEEDS}
    return {kind: cap for kind, cap in caps.items() if cap != resource.RLIM_INFINITY}


def memory_cap() -> int | None:
    """Return this process's cap on address space or data, in bytes."""
    return min(_caps().values(), default=None)


def shortage() -> str:
    """Return the message for a process that has run out."""
    cap = memory_cap()
    if cap is None:
        return "out of memory"
    return f"out of memory: this process is capped at {cap // _MEGABYTE:,} MB (see ulimit -a)"


def is_out_of_memory(error: BaseException | None) -> bool:
    """Tell whether a lack of memory is behind an error, which a library may have reworded."""
    if error is None:
        return False
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    may_hide_it = isinstance(error, ImportError | OSError | RuntimeError | SystemError)
    if may_hide_it and memory_cap() is not None and re.search(_SYMPTOMS, str(error), re.I):
        return True
    return is_out_of_memory(error.__context__)


def guard_process() -> None:
    """Under a cap, make the libraries fail cleanly. Only for the package's own processes."""
    if memory_cap() is None:
        return
    # Each further thread would take a buffer of its own.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    for kind, cap in _caps().items():
        for library, megabytes in _NEEDS[kind].items():
            if cap < megabytes * _MEGABYTE:
                sys.modules.setdefault(library, None)  # type: ignore[arg-type]  # Its import fails.
    _exit_on_abort(f"exactrir: a library stopped, most likely {shortage()}\n".encode())


def _exit_on_abort(message: bytes) -> None:
    """A handler from `signal` runs too late: `abort` ends the process before Python resumes."""
    import ctypes
    import signal

    def leave(number: int) -> None:
        try:
            os.write(2, message)
        finally:
            os._exit(OUT_OF_MEMORY_STATUS)

    handler = ctypes.CFUNCTYPE(None, ctypes.c_int)(leave)
    _kept_alive.append(handler)
    ctypes.CDLL(None).signal(int(signal.SIGABRT), handler)
