"""Periodic signals of the plant in whole numbers, and the multipliers that they exclude.

Any periodic `state` v gives the input den(z) v and the output num(z) v, so no system is solved
and no long denominator arises.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from flint import arb, ctx, fmpq, fmpz_poly

from exactrir.algebra.rationals import midpoint, to_fmpq
from exactrir.systems.plant import Plant

Signal = tuple[int, ...]
"""One period."""


def _wrapped(p: fmpz_poly, period: int, start: int) -> Signal:
    """Add up the coefficients modulo the period, counting powers from `start`."""
    total = [0] * period
    for power, c in enumerate(p.coeffs(), start):
        total[power % period] += int(c)
    return tuple(total)


def _correlation(first: Sequence[int], second: Sequence[int], period: int) -> Signal:
    """Return Σ_t first[t + i] second[t] for each i, where `first` has the given period."""
    product = fmpz_poly(list(first)) * fmpz_poly(list(second)[::-1])
    return _wrapped(product, period, 1 - len(second))


def input_and_output(plant: Plant, state: Signal) -> tuple[Signal, Signal]:
    num, den = ([int(c) for c in p.coeffs()] for p in plant.integer_form)
    return _correlation(state, den, len(state)), _correlation(state, num, len(state))


def excluded_shift(plant: Plant, state: Signal, odd: bool) -> fmpq | None:
    """Return the greatest shift at which the signal excludes every multiplier, if it is nonzero.

    Zhang, Carrasco and Heath (2020), Theorem 4, with the input's power spectrum as the weights.
    """
    u, y = input_and_output(plant, state)
    cross, auto = _correlation(u, y, len(u)), _correlation(u, u, len(u))
    if auto[0] == 0:
        return None
    shift = fmpq(-cross[0], auto[0])
    for sign in (1, -1) if odd else (1,):
        for c, a in zip(cross, auto, strict=True):
            # Where the lag repeats the input it repeats the output, and the condition is 0 ≤ 0.
            if auto[0] != sign * a:
                shift = min(shift, fmpq(sign * c - cross[0], auto[0] - sign * a))
    return shift


def signal_proof(state: Signal | None) -> dict[str, object]:
    return {"signal": list(map(fmpq, state))} if state else {}


def least_period(frequency: Fraction) -> int:
    """Return the period of a sinusoid whose frequency is given in units of π."""
    return (frequency / 2).denominator


def sinusoids(plant: Plant, frequency: Fraction, most_bits: int) -> Iterator[Signal]:
    """Yield states whose inputs come ever closer to a multiple of cos(π frequency t).

    Each input keeps the cosine's symmetries exactly, so its equal values stay equal.
    """
    period, bits = least_period(frequency), 1
    while bits <= most_bits:
        with ctx.workprec(bits + 32):
            cosine = [_rounded_cosine(frequency * t, bits) for t in range(period)]
        # Filtering by den(1/z) leaves the input as |den|² times the cosine, with no phase.
        yield _wrapped(fmpz_poly(cosine) * plant.integer_form[1], period, 0)
        bits *= 2


def _rounded_cosine(angle: Fraction, bits: int) -> int:
    """Return about 2^bits cos(π angle), computed from the first quadrant alone."""
    angle = abs((angle + 1) % 2 - 1)
    if 2 * angle > 1:
        return -_rounded_cosine(1 - angle, bits)
    cosine = midpoint(arb.cos_pi_fmpq(to_fmpq(angle)))
    return int((cosine * 2**bits + fmpq(1, 2)).floor())
