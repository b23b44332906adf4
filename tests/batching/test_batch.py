import csv
import io
import itertools
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing, suppress
from fractions import Fraction
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import psutil
import pytest

import exactrir as xr
from exactrir.batching import lines, processes, table
from exactrir.batching.options import BATCHED
from exactrir.batching.tasks import Task
from tests.support.cli import run

LURE = "0.1z/(z - 0.9)^2"
PLANTS = [f"{k}/(s^2 + s + {k})" for k in range(1, 6)]
# In a rigged worker these lines do what they say. A line that is merely slow would race the tests.
STUCK, CRASH = "stuck", "crash"
RIGGED = (
    processes._PROGRAM.removesuffix("serve()")
    + """
import itertools, os, tempfile, exactrir.batching.worker as worker
def answer(task, honest=worker.answer):
    if task.text == "crash":
        os.kill(os.getpid(), 9)
    if task.text == "stuck":
        with tempfile.NamedTemporaryFile(suffix=".stuck", dir="."):  # The tests see this file open.
            sum(itertools.repeat(0, 10**11))  # Minutes in C, during which no Python runs.
    return honest(task)
worker.answer = answer
serve()
"""
)
RIG = f"import exactrir.batching.processes as p; p._PROGRAM = {RIGGED!r}"
posix_only = pytest.mark.skipif(os.name != "posix", reason="it sends signals")


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def rigged(monkeypatch):
    monkeypatch.setattr(processes, "_PROGRAM", RIGGED)


def norms(plants):
    return [xr.peak_gain(g).certificate() for g in plants]


def workers(parent=None):
    children = psutil.Process(parent).children()
    return [c for c in children if c.status() != "zombie" and "serve()" in " ".join(c.cmdline())]


CASES = {
    "stability": ({"coefficients": [1, 2]}, ["--dt", "2"], lambda: xr.stability([1, 2], 2)),
    "norm": ("1/(s^2+s+1)", ["--digits", "30"], lambda: xr.peak_gain("1/(s^2+s+1)", digits=30)),
    "rir": (
        {"plant": "1/(s-1)", "digits": 5},
        ["--digits", "9"],
        lambda: xr.rir("1/(s-1)", digits=5),
    ),
    "radius": (
        [1, 2, 3],
        ["--weights", "1/2,3"],
        lambda: xr.stability_radius([1, 2, 3], ["1/2", 3]),
    ),
    "margins": (
        {"num": [1], "den": [1, -1], "dt": 0.1, "Controller": {"num": [0.5], "den": [1, 0]}},
        [],
        lambda: xr.margins(xr.Plant([1], [1, -1], 0.1), "0.5/z"),
    ),
    "delay-range": ("1/s", ["--controller", "2"], lambda: xr.delay_range("1/s", 2)),
    "range": ("K/s", ["--of", "closed-loop"], lambda: xr.parameter_range("K/s", of="closed-loop")),
    "robust-stability": ([1, [1, 2]], ["--dt", "1"], lambda: xr.robust_stability("z + [1, 2]")),
    "delay-limit": ("1/(s-1)", ["--effort", "0"], lambda: xr.delay_limit("1/(s-1)", effort=0)),
    "best-margins": ("1/(z-2)", [], lambda: xr.best_margins("1/(z-2)")),
    "phase-limit": ({"frequency": "2/7"}, ["--odd"], lambda: xr.phase_limit("2/7", True)),
    "zames-falb": (
        {"plant": LURE, "max-taps": 2, "gap": 0.5},
        [],
        lambda: xr.zames_falb(LURE, max_taps=2, gap="0.5"),
    ),
    "kalman": (
        {"plant": LURE, "odd": False},
        ["--slope", "14", "--odd"],
        lambda: xr.kalman_counterexample(LURE, 14),
    ),
}


@pytest.mark.parametrize("name", BATCHED)
def test_each_analysis_answers_as_its_function_does(name):
    line, options, direct = CASES[name]
    status, out, err = run("batch", name, "-", *options, stdin=json.dumps(line).encode())
    assert (status, err) == (0, "")
    assert json.loads(out) == direct().certificate()


@pytest.mark.parametrize("name", BATCHED)
def test_each_analysis_has_a_table(name):
    direct = CASES[name][2]
    analysis, record = BATCHED[name], direct().certificate()
    assert analysis.columns and {path.partition(".")[0] for path in analysis.columns} <= {*record}
    head, cells = csv.reader([table.header(analysis), table.row(analysis, 7, "a", record)])
    assert len(head) == len(cells) and cells[:2] == ["7", "a"] and cells[2]
    assert not any("{" in cell for cell in cells)


def test_no_control_character_reaches_the_terminal():
    label = "a\x1b[2J\rb\x07\x9b\u202e"
    Path("in").write_text(json.dumps({"id": label, "plant": "1/s"}))
    (row,) = csv.DictReader(io.StringIO(run("batch", "norm", "in", "--csv").out))
    assert row["id"] == r"a\x1b[2J\rb\x07\x9b\u202e"
    assert run("norm", "1/s", "--plot", "a.svg", f"--var{label}").err.strip().isprintable()


def test_a_table_keeps_labels_as_text():
    labels = ["=1+1", "+a", "-3", "@x", " =b", "\t=c", 'a,"b"\nc', "π\ud800"]
    lines = [json.dumps({"id": label, "plant": "-2/(s + 1)^3"}) for label in labels]
    Path("in").write_text("\n".join([*lines, '{"id": "=bad", "plant": "1/"}']))
    status, out, _ = run("batch", "margins", "in", "--csv")
    *rows, bad = csv.DictReader(io.StringIO(out))
    expected = [*(f"'{label}" for label in labels[:6]), labels[6], "π\\ud800"]
    assert status == 2 and [row["id"] for row in rows] == expected
    assert (bad["id"], bad["line"], bad["gain_margin"]) == ("'=bad", "9", "") and bad["error"]
    assert (rows[0]["closed_loop_stable"], rows[0]["gain_margin"]) == ("false", "0.5")
    assert float(rows[0]["phase_margin"]) == pytest.approx(-112.4019, abs=1e-3)
    assert run("batch", "margins", "in", "--csv", "table", "--output", "records").out == ""
    assert Path("table").read_text(encoding="utf-8") == out and xr.check(Path("records"))
    for clash in (["--csv", "in"], ["--csv", "x", "--output", "./x"]):
        assert run("batch", "margins", "in", *clash).status == 2
    assert Path("in").read_text().startswith(lines[0]) and not Path("x").exists()


def test_bad_lines_give_records_in_place_and_the_output_checks():
    text = [
        PLANTS[0],
        "",
        '{"id": "pump", "plant": "1/(s+1)(s+2)"}',
        "# a comment",
        '{"num": [1], "den": [1, 1], "odd": true}',
        '{"num": [1], "den": [1,',
        "elsewhere.json",
        json.dumps(norms(PLANTS[1:2])[0]),
    ]
    Path("elsewhere.json").write_text("1/s")
    Path("in").write_bytes("\r\n".join(text).encode("utf-16"))
    Path("out").write_text("old")
    status, out, err = run("batch", "norm", "in", "--jobs", 2, "--output", "out")
    assert (status, out) == (2, "") and "4 of 6 lines" in err
    first, *errors, last = map(json.loads, Path("out").read_text().splitlines())
    assert [first, last] == norms(PLANTS[:2])
    assert [record["line"] for record in errors] == [3, 5, 6, 7] and errors[0]["id"] == "pump"
    for record, cause in zip(errors, ["ambiguous", "'odd'", "JSON", "'elsewhere'"], strict=True):
        assert cause in record["error"]
    assert sorted(os.listdir()) == ["elsewhere.json", "in", "out"]
    checked = run("check", "out")
    assert (checked.status, checked.out.count(": valid"), checked.err.count("\n")) == (0, 2, 4)


def test_python_objects_and_their_options():
    g = xr.Plant([1], [1, 1])
    g.save("g.json")
    items = [
        "g.json",
        (np.ones(1), np.ones(2)),
        {"plant": g, "controller": Fraction(1, 3)},
        object(),
    ]
    *results, error = xr.batch(xr.margins, items, controller=xr.Plant([2], [1, 0]))
    assert results == [xr.margins(g, c).certificate() for c in ("2/s", "2/s", "1/3")]
    assert error["line"] == 4 and "not a plant" in error["error"]


def test_an_endless_input_is_read_only_a_little_ahead():
    gains = itertools.count(1)
    records = xr.batch("norm", gains, jobs=2)
    assert list(itertools.islice(records, 50)) == norms(range(1, 51))
    assert next(gains) < 100 and workers()
    records.close()
    assert not workers()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_lines_survive_any_chunking(encoding, monkeypatch):
    monkeypatch.setattr(lines, "_CHUNK", 1)
    monkeypatch.setattr(lines, "MAX_FILE_BYTES", 10)
    data = "1/s²\r\n\r\n12345678901\r2\n3".encode(encoding)
    entries = [(n, str(item)) for n, item in filter(None, lines.file_entries(io.BytesIO(data)))]
    assert entries == [(1, "1/s²"), (3, "the line is past the limit of 64 MB"), (4, "2"), (5, "3")]


def test_one_json_list_is_a_batch_too():
    Path("in.json").write_text(json.dumps([{"plant": g} for g in PLANTS], indent=2))
    assert list(xr.batch("norm", "in.json")) == norms(PLANTS)


def test_a_timeout_stops_a_line_inside_c_code(rigged):
    records = list(xr.batch("norm", [STUCK, STUCK], timeout=0.01, digits=None))
    assert ["timed out" in record["error"] for record in records] == [True, True]
    assert not workers()


def test_the_line_after_a_timeout_is_answered(rigged):
    stuck, quick = (Task("norm", {}, None, 1, text) for text in (STUCK, PLANTS[0]))
    with closing(processes.Workers()) as pool:
        assert "timed out" in pool.answer(stuck, 0.001)
        assert [json.loads(pool.answer(quick, 10**6))] == norms(PLANTS[:1])


@posix_only
def test_a_crashed_worker_loses_only_its_line(rigged):
    first, crashed, *rest = xr.batch("norm", [PLANTS[0], CRASH, *PLANTS[1:]])
    assert crashed == {"line": 2, "error": "the worker process crashed or was killed (signal 9)"}
    assert [first, *rest] == norms(PLANTS)


@posix_only
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_lines_stream_and_an_interrupted_run_keeps_them(stop):
    program = f"{RIG}; from exactrir.cli.main import run; run()"
    command = [sys.executable, "-c", program, "batch", "norm", "-", "--output", "out"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(f"{PLANTS[0]}\n{STUCK}\n".encode())
        process.stdin.flush()
        while process.poll() is None and not (os.path.exists("out") and os.path.getsize("out")):
            psutil.wait_procs([psutil.Process(process.pid)], timeout=0.05)
        running = workers(process.pid)
        process.send_signal(stop)
        assert b"the finished lines are in" in process.stderr.read()
    assert process.returncode == 130
    assert [json.loads(Path("out").read_text())] == norms(PLANTS[:1])
    assert running and not any(worker.is_running() for worker in running)


@posix_only
def test_progress_on_a_terminal_takes_no_record_from_a_redirected_output():
    Path("in").write_text("\n".join(PLANTS))
    screen, terminal = os.openpty()
    with open(screen, "rb", buffering=0) as shown, open(terminal, "wb") as stderr:
        command = [sys.executable, "-m", "exactrir", "batch", "norm", "in"]
        out = subprocess.check_output(command, stderr=stderr, env={**os.environ, "TERM": "xterm"})
        assert list(map(json.loads, out.splitlines())) == norms(PLANTS)
        assert b"lines done" in shown.read(4096)


@pytest.mark.parametrize(
    "make", [ThreadPoolExecutor, lambda size: ProcessPoolExecutor(size, get_context("spawn"))]
)
def test_any_executor(make):
    with make(2) as executor:
        assert list(xr.batch("norm", PLANTS, executor=executor)) == norms(PLANTS)
        assert executor.submit(abs, -1).result() == 1
    (record,) = xr.batch("norm", PLANTS[:1], executor=executor)
    assert "the executor failed" in record["error"]


def stuck_worker(parent):
    """Wait until one of a process's workers has begun the stuck line."""
    while True:
        with suppress(psutil.NoSuchProcess):
            for worker in workers(parent):
                if any(file.path.endswith(".stuck") for file in worker.open_files()):
                    return worker
        time.sleep(0.02)


def ends(process):
    """The wait only keeps a failure from hanging the tests."""
    _, alive = psutil.wait_procs([process], timeout=60)
    for survivor in alive:
        survivor.kill()
    return not alive


def interrupted_after(items, wait):
    yield from items
    wait()
    raise KeyboardInterrupt


def test_an_interrupted_batch_frees_a_process_pool():
    with ProcessPoolExecutor(1, get_context("spawn"), exec, (RIG,)) as pool:
        pid, busy = pool.submit(os.getpid).result(), []
        systems = interrupted_after([STUCK] * 3, lambda: busy.append(stuck_worker(pid)))
        with pytest.raises(KeyboardInterrupt):
            list(xr.batch("norm", systems, executor=pool))
        assert ends(*busy)
        assert list(xr.batch("norm", PLANTS, executor=pool)) == norms(PLANTS)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    from distributed import LocalCluster

    settings = {"host": "127.0.0.1", "protocol": "tcp", "scheduler_port": 0}
    # Dask opens a status port even with no dashboard, so that too is pinned to loopback.
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    quiet = {"dashboard_address": None, "scheduler_kwargs": scheduler}
    with LocalCluster(n_workers=1, threads_per_worker=1, **settings, **quiet) as cluster:
        with cluster.get_client() as client:
            client.run(lambda code: exec(code), RIG)
            client.run(lambda folder: os.chdir(folder), tmp_path_factory.mktemp("cluster"))
        yield cluster


def test_a_dask_cluster_on_loopback(cluster):
    command = "batch", "norm", "-", "--scheduler", cluster.scheduler_address
    before = cluster.scheduler.n_tasks
    status, out, _ = run(*command, "--timeout", 0.01, stdin=STUCK.encode())
    assert status == 2 and "timed out" in json.loads(out)["error"]
    status, out, _ = run(*command, stdin="\n".join(PLANTS).encode())
    assert status == 0 and list(map(json.loads, out.splitlines())) == norms(PLANTS)
    assert cluster.scheduler.n_tasks == before + 6


@posix_only
def test_on_dask_a_crash_or_a_timeout_costs_only_its_line(cluster):
    """The stuck line lasts several polls, and none of them takes it for abandoned."""
    with cluster.get_client() as client:
        crashed, stuck, last = xr.batch("norm", [CRASH, STUCK, "1/s"], executor=client, timeout=3)
    assert "signal 9" in crashed["error"] and "timed out" in stuck["error"]
    assert [last] == norms(["1/s"])


def test_an_interrupted_batch_frees_a_dask_cluster_whose_client_stays_open(cluster):
    with cluster.get_client() as client:
        pid, busy = cluster.workers[0].pid, []
        systems = interrupted_after([STUCK] * 3, lambda: busy.append(stuck_worker(pid)))
        with pytest.raises(KeyboardInterrupt):
            list(xr.batch("norm", systems, executor=client))
        assert ends(*busy)
        assert list(xr.batch("norm", PLANTS, executor=client)) == norms(PLANTS)


@posix_only
@pytest.mark.parametrize(("stop", "status"), [("SIGTERM", 130), ("SIGKILL", -9)])
def test_a_stopped_command_frees_a_dask_cluster(cluster, stop, status):
    Path("in").write_text(f"{STUCK}\n" * 3)
    arguments = "batch", "norm", "-", "--scheduler", cluster.scheduler_address
    with (
        open("in") as lines_in,
        subprocess.Popen([sys.executable, "-m", "exactrir", *arguments], stdin=lines_in) as process,
    ):
        busy = stuck_worker(cluster.workers[0].pid)
        process.send_signal(getattr(signal, stop))
    assert process.returncode == status and ends(busy)
    assert [json.loads(run(*arguments, stdin=b"1/s").out)] == norms(["1/s"])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("bode in", "'bode' is unknown"),
        ("norm missing", "no such file"),
        ("norm . --output new", "directory"),
        ("norm empty --output in", "empty"),
        ("norm in --odd", "takes no option 'odd'"),
        ("norm in --jobs 0", "jobs"),
        ("norm in --timeout 0", "timeout"),
        ("norm in --digits 1.5", "whole number"),
        ("norm in --output in", "replace the input"),
        ("norm in --output missing/out", "cannot write"),
    ],
)
def test_bad_runs_are_refused_and_write_nothing(arguments, cause):
    Path("in").write_text("1/s")
    Path("empty").write_text("\n")
    status, out, err = run("batch", *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err
    assert (sorted(os.listdir()), Path("in").read_text()) == (["empty", "in"], "1/s")
