"""A large state-space model, held as doubles beside its exact entries."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, nmod_poly

from exactrir.algebra.half_plane import RootCounts
from exactrir.algebra.rationals import to_fraction
from exactrir.errors import InputError
from exactrir.modal.balls import Array, Balls
from exactrir.modal.decimals import decimal_remainders, remainder
from exactrir.modal.modes import Modes, flattened, sides
from exactrir.modal.spectrum import Basis, Sharp
from exactrir.systems.numbers import Floats
from exactrir.systems.ratio import Ratio
from exactrir.systems.state_space import (
    PRIME,
    coupled_states,
    modes_modulo_a_prime,
    parallel_blocks,
)

_MOST_CHEAP_BLOCK = 8
_LEAST_SINGLE = 2.0**-126
"""Below this, the rounding of single precision no longer shrinks with the number."""


class Model:
    """The matrix [[A, B], [C, D]] of a system with one input and one output.

    `exact` is the table of its entries, or how to read them from `doubles`. An entry is zero only
    where its double is.
    """

    def __init__(self, doubles: Array, exact: Floats | list[list[fmpq]]) -> None:
        self.doubles, self._exact = doubles, exact
        self.states = len(doubles) - 1

    def entry(self, row: int, column: int) -> fmpq:
        if not isinstance(self._exact, str):
            return self._exact[row][column]
        double = self.doubles.item(row, column)
        return fmpq(
            *(Decimal(repr(double)) if self._exact == "decimal" else double).as_integer_ratio()
        )

    def sharp(self, rows: Any, columns: Any) -> Sharp:
        """Return the entries at the places that two arrays of indices broadcast to."""
        head = np.asarray(self.doubles[rows, columns])
        if self._exact == "decimal":
            return Sharp(head, decimal_remainders(head))
        rests = np.zeros(head.shape)
        if not isinstance(self._exact, str):
            for k, (i, j) in enumerate(np.broadcast(rows, columns)):
                rests.flat[k] = remainder(to_fraction(self._exact[i][j]), float(self.doubles[i, j]))
        return Sharp(head, Balls(rests).widened(np.abs(rests) * 2.0**-52))

    @cached_property
    def _blocks(self) -> list[list[int]]:
        is_linked = self.doubles[:-1, :-1] != 0
        return coupled_states([np.flatnonzero(row).tolist() for row in is_linked | is_linked.T])

    @property
    def converts_quickly(self) -> bool:
        return max(map(len, self._blocks)) <= _MOST_CHEAP_BLOCK

    def _exact_blocks(self) -> list[tuple[fmpq_mat, fmpq_mat, fmpq_mat]]:
        def part(rows: list[int], columns: list[int]) -> fmpq_mat:
            return fmpq_mat([[self.entry(i, j) for j in columns] for i in rows])

        last = [self.states]
        return [(part(x, x), part(x, last), part(last, x)) for x in self._blocks]

    @cached_property
    def ratio(self) -> Ratio:
        """The exact transfer function, uncancelled."""
        try:
            return parallel_blocks(self._exact_blocks(), self.entry(self.states, self.states))
        except InputError as error:
            raise InputError(f"this needs the model's exact transfer function: {error}") from None

    def value_at(self, point: int) -> fmpq:
        """Return the exact response at a point that is no mode: far cheaper than `ratio`."""
        total = self.entry(self.states, self.states)
        for a, b, c in self._exact_blocks():
            for k in range(a.nrows()):
                a[k, k] -= point
            total -= (c * a.solve(b))[0, 0]
        return total

    @cached_property
    def is_minimal(self) -> bool:
        """Whether no mode cancels modulo a prime, which proves that none does."""
        num, den = nmod_poly([], PRIME), nmod_poly([1], PRIME)
        try:
            for a, b, c in self._exact_blocks():
                # det(xI - A + BC) = det(xI - A) (1 + C(xI - A)⁻¹B), by the determinant lemma.
                own, closed = modes_modulo_a_prime(a), modes_modulo_a_prime(a - b * c)
                num, den = num * own + (closed - own) * den, den * own
        except ValueError:  # The prime divides a denominator.
            return False
        return num.gcd(den).degree() == 0

    @cached_property
    def _bases(self) -> list[tuple[Array, Basis]] | None:
        """The blocks of each size, as their states and their eigenvectors."""
        sizes = sorted(set(map(len, self._blocks)))
        stacks = [np.array([x for x in self._blocks if len(x) == size]) for size in sizes]
        try:
            return [(x, Basis(self.doubles[x[:, :, None], x[:, None, :]])) for x in stacks]
        except np.linalg.LinAlgError:
            return None

    def rough_pole_sizes(self) -> list[float]:
        return sorted(
            x for _, basis in self._bases or () for x in np.abs(basis.values).ravel().tolist()
        )

    @np.errstate(all="ignore")
    def root_counts(self, is_discrete: bool, bits: int) -> RootCounts | None:
        """Count the eigenvalues of A, if a relative 2^-bits in its entries moves none across."""
        if self._bases is None:
            return None
        discs = flattened(
            x.discs((np.abs(x.matrices) + _LEAST_SINGLE) * 2.0**-bits) for _, x in self._bases
        )
        inside, outside = sides(discs, is_discrete)
        return RootCounts(inside, 0, outside) if inside + outside == self.states else None

    @cached_property
    @np.errstate(all="ignore")
    def modes(self) -> Modes | None:
        if self._bases is None:
            return None
        last, found = self.states, []
        for states, basis in self._bases:
            rows, columns = states[:, :, None], states[:, None, :]
            b, c = self.sharp(rows, last), self.sharp(last, columns)
            found.append(basis.blocks(self.sharp(rows, columns).tail, b, c))
        return Modes(self.sharp(last, last), found)


def exact_model(table: list[list[fmpq]]) -> Model | None:
    """Return None if an entry is out of the range of doubles."""
    if any(x and abs(x.p.bit_length() - x.q.bit_length()) > 1000 for row in table for x in row):
        return None
    return Model(np.array([[int(x.p) / int(x.q) for x in row] for row in table]), table)


def double_model(table: Sequence[Sequence[object]], floats: Floats, most: float) -> Model | None:
    """Take floats and integers as they are. Return None unless every modulus is below `most`."""
    try:
        doubles = np.array(table, dtype=float)
    except OverflowError:
        return None
    return Model(doubles, floats) if np.abs(doubles).max() < most else None
