"""Padé's delay, the bilinear map and the zero-order hold, on ratios of polynomials."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import comb, perm

from flint import arb, arb_mat, arb_poly, fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.polynomials import MINUS_X, integer_ratio
from exactrir.errors import InputError
from exactrir.limits import check_bits, check_degree
from exactrir.reading.rounding import rounded_polynomial
from exactrir.systems.domains import to_disk, to_half_plane
from exactrir.systems.ratio import Ratio

MOST_HOLD_ORDER = 100
BeforePass = Callable[[int], None] | None


def pade_ratio(delay: fmpq, order: int) -> Ratio:
    """Return the all-pass Padé approximant of exp(-delay·s)."""
    check_degree(order)
    check_bits(order * delay.height_bits())
    den = fmpq_poly([delay**k * comb(order, k) / perm(2 * order, k) for k in range(order + 1)])
    return Ratio(den(fmpq_poly(MINUS_X)), den)


def bilinear_ratio(ratio: Ratio, unit: fmpq, *, is_discrete: bool) -> Ratio:
    """Carry a ratio to the other time domain by z = (1 + s·unit)/(1 - s·unit)."""
    num, den, order = ratio.num, ratio.den, max(ratio.num.degree(), ratio.den.degree())
    if den(-1 if is_discrete else 1 / unit) == 0:
        pole = "z = -1" if is_discrete else f"s = {1 / unit}"
        raise InputError(f"the bilinear map sends the plant's pole at {pole} to infinity")
    if is_discrete:
        top, bottom = (to_half_plane(p, order) for p in integer_ratio(num, den))
        num, den = (fmpq_poly(p)(fmpq_poly([0, unit])) for p in (top, bottom))
    else:
        scaled = integer_ratio(*(p(fmpq_poly([0, 1 / unit])) for p in (num, den)))
        num, den = (fmpq_poly(to_disk(p, order)) for p in scaled)
    lead = den.leading_coefficient()
    return replace(ratio, num=num / lead, den=den / lead)


def held_ratio(ratio: Ratio, period: fmpq, digits: int, before_pass: BeforePass = None) -> Ratio:
    """Sample a proper ratio behind a hold. A hidden mode stays hidden.

    `before_pass` is told the order of each matrix exponential, and may refuse the work.
    """
    if ratio.den.degree() > MOST_HOLD_ORDER:
        raise InputError(f"the order is past the zero-order hold's limit of {MOST_HOLD_ORDER}")
    common = ratio.num.gcd(ratio.den)
    num, den = integer_ratio(ratio.num // common, ratio.den // common)
    blocks_constants = num[0] == 0 and not num.is_zero()
    zero = fmpq_poly([-1, 1] if blocks_constants else [1])

    def numerator() -> list[arb]:
        transition = _transition(den.left_shift(1), period, before_pass)
        return (_numerator(num, den, transition) // arb_poly(zero)).coeffs()

    top = rounded_polynomial(numerator, digits)
    hidden, bottom = (sampled_roots(p, period, digits, before_pass) for p in (common.numer(), den))
    return replace(ratio, num=top * zero * hidden, den=bottom * hidden)


def sampled_roots(p: fmpz_poly, period: fmpq, digits: int, before_pass: BeforePass) -> fmpq_poly:
    """Return the monic polynomial with the root exp(r·period) for each root r, factor by factor."""

    def coefficients(factor: fmpz_poly) -> list[arb]:
        return _transition(factor, period, before_pass).charpoly().coeffs()

    product = fmpq_poly([1])
    for factor, power in p.factor()[1]:
        product *= rounded_polynomial(partial(coefficients, factor), digits) ** power
    return product


def _transition(p: fmpz_poly, period: fmpq, before_pass: BeforePass) -> arb_mat:
    """Return exp(A·period) for the companion matrix A of p."""
    order = p.degree()
    if before_pass is not None:
        before_pass(order)
    rows = [[fmpq(int(j == i + 1)) for j in range(order)] for i in range(order - 1)]
    rows.append([fmpq(-p[j], p[order]) for j in range(order)])
    return arb_mat([[arb(entry * period) for entry in row] for row in rows]).exp()


def _numerator(num: fmpz_poly, den: fmpz_poly, transition: arb_mat) -> arb_poly:
    """Multiply the differences of the step response, that of num/(s·den), by the poles."""
    order = den.degree()
    state = arb_mat(order + 1, 1, [0] * order + [1])
    output = arb_mat(1, order + 1, [arb(fmpq(num[k], den[order])) for k in range(order + 1)])
    steps = []
    for _ in range(order + 1):
        steps.append((output * state)[0, 0])
        state = transition * state
    # The transition's own polynomial has the factor z - 1 that takes the differences.
    product = arb_poly(transition.charpoly().coeffs()[::-1]) * arb_poly(steps)
    return arb_poly([product[order - k] for k in range(order + 1)])
