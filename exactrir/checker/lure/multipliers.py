"""That a multiplier suits a plant, and the periodic signals that exclude them all."""

from fractions import Fraction

from ..core.document import MAX_DEGREE, Node
from ..core.failure import Malformed, require, spend
from ..core.polynomial import ONE, Poly, X, size
from ..core.roots import Root, real_roots, sign_on
from .plant import StablePlant
from .taps import Taps


def margin(plant: StablePlant, taps: Taps, shift: Fraction) -> Poly:
    """Return a positive multiple of |den|² Re{M (G + shift)}, as a polynomial in cos ω."""
    reach = max(map(abs, taps), default=0)
    if reach > MAX_DEGREE:
        raise Malformed(f"a lag is past the limit of {MAX_DEGREE}")
    multiplier = Poly((lag == 0) - taps.get(lag, 0) for lag in range(reach, -reach - 1, -1))
    product, centre = multiplier.primitive() * plant.kernel(shift), reach + plant.order
    total, before, chebyshev = Poly([product[centre]]), ONE, X
    for k in range(1, centre + 1):
        total += chebyshev * (product[centre + k] + product[centre - k])
        before, chebyshev = chebyshev, Poly([0, 2]) * chebyshev - before
    return total


def is_positive(plant: StablePlant, taps: Taps, shift: Fraction) -> bool:
    p, cuts = margin(plant, taps, shift), plant.proof["positive"]
    return sign_on(p or -ONE, cuts, -1, 1) > 0


def is_nonnegative(p: Poly, cuts: Node, lo: int, hi: int | None) -> bool:
    """Tell whether p ≥ 0 on [lo, hi]: it starts out positive, and no root changes its sign."""
    p = p or ONE
    inner = [x for x in real_roots(p, cuts, lo, hi) if x.hi != lo and x.lo != hi]
    return Root.rational(lo).first_term_of(p)[0] > 0 and not any(
        x.multiplicity_in(p) % 2 for x in inner
    )


def require_exclusion(plant: StablePlant, shift: Fraction) -> int:
    """Require that the proof's signal excludes every multiplier, and return its period."""
    signal = plant.proof["signal"].rationals()
    period, state = len(signal), Poly(signal).primitive()
    require(bool(state), "proof.signal is zero")
    product = Poly(_autocorrelation(state.integers)) * plant.kernel(shift)
    c = [0] * period
    for power, term in enumerate(product.terms, -state.degree - plant.order):
        c[power % period] += int(term)
    least = min(-abs(term) if plant.odd else term for term in c)
    require(c[0] <= min(least, 0), "proof.signal does not exclude every multiplier")
    return period


def _autocorrelation(values: list[int]) -> list[int]:
    """Return the coefficients of p(x) x^degree p(1/x), as the digits of one long product."""
    width = (2 * max(map(size, values)) + len(values).bit_length()) // 8 + 1
    half, count = 1 << (8 * width - 1), 2 * len(values) - 1
    # Karatsuba's method takes three products for each doubling of the length.
    spend(3 ** (width * len(values) // 4).bit_length() // 8)

    def packed(digits: list[int]) -> int:
        """Return the number whose digits are these, each raised by half the base."""
        return int.from_bytes(b"".join((d + half).to_bytes(width) for d in digits))

    offset = packed([0] * len(values))
    product = (packed(values) - offset) * (packed(values[::-1]) - offset) + packed([0] * count)
    data = product.to_bytes(width * count)
    return [int.from_bytes(data[k * width : (k + 1) * width]) - half for k in range(count)]
