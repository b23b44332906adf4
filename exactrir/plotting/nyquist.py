"""The Nyquist curve with every crossover."""

from typing import Any

import numpy as np

from exactrir.loop_margins.result import MarginsResult
from exactrir.plotting.sampling import UNIT_CIRCLE, Array, frequency_range, response_of

_MOST_LABELS = 5
_MOST_TURNS = 100


def draw_margins(figure: Any, result: MarginsResult) -> None:
    axes, at = figure.subplots(), response_of(result.loop)
    gains, phases = result.gain_crossovers or (), result.phase_crossovers or ()
    marks = [crossover.frequency for crossover in gains]
    w = frequency_range(result.loop, marks + [crossover.frequency for crossover in phases])
    if result.loop.delay:
        w = _along_the_spiral(w, float(result.loop.delay), [float(c.frequency) for c in phases])
    curve = at(np.concatenate([[0], w, [] if result.loop.is_discrete else [np.inf]]))
    reach = 1.25 * max([1.3, *(1 / float(crossover.gain_margin) for crossover in phases)])
    # Far points would join up across a pole on the boundary.
    curve[~(np.abs(curve) < 20 * reach)] = np.nan
    axes.plot(curve.real, curve.imag, color="C0", label="L for ω ≥ 0")
    axes.plot(curve.real, -curve.imag, color="C0", linestyle="--", alpha=0.4)
    _show_direction(axes, curve, reach)
    axes.plot(UNIT_CIRCLE.real, UNIT_CIRCLE.imag, color="gray", linestyle=":")
    axes.plot(-1, 0, "k+", markersize=12)
    if result.stability_margin is not None:
        disk = float(result.stability_margin) * UNIT_CIRCLE - 1
        label = f"distance to -1: {float(result.stability_margin):.4g}"
        axes.fill(disk.real, disk.imag, color="C2", alpha=0.15, label=label)
    points = []
    for gain in gains:
        angle = float(gain.phase_margin)
        point = -np.exp(1j * np.radians(angle))
        points.append((point, "o", gain.frequency, f"phase margin {angle:.4g}°"))
    for phase in phases:
        ratio = float(phase.gain_margin)
        points.append((-1 / ratio + 0j, "s", phase.frequency, f"gain margin {ratio:.4g}"))
    for index, (point, marker, frequency, margin) in enumerate(points):
        text = f"ω = {float(frequency):.4g}: {margin}" if index < 2 * _MOST_LABELS else None
        axes.plot(point.real, point.imag, marker, color=f"C{index % 9 + 1}", label=text)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.set(xlabel="real part", ylabel="imaginary part")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1))


def _show_direction(axes: Any, curve: Array, reach: float) -> None:
    """Put arrows towards rising ω at a third and two thirds of the curve's visible length."""
    is_seen = np.maximum(np.abs(curve.real), np.abs(curve.imag)) < reach
    lengths = np.cumsum(np.where(is_seen[:-1] & is_seen[1:], np.abs(np.diff(curve)), 0))
    thirds = np.array([1, 2]) / 3
    for index in np.searchsorted(lengths, lengths[-1] * thirds) if lengths[-1] else ():
        start, end = curve[index : index + 2]
        for a, b, alpha in (start, end, 1), (end.conjugate(), start.conjugate(), 0.4):
            style = {"arrowstyle": "-|>", "color": "C0", "alpha": alpha, "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", (b.real, b.imag), (a.real, a.imag), arrowprops=style, size=20)


def _along_the_spiral(w: Array, delay: float, crossovers: list[float]) -> Array:
    """Sample each turn of the delay evenly. Draw the first ones, and each listed crossover's."""
    reach = 2 * np.pi * _MOST_TURNS / delay
    even = np.linspace(0, reach, 60 * _MOST_TURNS)[1:]
    parts = [np.union1d(w[w < reach], even)]
    for crossover in crossovers:
        if crossover > reach:
            parts += [np.array([np.nan]), crossover + np.linspace(-20, 20, 400) / delay]
    return np.concatenate(parts)
