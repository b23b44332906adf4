"""Under a cap on memory a command answers, or ends with one message and status 2."""

import json
import os
import subprocess
import sys

import pytest

import exactrir as xr

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
SEARCHED = "1/(s^2 - 3s + 2)"


def capped(megabytes, *arguments, stdin="", kind="RLIMIT_AS", program=("-m", "exactrir")):
    import resource

    def limit():
        resource.setrlimit(getattr(resource, kind), (megabytes * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (120, 120))  # A hang fails, and does not last.

    # A user's shell does not limit the threads.
    environment = {k: v for k, v in os.environ.items() if k != "OPENBLAS_NUM_THREADS"}
    command = [sys.executable, *program, *map(str, arguments)]
    return subprocess.run(
        command, input=stdin, env=environment, capture_output=True, text=True, preexec_fn=limit
    )


def assert_ran_out(done):
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1), done.stderr
    assert "out of memory" in done.stderr


@pytest.mark.parametrize("program", [("-m", "exactrir", "check"), ("-m", "exactrir.checker")])
def test_a_file_too_large_to_check_is_not_called_invalid(program, tmp_path):
    large, small = tmp_path / "large.json", tmp_path / "small.json"
    large.write_text("[" + '"123", ' * 7_000_000 + "0]")
    small.write_text(json.dumps(xr.peak_gain("1/(s + 1)").certificate()))
    assert_ran_out(capped(300, large, program=program))
    done = capped(100, large, small, program=program)
    assert done.returncode == 2 and "small.json: valid" in done.stdout


@pytest.mark.parametrize(
    ("kind", "megabytes"),
    [*(("RLIMIT_AS", n) for n in range(60, 330, 40)), ("RLIMIT_DATA", 70), ("RLIMIT_DATA", 180)],
)
def test_a_search_that_does_not_fit_says_so(kind, megabytes):
    assert_ran_out(capped(megabytes, "rir", SEARCHED, "--max-order", 1, kind=kind))


@pytest.mark.parametrize(("kind", "megabytes"), [("RLIMIT_AS", 380), ("RLIMIT_DATA", 250)])
def test_a_search_that_fits_answers(kind, megabytes):
    done = capped(megabytes, "rir", SEARCHED, "--max-order", 1, kind=kind)
    assert done.returncode == 0 and "is 2.687969095721290" in done.stdout


@pytest.mark.parametrize(
    "arguments",
    [
        ["zames-falb", "0.1z/(z - 0.9)^2"],
        ["norm", "1/(s + 1)", "--plot", "never.png"],
        ["audit", "scipy"],
        ["audit", "python-control"],
    ],
)
def test_every_use_of_the_numerical_libraries_is_guarded(arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_ran_out(capped(130, *arguments))


def test_a_generous_cap_changes_nothing():
    done = capped(2000, "audit", "python-control", "--examples", 1)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("options", [[], ["--timeout", 1000]])
def test_a_batch_loses_only_the_lines_that_need_more(options):
    done = capped(200, "batch", "rir", "-", *options, stdin=f"{SEARCHED}\n1/(s - 1)")
    short, answered = map(json.loads, done.stdout.splitlines())
    assert done.returncode == 2 and "out of memory" in short["error"]
    assert answered == xr.rir("1/(s - 1)").certificate()


def running(statement):
    """The command, with `main` replaced."""
    return "-c", f"import exactrir.cli.main as m, flint; m.main = lambda _: {statement}; m.run()"


@pytest.mark.parametrize("statement", ["flint.fmpz(3) ** 10**9", "flint.fmpz_mat(10**4, 10**4)"])
def test_an_abort_in_gmp_or_flint_ends_with_status_2(statement):
    done = capped(100, program=running(statement))
    assert done.returncode == 2 and "out of memory" in done.stderr.splitlines()[-1]


def test_a_defect_is_not_called_invalid():
    done = capped(2000, program=running("1 / 0"))
    assert done.returncode == 2 and "ZeroDivisionError" in done.stderr
    assert "out of memory" not in done.stderr
