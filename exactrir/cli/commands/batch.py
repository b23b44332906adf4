import json
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager

import click

from exactrir.atomic import streamed_write
from exactrir.batching.cluster import dask_client
from exactrir.batching.options import BATCHED, OPTIONS, option_names
from exactrir.batching.runner import MAX_JOBS, Answered, Batch
from exactrir.batching.table import header, row
from exactrir.batching.tasks import is_error_record
from exactrir.catalogue.declaration import Analysis, Holds
from exactrir.cli.analysis import (
    DIGITS_HELP,
    DT_HELP,
    FLOATS_HELP,
    LANGUAGE_HELP,
    VAR_HELP,
    warnings_as_lines,
)
from exactrir.cli.arguments import read_controller
from exactrir.cli.terminal import progress_line, show
from exactrir.errors import InputError
from exactrir.results.progress import silent
from exactrir.rounding.twins import reading_named


def _in_words(names: list[str], last: str) -> str:
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _with_options_of_the_analyses(function: Callable[..., None]) -> Callable[..., None]:
    for name, option in reversed(OPTIONS.items()):
        users = [analysis.name for analysis in BATCHED.values() if name in option_names(analysis)]
        function = click.option(
            option.flag,
            is_flag=option.holds is Holds.FLAG,
            default=None,
            metavar=option.metavar,
            help=f"For {_in_words(users, 'and')}.",
        )(function)
    return function


_HELP = f"""Run one analysis on each line of a file.

ANALYSIS is {_in_words(list(BATCHED), "or")}. A line of FILE (- for standard input) is an
expression, or a JSON plant that may hold its own options. Each gives one line of JSON, in order: a
certificate or an error record. Exits 2 at the end if there was an error record.

\b
Example:
  exactrir batch rir plants.jsonl --jobs 4 --timeout 60 --output results.jsonl
"""


@click.command(help=_HELP)
@click.argument("analysis")
@click.argument("file")
@click.option("--jobs", "-j", type=int, metavar="J", help="Worker processes [default: 1].")
@click.option("--timeout", metavar="S", help="Seconds allowed for each line.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@click.option("--output", "-o", metavar="FILE", help="Write here, not to standard output.")
@click.option(
    "--csv",
    "table",
    is_flag=False,
    flag_value="",
    metavar="[FILE]",
    help="Write a table of the main numbers instead; or to FILE as well.",
)
@click.option("--dt", metavar="T", help=DT_HELP)
@click.option("--floats", metavar="HOW", help=FLOATS_HELP)
@click.option("--var", metavar="NAME", help=VAR_HELP)
@click.option("--language", metavar="L", help=LANGUAGE_HELP)
@click.option("--digits", metavar="D", help=DIGITS_HELP)
@_with_options_of_the_analyses
@click.option("--json", is_flag=True, hidden=True, expose_value=False)  # It always is.
def command(
    analysis: str,
    file: str,
    jobs: int | None,
    timeout: str | None,
    scheduler: str | None,
    output: str | None,
    table: str | None,
    dt: str | None,
    **options: object,
) -> None:
    given = {name: value for name, value in options.items() if value is not None}
    if "controller" in given:
        floats = reading_named(given.get("floats", "decimal"))
        given["controller"] = read_controller(str(given["controller"]), floats)
    run = Batch(analysis, jobs, timeout, dt, given)
    _refuse_overwriting(file, output, table)
    with ExitStack() as stack:
        stack.enter_context(_stopping_cleanly())
        stack.enter_context(warnings_as_lines())
        client = None if scheduler is None else stack.enter_context(dask_client(scheduler))
        if client is not None and jobs is None:
            run.jobs = min(MAX_JOBS, sum(client.nthreads().values())) or None
        records = stack.enter_context(closing(run.records(file, client)))
        if table == "-" and output in (None, "-"):
            table = ""
        writers = _writers(stack, run.analysis, output, table)
        is_watched = sys.stdout.isatty() and (output in (None, "-") or table == "-")
        # Records on the terminal are their own progress report.
        progress = silent if is_watched else stack.enter_context(progress_line())
        done = failed = 0
        for answered in records:
            for write in writers:
                write(answered)
            done, failed = done + 1, failed + is_error_record(answered.record)
            progress(f"{done:,} lines done, {failed:,} with an error")
        if not done:
            raise InputError("the batch is empty: no line holds a system")
    if failed:
        raise InputError(
            f"{failed:,} of {done:,} lines gave an error record, which names the cause"
        )


def _refuse_overwriting(file: str, output: str | None, table: str | None) -> None:
    written = [path for path in (output, table) if path and path != "-"]
    for path in written:
        if all(map(os.path.isfile, (file, path))) and os.path.samefile(file, path):
            raise InputError("the output would replace the input file")
    if len(set(map(os.path.realpath, written))) < len(written):
        raise InputError("--output and --csv name the same file")


def _writers(
    stack: ExitStack, analysis: Analysis, output: str | None, table: str | None
) -> list[Callable[[Answered], None]]:
    """A `table` of "" takes the place of the records."""

    def opened(path: str | None) -> Callable[[str], None]:
        return stack.enter_context(_file_writer(path)) if path and path != "-" else _printed

    writers: list[Callable[[Answered], None]] = []
    if table != "":
        write_record = opened(output)
        writers.append(lambda answered: write_record(answered.record))
    if table is not None:
        write_row = opened(table or output)
        write_row(header(analysis))
        writers.append(lambda x: write_row(row(analysis, x.line, x.label, json.loads(x.record))))
    return writers


def _printed(line: str) -> None:
    print(line, flush=True)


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
