"""Held solutions, whose level is given, and whose Z or p takes one more degree. They only search.

One that is found well above a class's optimum can be followed down. It ends next to that optimum,
or at a critical level, where the class has room to spare and no flat optimum.
"""

from dataclasses import replace

from flint import arb, ctx

from exactrir.instability.flat.setting import Axis, require
from exactrir.instability.flat.shape import Shape
from exactrir.instability.flat.solution import checked_bands
from exactrir.instability.flat_search.atoms import Guess
from exactrir.instability.flat_search.chart import Chart
from exactrir.instability.flat_search.fitting import factored, fitted
from exactrir.instability.flat_search.loop_class import LoopClass
from exactrir.instability.flat_search.newton import iterate
from exactrir.instability.flat_search.search import FAILURES, Effort, Search

_MOST_PATHS = 4


def descend(
    axis: Axis, wanted: LoopClass, start: Guess, floor: arb, bits: int, effort: Effort
) -> Shape | None:
    """Go from a start to within a relative 2^-bits of `floor`, or as far as can be."""
    ends: list[Shape] = []
    begun: list[Shape] = []
    for shape in Search(axis, wanted, effort, held=True).solutions(*start):
        if any(map(shape.is_near, begun)):
            continue
        begun.append(shape)
        with ctx.workprec(ctx.prec + 3 * bits):
            ends.append(_followed(Axis(axis.core), shape, wanted, floor, bits))
            if ends[-1].level / floor - 1 < arb(2) ** -bits or len(ends) == _MOST_PATHS:
                break
    return min(ends, key=lambda shape: shape.level, default=None)


def _followed(axis: Axis, shape: Shape, wanted: LoopClass, floor: arb, bits: int) -> Shape:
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


def _corrected(axis: Axis, guess: Shape, wanted: LoopClass) -> Shape:
    start = fitted(axis, replace(guess, factors=(guess.p,)), axis.rough_nodes(guess.level), 2)
    outcome = iterate(axis, start, wanted, hurwitz=False)
    require(outcome.converged, "the path is lost")
    found = factored(outcome.shape)
    checked_bands(axis, found)
    return found


def _logs(axis: Axis, chart: Chart, shape: Shape) -> list[float]:
    return [float(x.log()) for x in chart.coordinates(shape, axis.rough_bands(shape.level))]
