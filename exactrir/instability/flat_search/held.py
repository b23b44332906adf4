"""Held solutions, whose level is given, and whose Z or p takes one more degree.

One that is found well above a class's optimum can be followed down. It ends next to that optimum,
or at a critical level, where the class has room to spare and no flat optimum.
"""

from dataclasses import replace

from flint import arb, ctx

from exactrir.instability.flat.shape import Shape
from exactrir.instability.flat_search.atoms import Guess, is_same
from exactrir.instability.flat_search.chart import Chart
from exactrir.instability.flat_search.fitting import fitted
from exactrir.instability.flat_search.newton import iterate
from exactrir.instability.flat_search.rough_axis import RoughAxis
from exactrir.instability.flat_search.search import FAILURES, Effort, Search
from exactrir.instability.flat_search.wanted import Wanted

_MOST_PATHS = 4


def descend(
    axis: RoughAxis, wanted: Wanted, start: Guess, floor: arb, bits: int, effort: Effort
) -> Shape | None:
    """Go from a start to within a relative 2^-bits of `floor`, or as far as can be."""
    ends: list[Shape] = []
    begun: list[Shape] = []
    for shape in Search(axis, wanted, effort, held=True).solutions(*start):
        if any(is_same(shape, other) for other in begun):
            continue
        begun.append(shape)
        with ctx.workprec(ctx.prec + 3 * bits):
            ends.append(_followed(RoughAxis(axis.core), shape, wanted, floor, bits))
            if ends[-1].level / floor - 1 < arb(2) ** -bits or len(ends) == _MOST_PATHS:
                break
    return min(ends, key=lambda shape: shape.level, default=None)


def _followed(axis: RoughAxis, shape: Shape, wanted: Wanted, floor: arb, bits: int) -> Shape:
    """Step down in log(level - floor), along which the chart's coordinates become straight."""
    chart = Chart(axis, shape, axis.rough_bands(shape.level))
    here = _logs(axis, chart, shape)
    slopes = [0.0] * len(here)
    depth, stride, goal = float((shape.level / floor - 1).log()), 0.5, -0.7 * (bits + 1)
    while depth > goal and stride > 0.03:
        stride = min(stride, depth - goal + 0.2)
        level = (floor * (1 + arb(depth - stride).exp())).mid()
        ahead = [arb(x + stride * slope).exp() for x, slope in zip(here, slopes, strict=True)]
        try:
            atoms = chart.atoms(shape.atoms, ahead, axis.rough_bands(level))
            found = _corrected(axis, replace(shape, level=level, atoms=tuple(atoms)), wanted)
        except FAILURES:
            stride /= 3
            continue
        there = _logs(axis, chart, found)
        slopes = [(new - old) / stride for new, old in zip(there, here, strict=True)]
        shape, here, depth, stride = found, there, depth - stride, 2.5 * stride
    return shape


def _corrected(axis: RoughAxis, guess: Shape, wanted: Wanted) -> Shape:
    start = fitted(axis, replace(guess, factors=(guess.p,)), axis.rough_nodes(guess.level), 2)
    return iterate(axis, start, wanted, hurwitz=False).solution(axis)


def _logs(axis: RoughAxis, chart: Chart, shape: Shape) -> list[float]:
    return [float(x.log()) for x in chart.coordinates(shape, axis.rough_bands(shape.level))]
