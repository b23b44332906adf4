"""Modules that have moved since a release, under the names that its pickles give them."""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType

_MOVES = (
    ("instability", "instability.criteria", "all_pass change_rates classification real_axis"),
    ("instability", "instability.perturbations", "placement"),
    ("margins", "loop_margins", "analysis delayed disk guided result searches"),
    ("systems", "frequency", "phase_rate response"),
)


def _member(module: str, name: str) -> object:
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(import_module(module), name)


def keep_old_names() -> None:
    for old, new, names in _MOVES:
        for name in names.split():
            alias = sys.modules[f"exactrir.{old}.{name}"] = ModuleType(f"exactrir.{old}.{name}")
            alias.__getattr__ = partial(_member, f"exactrir.{new}.{name}")  # type: ignore[method-assign]
