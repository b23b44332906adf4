"""Krawczyk's test, in integers: a system of real equations has a root in the cube |t| <= 1."""

from operator import mul

from ...core.failure import reserve, spend
from .ball import Ball

Matrix = list[list[int]]


def has_root(residuals: list[Ball], jacobian: list[list[Ball]], bits: int) -> bool:
    """`residuals` encloses F(0), and `jacobian` the derivative of F on the whole cube.

    Take any matrix C. If each row of |C·F(0)| and |I - C·J| sums to less than 1, then C is regular,
    and t - C·F(t) is a contraction of the cube. Its fixed point is a root.
    """
    count = len(residuals)
    reserve(4 * count * count, bits)
    rows = [_fixed([*row, x], bits) for row, x in zip(jacobian, residuals, strict=True)]
    centres, radii = ([[entry[k] for entry in row] for row in rows] for k in (0, 2))
    inverse = _rough_inverse([row[:count] for row in centres], bits)
    columns, errors = list(zip(*centres, strict=True)), [sum(row) for row in radii]
    one = 1 << 2 * bits
    for i, weights in enumerate(inverse):
        spend(2 * count * (count + 2), _longest(weights), bits)
        total = sum(abs(weight) * error for weight, error in zip(weights, errors, strict=True))
        for j, column in enumerate(columns):
            total += abs(sum(map(mul, weights, column)) - one * (i == j))
        if total >= one:
            return False
    return True


def _fixed(row: list[Ball], bits: int) -> list[tuple[int, int, int]]:
    """Scale an equation by a power of 2, so that its largest entry has about `bits` bits."""
    spend(4 * len(row), bits)
    top = max((entry.top for entry in row if entry.length), default=0)
    return [entry.in_units(top - bits) for entry in row]


def _longest(row: list[int]) -> int:
    return max(entry.bit_length() for entry in row)


def _rough_inverse(matrix: Matrix, bits: int) -> Matrix:
    """Gauss and Jordan's elimination, in units of 2^-bits. A poor result only fails the test."""
    count = len(matrix)
    rows = [row + [int(i == j) << bits for j in range(count)] for i, row in enumerate(matrix)]
    for k in range(count):
        best = max((abs(rows[i][k]), i) for i in range(k, count))[1]
        rows[k], rows[best] = rows[best], rows[k]
        pivot = rows[k][k] or 1
        spend(4 * count, _longest(rows[k]) + bits, pivot.bit_length())
        rows[k] = lead = [(entry << bits) // pivot for entry in rows[k]]
        longest = _longest(lead)
        reserve(2 * count * count, longest)
        for i, row in enumerate(rows):
            if i != k:
                spend(4 * count, longest, row[k].bit_length())
                rows[i] = [a - (row[k] * b >> bits) for a, b in zip(row, lead, strict=True)]
    return [row[count:] for row in rows]
