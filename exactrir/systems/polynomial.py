"""`Polynomial`: a characteristic polynomial in s or z."""

import copy
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self, cast

from flint import fmpq_poly, fmpz_poly

from exactrir.algebra.polynomials import fractions_of, rational_polynomial
from exactrir.algebra.rationals import decimal_text, rational_text
from exactrir.errors import InputError
from exactrir.systems.domains import core_polynomial
from exactrir.systems.notation import polynomial_text
from exactrir.systems.numbers import Floats, sample_time
from exactrir.systems.origin import NO_ORIGIN, Origin
from exactrir.systems.plant import Coefficients, Plant, SampleTime
from exactrir.systems.ratio import Ratio


@dataclass(frozen=True, init=False, repr=False)
class Polynomial:
    """A nonzero polynomial, highest power first. `dt` and `floats` are as for `Plant`."""

    coefficients: tuple[Fraction, ...]
    dt: Fraction | None
    # These are no fields, so they take no part in equality.
    origin = NO_ORIGIN
    plant = cast("Plant | None", None)
    """For the engine: the large model whose denominator this is, and which has not converted."""

    def __init__(
        self,
        coefficients: Coefficients | fmpq_poly,
        dt: SampleTime = None,
        *,
        floats: Floats = "decimal",
    ) -> None:
        if not isinstance(coefficients, fmpq_poly):
            from exactrir.reading.sections import unambiguous_list  # upward

            model = unambiguous_list(coefficients, floats)
            coefficients = model.ratio.num
            object.__setattr__(self, "origin", model.origin)
        if coefficients.is_zero():
            raise InputError("the polynomial is zero")
        object.__setattr__(self, "coefficients", fractions_of(coefficients))
        object.__setattr__(self, "dt", sample_time(dt))

    @classmethod
    def of_model(cls, plant: Plant, origin: Origin) -> Self:
        """For the engine: the denominator of a large model, with its hidden unstable modes."""
        polynomial = cls.__new__(cls)
        for name, value in (("plant", plant), ("dt", plant.dt), ("origin", origin)):
            object.__setattr__(polynomial, name, value)
        return polynomial

    @cached_property  # type: ignore[no-redef]
    def coefficients(self) -> tuple[Fraction, ...]:
        assert self.plant is not None
        return fractions_of(self.plant.ratio.den)

    @property
    def degree(self) -> int:
        if self.plant and self.plant.model and self.plant.model.is_minimal:
            return self.plant.model.states
        return len(self.coefficients) - 1

    @property
    def variable(self) -> str:
        return "s" if self.dt is None else "z"

    @property
    def core(self) -> fmpz_poly:
        """For the engine: a positive multiple of the half-plane form."""
        return core_polynomial(rational_polynomial(self.coefficients).numer(), self.dt)

    @property
    def ratio(self) -> Ratio:
        """For the engine: the polynomial over 1."""
        return Ratio.polynomial(rational_polynomial(self.coefficients))

    def with_origin(self, origin: Origin) -> Self:
        """For the engine: return an equal polynomial with another origin."""
        other = copy.copy(self)
        object.__setattr__(other, "origin", origin)
        return other

    def twin(self) -> "Polynomial | None":
        """For the engine: the polynomial under the other reading of its floats, if there is one."""
        ratio = self.origin.twin_ratio()
        return None if ratio is None or ratio.num.is_zero() else Polynomial(ratio.num, self.dt)

    def to_json(self) -> dict[str, object]:
        coefficients = [rational_text(c) for c in self.coefficients]
        return {"coefficients": coefficients, "dt": self.dt and rational_text(self.dt)}

    def __str__(self) -> str:
        return polynomial_text(self.coefficients, self.variable)

    def __repr__(self) -> str:
        model = None if self.plant is None else self.plant.model
        return self._call() if model is None else model.quick_text(self._call, "Polynomial")

    def _call(self) -> str:
        dt = "" if self.dt is None else f", dt={decimal_text(self.dt)!r}"
        return f"Polynomial({[decimal_text(c) for c in self.coefficients]}{dt})"
