"""Poles and zeros that rounding has probably moved off the stability boundary.

The notes are advice: approximate roots find them, and no claim rests on them.
"""

from collections.abc import Iterator

from flint import acb, acb_poly, arb, ctx, fmpq_poly, fmpz_poly

from exactrir.algebra.complex_roots import rough_roots
from exactrir.algebra.half_plane import count_roots
from exactrir.systems.domains import core_polynomial
from exactrir.systems.origin import Note
from exactrir.systems.plant import Plant
from exactrir.systems.polynomial import Polynomial
from exactrir.systems.ratio import Ratio

# Past this, finding every root would take longer than most analyses.
_MOST_DEGREE = 100
_WORKING_BITS = 200
# A conversion such as sampling leaves errors of several units in the last place.
_LOST_BITS = 5
# Eigenvalues lose more than that, and no physical model has such a gap between its time scales.
_NEGLIGIBLE = 1e-12
# In units of the difference between the two readings, which is about one rounding.
_SMALL_GAP, _REAL_GAP = 100, 10**5


def near_boundary_rows(system: Plant | Polynomial) -> list[Note]:
    """Return a row for a system that came as floats and has a root that close, or none."""
    twin = system.origin.twin
    if twin is None:
        return []
    other = twin.ratio()
    if isinstance(system, Polynomial):
        parts = [("root", system.ratio.num, None if other is None else other.num)]
    else:
        own = _monic(system.ratio)
        if other is not None:
            other = _monic(other) if other.den.degree() == own.den.degree() else None
        den, num = (None, None) if other is None else (other.den, other.num)
        parts = [("pole", own.den, den), ("zero", own.num, num)]
    if parts[0][1].degree() > _MOST_DEGREE:
        return []
    found = []
    with ctx.workprec(_WORKING_BITS):
        boundary = _Boundary(system, arb(2) ** (_LOST_BITS - twin.bits), parts[0][1])
        for noun, p, other_p in parts:
            if place := next(boundary.places(p, other_p, noun == "zero"), None):
                found.append(f"a {noun} is within rounding of {place}")
    return _rows(found, system.dt is not None)


def near_origin_rows(plant: Plant) -> list[Note]:
    """The modes of a large model show a rounded integrator without its transfer function."""
    assert plant.model is not None
    sizes = [arb(size) for size in plant.model.rough_pole_sizes()]
    is_near = plant.origin.twin is not None and plant.dt is None and _stand_apart(sizes, sizes)
    return _rows(["a pole is within rounding of s = 0"] * is_near, is_discrete=False)


def _rows(found: list[str], is_discrete: bool) -> list[Note]:
    if not found:
        return []
    cure = "give that factor exactly, or give zeros, poles and gain"
    if is_discrete:
        cure += ", or sample with models.zero_order_hold"
    text = f"{' and '.join(found)}, but not on the boundary, so rounding may decide the answer"
    return [("near the boundary", f"{text}; {cure}")]


def _monic(ratio: Ratio) -> Ratio:
    lead = ratio.den.leading_coefficient()
    return Ratio(ratio.num / lead, ratio.den / lead)


class _Boundary:
    def __init__(self, system: Plant | Polynomial, tolerance: arb, poles: fmpq_poly) -> None:
        self.dt, self.tolerance = system.dt, tolerance
        # The imaginary axis has no scale of its own, so the poles lend it one.
        self.scales = _sizes(self._factors(poles)) if system.dt is None else []

    def _factors(self, p: fmpq_poly) -> list[tuple[fmpz_poly, list[acb]]]:
        """A factor that was given by itself, as a root or a section, was also rounded by itself."""
        factors = [f for f, _ in p.numer().factor()[1]] if p.degree() > 0 else []
        return [(factor, rough_roots(factor)) for factor in factors if factor[0] != 0]

    def places(self, p: fmpq_poly, twin: fmpq_poly | None, are_zeros: bool) -> Iterator[str]:
        factors = [
            (factor, roots)
            for factor, roots in self._factors(p)
            if not count_roots(core_polynomial(factor, self.dt), factor.degree()).boundary
        ]
        apart = _unshared(p, twin)
        for factor, roots in factors:
            for root in roots:
                point = self._nearest_point(root)
                gap = _gap_in_roundings(*apart, point)
                if self._nearly_vanishes(factor, point):
                    # Matrices, or a loop closed exactly, may fix a root better than coefficients.
                    is_near = gap is None or not gap > _REAL_GAP
                else:
                    is_near = gap is not None and 0 < gap < _SMALL_GAP
                if is_near or abs(root - point) < self.tolerance * abs(root):
                    yield self._named(point)
        sizes = _sizes(factors)
        if _stand_apart(sizes, self.scales):
            yield "s = 0"
        inverses, scales = ([1 / size for size in each[::-1]] for each in (sizes, self.scales))
        if are_zeros and _stand_apart(inverses, scales):
            yield "s = ∞"

    def _nearest_point(self, root: acb) -> acb:
        return acb(0, root.imag) if self.dt is None else root / abs(root)

    def _nearly_vanishes(self, factor: fmpz_poly, point: acb) -> bool:
        """Tell whether rounding each coefficient could put a root at the point."""
        reach = acb_poly([abs(c) for c in factor.coeffs()])(abs(point)).real
        return abs(acb_poly(factor)(point)) < self.tolerance * reach

    def _named(self, point: acb) -> str:
        real, imaginary = float(point.real), abs(float(point.imag))
        if self.dt is None:
            return f"s = ±{imaginary:.4g}j" if imaginary else "s = 0"
        if imaginary < 5e-5:
            return f"z = {real:.0f}"
        return f"z = {round(real, 4) + 0:.4g} ± {imaginary:.4g}j"


def _sizes(factors: list[tuple[fmpz_poly, list[acb]]]) -> list[arb]:
    return sorted(abs(root).mid() for _, roots in factors for root in roots)


def _stand_apart(sizes: list[arb], scales: list[arb]) -> bool:
    """Tell whether the least size, or the least two, look like rounded roots at 0."""
    for count, size in enumerate(sizes[:2], 1):
        above = next((scale for scale in scales if scale > 2 * size), None)
        if above is not None and (size / above) ** count < _NEGLIGIBLE:
            return True
    return False


def _unshared(p: fmpq_poly, twin: fmpq_poly | None) -> tuple[fmpq_poly, fmpq_poly | None]:
    """Drop the factor that both readings have, which may vanish on the boundary."""
    if twin is None or p.is_zero():
        return p, None
    shared = p.gcd(twin)
    return p // shared, twin // shared


def _gap_in_roundings(p: fmpq_poly, twin: fmpq_poly | None, point: acb) -> arb | None:
    """Return how many times the step to the twin it would take for p to vanish at the point."""
    if twin is None:
        return None
    step = abs(acb_poly(p - twin)(point))
    return abs(acb_poly(p)(point)) / step if step > 0 else arb.pos_inf()
