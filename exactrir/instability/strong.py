"""Constructive strong stabilisation, after Youla, Bongiorno and Lu (1974).

On the disk, δ = (d - U·m)/n stabilises if m is d with its unstable roots mirrored, U and 1/U are
stable, and U = d/m at the unstable zeros of n. Take U = ±((1 + P)/(1 - P))^k, where the polynomial
P interpolates tanh(log(±d/m)/2k). Parity interlacing makes P real, and a large k makes it small.
The construction runs at high precision; exact verification then decides.
"""

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.half_plane import count_roots
from exactrir.algebra.polynomials import complex_roots, integer_ratio, mirror, reverse
from exactrir.algebra.rationals import midpoint
from exactrir.instability.placement import Candidate, time_scale
from exactrir.instability.real_axis import loop_signs
from exactrir.instability.witness import Witness, verified_candidate
from exactrir.systems.domains import to_disk, to_half_plane
from exactrir.systems.plant import Plant

MOST_ORDER = 80
_ONE = acb_poly([1])


def strong_stabiliser(plant: Plant, digits: int) -> Witness | None:
    """Return a witness for a plant with parity interlacing, unless its order is past the limit."""
    g = plant.core
    time = time_scale(g, 15)
    unit = fmpq_poly([0, time])
    scaled = integer_ratio(fmpq_poly(g.num)(unit), fmpq_poly(g.den)(unit))
    # In w = (1 - s)/(1 + s) the unstable region is the closed unit disk.
    num, den = (to_disk(mirror(p), g.order) for p in scaled)
    unstable_zeros = g.order - count_roots(g.num).inside
    sign = loop_signs(g)[0] * (1 if g.den.leading_coefficient() > 0 else -1)
    for bits in (64, 256, 1024):
        with ctx.workprec(bits * (unstable_zeros + 3)):
            built = _construct(num, den, unstable_zeros, sign, bits)
            if built is None:
                return None
            top, bottom = integer_ratio(*(_real(p, 2 * bits) for p in built))
        order = max(top.degree(), bottom.degree())
        back = fmpq_poly([0, -1 / time])
        candidate = Candidate(*(fmpq_poly(to_half_plane(p, order))(back) for p in (top, bottom)))
        if (found := verified_candidate(plant, candidate, digits)) is not None:
            return found
    return None


def _real(p: acb_poly, bits: int) -> fmpq_poly:
    with ctx.workprec(bits):
        return fmpq_poly([midpoint(+c.real.mid()) for c in p.coeffs()])


def _roots(p: fmpz_poly, split: arb) -> list[acb]:
    """Return the roots by rising modulus. Repeated ones are split, so that all are simple."""
    roots = [(root + k * split).mid() for k, root in enumerate(complex_roots(p))]
    return sorted(roots, key=lambda root: abs(root).mid())


def _construct(
    num: fmpz_poly, den: fmpz_poly, count: int, sign: int, bits: int
) -> tuple[acb_poly, acb_poly] | None:
    zeros = _roots(num, arb(2) ** -bits)
    d = acb_poly(den)
    mirrored = acb_poly([abs(den.leading_coefficient())])
    for pole in _roots(den, arb(0)):
        inner = abs(pole).mid() < 1
        mirrored *= acb_poly([1, -pole.conjugate()] if inner else [abs(pole), -abs(pole) / pole])
    logs = [(d(zero) / mirrored(zero) * sign).log() for zero in zeros[:count]]
    centre = sum((value.real for value in logs), arb(0)) / max(count, 1)
    power = 1
    while power * max(count - 1, 1) + len(zeros) - count <= MOST_ORDER:
        values = [((value - centre) / (2 * power)).tanh().mid() for value in logs]
        p = acb_poly.interpolate(zeros[:count], values) if count else acb_poly([])
        if all(_has_no_root_in_disk(q, bits) for q in (_ONE + p, _ONE - p)):
            rising, falling = (_ONE + p) ** power * (centre.exp() * sign), (_ONE - p) ** power
            top = (d * falling - mirrored * rising) // acb_poly.from_roots(zeros[:count])
            return top, acb_poly.from_roots(zeros[count:]) * num.leading_coefficient() * falling
        power += 1 + power // 4
    return None


def _has_no_root_in_disk(p: acb_poly, bits: int) -> bool:
    """Whether p has no root in a disk a little larger than the unit one, for some margin."""
    q = _real(p, bits)(fmpq_poly([0, fmpq(33, 32)])).numer()
    degree = q.degree()
    return count_roots(to_half_plane(reverse(q, degree), degree), degree).stable
