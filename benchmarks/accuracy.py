"""How often each peer is wrong on ordinary and on hard systems."""

from itertools import groupby

from exactrir.testing import Fault, audit


def wrong(tally):
    """Count the faults that rounding of the input does not explain."""
    return sum(count for fault, count in tally.faults.items() if fault != Fault.ROUNDING)


def share(tallies):
    return f"{sum(map(wrong, tallies))} of {sum(t.tried for t in tallies)}" if tallies else ""


def main():
    print("| function | wrong on ordinary | wrong on hard | worst family |\n|---|---|---|---|")
    for target in ("python-control", "scipy", "sympy"):
        for function, group in groupby(audit(target).summary, lambda tally: tally.function):
            tallies = list(group)
            ordinary = [tally for tally in tallies if tally.family == "ordinary"]
            hard = [tally for tally in tallies if tally.family != "ordinary"]
            worst = max(hard, key=wrong, default=None)
            family = f"{worst.family}, {share([worst])}" if worst and wrong(worst) else ""
            print(f"| `{function}` | {share(ordinary)} | {share(hard)} | {family} |")
