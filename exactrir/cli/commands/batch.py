import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial

import click

from exactrir.atomic import streamed_write
from exactrir.batching.cluster import dask_client
from exactrir.batching.runner import MAX_JOBS, Batch
from exactrir.batching.tasks import is_error_record
from exactrir.cli.analysis import dt_option
from exactrir.cli.arguments import read_controller
from exactrir.cli.terminal import progress_line, show
from exactrir.errors import InputError
from exactrir.systems.progress import silent


@click.command()
@click.argument("analysis")
@click.argument("file")
@click.option("--jobs", "-j", type=int, metavar="J", help="Worker processes [default: 1].")
@click.option("--timeout", metavar="S", help="Seconds allowed for each line.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@click.option("--output", "-o", metavar="FILE", help="Write here, not to standard output.")
@dt_option
@click.option("--digits", metavar="D", help="Accuracy [default: 15].")
@click.option("--max-order", metavar="M", help="For rir.")
@click.option("--weights", metavar="W,...", help="For radius.")
@click.option("--controller", metavar="C", help="For margins.")
@click.option("--target", metavar="T", help="For delay-limit.")
@click.option("--effort", metavar="N", help="For delay-limit.")
@click.option("--odd", is_flag=True, default=None, help="For phase-limit, zames-falb and kalman.")
@click.option("--gap", metavar="G", help="For zames-falb.")
@click.option("--max-taps", metavar="N", help="For zames-falb and kalman.")
@click.option("--max-period", metavar="T", help="For zames-falb.")
@click.option("--slope", metavar="K", help="For kalman.")
@click.option("--json", is_flag=True, hidden=True, expose_value=False)  # It always is.
def command(
    analysis: str,
    file: str,
    jobs: int | None,
    timeout: str | None,
    scheduler: str | None,
    output: str | None,
    dt: str | None,
    **options: object,
) -> None:
    """Run one analysis on each line of a file.

    ANALYSIS is stability, norm, rir, radius, margins, delay-limit, phase-limit, zames-falb or
    kalman. A line of FILE (- for standard input) is an expression, or a JSON plant that may hold
    its own options. Each gives one line of JSON, in order: a certificate or an error record. Exits
    2 at the end if there was an error record.

    \b
    Example:
      exactrir batch rir plants.jsonl --jobs 4 --timeout 60 --output results.jsonl
    """
    given = {name: value for name, value in options.items() if value is not None}
    if "controller" in given:
        given["controller"] = read_controller(str(given["controller"]))
    run = Batch(analysis, jobs, timeout, dt, given)
    if output and all(map(os.path.isfile, (file, output))) and os.path.samefile(file, output):
        raise InputError("the output would replace the input file")
    with ExitStack() as stack:
        stack.enter_context(_stopping_cleanly())
        client = None if scheduler is None else stack.enter_context(dask_client(scheduler))
        if client is not None and jobs is None:
            run.jobs = min(MAX_JOBS, sum(client.nthreads().values())) or None
        records = stack.enter_context(closing(run.records(file, client)))
        write: Callable[[str], None] = partial(print, flush=True)
        is_watched = sys.stdout.isatty()
        if output is not None and output != "-":
            write, is_watched = stack.enter_context(_file_writer(output)), False
        # Records on the terminal are their own progress report.
        progress = silent if is_watched else stack.enter_context(progress_line())
        done = failed = 0
        for record in records:
            write(record)
            done, failed = done + 1, failed + is_error_record(record)
            progress(f"{done:,} lines done, {failed:,} with an error")
        if not done:
            raise InputError("the batch is empty: no line holds a system")
    if failed:
        raise InputError(
            f"{failed:,} of {done:,} lines gave an error record, which names the cause"
        )


@contextmanager
def _file_writer(path: str) -> Iterator[Callable[[str], None]]:
    with streamed_write(path) as file:

        def write(record: str) -> None:
            file.write(f"{record}\n".encode())
            file.flush()

        try:
            yield write
        except KeyboardInterrupt:
            if os.path.isfile(file.name) and file.tell():
                show(f"exactrir: the finished lines are in {file.name}", error=True)
            raise


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """Treat a job queue's SIGTERM as Ctrl-C, so that no worker is left running."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
