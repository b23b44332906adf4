"""`StateSpace`: a model with so many states that it is kept as matrices until it must convert."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, Self

from flint import fmpq, fmpq_mat, nmod_poly

from exactrir.algebra.half_plane import RootCounts
from exactrir.errors import InputError
from exactrir.systems.matrices import PRIME, coupled_states, modes_modulo_a_prime, parallel_blocks
from exactrir.systems.numbers import Floats
from exactrir.systems.ratio import Ratio

LEAST_STATES = 32
"""A smaller model converts in less time than its modes take to enclose."""
_MOST_CHEAP_BLOCK = 8
_MOST_STATES_IN_TEXT = 120


class Scaling(NamedTuple):
    model: "StateSpace"
    gain: fmpq


class StateSpace(ABC):
    """The matrix [[A, B], [C, D]] of a system with one input and one output.

    `doubles` is a NumPy array. `exact` is the table of its entries, or how to read them from
    `doubles`. An entry is zero only where its double is. `modal` supplies what needs eigenvalues.
    """

    delay = fmpq(0)
    is_constant = False
    scaling: Scaling | None = None
    """The model as it was given, if this is a multiple of it."""

    def __init__(self, doubles: Any, exact: Floats | list[list[fmpq]]) -> None:
        self.doubles, self._exact = doubles, exact
        self.states = len(doubles) - 1

    @abstractmethod
    def root_counts(self, is_discrete: bool, bits: int) -> RootCounts | None:
        """Count the eigenvalues of A, if a relative 2^-bits in its entries moves none across."""

    @abstractmethod
    def rough_pole_sizes(self) -> list[float]: ...

    def entry(self, row: int, column: int) -> fmpq:
        if self.scaling is not None:
            model, gain = self.scaling
            return model.entry(row, column) * (gain if row == self.states else 1)
        if not isinstance(self._exact, str):
            return self._exact[row][column]
        double = self.doubles.item(row, column)
        return fmpq(
            *(Decimal(repr(double)) if self._exact == "decimal" else double).as_integer_ratio()
        )

    def scaled(self, gain: fmpq) -> Self | None:
        """Multiply C and D. Return None for a gain of 0, or one that leaves the doubles' range."""
        model, earlier = self.scaling or (self, fmpq(1))
        output = nearest_doubles(
            [gain * self.entry(self.states, j) for j in range(self.states + 1)]
        )
        if output is None or not gain:
            return None
        other = type(self)(self.doubles.copy(), self._exact)
        other.doubles[-1], other.scaling = output, Scaling(model, gain * earlier)
        return other

    def quick_text(self, whole: Callable[[], str], noun: str) -> str:
        """A prompt or a debugger shows this unasked, so it must neither take minutes nor fail."""
        if self.converts_quickly or self.states <= _MOST_STATES_IN_TEXT:
            with suppress(InputError):
                return whole()
        return f"<{noun} of a state-space model with {self.states} states>"

    @cached_property
    def _blocks(self) -> list[list[int]]:
        is_linked = self.doubles[:-1, :-1] != 0
        return coupled_states([row.nonzero()[0].tolist() for row in is_linked | is_linked.T])

    @property
    def converts_quickly(self) -> bool:
        return max(map(len, self._blocks)) <= _MOST_CHEAP_BLOCK

    def _exact_blocks(self) -> list[tuple[fmpq_mat, fmpq_mat, fmpq_mat]]:
        def part(rows: list[int], columns: list[int]) -> fmpq_mat:
            return fmpq_mat([[self.entry(i, j) for j in columns] for i in rows])

        last = [self.states]
        return [(part(x, x), part(x, last), part(last, x)) for x in self._blocks]

    def as_ratio(self) -> Ratio:
        """Convert to the exact transfer function, uncancelled. It may take minutes, and is kept."""
        return self._ratio

    @cached_property
    def _ratio(self) -> Ratio:
        if self.scaling is not None:
            return self.scaling.model.as_ratio() * Ratio.constant(self.scaling.gain)
        try:
            return parallel_blocks(self._exact_blocks(), self.entry(self.states, self.states))
        except InputError as error:
            raise InputError(f"this needs the model's exact transfer function: {error}") from None

    def value_at(self, point: int) -> fmpq:
        """Return the exact response at a point that is no mode: far cheaper than converting."""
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


System = Ratio | StateSpace


def nearest_doubles(row: list[fmpq]) -> list[float] | None:
    if any(x and abs(x.p.bit_length() - x.q.bit_length()) > 1000 for x in row):
        return None
    return [int(x.p) / int(x.q) for x in row]


def scaled_model(operation: Callable[..., Ratio], *systems: System) -> StateSpace | None:
    """Return the result as a model, if the operation only puts a plain gain in series with one."""
    if operation is Ratio.__mul__ and isinstance(systems[1], StateSpace):
        systems = systems[::-1]
    if operation not in (Ratio.__mul__, Ratio.__truediv__) or not systems[1].is_constant:
        return None
    if not isinstance(systems[0], StateSpace):
        return None
    gain = operation(Ratio.constant(1), systems[1])
    return systems[0].scaled(gain.num[0] / gain.den[0])
