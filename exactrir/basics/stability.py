"""Exact root counts of a polynomial against the stable region of its time domain."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from exactrir.algebra.algebraic import describe
from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.half_plane import count_proof, count_roots
from exactrir.frequency.delayed import DelayedLoop
from exactrir.limits import DEFAULT_DIGITS
from exactrir.reading.convert import as_characteristic
from exactrir.results.base import Result
from exactrir.results.report import Report, model_rows, polynomial_rows
from exactrir.systems.plant import SampleTime
from exactrir.systems.polynomial import Polynomial
from exactrir.systems.quasi_polynomial import QuasiPolynomial

# Finding the roots takes far longer than counting them.
_MOST_DEGREE_OF_ROOTS = 100


@dataclass(frozen=True)
class StabilityResult(Result):
    """Roots inside, on the boundary of and outside the stable region, with multiplicity.

    With a delay, a count of None is infinite, and `inside` is not counted.
    """

    kind = "stability"
    claims = ("stable", "inside", "boundary", "outside")

    polynomial: Polynomial | QuasiPolynomial
    stable: bool
    inside: int | None
    boundary: int | None
    outside: int | None

    def __bool__(self) -> bool:
        return self.stable

    @cached_property
    def largest(self) -> Enclosure | None:
        """The largest real part of a root, or in discrete time the largest modulus.

        It is no part of the certificate. None with a delay, with no root, or past degree 100.
        """
        p = self.polynomial
        if isinstance(p, QuasiPolynomial) or not 0 < p.degree <= _MOST_DEGREE_OF_ROOTS:
            return None
        if self.boundary and not self.outside:
            return Enclosure.between(*[int(p.dt is not None)] * 2)
        from exactrir.algebra.complex_numbers import enclosed_roots, modulus

        roots = enclosed_roots(p.ratio.num.numer(), DEFAULT_DIGITS + 1)
        sizes = [root.real if p.dt is None else modulus(root, DEFAULT_DIGITS + 1) for root in roots]
        return Enclosure(max(size.lo for size in sizes), max(size.hi for size in sizes))

    def _problem(self) -> Mapping[str, object]:
        return self.polynomial.to_json()

    def _proof(self) -> Mapping[str, object]:
        if isinstance(self.polynomial, QuasiPolynomial):
            return _delayed(self.polynomial).count_proof()
        return count_proof(self.polynomial.core)

    def report(self) -> Report:
        places = ("left half plane", "imaginary axis", "right half plane")
        if self.polynomial.dt is not None:
            places = ("inside the unit circle", "on the unit circle", "outside the unit circle")
        counts = (self.inside, self.boundary, self.outside)
        rows = [
            (place, f"{'infinitely many' if n is None else n} root{'s' * (n != 1)}")
            for place, n in zip(places, counts, strict=True)
        ]
        if self.largest is not None:
            label = "largest real part" if self.polynomial.dt is None else "largest modulus"
            rows.append((label, describe(self.largest)))
        noun = "polynomial"
        if isinstance(self.polynomial, QuasiPolynomial):
            causes = _delayed(self.polynomial).causes("|n/d|")
            noun, rows = "quasi-polynomial", rows[1:] + [("why", cause) for cause in causes]
        headline = f"The {noun} is {'stable' if self.stable else 'not stable'}."
        p = self.polynomial
        if isinstance(p, Polynomial) and p.plant and p.plant.model and p.plant.mode_counts:
            if lost := p.plant.model.states - p.degree:
                rows.append(("left out", f"{lost} stable mode{'s' * (lost > 1)}, not counted"))
            return Report(headline, [*model_rows(p.plant, is_reduced=True), *rows])
        return Report(headline, [*polynomial_rows(p), *rows])


def _delayed(polynomial: QuasiPolynomial) -> DelayedLoop:
    return DelayedLoop(polynomial.loop, polynomial.loop.delay)


def stability(polynomial: object, dt: SampleTime = None) -> StabilityResult:
    """Count the roots of a polynomial: Hurwitz for s, Schur for z.

    Parameters
    ----------
    polynomial
        Text, coefficients (highest power first), or a plant, whose poles are counted together
        with its hidden unstable modes. Text may have one delay, as d(s) + n(s)exp(-T*s).
    dt
        Makes a list of coefficients discrete, as for `Plant`.

    Returns
    -------
    StabilityResult
        `stable`, and the numbers of roots `inside`, on the `boundary` and `outside`.

    Examples
    --------
    >>> stability("(s^2 + 1)(s + 3)").boundary
    2
    """
    exact = as_characteristic(polynomial, dt)
    if isinstance(exact, QuasiPolynomial):
        stable, boundary, outside = _delayed(exact).counts
        return StabilityResult(exact, stable, None, boundary, outside)
    if exact.plant is not None and (modes := exact.plant.mode_counts) is not None:
        # Only stable modes ever cancel.
        inside = exact.degree - modes.outside
        return StabilityResult(exact, modes.stable, inside, 0, modes.outside)
    counts = count_roots(exact.core, exact.degree)
    return StabilityResult(exact, counts.stable, *counts)
