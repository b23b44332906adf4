"""The robust instability radius.

`analysis` is the entry. The other modules here are what its result holds, and `witness` and
`tolerance` verify every perturbation. Each package imports only those listed before it.

- `criteria`: the papers' conditions and tools, and what the real axis says.
- `flat`: the proof of a flat solution, and of the bounds that follow.
- `flat_search`: finds what `flat` proves.
- `perturbations`: finds what `witness` verifies.
"""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType

# Pickles of released results name these modules without their package.
_MOVED = {
    "all_pass": "criteria",
    "change_rates": "criteria",
    "classification": "criteria",
    "real_axis": "criteria",
    "placement": "perturbations",
}


def _moved_class(module: str, name: str) -> object:
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.{_MOVED[module]}.{module}"), name)


for _module in _MOVED:
    _alias = sys.modules[f"{__name__}.{_module}"] = ModuleType(f"{__name__}.{_module}")
    vars(_alias)["__getattr__"] = partial(_moved_class, _module)
