"""The gap and the time of the Zames-Falb bracket on the twelve cases of Zhang et al. (2020)."""

import time

import exactrir as xr
from proofs.zhang import BOUNDS, PLANTS, case_name


def main():
    xr.zames_falb(PLANTS["G6"])  # The first call pays for the imports.
    print("| case | lower | upper | relative gap | the paper's gap | seconds | check, seconds |")
    print("|---|---|---|---|---|---|---|")
    for (name, odd), (lower, upper, *_) in BOUNDS.items():
        start = time.process_time()
        result = xr.zames_falb(PLANTS[name], odd)
        solved = time.process_time()
        assert xr.check(result)
        checked = time.process_time()
        # For this case alone the paper improves on the single frequency.
        printed = float("13.511740" if (name, odd) == ("G1", True) else upper) / float(lower) - 1
        print(
            f"| {case_name(name, odd)} | {float(result.slope.lo):.9g} "
            f"| {float(result.slope.hi):.9g} | {float(result.gap):.1e} | {printed:.1e} "
            f"| {solved - start:.2f} | {checked - solved:.2f} |"
        )
