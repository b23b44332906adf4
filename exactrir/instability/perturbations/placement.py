"""Moving closed-loop poles off the boundary by the least change of a perturbation."""

from flint import arb, ctx, fmpq, fmpq_mat, fmpq_poly

from exactrir.algebra.polynomials import rounded, zero_root_count
from exactrir.algebra.rationals import binary_exponent, midpoint, power_of_two, round_to_digits
from exactrir.instability.witness import Candidate
from exactrir.systems.plant import Core


def time_scale(g: Core, digits: int) -> fmpq:
    """Return the geometric mean of the sizes of the poles, those at 0 and ∞ aside."""
    lowest = zero_root_count(g.den)
    count = g.den.degree() - lowest
    if count == 0:
        return fmpq(1)
    with ctx.workprec(64):
        mean = arb(abs(fmpq(g.den[lowest], g.den.leading_coefficient()))).root(count)
    return round_to_digits(midpoint(mean), digits)


def moved_inside(p: fmpq_poly, shift: fmpq, scale: fmpq) -> fmpq_poly:
    """Move p's roots by the map that fixes ±scale and takes the whole imaginary axis left."""
    top, bottom = fmpq_poly([shift * scale, 1]), fmpq_poly([1, shift / scale])
    moved, power = fmpq_poly([]), fmpq_poly([1])
    for coefficient in p.coeffs()[::-1]:
        moved, power = moved * top + power * coefficient, power * bottom
    return moved


def place_poles(g: Core, start: Candidate, factor: fmpq_poly, shift: fmpq) -> Candidate | None:
    """Return the candidate nearest to `start`, of its order, whose loop has `factor`'s roots.

    It is rounded, which moves them by much less than the relative `shift`.

    The condition, d·den - n·num ≡ 0 modulo `factor`, is linear in the coefficients. Distance is
    relative to the denominator's coefficients, so it ignores the scales of gain and time.
    """
    size, count = start.den.degree() + 1, factor.degree()
    if count >= 2 * size:
        return None
    # A cluster of k roots feels the k-th root of an error; digits past that only cost time.
    figures = (count + 1) * (4 - binary_exponent(shift) // 3) + 2 * g.order + 20
    factor = rounded(factor, figures)
    scales = [power_of_two(binary_exponent(c)) for c in start.den.coeffs()]
    gain = max(abs(start.num[k]) / scales[k] for k in range(size))
    if gain == 0:
        return None
    scales += [scale * power_of_two(binary_exponent(gain)) for scale in scales]
    columns: list[fmpq] = []
    for index, scale in enumerate(scales):
        term = fmpq_poly(g.den if index < size else -g.num).left_shift(index % size) % factor
        columns += [round_to_digits(term[k] * scale, figures) for k in range(count)]
    transposed = fmpq_mat(2 * size, count, columns)
    residual = start.characteristic(g) % factor
    try:
        weights = (transposed.transpose() * transposed).solve(
            fmpq_mat(count, 1, [round_to_digits(residual[k], figures) for k in range(count)])
        )
    except ZeroDivisionError:
        return None
    step = [c * scale for c, scale in zip((transposed * weights).entries(), scales, strict=True)]
    num, den = start.num - fmpq_poly(step[size:]), start.den - fmpq_poly(step[:size])
    return Candidate(rounded(num, figures), rounded(den, figures))
