"""The result of `stability_radius`: its claims, its proof and its report."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from exactrir.algebra.algebraic import AlgebraicNumber, describe
from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.extremum import Extremum
from exactrir.algebra.half_plane import count_proof
from exactrir.algebra.polynomials import rational_polynomial
from exactrir.limits import DEFAULT_DIGITS
from exactrir.results.base import Result
from exactrir.results.report import Report, abridged, polynomial_rows
from exactrir.systems.origin import Note
from exactrir.systems.polynomial import Polynomial


@dataclass(frozen=True)
class Case:
    """The infimum of the squared distance to one way of losing stability.

    `root` is "0", "1", "-1" or "pair". A pair's infimum is not `attained` if only a double real
    root, at an end of the frequency range, reaches it.
    """

    root: str
    cost: AlgebraicNumber
    attained: bool


@dataclass(frozen=True)
class Minimiser:
    """A least change of the coefficients after the leading one, and its root's frequency."""

    frequency: Enclosure
    perturbation: tuple[AlgebraicNumber, ...]


@dataclass(frozen=True)
class RadiusResult(Result):
    """The weighted distance from a polynomial's coefficients to instability.

    Attributes
    ----------
    minimisers
        Every least change, by rising frequency. `frequency` and `perturbation` are the first's.
        An unstable polynomial has none, no `cases` and no `frequency`; its perturbation is zero.
    witness
        The coefficients of a polynomial that is not stable and lies within `radius.hi`.
    """

    kind = "radius"
    claims = (
        "stable",
        "radius",
        "radius_squared",
        "frequency",
        "perturbation",
        "witness",
        "cases",
        "minimisers",
    )

    polynomial: Polynomial
    weights: tuple[Fraction, ...]
    stable: bool
    radius: AlgebraicNumber
    radius_squared: AlgebraicNumber
    witness: tuple[Fraction, ...]
    cases: tuple[Case, ...] = ()
    minimisers: tuple[Minimiser, ...] = ()
    _pair: Extremum | None = field(default=None, repr=False, compare=False)
    _unused: tuple[Note, ...] = field(default=(), repr=False, compare=False)
    digits: int = field(default=DEFAULT_DIGITS, repr=False, compare=False, kw_only=True)

    def __float__(self) -> float:
        return float(self.radius)

    @property
    def frequency(self) -> Enclosure | None:
        return self.minimisers[0].frequency if self.stable else None

    @property
    def perturbation(self) -> tuple[AlgebraicNumber, ...]:
        return (
            self.minimisers[0].perturbation if self.stable else (self.radius,) * len(self.weights)
        )

    @property
    def witness_polynomial(self) -> Polynomial:
        return Polynomial(rational_polynomial(self.witness), self.polynomial.dt)

    def _problem(self) -> Mapping[str, object]:
        return {**self.polynomial.to_json(), "weights": self.weights}

    def _proof(self) -> Mapping[str, object]:
        proof = {"roots": count_proof(self.polynomial.core)}
        proof["witness"] = count_proof(self.witness_polynomial.core)
        return proof if self._pair is None else {**proof, "pair": self._pair.proof()}

    def report(self) -> Report:
        rows = [*polynomial_rows(self.polynomial), *self._unused]
        if not self.stable:
            return Report("The coefficient radius is 0: the polynomial is not stable.", rows)
        weights = ", ".join(str(Enclosure(weight, weight)) for weight in self.weights)
        rows += [("weights", abridged(weights)), ("squared radius", describe(self.radius_squared))]
        for case in self.cases:
            name = "a complex pair" if case.root == "pair" else f"a root at {case.root}"
            note = "" if case.attained else "  (approached as the pair merges)"
            rows.append((f"cost of {name}", describe(case.cost) + note))
        for minimiser in self.minimisers:
            rows.append(("least change", abridged(", ".join(map(str, minimiser.perturbation)))))
            rows.append(("  puts a root at", f"ω = {describe(minimiser.frequency)}"))
        rows.append(("not stable", abridged(str(self.witness_polynomial))))
        return Report(f"The coefficient radius is {describe(self.radius)}.", rows)
