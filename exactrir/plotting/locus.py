"""The range of a parameter, on the root locus."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from exactrir.algebra.bivariate import specialised
from exactrir.algebra.rationals import to_fmpq
from exactrir.families.result import RangeResult
from exactrir.plotting.sampling import UNIT_CIRCLE, Array, roots_of

_POINTS = 240
_INSIDE = {"color": "C2", "label": "in the range"}
_OUTSIDE = {"color": "C3", "label": "outside it"}


def _roots(result: RangeResult, value: float) -> Array:
    exact = to_fmpq(Fraction(value))
    num, den = (specialised(rows, exact) for rows in (result.family.num, result.family.den))
    p = {"stability": num, "closed-loop": num + den, "exact": den}[result.of]
    return roots_of(p) if p.degree() > 0 else np.array([], dtype=complex)


def draw_range(figure: Any, result: RangeResult) -> None:
    locus, line = figure.subplots(1, 2, width_ratios=(6, 1))
    spans = [(float(each.lower), float(each.upper)) for each in result.intervals]
    ends = sorted({end for span in spans for end in span if math.isfinite(end)})
    first, last = (ends[0], ends[-1]) if ends else (0.0, 0.0)
    room = (last - first) / 2 or abs(first) or 10
    if not math.isfinite(last - first + 2 * room):
        raise OverflowError
    values = np.linspace(first - room, last + room, _POINTS)
    for lower, upper in spans:
        shown = max(lower, values[0]), min(upper, values[-1])
        line.axhspan(*shown, facecolor="C2", edgecolor="white", zorder=2)
    groups: dict[bool, list[Array]] = {True: [], False: []}
    for value in values:
        groups[any(a < value < b for a, b in spans)].append(_roots(result, value))
    for is_inside, style in (False, _OUTSIDE), (True, _INSIDE):
        if groups[is_inside]:
            roots = np.concatenate(groups[is_inside])
            locus.plot(roots.real, roots.imag, linestyle="", marker=".", markersize=3, **style)
    if ends:
        roots = np.concatenate([_roots(result, end) for end in ends])
        locus.plot(roots.real, roots.imag, "kx", label="at an end")
    _frame(locus, np.concatenate(groups[True] + groups[False]), result.family.dt is not None)
    line.axhspan(values[0], values[-1], color="C3", alpha=0.15)
    line.set(ylim=(values[0], values[-1]), xticks=[])
    line.set_ylabel(result.family.parameter, parse_math=False)
    if 0 < len(ends) <= 12:
        line.set_yticks(ends, [f"{end:.5g}" for end in ends])


def _frame(axes: Any, roots: Array, is_discrete: bool) -> None:
    """Where the degree drops a root runs to infinity, so the farthest ones are left out."""
    reach = 1.5 * np.quantile(np.abs(roots), 0.9) if len(roots) else 1
    if is_discrete:
        axes.plot(UNIT_CIRCLE.real, UNIT_CIRCLE.imag, color="black", linewidth=0.8)
    else:
        axes.axvline(0, color="black", linewidth=0.8)
    reach = max(reach, 1.2 * is_discrete) or 1
    for limits, change in (axes.get_xlim(), axes.set_xlim), (axes.get_ylim(), axes.set_ylim):
        change(max(limits[0], -reach), min(limits[1], reach))
    if is_discrete:
        axes.set_aspect("equal")
    axes.set(xlabel="real part", ylabel="imaginary part")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=3, markerscale=2)
