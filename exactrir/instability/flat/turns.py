"""What the phases of a flat solution say: that D has no other zero, and the solution's class."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from flint import acb, acb_poly, arb

from exactrir.algebra.polynomials import zero_root_count
from exactrir.algebra.rationals import sign
from exactrir.instability.flat.equations import any_log, principal
from exactrir.instability.flat.setting import Axis, Band, require
from exactrir.instability.flat.shape import Shape, reflected

_MOST_PATH_STEPS = 4000


class GapTurns(NamedTuple):
    """An inner gap, the solution's integer there, and the turns that V makes across it."""

    band: Band
    integer: int
    turns: int


class _Phases(NamedTuple):
    n: arb
    d: arb
    p: arb
    reactance: arb

    @property
    def v(self) -> arb:
        return self.n + self.d - 2 * self.p + self.reactance


def whole(value: arb) -> int:
    """Return the integer that the ball is known to hold; at a near solution, the nearest one."""
    found = (value + arb(0, 0.01)).unique_fmpz()
    require(found is not None, "a count of turns is not settled")
    return int(found or 0)


def hurwitz_log(factors: tuple[acb_poly, ...], s: acb) -> acb:
    """Continue the log of a product of Hurwitz factors from the real axis. None passes ±π."""
    return sum((factor(s).log() for factor in factors), acb(0))


def phases_at_ends(
    axis: Axis, shape: Shape, bands: list[Band], phase_of_p: Callable[[arb], arb]
) -> list[_Phases]:
    ends = [_Phases(*[arb(0)] * 4)]
    for frequency in (band.hi for band in bands):
        reactance = shape.lossless(acb(0, frequency)).imag if frequency.is_finite() else arb(0)
        n, d = axis.zeros.phase(frequency), axis.poles.phase(frequency)
        ends.append(_Phases(n, d, phase_of_p(frequency), reactance))
    return ends


def excess_zeros(axis: Axis, shape: Shape, bands: list[Band], ends: list[_Phases]) -> arb:
    """Count the zeros of D/H in the right half plane."""
    total = arb(0)
    for band, (a, b) in zip(bands, pairwise(ends), strict=True):
        total += (b.n - b.p) - (a.n - a.p) - (0 if band.is_zone else b.v - a.v)
    return (shape.p.degree() - axis.order) / 2 - total / arb.pi()


def gap_integer(below: list[Band], ends: list[_Phases], odd: bool) -> arb:
    """The integer of the gap that follows these bands."""
    changes = (ends[k + 1].v - ends[k].v for k, band in enumerate(below) if band.is_zone)
    return -(sum(changes, arb(0)) / arb.pi() + int(odd)) / 2


def first_sign(axis: Axis) -> int:
    """The sign of d just right of 0."""
    return sign(axis.core.den[zero_root_count(axis.core.den)])


def loop_sign(axis: Axis, shape: Shape, bands: list[Band]) -> int:
    """The sign of χ* on the positive real axis."""
    return -shape.epsilon * sign(axis.core.num[0]) if bands[0].is_zone else first_sign(axis)


def gap_turns(axis: Axis, shape: Shape, bands: list[Band]) -> list[GapTurns]:
    """Prove that D has no zero but those of H, and return the turns of the inner gaps."""

    def phase_of_p(frequency: arb) -> arb:
        if frequency.is_finite():
            return hurwitz_log(shape.factors, acb(0, frequency)).imag
        return arb.pi() * shape.p.degree() / 2

    ends = phases_at_ends(axis, shape, bands, phase_of_p)
    require(whole(excess_zeros(axis, shape, bands, ends)) == 0, "D has other zeros")
    odd = loop_sign(axis, shape, bands) != first_sign(axis)
    return [
        GapTurns(
            bands[k],
            whole(gap_integer(bands[:k], ends, odd)),
            whole((ends[k + 1].v - ends[k].v) / (2 * arb.pi())),
        )
        for k in range(1, len(bands) - 1)
        if not bands[k].is_zone
    ]


def pole_log(axis: Axis, side: int, zero: acb) -> acb:
    """The logarithm of side·d at a zero from which that zero's integer is counted."""
    return any_log(side * axis.d(zero))


def zero_integer(axis: Axis, shape: Shape, side: int, zero: acb) -> int:
    """Follow log(side·χ*) from the real axis up to a zero of n, and return its branch there."""
    p, h = shape.p, axis.d * axis.d_bar - axis.n * axis.n_bar * shape.level * shape.level
    left, right = axis.d_bar * p * shape.epsilon, axis.n * reflected(p) * shape.level
    top = p * h * shape.epsilon * side

    def enclosure(centre: acb, offset: acb) -> acb | None:
        shift = acb_poly([centre, 1])
        z = shape.lossless(centre + offset)
        closed = left(shift)(offset) * (-z).exp() + right(shift)(offset)
        found = any_log(top(shift)(offset) / closed) - z
        if not found.imag.rad() < 1:
            # Where that is 0/0, or next to the zero, |δ*| <= ρ keeps χ* near d.
            error = arb(0, (shape.level * abs(axis.n(shift)(offset))).upper())
            found = any_log(side * axis.d(shift)(offset) + acb(error, error))
        return found if found.imag.rad() < 1 else None

    # The path is scaled by the zero's ball, so it ends on the zero itself.
    phase, done, stride = arb(0), arb(0), arb(0.125)
    for _ in range(_MOST_PATH_STEPS):
        stride = min(stride, (1 - done).mid())
        piece = acb(zero.real, zero.imag * arb((done + stride / 2).mid(), stride / 2))
        found = enclosure(piece.mid(), piece - piece.mid())
        if found is None:
            stride = (stride / 2).mid()
            continue
        phase += principal(acb(0, found.imag - phase.mid())).imag.mid()
        done, stride = done + stride, 2 * stride
        require(done.is_exact(), "the path to a zero needs more precision")
        if done == 1:
            return whole((arb(phase.mid(), 1.5) - pole_log(axis, side, zero).imag) / (2 * arb.pi()))
    require(False, "the path to a zero is too long")
    return 0
