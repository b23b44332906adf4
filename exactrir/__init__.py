"""Robustness of single-loop control systems, with proofs.

Names load on first use, so that a command pays only for the analysis it runs.
"""

from importlib import import_module
from types import FunctionType
from typing import Any

from exactrir.errors import InputError, InputWarning, RoundingWarning, UndecidedError
from exactrir.moved import keep_old_names

keep_old_names()

__version__ = "0.1.0"

_EXPORTS = {
    "algebra.algebraic": ("AlgebraicNumber",),
    "algebra.complex_numbers": ("ComplexEnclosure",),
    "algebra.enclosure": ("Enclosure",),
    "basics.norm": ("NormResult", "peak_gain"),
    "basics.stability": ("StabilityResult", "stability"),
    "batching.rows": ("as_rows",),
    "batching.runner": ("batch",),
    "certificates": ("check",),
    "delay.limit": ("delay_limit",),
    "delay.limit_result": ("DelayLimitResult",),
    "delay.stable_range": ("DelayInterval", "DelayRangeResult", "IsolatedDelays", "delay_range"),
    "families.analysis": ("parameter_range",),
    "families.ends": ("RangeEnd",),
    "families.result": ("ParameterInterval", "RangeResult"),
    "families.robust": ("RobustStabilityResult", "robust_stability"),
    "instability.criteria.all_pass": ("OptimalAllPass", "optimal_allpass"),
    "instability.analysis": ("rir",),
    "instability.criteria.change_rates": ("ChangeRates", "change_rates"),
    "instability.criteria.classification": ("LoopClass", "classify_closed_loop"),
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
    "loop_margins.analysis": ("margins",),
    "loop_margins.best": ("BestMarginsResult", "best_margins"),
    "loop_margins.disk": ("DiskMargin",),
    "loop_margins.result": ("GainCrossover", "MarginsResult", "PhaseCrossover", "StableGains"),
    "radius.analysis": ("stability_radius",),
    "radius.result": ("RadiusResult",),
    "reading.boxes": ("as_interval_polynomial",),
    "reading.building": ("Improper", "pid", "s", "z"),
    "reading.convert": ("as_plant", "as_polynomial"),
    "reading.families": ("as_family",),
    "results.base": ("Result",),
    "systems.box": ("IntervalPolynomial",),
    "systems.family": ("Family",),
    "systems.plant": ("Plant",),
    "systems.polynomial": ("Polynomial",),
    "systems.quasi_polynomial": ("QuasiPolynomial",),
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names}
_SUBPACKAGES = ("models", "testing")

__all__ = ["InputError", "InputWarning", "RoundingWarning", "UndecidedError", *_HOME]


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return import_module(f"exactrir.{name}")
    if name not in _HOME:
        raise AttributeError(f"module 'exactrir' has no attribute {name!r}")
    value = getattr(import_module(f"exactrir.{_HOME[name]}"), name)
    if isinstance(value, FunctionType):
        from exactrir.catalogue.published import published

        value = published(value)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, *_SUBPACKAGES]
