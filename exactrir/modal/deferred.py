"""The names under which earlier releases pickled a large model."""

from exactrir.modal.postponed import DeferredValue as DeferredValue
from exactrir.systems.plant import Plant
from exactrir.systems.polynomial import Polynomial
from exactrir.systems.ratio import Ratio
from exactrir.systems.state_space import StateSpace

DeferredPlant, DeferredPolynomial = Plant, Polynomial


class DeferredRatio(Ratio):
    model: StateSpace | None = None

    def as_ratio(self) -> Ratio:
        return self if self.model is None else self.model.as_ratio()
