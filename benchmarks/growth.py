"""Time and peak memory of every analysis as order and digits grow, each in its own process."""

import multiprocessing
import resource
import time

import exactrir as xr
from benchmarks.plants import decimal_plant, tied_plant

SECONDS = 60
SIZES = [(order, digits) for order in (10, 100, 500) for digits in (17, 170)]


def plant(**options):
    return lambda order, digits: decimal_plant(order, digits, **options)


def of_poles(analysis):
    return lambda g: analysis(g.den, dt=g.dt)


CASES = {
    "`stability`": (of_poles(xr.stability), plant()),
    "`stability`, discrete": (of_poles(xr.stability), plant(discrete=True)),
    "`norm`": (xr.peak_gain, plant()),
    "`norm`, discrete": (xr.peak_gain, plant(discrete=True)),
    "`norm`, clustered poles": (xr.peak_gain, plant(clustered=True)),
    "`norm`, nearly equal peaks": (xr.peak_gain, tied_plant),
    "`rir`": (xr.rir, plant(unstable_pairs=1)),
    "`rir`, discrete": (xr.rir, plant(unstable_pairs=1, discrete=True)),
    "`radius`": (of_poles(xr.stability_radius), plant(damping=0.95)),
    "`radius`, discrete": (of_poles(xr.stability_radius), tied_plant),
    "`margins`": (xr.margins, plant()),
    "`margins`, discrete": (xr.margins, plant(discrete=True)),
    "`delay-limit`": (xr.delay_limit, plant(unstable_pairs=1)),
    "`zames-falb`": (xr.zames_falb, plant(discrete=True)),
    "`kalman`": (lambda g: xr.kalman_counterexample(g, "0.01"), plant(discrete=True)),
}


def measure(name, order, digits, pipe):
    analysis, make = CASES[name]
    system = make(order, digits)
    start = time.process_time()
    try:
        # The report reads every claim, lazy ones too.
        analysis(xr.Plant(*system)).report()
    except xr.InputError:
        pipe.send("refused")
    else:
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        pipe.send(f"{time.process_time() - start:.2g} s, {megabytes} MB")


def cell(name, order, digits):
    # A spawned child would inherit this process's peak memory.
    context = multiprocessing.get_context("forkserver")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=measure, args=(name, order, digits, sender))
    process.start()
    sender.close()
    text = receiver.recv() if receiver.poll(SECONDS) else f"over {SECONDS} s"
    process.kill()
    process.join()
    return text


def main():
    print("| order, digits | " + " | ".join(f"{order}, {digits}" for order, digits in SIZES) + " |")
    print("|---" * (len(SIZES) + 1) + "|")
    for name in CASES:
        print(f"| {name} | " + " | ".join(cell(name, *size) for size in SIZES) + " |", flush=True)
