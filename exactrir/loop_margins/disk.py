"""The balanced disk margin, and the gains and the angle that it covers."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from flint import arb

from exactrir.algebra.enclosure import INFINITE, Enclosure, enclose
from exactrir.algebra.rationals import round_to_digits, to_fmpq, to_fraction


@dataclass(frozen=True)
class DiskMargin:
    """The loop stays stable times any (2 + δ)/(2 - δ) with |δ| < `alpha`.

    That covers every gain strictly between `lower_gain` and `upper_gain`, and every phase shift
    below `phase` degrees. From an `alpha` of 2 on, it covers every positive gain.
    """

    alpha: Enclosure
    lower_gain: Enclosure
    upper_gain: Enclosure
    phase: Enclosure


def disk_margin(alpha_to: Callable[[int], Enclosure], digits: int) -> DiskMargin:
    """`alpha_to(digits)` encloses α, and is exact if α is 2. The rest follows from its ends."""
    working = digits + 2
    while True:
        alpha = alpha_to(working)
        if alpha.lo == math.inf:
            return DiskMargin(alpha, Enclosure.between(0, 0), INFINITE, Enclosure.between(180, 180))
        lo, hi = Fraction(alpha.lo), Fraction(alpha.hi)
        phase = Enclosure(_angle(lo, digits).lo, _angle(hi, digits).hi)
        if lo >= 2:
            return DiskMargin(alpha, Enclosure.between(0, 0), INFINITE, phase)
        least, most = (2 - hi) / (2 + hi), (2 - lo) / (2 + lo)
        if (most - least) * 10 ** (digits + 1) < least:
            lower, upper = _outward(least, most, digits), _outward(1 / most, 1 / least, digits)
            return DiskMargin(alpha, lower, upper, phase)
        working += 2 + working // 2


def _angle(alpha: Fraction, digits: int) -> Enclosure:
    if alpha == 2:
        return Enclosure.between(90, 90)
    return enclose(lambda _: arb(to_fmpq(alpha / 2)).atan() * 360 / arb.pi(), digits + 2)


def _outward(lo: Fraction, hi: Fraction, digits: int) -> Enclosure:
    if lo == hi:
        return Enclosure(lo, hi)
    ends = (round_to_digits(to_fmpq(end), digits + 3, side) for end, side in ((lo, -1), (hi, 1)))
    return Enclosure(*map(to_fraction, ends))
