"""Controllers with a large delay margin. Nothing here is trusted: `synthesis` proves each one.

A design sees only the plant's unstable zeros and poles, as monic polynomials n and d, and
returns a/b for the loop (n·a)/(d·b). The stable part of the plant is cancelled afterwards.
"""

from typing import NamedTuple

from flint import fmpq, fmpq_poly

from exactrir.algebra.rationals import round_to_digits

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
