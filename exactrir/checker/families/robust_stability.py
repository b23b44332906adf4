"""Certificates of kind `robust-stability`: a polynomial with each coefficient in an interval."""

from collections.abc import Iterator
from fractions import Fraction
from operator import gt, mul

from ..core.counts import count_roots
from ..core.document import Node
from ..core.failure import Malformed, require, spend
from ..core.polynomial import ONE, Poly, sign
from ..core.systems import half_plane, sample_time


def verify(certificate: Node) -> Iterator[str]:
    problem, proof = certificate["problem"], certificate["proof"]
    lower, upper = (problem[name].rationals()[::-1] for name in ("lower", "upper"))
    dt, degree = sample_time(problem), len(lower) - 1
    if degree < 1 or len(upper) != len(lower) or any(map(gt, lower, upper)):
        raise Malformed("problem must have two or more intervals, each with lower at most upper")

    def are_stable(*members: Poly) -> list[bool]:
        counts = proof["counts"].entries(len(members))
        cores = (half_plane(member.primitive(), dt, degree) for member in members)
        return [
            count_roots(p, degree, hints).stable for p, hints in zip(cores, counts, strict=True)
        ]

    if not certificate["stable"].is_null() and not certificate["stable"].flag():
        witness = certificate["witness"].rationals()[::-1]
        require(len(witness) == len(lower) and witness[-1] != 0, "witness must have full degree")
        is_member = all(a <= c <= b for a, c, b in zip(lower, witness, upper, strict=True))
        require(is_member and not any(are_stable(Poly(witness))), "witness is no unstable member")
        yield "the witness is a member, and is not stable"
        return
    certificate.require_null("witness")
    if certificate["stable"].is_null():
        are_stable()
        yield "nothing is claimed: robust stability is undecided"
        return
    require(lower[-1] * upper[-1] > 0, "the leading coefficient may be 0")
    if dt is None:
        corners = (
            Poly((lower, upper)[(k + start) // 2 % 2][k] for k in range(degree + 1))
            for start in range(4)
        )
        require(all(are_stable(*corners)), "one of Kharitonov's polynomials is not stable")
    else:
        whole = Poly([*lower, *upper]).integers
        ends = list(zip(whole[: degree + 1], whole[degree + 1 :], strict=True))
        centre, radius = [a + b for a, b in ends], [b - a for a, b in ends]
        require(all(are_stable(Poly(centre))), "the centre is not stable")
        _require_no_root_on_the_circle(centre, radius, proof["arcs"])
    yield "every member is stable"


def _require_no_root_on_the_circle(centre: list[int], radius: list[int], arcs: Node) -> None:
    """On each arc of t = cos θ, the imaginary part of p(z)/z^power keeps one sign for all p."""
    is_clear = all(abs(Poly(centre)(z)) > sum(radius) for z in (1, -1))
    require(is_clear, "a member has a root at 1 or -1")
    lo, degree = Fraction(-1), len(centre) - 1
    for arc in arcs.items():
        hi, power = arc["end"].rational(), arc["power"].integer()
        require(lo < hi and 0 <= power <= degree, f"{arc.path} is out of order")
        sines = _sines(lo, hi, degree)
        spend(4 * degree**2, max(p.bits for p in sines), Poly(centre + radius).bits)
        sides = set()
        for j in range(degree):
            row = [sign(k - power) * int(sines[abs(k - power)][j]) for k in range(degree + 1)]
            distance, reach = sum(map(mul, centre, row)), sum(map(mul, radius, map(abs, row)))
            sides.add(sign(distance) if abs(distance) > reach else 0)
        require(sides in ({1}, {-1}), f"{arc.path} does not separate the values from 0")
        lo = hi
    require(lo == 1, f"{arcs.path} do not end at 1")


def _sines(lo: Fraction, hi: Fraction, degree: int) -> list[Poly]:
    """Return one positive multiple of (1 + y)^(degree - 1) sin(mθ)/sin θ for m up to degree.

    Here cos θ = (lo + hi·y)/(1 + y), so that y ≥ 0 covers the arc.
    """
    scale = lo.denominator * hi.denominator
    double, below = Poly([2 * lo * scale, 2 * hi * scale]), Poly([scale, scale])
    sines = [Poly(), ONE.substitute(ONE, below, degree - 1)]
    while len(sines) <= degree:
        # The division is exact, since the sine of mθ has degree m - 1 in cos θ.
        sines.append(((double * sines[-1]).quotient(below) or Poly()) - sines[-2])
    return sines
