"""Roots against the stable region."""

from typing import Any

import numpy as np

from exactrir.algebra.polynomials import rational_polynomial
from exactrir.basics.stability import StabilityResult
from exactrir.plotting.delays import slow_roots
from exactrir.plotting.sampling import UNIT_CIRCLE, Array, roots_of
from exactrir.systems.quasi_polynomial import QuasiPolynomial

_CROWDED = 100
_STYLES = (
    {"marker": "x", "color": "C3"},
    {"marker": "o", "color": "C0", "markerfacecolor": "none"},
)


def _frame_half_plane(axes: Any, roots: Array, scale: Array) -> None:
    """Go logarithmic away from 0 if the fast roots in `scale` would crowd the slow ones."""
    reach = 1.2 * max(np.abs(roots.real), default=0) or 1
    height = 1.1 * max(reach / 4, *np.abs(axes.get_ylim()))
    sizes = np.abs(scale[scale != 0])
    if len(sizes) and np.abs(roots).max() > _CROWDED * sizes.min():
        linear = 10 ** np.floor(np.log10(sizes.min()))
        reach, height = (3 * max(linear, *np.abs(part)) for part in (roots.real, roots.imag))
        axes.set_xscale("symlog", linthresh=linear)
        axes.set_yscale("symlog", linthresh=linear)
        for axis in (axes.xaxis, axes.yaxis):
            axis.get_major_locator().set_params(numticks=6)
        axes.tick_params(axis="x", labelrotation=90)
    axes.set(xlim=(-reach, reach), ylim=(-height, height))


def draw_roots(axes: Any, is_discrete: bool, groups: dict[str, Array]) -> None:
    for (label, roots), style in zip(groups.items(), _STYLES, strict=False):
        axes.plot(roots.real, roots.imag, linestyle="", markersize=8, label=label, **style)
    shade = {"color": "C2", "alpha": 0.1, "label": "stable region"}
    if is_discrete:
        axes.fill(UNIT_CIRCLE.real, UNIT_CIRCLE.imag, **shade)
        axes.set_aspect("equal", adjustable="datalim")
    else:
        # A witness puts a root next to 0, so only the first group sets the scale.
        listed = list(groups.values())
        _frame_half_plane(axes, np.concatenate(listed), listed[0])
        axes.axvspan(axes.get_xlim()[0], 0, **shade)
    axes.set(xlabel="real part", ylabel="imaginary part")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=2)


def draw_stability(figure: Any, result: StabilityResult) -> None:
    if isinstance(result.polynomial, QuasiPolynomial):
        roots = slow_roots(result.polynomial)
        draw_roots(
            figure.subplots(), False, {"the roots with |sT| < 50, of infinitely many": roots}
        )
        return
    roots = roots_of(rational_polynomial(result.polynomial.coefficients))
    draw_roots(figure.subplots(), result.polynomial.dt is not None, {"roots": roots})
