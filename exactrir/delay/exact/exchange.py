"""The search for the r whose phase delay alternates between 0 and the limit. It proves nothing.

Bisection on `Cone` shows roughly where the touches lie. Remez's exchange then levels the phase
delay on them, and moves them to its new extrema, until it lies between 0 and τ everywhere.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_mat, ctx, fmpq, fmpq_poly

from exactrir.algebra.complex_roots import simple_root_balls
from exactrir.algebra.rationals import binary_exponent, midpoint, power_of_two
from exactrir.algebra.right_roots import Spot, with_roots
from exactrir.delay.exact.cone import Cone
from exactrir.delay.exact.phase import Optimum, Touch, lag, turning_points
from exactrir.results.progress import Progress

ROUGH_ACCURACY = 40
_EXCHANGES = 14
_SECANT_STEPS = 30
# The exchange is tried when the bisection has come within each of these powers of two.
_STAGES = (4, 7, 10, 14, 18, 24, 30)


class _Extremum(NamedTuple):
    touch: Touch
    excess: arb
    """How far the phase delay is outside [0, τ], as a share of τ."""


class Search:
    """`poles` and `zeros` are the plant's on the right. `spare` bits make up for their spread."""

    def __init__(self, poles: list[Spot], zeros: list[Spot], spare: int) -> None:
        self.fixed = [*(pole.mirrored() for pole in poles), *zeros]
        self._polynomial, self._spare = with_roots(self.fixed), spare
        self._poles = sum(pole.roots for pole in poles)
        self._least = min(binary_exponent(abs(spot.real)) for spot in self.fixed)
        self.feasible: Optimum | None = None
        """The best r that keeps inside the cone, although it touches nothing."""

    def plainest(self) -> Optimum | None:
        """Try r = 1 with a top at 0, which is the answer for one pole and far zeros."""
        delay = -2 * sum(
            (x.roots * x.real / (x.real**2 + x.imaginary**2) for x in self.fixed), fmpq()
        )
        start = Optimum(delay, [], [Touch(self._tiny(ROUGH_ACCURACY), True)])
        return self.levelled(start, ROUGH_ACCURACY) if self._poles == 1 and delay > 0 else None

    def optimum(self, progress: Progress) -> Optimum | None:
        with ctx.workprec(2 * ROUGH_ACCURACY + self._spare), suppress(ZeroDivisionError):
            for low, feasible in self._narrowing(progress):
                self.feasible = feasible
                extrema = self._extrema(feasible, ROUGH_ACCURACY)
                for count in range(self._polynomial.degree(), self._poles - 1, -1):
                    if touches := _reference(extrema, count):
                        start = Optimum((low + feasible.delay) / 2, [], touches)
                        if found := self.levelled(start, ROUGH_ACCURACY):
                            return found
        return None

    def _narrowing(self, progress: Progress) -> Iterator[tuple[fmpq, Optimum]]:
        """Yield a delay that seems to be too low, and the r of one that is just high enough."""
        cone, low, factor = Cone(self.fixed), fmpq(0), 4
        high = power_of_two(-max(binary_exponent(abs(a) + b) for a, b in self.fixed))
        for _ in range(8):
            if (r := cone.solved(high)) is not None:
                break
            low, high, factor = high, high * factor, factor * 4
        else:
            return
        for stage in _STAGES:
            progress(f"searching for the limit, to {stage} bits")
            while (high - low) * 2**stage > high and factor < 2**self._spare:
                if not low:
                    middle, factor = high / factor, factor * 2
                elif high > 4 * low:
                    middle = power_of_two(binary_exponent(low * high) // 2)
                    middle = middle if low < middle < high else 2 * low
                else:
                    middle = (low + high) / 2
                if (found := cone.solved(middle)) is None:
                    low = middle
                else:
                    high, r = middle, found
            yield low, Optimum(high, _roots_of(r), [])

    def levelled(self, start: Optimum, accuracy: int) -> Optimum | None:
        """Exchange touches until the phase delay strays by less than 2^-accuracy of the limit."""
        delay, _, touches = start
        tiny, before = self._tiny(accuracy), arb.pos_inf()
        if touches[0].frequency <= self._tiny(ROUGH_ACCURACY):
            touches = [Touch(tiny, touches[0].is_top), *touches[1:]]
        with ctx.workprec(3 * accuracy + self._spare), suppress(ZeroDivisionError):
            for step in range(_EXCHANGES + accuracy.bit_length()):
                if (current := self._through(touches, delay)) is None:
                    return None
                extrema = self._extrema(current, accuracy)
                worst = max(x.excess for x in extrema)
                if worst * 2**accuracy < 1:
                    left = sum(x.roots for x in current.roots if x.real < 0)
                    return current if self._poles + left == len(touches) else None
                moved = _reference(extrema, len(touches))
                if moved is None or (step > 2 and not worst < before):
                    return None
                delay, touches, before = current.delay, moved, worst
        return None

    def _tiny(self, accuracy: int) -> fmpq:
        return power_of_two(self._least - accuracy)

    def _through(self, touches: list[Touch], start: fmpq) -> Optimum | None:
        """Find the τ near `start`, and the r, that put the phase delay at 0 or τ on the touches."""
        count, points = len(touches), [acb(0, x.frequency) for x in touches]
        values = [acb_poly(self._polynomial)(s) / abs(s) for s in points]
        powers = [
            [value * s**k for k in range(count)] for value, s in zip(values, points, strict=True)
        ]

        def rows(delay: arb) -> list[list[arb]]:
            turns = (
                (-s * delay * x.is_top / 2).exp() for s, x in zip(points, touches, strict=True)
            )
            return [
                [(x * turn).imag.mid() for x in row]
                for row, turn in zip(powers, turns, strict=True)
            ]

        last, delay = (arb(start) * fmpq(1025, 1024)).mid(), arb(start).mid()
        behind = arb_mat(rows(last)).det().mid()
        for _ in range(_SECANT_STEPS):
            here = arb_mat(rows(delay)).det().mid()
            if here == behind or abs(delay - last) * 2 ** (ctx.prec * 2 // 3) < delay:
                break
            last, delay, behind = (
                delay,
                (delay - here * (delay - last) / (here - behind)).mid(),
                here,
            )
            if not start / 2 < delay < 2 * start:
                return None
        # r(0) = 1, and the last condition follows from the others.
        table = rows(delay)[:-1]
        others, first = arb_mat([row[1:] for row in table]), arb_mat([[-row[0]] for row in table])
        rest = others.solve(first, algorithm="approx").entries() if table else []
        found = Optimum(midpoint(delay), _roots_of(fmpq_poly([1, *map(midpoint, rest)])), touches)
        # The conditions fix the phase only up to whole turns.
        is_level = all(abs(self._excess(found, x)) < fmpq(1, 2**20) for x in touches)
        return found if is_level else None

    def _excess(self, candidate: Optimum, touch: Touch) -> arb:
        frequency = arb(touch.frequency)
        share = lag([*self.fixed, *candidate.roots], frequency) / frequency / candidate.delay
        return (share - 1 if touch.is_top else -share).mid()

    def _extrema(self, candidate: Optimum, accuracy: int) -> list[_Extremum]:
        """List, rising, where the phase delay may be furthest outside [0, τ] up to the edge."""
        q = (self._polynomial * with_roots(candidate.roots)).numer()
        tiny, edge = self._tiny(accuracy), midpoint(2 * arb.pi() / candidate.delay)
        touches = []
        for is_top in (False, True):
            turning = map(midpoint, turning_points(q, candidate.delay * is_top, accuracy + 24))
            touches += [Touch(x, is_top) for x in (tiny, *turning, edge) if tiny <= x <= edge]
        extrema = [_Extremum(x, self._excess(candidate, x)) for x in sorted(touches)]
        # One frequency is no top and bottom at once.
        return [max(extrema[:2], key=lambda x: x.excess), *extrema[2:]]


def _roots_of(r: fmpq_poly) -> list[Spot]:
    if r.degree() < 1:
        return []
    if not r[0] or r.gcd(r.derivative()).degree() > 0:
        raise ZeroDivisionError
    balls = simple_root_balls(r.numer(), ctx.prec)
    spots = [Spot.near(+ball) for ball in balls if not ball.imag < 0]
    if not all(spot.real for spot in spots):
        raise ZeroDivisionError
    return spots


def _reference(extrema: list[_Extremum], count: int) -> list[Touch] | None:
    """Choose `count` that alternate and end in a top, with as large a least excess as can be."""
    for floor in sorted((x.excess for x in extrema), reverse=True):
        runs = groupby((x for x in extrema if x.excess >= floor), key=lambda x: x.touch.is_top)
        kept = [max(run, key=lambda x: x.excess) for _, run in runs]
        ends = [k + 1 for k, x in enumerate(kept) if x.touch.is_top and k + 1 >= count]
        if ends:
            windows = (kept[end - count : end] for end in reversed(ends))
            return [x.touch for x in max(windows, key=lambda each: max(x.excess for x in each))]
    return None
