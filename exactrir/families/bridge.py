"""That the papers' condition also holds at an irrational breakpoint, from a value just below it.

A peak stays a peak in the limit. So it is enough that no pole reaches the boundary, that the gain
does not become constant, and that the peak's margin does not vanish.
"""

from collections.abc import Iterable

from flint import fmpq, fmpq_poly

from exactrir.algebra.bivariate import Rows, rows_of, specialised
from exactrir.algebra.descartes import cuts
from exactrir.algebra.rationals import binary_exponent, power_of_two
from exactrir.algebra.roots import RealRoot, real_roots
from exactrir.algebra.values import INFINITY
from exactrir.families.exact import Exact, State

_ACCURACIES = (16, 32, 64, 128, 256)


def bridge(exact: Exact, point: RealRoot, floor: fmpq) -> tuple[fmpq, dict[str, object]] | None:
    """Return a sample between `floor` and the point, and the hints that go with it."""
    if not any(point.sign_of(row.numer()) for row in rows_of(exact.critical)):
        return None
    for bits in _ACCURACIES:
        # A multiple root moves as a root of the parameter's change, so that must be far smaller.
        near, far = _dyadic_around(point, 4 * bits)
        if near <= floor:
            continue
        least = _minorant(rows_of(exact.bottom), near, far)
        if least[exact.order] <= 0 or real_roots(least.numer()):
            continue
        if (hints := _peak_hints(exact, exact.state_at(near), point, near, far, bits)) is not None:
            return near, {"far": far, "no_pole": cuts(least.numer()), **hints}
    return None


def _peak_hints(
    exact: Exact, state: State, point: RealRoot, near: fmpq, far: fmpq, bits: int
) -> dict[str, object] | None:
    if (site := state.site) is None:
        return None
    if site.is_end:
        return {} if point.sign_of(exact.end_rate(site.point is not INFINITY).numer()) else None
    lo, hi = _dyadic_around(site.root, bits)
    curves = map(rows_of, exact.peak_curves)
    curve = next(rows for rows in curves if site.root.is_root_of(specialised(rows, near).numer()))
    boxes = (curve, lo, lo), (curve, hi, hi), (rows_of(exact.margin), lo, hi)
    holds = lo > 0 and all(_keeps_its_sign(*box, near, far) for box in boxes)
    return {"bracket": (lo, hi)} if holds else None


def _dyadic_around(root: RealRoot, bits: int) -> tuple[fmpq, fmpq]:
    """Return ends of about this many bits, neither much nearer to the root than the other."""
    middle = root.refine(bits + 4)[0]
    unit = power_of_two(binary_exponent(middle) - bits)
    return ((middle / unit).floor() - 1) * unit, ((middle / unit).floor() + 2) * unit


def _majorant(row: fmpq_poly) -> fmpq_poly:
    return fmpq_poly([abs(c) for c in row.coeffs()])


def _minorant(rows: Iterable[fmpq_poly], near: fmpq, far: fmpq) -> fmpq_poly:
    """Return a polynomial that lies below each member from `near` to `far`, for x ≥ 0."""
    start, end = abs(near), abs(near) + far - near
    return fmpq_poly([row(near) - _majorant(row)(end) + _majorant(row)(start) for row in rows])


def _keeps_its_sign(rows: Rows, lo: fmpq, hi: fmpq, near: fmpq, far: fmpq) -> bool:
    """A polynomial changes across a box no more than the one with its coefficients' moduli."""
    moduli = list(map(_majorant, rows))
    drift = specialised(moduli, abs(near) + far - near)(hi) - specialised(moduli, abs(near))(lo)
    return abs(specialised(rows, near)(lo)) > drift
