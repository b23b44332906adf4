"""The phase crossovers of a loop with a delay: the first, and those nearest to -1.

There are infinitely many. But the axis falls into finitely many pieces on which the phase and the
gain are both monotone, and in each piece only the first and the last crossover can matter.
"""

from collections.abc import Iterator
from functools import cmp_to_key
from itertools import pairwise
from typing import NamedTuple

from flint import arb, ctx, fmpq, fmpz_poly

from exactrir.algebra.polynomials import derivative_numerator
from exactrir.algebra.rationals import binary_exponent, midpoint, power_of_two
from exactrir.algebra.roots import RealRoot, positive_roots
from exactrir.algebra.values import ORIGIN
from exactrir.frequency.delayed import DelayedLoop


def gain_at_infinity(loop: DelayedLoop) -> fmpq:
    num, den, order = loop.core
    return abs(fmpq(num[order], den[order]))


def negative_gain_at_zero(loop: DelayedLoop) -> fmpq | None:
    """Return |L(0)| if ω = 0 is a phase crossover."""
    num, den, _ = loop.core
    return fmpq(-num[0], den[0]) if num[0] * den[0] < 0 else None


def gain_trend(loop: DelayedLoop) -> fmpz_poly:
    """Return a polynomial with the sign of the derivative of |L|."""
    return derivative_numerator(loop.response.num_squared, loop.response.den_squared)


class Crossing:
    """The one point of a piece where the loop's `turns` equal `target`, inside `bracket`."""

    def __init__(self, loop: DelayedLoop, piece: "Piece", target: int) -> None:
        self._loop, self._piece, self._target = loop, piece, target
        self._ends: tuple[tuple[fmpq, arb], tuple[fmpq, arb]] | None = None

    def bracket(self, bits: int) -> tuple[fmpq, fmpq]:
        """Narrow the bracket to about `bits` bits, by secant steps that proved signs confirm."""
        (lo, at_lo), (hi, at_hi) = self._ends or self._first_bracket()
        step = max(2, binary_exponent(lo) - binary_exponent(hi - lo) - 8)
        while (missing := bits + binary_exponent(hi - lo) - binary_exponent(lo)) > 0:
            step = min(step, missing + 2)
            part = power_of_two(binary_exponent(hi - lo) - step)
            if hi > 8 * lo:
                guesses = [power_of_two((binary_exponent(lo) + binary_exponent(hi)) // 2)]
            else:
                with ctx.workprec(step + 32):
                    share = midpoint(at_lo.mid() / (at_lo.mid() - at_hi.mid()))
                guess = ((lo + share * (hi - lo)) / part).floor() * part
                guesses = [guess - part / 2, guess + 3 * part / 2, (lo + hi) / 2]
            for guess in guesses:
                if lo < guess < hi:
                    value = self._value(guess, 2 * step + 8)
                    if (value > 0) == (at_lo > 0):
                        lo, at_lo = guess, value
                    else:
                        hi, at_hi = guess, value
            step = 2 * step if hi - lo <= 2 * part else max(2, step // 2)
        self._ends = (lo, at_lo), (hi, at_hi)
        return lo, hi

    def ball(self, bits: int) -> arb:
        lo, hi = self.bracket(bits)
        return arb(lo).union(arb(hi))

    def gain(self, bits: int) -> arb:
        """Enclose |L| on the whole bracket, at the working precision."""
        x, loop = self.ball(bits), self._loop.response
        squared: arb = loop.num_squared(x) / loop.den_squared(x)
        return squared.sqrt()

    def _value(self, x: fmpq, accuracy: int) -> arb:
        sector = self._loop.phase.sector(RealRoot.rational(x))
        bits = accuracy + x.p.bit_length() + 64
        while True:
            with ctx.workprec(bits):
                value = self._loop.turns(arb(x), sector) - self._target
            if value.rel_accuracy_bits() >= accuracy:
                return value
            bits *= 2

    def _first_bracket(self) -> tuple[tuple[fmpq, arb], tuple[fmpq, arb]]:
        start, end, bits = self._piece.start, self._piece.end, 8
        while True:
            lo = power_of_two(-bits) if start is ORIGIN else _beside(start, bits, 1)
            hi = power_of_two(bits) if end is None else _beside(end, bits, -1)
            if lo < hi:
                at_lo, at_hi = self._value(lo, 16), self._value(hi, 16)
                if (at_lo > 0) != (at_hi > 0):
                    return (lo, at_lo), (hi, at_hi)
            bits *= 2


def _beside(point: RealRoot, bits: int, side: int) -> fmpq:
    """Return a short rational just above a positive point, or just below it."""
    near = point.refine(bits + 2)[side > 0]
    unit = power_of_two(binary_exponent(near) - bits)
    return ((near / unit).floor() + 2 * side) * unit


class Piece(NamedTuple):
    """An interval of x with a crossover in it. An end of None is ∞."""

    start: RealRoot
    end: RealRoot | None
    first: int
    last: int | None
    """The `turns` at its first and its last crossover; None if there is no last."""


def _pieces(loop: DelayedLoop, breaks: list[RealRoot]) -> Iterator[Piece]:
    breaks = [*breaks, *loop.phase.jumps, *positive_roots(loop.slope)]
    ordered = [ORIGIN, *sorted(breaks, key=cmp_to_key(RealRoot.compare))]
    ordered = [ORIGIN, *(b for a, b in pairwise(ordered) if a.compare(b))]
    level = loop.level(ORIGIN)
    for start, end in pairwise(ordered):
        reached = loop.level(end, after=False)
        if reached < level:
            yield Piece(start, end, level, reached + 1)
        elif reached > level:
            yield Piece(start, end, level + 1, reached)
        level = loop.level(end) if loop.phase.jumps else reached
    # Past the last break the delay rules, and the phase falls for ever.
    yield Piece(ordered[-1], None, level, None)


class Candidates(NamedTuple):
    """Crossovers with ω > 0, rising. Those of `inner` have |L| < 1, and those of `outer` > 1."""

    rising: list[Crossing]
    inner: list[Crossing]
    outer: list[Crossing]


def first_crossing(loop: DelayedLoop) -> Crossing:
    piece = next(_pieces(loop, []))
    return Crossing(loop, piece, piece.first)


def candidates(loop: DelayedLoop) -> Candidates:
    """Return the first crossover, and in each piece the one whose gain is nearest to 1."""
    trend = gain_trend(loop)
    if trend.is_zero():
        return Candidates([first_crossing(loop)], [], [])
    found = Candidates([], [], [])
    for piece in _pieces(loop, [*positive_roots(trend), *positive_roots(loop.excess)]):
        is_outer = piece.start.sign_after(loop.excess) > 0
        nears = (piece.start.sign_after(trend) > 0) != is_outer
        nearest = piece.last if nears else piece.first
        if not found.rising and nearest != piece.first:
            found.rising.append(Crossing(loop, piece, piece.first))
        if nearest is not None:
            found.rising.append(Crossing(loop, piece, nearest))
            (found.outer if is_outer else found.inner).append(found.rising[-1])
    return found


class Run(NamedTuple):
    """The `size` crossovers of a piece from `turns` on, by falling gain. None is no end."""

    piece: Piece
    turns: int
    step: int
    size: int | None
    rises: bool
    """Whether the phase rises with the frequency."""

    def crossing(self, loop: DelayedLoop) -> Crossing:
        return Crossing(loop, self.piece, self.turns)

    def rest(self) -> "Run | None":
        if self.size == 1:
            return None
        return self._replace(turns=self.turns + self.step, size=self.size and self.size - 1)


def runs(loop: DelayedLoop) -> Iterator[Run]:
    """Cover every crossover with ω > 0 whose gain exceeds |L(∞)|."""
    trend = gain_trend(loop)
    for piece in _pieces(loop, positive_roots(trend)) if trend else ():
        rises = piece.start.sign_after(loop.slope) > 0
        step = 1 if rises else -1
        size = None if piece.last is None else abs(piece.last - piece.first) + 1
        if piece.start.sign_after(trend) < 0:
            yield Run(piece, piece.first, step, size, rises)
        elif piece.last is not None:
            yield Run(piece, piece.last, -step, size, rises)


class Bounding(NamedTuple):
    """The crossovers with ω > 0, and the exact gain, of which one ends an interval of gains."""

    crossings: list[Crossing]
    gain: fmpq | None


def nearest(
    crossings: list[Crossing], exact: fmpq | None, direction: int, most_bits: int
) -> Bounding:
    """Keep the crossings, and an exact gain, whose gain may be the greatest (1) or least (-1)."""
    bits = 12
    while len(crossings) + (exact is not None) > 1 and bits < 2 * most_bits:
        with ctx.workprec(bits + 64):
            gains = [direction * crossing.gain(bits) for crossing in crossings]
            known = [] if exact is None else [arb(direction * exact)]
            floors = [gain.lower() for gain in [*gains, *known] if gain.is_finite()]
        if floors:
            best = max(floors)
            crossings = [c for c, gain in zip(crossings, gains, strict=True) if not gain < best]
            exact = None if known and known[0] < best else exact
        bits *= 2
    return Bounding(crossings, exact)
