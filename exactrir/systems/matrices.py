"""The exact transfer function of a state-space model."""

from collections.abc import Iterable

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_poly, nmod_mat, nmod_poly

from exactrir.errors import InputError
from exactrir.limits import MAX_BITS, MAX_DIGITS
from exactrir.systems.ratio import Ratio

PRIME = 2**61 - 1


def transfer_function(a: fmpq_mat, b: fmpq_mat, c: fmpq_mat, d: fmpq) -> Ratio:
    """Return C(xI - A)⁻¹B + D over det(xI - A), uncancelled, so that no mode is lost."""
    table, states = a.tolist(), range(a.nrows())
    links = [[j for j in states if table[i][j] or table[j][i]] for i in states]
    blocks = (
        (
            fmpq_mat([[table[i][j] for j in block] for i in block]),
            fmpq_mat([[b[i, 0]] for i in block]),
            fmpq_mat([[c[0, j] for j in block]]),
        )
        for block in coupled_states(links)
    )
    return parallel_blocks(blocks, d)


def parallel_blocks(blocks: Iterable[tuple[fmpq_mat, fmpq_mat, fmpq_mat]], d: fmpq) -> Ratio:
    """Add D and the transfer functions of blocks (A, B, C)."""
    parts = [(fmpq_poly([d]), fmpq_poly([1]))]
    for a, b, c in blocks:
        check_size(a.nrows(), max(matrix_bits(a), matrix_bits(a - b * c)))
        parts.append(_block_ratio(a, b, c))
    while len(parts) > 1:
        (p, q), (r, s), *rest = parts
        parts = [*rest, (p * s + r * q, q * s)]
    return Ratio(*parts[0], has_states=True).checked()


def _block_ratio(a: fmpq_mat, b: fmpq_mat, c: fmpq_mat) -> tuple[fmpq_poly, fmpq_poly]:
    """The numerator is the polynomial part of det(xI - A) Σ CAᵏB/xᵏ⁺¹."""
    (whole, scale), (state, b_scale), (out, c_scale) = (x.numer_denom() for x in (a, b, c))
    order, den, markov = a.nrows(), whole.charpoly(), []
    for _ in range(order):
        markov.append((out * state)[0, 0])
        state = whole * state
    num = (den * fmpz_poly(markov[::-1])).right_shift(order) * scale
    stretch, lead = fmpz_poly([0, scale]), scale**order
    return fmpq_poly(num(stretch), lead * b_scale * c_scale), fmpq_poly(den(stretch), lead)


def coupled_states(links: list[list[int]]) -> list[list[int]]:
    """Group the states that A couples. The cost of a block grows as its size to the fourth."""
    blocks, left = [], set(range(len(links)))
    while left:
        block = [left.pop()]
        for state in block:
            block += (found := left.intersection(links[state]))
            left -= found
        blocks.append(sorted(block))
    return blocks


def matrix_bits(matrix: fmpq_mat) -> int:
    whole, common = matrix.numer_denom()
    return max(entry.bit_length() for entry in [common, *whole.entries()])


def check_size(order: int, bits: int) -> None:
    """FLINT clears denominators, and the determinant then has `order` times an entry's bits."""
    if order * bits > 4 * MAX_BITS:
        raise InputError(
            "the matrices' entries are so long that the transfer function would be past the "
            f"limit of {MAX_DIGITS:,} digits in a coefficient"
        )


def modes_modulo_a_prime(a: fmpq_mat) -> nmod_poly:
    """Return det(xI - A) modulo a large prime, unless that divides a denominator of A."""
    whole, common = a.numer_denom()
    return (nmod_mat(whole, PRIME) * pow(int(common), -1, PRIME)).charpoly()
