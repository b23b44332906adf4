"""`python -m benchmarks [NAME...]` prints the tables of docs/benchmarks.md, or those named."""

import os
import sys
from importlib import import_module

NAMES = (
    "speed",
    "large",
    "delays",
    "limits",
    "families",
    "accuracy",
    "certificates",
    "brackets",
    "perturbations",
    "soundness",
    "slopes",
    "growth",
    "scripts",
)


def main(names):
    if unknown := set(names) - set(NAMES):
        sys.exit(f"no benchmark {min(unknown)!r}; there are {', '.join(NAMES)}")
    # Idle BLAS threads would count towards a peer's processor time.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    for name in names or NAMES:
        benchmark = import_module(f"benchmarks.{name}")
        print(f"\n## {name}: {benchmark.__doc__}\n", flush=True)
        benchmark.main()


if __name__ == "__main__":
    main(sys.argv[1:])
