"""The loop of Theorem B, with the steps that give it the plant's roots on the axis.

Nothing here is trusted. The proof's small parameters shrink with `caution`, which `synthesis`
lowers until it proves the delay margin.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import prod

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly

from exactrir.algebra.rationals import bits_for, midpoint, round_to_digits
from exactrir.algebra.right_roots import Spot, with_roots
from exactrir.delay.designs import UNIT, Design, S, short
from exactrir.delay.exact.ends import Ends
from exactrir.delay.exact.phase import Optimum, lag
from exactrir.delay.modes import Modes

_MOST_LOSS = fmpq(1, 10)


def near_limit(
    ends: Ends, zeros: Modes, poles: Modes, goal: fmpq, caution: fmpq, digits: int
) -> Design:
    """Design for a delay margin above `goal`, which is below the limit."""
    with ctx.workprec(bits_for(digits) + ends.poles.bits + 64):
        axis = [
            (x, k, modes is poles) for modes in (poles, zeros) for x, k in modes.on_axis(digits)
        ]
        # The loop is the design times the unstable part of the plant.
        unstable = [with_roots(each.spots) for each in (ends.zeros, ends.poles)]
        if ends.optimum is None:
            design, clearance = Design(UNIT / 2, unstable[0](-S), goal), fmpq(1, 2)
        else:
            design, clearance = _alternating(ends, ends.optimum, goal, caution, digits)
        num, den, time = design
        if not axis:
            return design
        sizes = [1 / goal, *(x for x, _, _ in axis if x), *(abs(x.real) for x in ends.fixed)]
        top = max((x for x, _, is_pole in axis if is_pole), default=fmpq(0))
        clearance = min(clearance, midpoint(2 * arb.pi() - goal * top) * 8)
        gaps = [b - a for a, b in pairwise(sorted(x for x, _, _ in axis)) if a < b]
        for frequency, count, is_pole in axis:
            s, width = acb(0, frequency), min(sizes + gaps)
            value = acb_poly(design.num * unstable[0])(s) / acb_poly(design.den * unstable[1])(s)
            for zero, pole in _steps(value, arb(frequency * goal), is_pole):
                width = short(width * clearance * caution)
                num *= _section(frequency, width * zero, digits)
                den *= _section(frequency, width * pole, digits)
            # The plant has the other half of the last step.
            last = _section(frequency, acb(short(width * clearance * caution)), digits) ** count
            num, den = (num * last, den) if is_pole else (num, den * last)
    return Design(num, den, short(min(time, clearance * caution / max(sizes))))


def _alternating(
    ends: Ends, optimum: Optimum, goal: fmpq, caution: fmpq, digits: int
) -> tuple[Design, fmpq]:
    """Return L = -(1 + ηh)/Δ, and about how far |L| keeps from 1."""
    room = short(min(optimum.delay - goal, optimum.delay * _MOST_LOSS) / 4)
    roots = [Spot(*(round_to_digits(x, digits) for x in spot)) for spot in optimum.roots]
    # The factor 1 - εs makes the bottoms strict.
    roots += [Spot(1 / room, fmpq(0))] * (len(optimum.touches) > 1)
    crossings = [round_to_digits(x.frequency, digits) for x in optimum.touches]
    crossings[0] = _first_crossing(ends, optimum, room)
    residues = [
        2 * x * prod((x * x + y * y) / (x * x - y * y) for y in crossings if y != x)
        for x in crossings
    ]
    size = sum((abs(c) / x for c, x in zip(residues, crossings, strict=True)), fmpq(1))
    # |L|² - 1 = η(2 Re h + η|h|²) must keep the sign of Re h between the crossings.
    middles = [a * b for a, b in pairwise(crossings)]
    depths = (prod(abs(x - y * y) / (x + y * y) for y in crossings) for x in middles)
    depth = min(depths, default=fmpq(1))
    eta = short(min(room * crossings[0] * 4, depth / size) * caution / size)
    below = prod((S + x for x in crossings), start=UNIT)
    h = sum((c * (below // (S + x)) for c, x in zip(residues, crossings, strict=True)), -below)
    r = with_roots(roots)
    num = -(below + eta * h) * r * with_roots(ends.poles.spots)(-S)
    den = below * r(-S) * with_roots(ends.zeros.spots)(-S)
    roll_off = midpoint(arb(eta * depth * caution).sqrt()) / crossings[-1]
    return Design(num, den, short(min(room / 4, roll_off))), eta * depth


def _first_crossing(ends: Ends, optimum: Optimum, room: fmpq) -> fmpq:
    """Move a touch at 0 to as high a frequency as the room allows."""
    (first, is_top), *others = optimum.touches
    frequency = short(others[0].frequency / 2 if others else 1 / optimum.delay)
    while frequency > first:
        delay = lag([*ends.fixed, *optimum.roots], arb(frequency)) / frequency
        if abs(delay - optimum.delay * is_top) < room / 2:
            return frequency
        frequency = short(frequency / 2)
    return round_to_digits(first, 20)


def _steps(value: acb, arc: arb, is_pole: bool) -> Iterator[tuple[acb, acb]]:
    """Yield (α, β) for factors (ξ + α)/(ξ + β) that carry L across the unit circle, if need be.

    A pole needs |L| > 1 and a zero |L| < 1. The way leads through the gap that the delays leave,
    whose middle is at half the angle `arc`.
    """
    gap, start = acb(0, arc / 2).exp(), value
    if not is_pole:
        gap, start = gap.conjugate(), 1 / value
    if abs(start) > 1:
        return
    reach = ((arb.pi() - arc / 2) / 3).min(arb(0.5))
    inner = gap * (1 - reach)
    # The disc's automorphism that takes 0 to the start takes this point to `inner`.
    point = (inner - start) / (1 - start.conjugate() * inner)
    zero, pole = 1 + point / start, 1 + start.conjugate() * point
    for pair in (zero / abs(pole), pole / abs(pole)), (acb((1 + reach) / (1 - reach)), acb(1)):
        yield pair if is_pole else (pair[1], pair[0])


def _section(frequency: fmpq, shift: acb, digits: int) -> fmpq_poly:
    """Return s - jω + shift, times its conjugate unless ω is 0."""
    real, imaginary = (round_to_digits(midpoint(x), digits) for x in (shift.real, shift.imag))
    return (S + real) ** 2 + (frequency - imaginary) ** 2 if frequency else S + real
