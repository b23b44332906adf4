"""Time to answer, to build the certificate and to check it, as the order grows."""

import time

import exactrir as xr
from benchmarks.plants import decimal_plant

ORDERS = (10, 20, 50)
DIGITS = 17


def radius(g):
    return xr.stability_radius(g.den, dt=g.dt)


CASES = {
    "`norm`": (xr.peak_gain, {}),
    "`norm`, discrete": (xr.peak_gain, {"discrete": True}),
    "`rir`": (xr.rir, {"unstable_pairs": 1}),
    "`margins`": (xr.margins, {}),
    "`radius`": (radius, {"damping": 0.95}),
    "`radius`, discrete": (radius, {"discrete": True}),
}


def cell(analysis, plant):
    start = time.process_time()
    certificate = analysis(plant).certificate()
    built = time.process_time()
    outcome = xr.check(certificate)
    assert outcome, outcome
    return f"{built - start:.2g} + {time.process_time() - built:.2g}"


def main():
    print("| order | " + " | ".join(map(str, ORDERS)) + " |\n" + "|---" * (len(ORDERS) + 1) + "|")
    for name, (analysis, options) in CASES.items():
        plants = (xr.Plant(*decimal_plant(order, DIGITS, **options)) for order in ORDERS)
        print(f"| {name} | " + " | ".join(cell(analysis, plant) for plant in plants) + " |")
