"""The modes of a large state-space model, enclosed from its doubles."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq

from exactrir.algebra.half_plane import RootCounts
from exactrir.algebra.rationals import to_fraction
from exactrir.modal.balls import Array, Balls
from exactrir.modal.decimals import decimal_remainders, remainder
from exactrir.modal.modes import Modes, flattened, sides
from exactrir.modal.spectrum import Basis, Sharp
from exactrir.systems.numbers import Floats
from exactrir.systems.plant import Plant
from exactrir.systems.state_space import StateSpace, nearest_doubles

_LEAST_SINGLE = 2.0**-126
"""Below this, the rounding of single precision no longer shrinks with the number."""


class Model(StateSpace):
    """A state-space model whose modes can be enclosed."""

    def sharp(self, rows: Any, columns: Any) -> Sharp:
        """Return the entries at the places that two arrays of indices broadcast to."""
        head = np.asarray(self.doubles[rows, columns])
        rests = np.zeros(head.shape)
        if not isinstance(self._exact, str) or (self.scaling and np.any(rows == self.states)):
            for k, (i, j) in enumerate(np.broadcast(rows, columns)):
                rests.flat[k] = remainder(to_fraction(self.entry(i, j)), float(self.doubles[i, j]))
        elif self._exact == "decimal":
            return Sharp(head, decimal_remainders(head))
        return Sharp(head, Balls(rests).widened(np.abs(rests) * 2.0**-52))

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


def model_of(plant: Plant) -> Model:
    assert isinstance(plant.model, Model)
    return plant.model


def exact_model(table: list[list[fmpq]]) -> Model | None:
    """Return None if an entry is out of the range of doubles."""
    rows = list(map(nearest_doubles, table))
    return None if None in rows else Model(np.array(rows), table)


def double_model(table: Sequence[Sequence[object]], floats: Floats, most: float) -> Model | None:
    """Take floats and integers as they are. Return None unless every modulus is below `most`."""
    try:
        doubles = np.array(table, dtype=float)
    except OverflowError:
        return None
    return Model(doubles, floats) if np.abs(doubles).max() < most else None
