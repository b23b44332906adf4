"""Robustness of single-loop control systems, with proofs.

Names load on first use, so that a command pays only for the analysis it runs.
"""

from importlib import import_module
from typing import Any

from exactrir.errors import InputError

__version__ = "0.1.0"

_EXPORTS = {
    "algebra.algebraic": ("AlgebraicNumber",),
    "algebra.enclosure": ("Enclosure",),
    "batching.runner": ("batch",),
    "certificates": ("check",),
    "delay.limit": ("DelayLimitResult", "delay_limit"),
    "delay.margins": ("GainCrossover", "MarginsResult", "PhaseCrossover", "StableGains", "margins"),
    "instability.all_pass": ("OptimalAllPass", "optimal_allpass"),
    "instability.analysis": ("rir",),
    "instability.change_rates": ("ChangeRates", "change_rates"),
    "instability.classification": ("LoopClass", "classify_closed_loop"),
    "instability.result": ("RirResult",),
    "instability.verdicts": ("RirVerdict",),
    "lure.continuous": ("DualityResult", "continuous_duality"),
    "lure.existence": ("ExistenceResult", "multiplier_exists"),
    "lure.kalman": ("KalmanResult", "kalman_counterexample"),
    "lure.multiplier": ("Multiplier",),
    "lure.phase_approach": ("PhaseApproachResult", "approach_phase_limit"),
    "lure.phase_interval": ("PhaseIntervalResult", "interval_phase_limit"),
    "lure.phase_limit": ("PhaseLimitResult", "phase_limit"),
    "lure.validity": ("ValidityResult", "verify_multiplier"),
    "lure.zames_falb": ("ZamesFalbResult", "zames_falb"),
    "radius.analysis": ("stability_radius",),
    "radius.result": ("RadiusResult",),
    "systems.convert": ("as_plant", "as_polynomial"),
    "systems.gain": ("NormResult", "peak_gain"),
    "systems.plant": ("Plant",),
    "systems.polynomial": ("Polynomial",),
    "systems.result": ("Result",),
    "systems.stability": ("StabilityResult", "stability"),
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names}
_SUBPACKAGES = ("models", "testing")

__all__ = ["InputError", *_HOME]


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return import_module(f"exactrir.{name}")
    if name not in _HOME:
        raise AttributeError(f"module 'exactrir' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"exactrir.{_HOME[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, *_SUBPACKAGES]
