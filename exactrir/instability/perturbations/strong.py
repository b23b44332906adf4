"""Constructive strong stabilisation, after Youla, Bongiorno and Lu (1974).

On the disk, δ = (d - U·m)/n stabilises if m is d with its unstable roots mirrored, U and 1/U are
stable, and U = d/m at the unstable zeros of n. Take U = ±((1 + P)/(1 - P))^k, where the stable
P interpolates tanh(log(±d/m)/2k). Parity interlacing makes P real, and a large k makes it small.
The construction runs at high precision; exact verification then decides.
"""

from itertools import chain

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.complex_roots import root_balls
from exactrir.algebra.half_plane import count_roots, is_stable
from exactrir.algebra.polynomials import integer_ratio, mirror, reverse
from exactrir.algebra.rationals import midpoint
from exactrir.instability.criteria.real_axis import loop_signs
from exactrir.instability.perturbations.placement import time_scale
from exactrir.instability.witness import Candidate, Witness, verified_candidate
from exactrir.systems.domains import to_disk, to_half_plane
from exactrir.systems.plant import Plant

MOST_ORDER = 150
# A larger disk keeps poles further from the boundary; a smaller one allows a lower power.
_RADII = (fmpq(3, 2), fmpq(9, 8), fmpq(65, 64), fmpq(1025, 1024))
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
        with ctx.workprec(bits * (2 * unstable_zeros + 3)):
            try:
                built = _construct(num, den, unstable_zeros, sign, bits)
            except ZeroDivisionError:
                continue  # Pick's matrix is singular at this precision.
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
    parts = [next(root_balls(f, ctx.prec)) * power for f, power in p.factor_squarefree()[1]]
    roots = [(root + k * split).mid() for k, root in enumerate(chain(*parts))]
    return sorted(roots, key=lambda root: abs(root).mid())


def _construct(
    num: fmpz_poly, den: fmpz_poly, count: int, sign: int, bits: int
) -> tuple[acb_poly, acb_poly] | None:
    zeros = _roots(num, arb(2) ** -bits)
    nodes, stable_zeros = zeros[:count], zeros[count:]
    d = acb_poly(den)
    mirrored = acb_poly([abs(den.leading_coefficient())])
    for pole in _roots(den, arb(0)):
        if abs(abs(pole) - 1) < arb(2) ** (-ctx.prec // 2):
            # A pole on the boundary is its own mirror image, and m may be any stable polynomial.
            mirrored *= acb_poly([1, -pole.conjugate() / 2])
            continue
        inner = abs(pole).mid() < 1
        mirrored *= acb_poly([1, -pole.conjugate()] if inner else [abs(pole), -abs(pole) / pole])
    logs = [(d(node) / mirrored(node) * sign).log() for node in nodes]
    sizes = [value.real.mid() for value in logs] or [arb(0)]
    centre = (min(sizes) + max(sizes)) / 2
    power = 1
    while (power - 1) * count + len(zeros) <= MOST_ORDER:
        values = [((value - centre) / (2 * power)).tanh().mid() for value in logs]
        for radius in _RADII:
            p, q = _central_interpolant(nodes, values, radius)
            if all(_has_no_root_in_disk(factor, radius, bits) for factor in (q + p, q - p)):
                rising, falling = (q + p) ** power * (centre.exp() * sign), (q - p) ** power
                top = (d * falling - mirrored * rising) // acb_poly.from_roots(nodes)
                return top, acb_poly.from_roots(stable_zeros) * num.leading_coefficient() * falling
        power += 1 + power // 4
    return None


def _central_interpolant(
    nodes: list[acb], values: list[acb], radius: fmpq
) -> tuple[acb_poly, acb_poly]:
    """Return P as p/q. It is below 1 in the disk of this radius if any interpolant is (Pick)."""
    kernels = [acb_poly([1, -node.conjugate() / radius**2]) for node in nodes]
    pick = [
        (1 - value * other.conjugate()) / kernel(node)
        for node, value in zip(nodes, values, strict=True)
        for kernel, other in zip(kernels, values, strict=True)
    ]
    size = len(nodes)
    weights = acb_mat(size, size, pick).solve(acb_mat(size, 1, values), algorithm="approx")
    p, q, common = acb_poly([]), _ONE, _ONE
    for weight, value, kernel in zip(weights.entries(), values, kernels, strict=True):
        p = p * kernel + common * weight
        q = q * kernel + common * (weight * value.conjugate())
        common *= kernel
    return p, q


def _has_no_root_in_disk(p: acb_poly, radius: fmpq, bits: int) -> bool:
    if not all(c.is_finite() for c in p.coeffs()):
        return False
    q = _real(p, 2 * bits)(fmpq_poly([0, radius])).numer()
    degree = q.degree()
    return is_stable(to_half_plane(reverse(q, degree), degree), degree)
