"""Phases against the limits of Zames-Falb multipliers, and Kalman counterexamples."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from exactrir.lure.kalman import KalmanResult
from exactrir.lure.multiplier import Multiplier
from exactrir.lure.phase_limit import PhaseLimitResult, phase_limit
from exactrir.lure.zames_falb import ZamesFalbResult
from exactrir.plotting.sampling import Array, frequency_range, response_of
from exactrir.systems.plant import Plant

_MOST_DENOMINATOR = 24
_TURNS = np.linspace(0, 1, 1500)


def _limits(odd: bool) -> tuple[Array, Array]:
    """Return the fractions of small denominator, and a multiplier's greatest phase at each."""
    turns = {Fraction(a, b) for b in range(2, _MOST_DENOMINATOR + 1) for a in range(1, b)}
    pairs = [(float(turn), 180 * float(phase_limit(turn, odd).limit)) for turn in sorted(turns)]
    return np.array(pairs)[:, 0], np.array(pairs)[:, 1]


def _phase_of(multiplier: Multiplier) -> Array:
    terms = [float(h) * np.exp(-1j * np.pi * _TURNS * lag) for lag, h in multiplier.items()]
    degrees: Array = np.angle(1 - sum(terms, 0 * _TURNS), deg=True)
    return degrees


def _finish(axes: Any) -> None:
    axes.set(xlim=(0, 1), xlabel="ω·dt / π", ylabel="phase (degrees)")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", bbox_to_anchor=(0, -0.13), ncols=3)


def draw_phase_limit(figure: Any, result: PhaseLimitResult) -> None:
    axes, (turns, limits) = figure.subplots(), _limits(result.odd)
    axes.vlines(turns, limits, 90, color="gray", linewidth=1, label="phases that no multiplier has")
    axes.plot(turns, limits, ".", color="gray")
    axes.plot(
        float(result.frequency), 180 * float(result.limit), "o", color="C3", label="this limit"
    )
    _finish(axes)


def _draw_loop_phase(axes: Any, plant: Plant, slope: Fraction | float, odd: bool) -> None:
    """No multiplier exists where the curve meets a bar: it cannot bring the phase within ±90°."""
    w = frequency_range(plant)
    values = response_of(plant)(w) + (0 if slope == math.inf else 1 / float(slope))
    turns, limits = _limits(odd)
    for side, label in ((1, "beyond every multiplier"), (-1, None)):
        axes.vlines(turns, side * (90 + limits), side * 180, color="gray", linewidth=1, label=label)
        axes.plot(turns, side * (90 + limits), ".", color="gray")
        axes.axhline(side * 90, color="k", linestyle=":")
    label = f"1 + kG at k = {float(slope):.6g}"
    axes.plot(w * float(plant.dt or 1) / np.pi, np.angle(values, deg=True), label=label)


def draw_zames_falb(figure: Any, result: ZamesFalbResult) -> None:
    axes = figure.subplots()
    _draw_loop_phase(axes, result.plant, result.slope.lo, result.odd)
    axes.plot(_TURNS, _phase_of(result.multiplier), linewidth=1, label="the multiplier")
    _finish(axes)


def draw_kalman(figure: Any, result: KalmanResult) -> None:
    if result.orbit is None or result.nonlinearity is None:
        axes = figure.subplots()
        _draw_loop_phase(axes, result.plant, result.slope, result.odd)
        _finish(axes)
        return
    curve, time = figure.subplots(1, 2)
    x, y = np.array(result.nonlinearity, dtype=float).T
    signals = np.array([result.orbit.output, result.orbit.input], dtype=float)
    ends = [x[0] - np.ptp(x) / 5, x[-1] + np.ptp(x) / 5]
    curve.plot([ends[0], *x, ends[1]], [y[0], *y, y[-1]], label="φ")
    curve.plot(signals[0], -signals[1], "o", color="C3", label="points of the orbit")
    curve.set(xlabel="output y", ylabel="φ(y)")
    for signal, label in zip(signals, ("output y", "input -φ(y)"), strict=True):
        time.plot(np.tile(signal, 3), ".-", drawstyle="steps-mid", label=label)
    time.set(xlabel="sample (three periods)")
    time.margins(y=0.25)
    for axes in (curve, time):
        axes.grid(alpha=0.3)
        axes.legend()
