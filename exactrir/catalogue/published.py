"""The analyses as users get them: each is compared under the two readings of floats."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

from exactrir.rounding import facts, shortcuts
from exactrir.rounding.comparison import Grounds, under_both_readings
from exactrir.systems.plant import Plant

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _interlacing(g: Plant) -> str:
    from exactrir.instability.analysis import interlaces

    return f"parity interlacing {'holds' if interlaces(g) else 'fails'}"


def _has_clear_modes(result: Any) -> bool:
    plant = getattr(result.polynomial, "plant", None)
    return plant is not None and plant.mode_counts is not None


def _closes_alike(result: Any) -> bool:
    if result.plant.model is not None and result.is_stable_by_modes:
        return shortcuts.modes_close_alike(result.plant, result.controller)
    return shortcuts.closes_alike(result.loop)


_POLES = Grounds("plant", (facts.poles,))
_GROUNDS = {
    "peak_gain": Grounds(
        "plant", (facts.boundedness,), lambda result: shortcuts.is_bounded_alike(result.plant)
    ),
    "stability": Grounds("polynomial", (facts.roots,), _has_clear_modes),
    "stability_radius": Grounds("polynomial", (facts.roots,)),
    "rir": Grounds("plant", (facts.poles, _interlacing)),
    "margins": Grounds("loop", (facts.closed_loop,), _closes_alike),
    "delay_limit": Grounds("plant", (facts.poles, facts.zeros)),
    "best_margins": Grounds("plant", (facts.poles, facts.zeros)),
    "zames_falb": _POLES,
    "verify_multiplier": _POLES,
    "multiplier_exists": _POLES,
    "kalman_counterexample": _POLES,
    "continuous_duality": _POLES,
}


def published(function: _Function) -> _Function:
    """Return any other function as it is."""
    return cast(_Function, _compared(function)) if function.__name__ in _GROUNDS else function


@cache
def _compared(analysis: Callable[..., Any]) -> Callable[..., Any]:
    compared = under_both_readings(analysis, _GROUNDS[analysis.__name__])
    compared.__module__ = "exactrir"  # Where pickle finds it.
    return compared
