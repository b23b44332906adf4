"""How near to the instability radius a rational perturbation comes, and how tolerant it is."""

import random
from collections import Counter
from contextlib import ExitStack
from functools import partial
from itertools import islice
from unittest import mock

import exactrir as xr
from benchmarks.brackets import quantiles, random_plant, ratio, timed
from exactrir.instability import analysis
from exactrir.instability.perturbations import upper_bound
from exactrir.instability.perturbations.search.bridge import Search

SEED = 2028
PLANTS, PLANTS_WITH_SLACK = 200, 100
NAMED = (
    ("1/(s^2 - s + 1)", {"slack": "0.01"}),
    ("1/(s^2 - 1)", {"slack": "0.01"}),
    ("1/(s^2 - 3s + 2)", {"slack": "0.15"}),
    ("1/(s^2 - 3s + 2)", {"max_order": 20}),
    ("1/(s^2 - s - 2)", {"max_order": 20}),
)
STEPS = {
    "1, all-passes": (analysis, "critical_witness"),
    "2, a peak at an end": (analysis, "pinned_witness"),
    "3, constants": (upper_bound, "_best_constant"),
    "4, from the flat solution": (Search, "stacked"),
    "5, random starts": (Search, "witnesses"),
    "6, the construction": (upper_bound, "strong_stabiliser"),
}


def results(count, **options):
    """Return results and their times, where the radius is finite and above the small-gain bound."""
    generator = random.Random(SEED)
    plants = (random_plant(generator) for _ in iter(int, 1))
    wanted = (g for g in plants if xr.rir(g, 0).verdict in ("not_exact", "undecided"))
    found = [timed(partial(xr.rir, **options), plant) for plant in islice(wanted, count)]
    assert all(xr.check(result) for result, _ in found)
    return found


def row(label, found):
    norms = [ratio(result.radius) for result, _ in found]
    orders = [result.perturbation.order for result, _ in found if result.perturbation]
    cells = map(quantiles, (norms, orders, [seconds for _, seconds in found]))
    print(f"| {label} | {len(found)} |", " | ".join(cells), "|", flush=True)


def steps(found):
    """Count the plants on which each step runs, and on which it is within 1e-5 of the best."""
    norms, runs, wins, seconds = {}, Counter(), Counter(), Counter()

    def watched(name, step):
        def run(*arguments):
            is_lazy = step.__name__ == "witnesses"
            answers, spent = timed(lambda: [*step(*arguments)] if is_lazy else [step(*arguments)])
            norms.setdefault(name, []).extend(witness.bound for witness in answers if witness)
            seconds[name] += spent
            return answers if is_lazy else answers[0]

        return run

    with ExitStack() as stack:
        for name, place in STEPS.items():
            stack.enter_context(mock.patch.object(*place, watched(name, getattr(*place))))
        for result, _ in found:
            norms.clear()
            best = xr.rir(result.plant).radius.hi * (1 + 1e-5)
            runs.update(list(norms))
            wins.update(name for name, own in norms.items() if own and min(own) <= best)
    print("\n| step | runs on | is best on | seconds in all |\n|---|---|---|---|")
    for name in STEPS:
        print(f"| {name} | {runs[name]} | {wins[name]} | {seconds[name]:.1f} |")


def main():
    print("| plant | option | norm over radius | order | tolerance |\n|---|---|---|---|---|")
    for plant, options in NAMED:
        result, ((name, value),) = xr.rir(plant, **options), options.items()
        cells = f"{ratio(result.radius):.4f}", result.perturbation.order, result.tolerance or ""
        print(f"| `{plant}` | `--{name.replace('_', '-')} {value}` |", *(f"{x} |" for x in cells))
    print(
        "\n| option | plants | `radius.hi`/`infimum.lo` | order | seconds |\n|---|---|---|---|---|"
    )
    row("none", plain := results(PLANTS))
    row("`--slack 0.5`", found := results(PLANTS_WITH_SLACK, slack="0.5"))
    met = [result.tolerance for result, _ in found if result.within_slack]
    ample = sum(tolerance >= 1e-12 for tolerance in met)
    print(f"\nThe slack is met for {len(met)}, and with a tolerance of 1e-12 or more for {ample}.")
    steps(plain)
