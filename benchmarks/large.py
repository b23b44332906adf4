"""State-space models of 50 to 500 states beside python-control: time, memory and checking."""

import multiprocessing
import resource
import statistics
import time

import control
import numpy as np

import exactrir as xr
from benchmarks.plants import dense_model, modal_model

MODELS = 5
STATES = (50, 100, 120, 270, 500)


def modal(states, seed):
    return control.ss(*modal_model(states, seed))


def dense(states, seed):
    return control.ss(*dense_model(states, seed))


def repeated(states, seed):
    """python-control's generator repeats some poles."""
    np.random.seed(seed)
    return control.rss(states)


FAMILIES = {
    "modal": modal,
    "modal, sampled": lambda states, seed: modal(states, seed).sample(0.01),
    "dense": dense,
    "`control.rss`": repeated,
}


def our_norm(system):
    result = xr.peak_gain(system)
    return [float(number) for number in (result.norm, *result.frequencies)]


def timed(function, *arguments):
    start = time.process_time()
    value = function(*arguments)
    return time.process_time() - start, value


def speed_cell(make, states):
    """Each side sees each model once."""
    times = []
    for seed in range(MODELS):
        system = make(states, seed)
        (mine, found), (theirs, peer) = timed(our_norm, system), timed(control.linfnorm, system)
        assert abs(peer[0] / found[0] - 1) < 1e-6
        times.append((mine, mine / theirs))
    seconds, ratios = zip(*times, strict=True)
    return (
        f"{statistics.median(ratios):.2g} / {max(ratios):.2g} ({statistics.median(seconds):.2g} s)"
    )


def added_megabytes(function, make, states):
    system = make(states, 0)
    function(make(40, 0))
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    function(system)
    return (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) // 1024


def memory_cell(make, states):
    sides = []
    for function in (our_norm, control.linfnorm):
        # A spawned child would inherit this process's peak memory.
        with multiprocessing.get_context("forkserver").Pool(1) as pool:
            sides.append(pool.apply(added_megabytes, (function, make, states)))
    return "{} / {}".format(*sides)


def table(title, cell, families):
    print(
        f"| {title} | " + " | ".join(map(str, STATES)) + " |\n" + "|---" * (len(STATES) + 1) + "|"
    )
    for name in families:
        cells = (cell(FAMILIES[name], states) for states in STATES)
        print(f"| {name} | " + " | ".join(cells) + " |", flush=True)
    print()


def every_margin(system):
    result = xr.margins(system)
    assert result.closed_loop_stable
    return [getattr(result, name) for name in result.claims]


def other_questions():
    print("| model | `stability` | `margins` | certificate of the norm | its check |")
    print("|---" * 5 + "|")
    for name, states in (("modal", 120), ("modal", 270), ("dense", 100), ("dense", 120)):
        g = FAMILIES[name](states, 0)
        # Either loop is stable: the first is passive, and the second has a gain below 1.
        loop = (
            control.ss(g.A, g.B, g.B.T, 0)
            if name == "modal"
            else g * (0.9 / control.norm(g, "inf"))
        )
        building, certificate = timed(xr.peak_gain(g).certificate)
        checking, verdict = timed(xr.check, certificate)
        seconds = timed(xr.stability, g)[0], timed(every_margin, loop)[0], building, checking
        cells = [f"{x:.2g} s" for x in seconds[: 3 + verdict.valid]] + ["needs `--effort`"]
        print(f"| {name}, {states} | " + " | ".join(cells[:4]) + " |", flush=True)


def main():
    our_norm(modal(40, 0)), control.linfnorm(modal(40, 0))
    table("`peak_gain` / `linfnorm`", speed_cell, FAMILIES)
    table("megabytes, ours / theirs", memory_cell, ("modal", "dense"))
    other_questions()
