"""`python -m proofs [NAME...]` runs every script of this folder, or those named."""

import sys
from importlib import import_module
from pathlib import Path

from proofs.ledger import Ledger

SCRIPTS = sorted(
    path.stem for path in Path(__file__).parent.glob("[a-z]*.py") if path.stem != "ledger"
)


def main(names):
    if unknown := set(names) - set(SCRIPTS):
        sys.exit(f"no script {min(unknown)!r}; there are {', '.join(SCRIPTS)}")
    ledger = Ledger()
    for name in names or SCRIPTS:
        script = import_module(f"proofs.{name}")
        print(f"\n== {script.__doc__.splitlines()[0]}")
        script.replay(ledger)
    print(f"\n{ledger.statements} statements hold; {ledger.certificates} certificates are valid.")
    return ledger


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")
    main(sys.argv[1:])
