"""A scan, in floats, for all-passes that make δg = 1 at a critical point and stabilise past it."""

import math
from collections.abc import Iterator
from itertools import chain, combinations_with_replacement, islice, pairwise, product
from math import prod

from flint import fmpq, fmpq_poly

from exactrir.algebra.values import INFINITY, Point
from exactrir.frequency.response import Response
from exactrir.instability.perturbations.edges import Edges, Section
from exactrir.systems.plant import Core

# Just past a peak's level, the peak is a narrow zone like any other.
_PAST = 1 + fmpq(1, 2**40)
_DAMPINGS = (0.5, 0.15, 0.03)
_MOST_TRIALS = 4000

Sections = tuple[Section, ...]


def promising(g: Core, at: Response, point: Point, level: fmpq) -> Iterator[fmpq_poly]:
    """Yield denominators b, by rising order, such that g·b(-s)/b(s) seems to have a critical
    constant or first-order all-pass at `point` that leaves no root outside.

    `level` is 1/|g| there, to 64 bits or more.
    """
    edges = Edges(g, at, level * _PAST)
    if edges.fewest_outside() > 0.5:
        return
    if point is INFINITY or point.known_rational == 0:
        index = g.order if point is INFINITY else 0
        found = _at_end(edges, 0 if g.num[index] * g.den[index] > 0 else 0.5, point is INFINITY)
    else:
        found = _at_interior(edges, *edges.locate(point))
    for sections in found:
        yield prod((section.denominator(edges.unit) for section in sections), start=fmpq_poly([1]))


def _at_end(edges: Edges, phase: float, is_infinite: bool) -> Iterator[Sections]:
    """Add to each free part a real pole, from every range in which the count is constant."""
    if edges.outside(phase, [0.0] * len(edges.phases), 0) < 0.5:
        yield ()
    for free in _free_parts(edges, len(edges.phases) + 1):
        order = 1 + sum(section.order for section in free)
        start, lags = phase + is_infinite * order / 2, _lags(edges, free)
        needs = [(p + start - lag) % 1 for p, lag in zip(edges.phases, lags, strict=True)]
        breaks = sorted(
            frequency / math.tan(math.pi * need)
            for frequency, need in zip(edges.frequencies, needs, strict=True)
            if 1e-15 < need < 0.5
        )
        ends = [breaks[0] / 4, *breaks, breaks[-1] * 4] if breaks else [1.0, 1.0]
        for low, high in pairwise(ends):
            last = Section(math.sqrt(low * high))
            if edges.outside(start, _with(edges, lags, last), order) < 0.5:
                yield (*free, last)


def _at_interior(edges: Edges, frequency: float, phase: float) -> Iterator[Sections]:
    """Add to each free part the sign and the real pole that bring the phase of δg to 0."""
    for free in _free_parts(edges, 1):
        order, lags = sum(section.order for section in free), _lags(edges, free)
        left = phase - sum(section.lag(frequency) for section in free)
        need = left % 0.5
        if 1e-13 < need < 0.5 - 1e-13:
            last = Section(frequency / math.tan(math.pi * need))
            order, lags, left = order + 1, _with(edges, lags, last), left - need
        if edges.outside(round(2 * left) / 2, lags, order) < 0.5:
            yield free


def _lags(edges: Edges, sections: Sections) -> list[float]:
    lags = [0.0] * len(edges.phases)
    for section in sections:
        lags = _with(edges, lags, section)
    return lags


def _with(edges: Edges, lags: list[float], section: Section) -> list[float]:
    return [lag + section.lag(w) for lag, w in zip(lags, edges.frequencies, strict=True)]


def _free_parts(edges: Edges, trials_each: int) -> Iterator[Sections]:
    """Yield products of up to two sections at the time scales of the edges, simplest first."""
    octaves = {round(math.log2(frequency)) for frequency in [1.0, *edges.frequencies]}
    sizes = sorted({octave + step for octave in octaves for step in range(-3, 4)}, key=abs)
    real = [Section(2.0**size) for size in sizes]
    # A resonance in a gap turns the phase there, and hardly in the zones.
    centres = [math.sqrt(low * high) for low, high in pairwise(edges.frequencies)]
    centres += [
        frequency * ratio for frequency in edges.frequencies for ratio in (0.6, 0.9, 1.1, 1.7)
    ]
    pairs = [Section(centre, damping) for damping in _DAMPINGS for centre in centres]
    parts = chain(
        [()],
        ((section,) for section in real + pairs),
        product(pairs, real),
        combinations_with_replacement(pairs, 2),
    )
    return islice(parts, _MOST_TRIALS // trials_each)
