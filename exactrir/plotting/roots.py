"""Roots against the stable region."""

from typing import Any

import numpy as np

from exactrir.algebra.polynomials import rational_polynomial
from exactrir.plotting.sampling import Array, roots_of
from exactrir.systems.stability import StabilityResult

_STYLES = (
    {"marker": "x", "color": "C3"},
    {"marker": "o", "color": "C0", "markerfacecolor": "none"},
)


def draw_roots(axes: Any, is_discrete: bool, groups: dict[str, Array]) -> None:
    for (label, roots), style in zip(groups.items(), _STYLES, strict=False):
        axes.plot(roots.real, roots.imag, linestyle="", markersize=8, label=label, **style)
    shade = {"color": "C2", "alpha": 0.1, "label": "stable region"}
    if is_discrete:
        circle = np.exp(1j * np.linspace(0, 2 * np.pi, 400))
        axes.fill(circle.real, circle.imag, **shade)
        axes.set_aspect("equal", adjustable="datalim")
    else:
        reach = 1.2 * max(np.abs(np.concatenate(list(groups.values())).real), default=0) or 1
        axes.axvspan(-reach, 0, **shade)
        height = max(reach / 4, *np.abs(axes.get_ylim()))
        axes.set(xlim=(-reach, reach), ylim=(-1.1 * height, 1.1 * height))
    axes.set(xlabel="real part", ylabel="imaginary part")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=2)


def draw_stability(figure: Any, result: StabilityResult) -> None:
    roots = roots_of(rational_polynomial(result.polynomial.coefficients))
    draw_roots(figure.subplots(), result.polynomial.dt is not None, {"roots": roots})
