"""Controllers with a large delay margin. Nothing here is trusted: `synthesis` proves each one.

A design sees only the plant's unstable zeros and poles, as monic polynomials n and d, and
returns a/b for the loop (n·a)/(d·b). The stable part of the plant is cancelled afterwards.
"""

from typing import NamedTuple

from flint import arb, ctx, fmpq, fmpq_poly

from exactrir.algebra.rationals import bits_for, midpoint, round_to_digits

S = fmpq_poly([0, 1])
UNIT = fmpq_poly([1])


class Design(NamedTuple):
    """`lag` is the sum of the time constants that may be added to make the controller proper."""

    num: fmpq_poly
    den: fmpq_poly
    lag: fmpq


def short(value: fmpq) -> fmpq:
    """Round a positive design parameter down to one digit."""
    return round_to_digits(value, 1, -1)


def real_pole_design(zeros: fmpq_poly, poles: fmpq_poly, limit: fmpq, loss: fmpq) -> Design:
    """Remarks 8 and 17: a gain next to 1 everywhere, that crosses it far below the pole.

    Unlike the paper's, the parameters are rational and do not depend on the unit of time. The
    delay margin falls short of `limit` by a share of less than 3·loss.
    """
    p = -poles[0]
    droop = short(loss * limit * p)
    lead = (1 - droop) * S + p * (1 + droop * loss)
    if zeros.degree() == 0:
        return Design(lead, UNIT, loss * limit / 2)
    return Design(-lead, S - zeros[0], loss * limit / 2)


def imaginary_pole_design(poles: fmpq_poly, loss: fmpq, digits: int) -> Design:
    """Corollary 11: three resonant leads that peak at the poles, with gain 1 and under 60° each.

    Its α² is (1 - corner)/2. The lead is below 60° for α above 1/√5, not below it as printed.
    """

    def root(square: fmpq) -> fmpq:
        with ctx.workprec(bits_for(digits)):
            return round_to_digits(midpoint(arb(square).sqrt()), digits)

    square, corner = poles[0], fmpq(3, 5) - 2 * loss
    frequency = root(square)
    section = S**2 + root(2 * (1 - corner) * corner * square) * S + corner * square
    notch = S**2 + short(loss**2 * frequency / 2) * S + square
    return Design(root((1 - corner**2) ** 3) * S**6 * notch, section**3, loss / (2 * frequency))


def placed_design(
    zeros: fmpq_poly, poles: fmpq_poly, closed: fmpq_poly, free: fmpq_poly
) -> tuple[fmpq_poly, fmpq_poly] | None:
    """Solve zeros·a + poles·b = closed with `free` a factor of a, in the least degree."""
    common, inverse, _ = (zeros * free).xgcd(poles)
    if common.degree() > 0:
        return None
    num = free * (closed * inverse % poles)
    return num, (closed - zeros * num) // poles


def integrator_controller(order: int, gain: fmpq, speed: fmpq) -> tuple[fmpq_poly, fmpq_poly]:
    """Theorem 13: put the poles of gain/s^order near -speed.

    As the speed falls, the rest of the plant looks like a constant and the margin grows as 1/speed.
    """
    roll_off = (1 + S / (10 * order**2 * speed)) ** (order - 1)
    return ((S + speed) ** order - S**order) / gain, roll_off
