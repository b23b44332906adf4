"""Certificates of kind `best-margins`. docs/certificates/best-margins.md derives the matrix."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import product

from ..core.counts import count_roots
from ..core.document import Node
from ..core.failure import require
from ..core.interval import Interval, pi, require_number
from ..core.quadrant import Disc, right_roots
from ..core.systems import System, sample_time
from ..core.values import require_exactly

CLAIMS = ("sensitivity_peak", "complementary_peak", "gain_ratio", "phase_margin", "disk_margin")
Row = list[Interval]


def verify(certificate: Node) -> Iterator[str]:
    problem, proof = certificate["problem"], certificate["proof"]
    plant = System.read(problem, sample_time(problem))
    if plant.hidden_modes(proof["hidden"]):
        certificate.require_null(*CLAIMS)
        yield "no controller stabilises the plant: it has a hidden unstable mode"
        return
    claims = [certificate[name].bounds() for name in CLAIMS]
    poles = count_roots(plant.den, plant.order, proof["poles"])
    zeros = count_roots(plant.num, plant.order, proof["zeros"]) if plant.num else None
    if zeros is None or not (poles.outside and zeros.outside):
        s, t = int(zeros is None or not zeros.stable), int(not poles.stable)
        for claim, value in zip(claims, (s, t, None, 180, 2 if s or t else None), strict=True):
            require_exactly(claim, value)
    else:
        for tangent in _proved_tangents(plant, proof["angle"]):
            peak, ratio = (1 + tangent**2) / (2 * tangent), ((1 + tangent) / (1 - tangent)) ** 4
            for place, exact in ((0, peak), (1, peak), (2, ratio), (4, 2 * tangent)):
                require_exactly(claims[place], exact)
            require_number(claims[3], partial(_degrees, tangent))
    for name, claim in zip(CLAIMS, claims, strict=True):
        yield f"the best {name.replace('_', ' ')} over all controllers lies in {claim}"


def _degrees(tangent: Fraction, bits: int) -> Interval:
    return Interval.of(tangent, tangent, bits).atan() * 720 / pi(bits)


def _proved_tangents(plant: System, proof: Node) -> tuple[Fraction, Fraction]:
    lo, hi = (proof["tangent"][end].rational() for end in ("lo", "hi"))
    require(0 < lo < hi < 1, "the tangents must rise between 0 and 1")
    require((bits := proof["bits"].integer()) in range(16, 10**6), "bits is out of range")
    poles, zeros = right_roots(plant.den, proof["poles"]), right_roots(plant.num, proof["zeros"])
    # The products of the two unstable factors, with either or both mirrored.
    four = [_expanded([(poles, a), (zeros, b)], bits) for a, b in product((-1, 1), repeat=2)]
    for tangent, wanted in ((lo, 1), (hi, -1)):
        u = tangent**2
        found = _definiteness(_divided(four, [Fraction(2), -1 - u, -1 - u, 2 * u]))
        require(found == wanted, "the tangents are not proved to enclose that of half the angle")
    return lo, hi


def _expanded(factors: list[tuple[list[Disc], int]], bits: int) -> Row:
    """Enclose the coefficients, from the constant up, of a monic polynomial with these roots."""
    zero, one = Interval.of(0, 0, bits), Interval.of(1, 1, bits)
    p = [one]
    for discs, side in factors:
        for real, imaginary, radius in discs:
            x, y = (Interval.of(c - radius, c + radius, bits) for c in (real * side, imaginary))
            factor = [x * x + y * y, x * -2, one] if imaginary else [-x, one]
            longer = [zero] * (len(p) + len(factor) - 1)
            for (i, a), (j, b) in product(enumerate(p), enumerate(factor)):
                longer[i + j] += a * b
            p = longer
    return p


def _divided(polynomials: list[Row], weights: list[Fraction]) -> list[Row]:
    """Return the coefficients of Σ weight·p(s)p(t), divided by s + t."""
    size, zero = len(polynomials[0]) - 1, polynomials[0][0] * 0
    rows = [[zero] * (size + 1)]
    for i in range(size):
        firsts = [p[i] * weight for p, weight in zip(polynomials, weights, strict=True)]
        pairs = list(zip(firsts, polynomials, strict=True))
        row = [sum((a * p[j] for a, p in pairs), -rows[-1][j]) for j in range(1, size + 1)]
        rows.append([*row, zero])
    return [row[:-1] for row in rows[1:]]


def _definiteness(rows: list[Row]) -> int:
    """Return 1 if a symmetric matrix is positive definite, -1 if it is not, and 0 if unproved."""
    while rows:
        (pivot, *top), *rest = rows
        if pivot.lo <= 0:
            return -(pivot.hi < 0)
        shares = [x / pivot for x in top]
        rows = [[x - first * y for x, y in zip(row, shares, strict=True)] for first, *row in rest]
    return 1
