"""The search for an r of degree below N that keeps 0 < arg q(jω) < min(π, τω/2). It proves nothing.

For a fixed τ each frequency puts linear conditions on r. The dual simplex method meets those of a
pool of frequencies, and the pool grows by the worst frequencies of each candidate.
"""

from itertools import pairwise

from flint import acb, acb_poly, arb, arb_mat, fmpq, fmpq_poly

from exactrir.algebra.polynomials import axis_parts
from exactrir.algebra.rationals import midpoint
from exactrir.algebra.right_roots import Spot, with_roots
from exactrir.algebra.roots import positive_roots
from exactrir.delay.exact.phase import turning_points

_PLACE_BITS = 48
_PIVOTS_FOR_EACH_ROOT = 60
_Condition = tuple[arb, bool]
"""A frequency, and whether the upper side of the cone is meant."""


class Cone:
    """`fixed` holds the roots of q that the plant gives. It uses the working precision."""

    def __init__(self, fixed: list[Spot]) -> None:
        self._fixed = with_roots(fixed)
        self._size = size = self._fixed.degree()
        moduli = [abs(acb(*spot)) for spot in fixed]
        least, most = min(x.mid() for x in moduli), max(x.mid() for x in moduli)

        def spaced(start: arb, end: arb, count: int) -> list[arb]:
            return [(start * (end / start) ** fmpq(k, count)).mid() for k in range(count)]

        nodes = spaced(least / 2, most * 4, size)
        self._basis: list[_Condition] = [(node, False) for node in nodes]
        self._pool = [least / 2**20, *spaced(least / 8, most * 32, 4 * size), most * 2**20]
        self._r = with_roots(Spot(-midpoint(node), fmpq(0)) for node in nodes[1:])

    def solved(self, delay: fmpq) -> fmpq_poly | None:
        """Return an r, or None if there seems to be none."""
        rows = [self._row(condition, delay) for condition in self._basis]
        weights, ones = [arb(1)] * self._size, arb_mat([[1]] * self._size)
        for _ in range(_PIVOTS_FOR_EACH_ROOT * self._size):
            matrix = arb_mat(rows)
            r = fmpq_poly([midpoint(x) for x in matrix.solve(ones, algorithm="approx").entries()])
            if (broken := self._worst(r, delay)) is None:
                self._r = r
                return r
            row = self._row(broken, delay)
            solution = matrix.transpose().solve(arb_mat([[x] for x in row]), algorithm="approx")
            shares = [x.mid() for x in solution.entries()]
            steps = [((weights[k] / x).mid(), k) for k, x in enumerate(shares) if x > 0]
            if not steps:
                return None
            step, leaving = min(steps)
            weights = [(w - step * x).mid() for w, x in zip(weights, shares, strict=True)]
            rows[leaving], weights[leaving], self._basis[leaving] = row, step, broken
        return None

    def _row(self, condition: _Condition, delay: fmpq) -> list[arb]:
        """The condition is that the product of this row with r is positive."""
        frequency, is_top = condition
        s, angle = acb(0, frequency), frequency * delay / 2
        value = acb_poly(self._fixed)(s)
        value /= abs(value * acb_poly(self._r)(s)) * angle.min(arb(1))
        if is_top and angle < arb.pi():
            value *= -acb(0, -angle).exp()
        row = []
        for _ in range(self._size):
            row.append(value.imag.mid())
            value *= s
        return row

    def _worst(self, r: fmpq_poly, delay: fmpq) -> _Condition | None:
        q = r * self._fixed
        if not (broken := _broken(q, delay, self._pool)):
            broken = _broken(q, delay, _suspects(q, delay))
            self._pool += [frequency for _, (frequency, _) in broken]
        return min(broken, key=lambda pair: pair[0])[1] if broken else None


def _broken(q: fmpq_poly, delay: fmpq, frequencies: list[arb]) -> list[tuple[float, _Condition]]:
    """Return each condition that fails, after its shortfall as a share of the cone's angle."""
    found, balls, half, pi = [], acb_poly(q), arb(delay) / 2, arb.pi()
    for frequency in frequencies:
        value, angle = balls(acb(0, frequency)), frequency * half
        sides = [value.imag]
        if angle < pi:
            sine, cosine = angle.sin_cos()
            sides.append(value.real * sine - value.imag * cosine)
        for is_top, side in enumerate(sides):
            if not side > 0:
                shortfall = float(side / abs(value) / angle.min(arb(1)))
                found.append((shortfall, (frequency, bool(is_top))))
    return found


def _suspects(q: fmpq_poly, delay: fmpq) -> list[arb]:
    """If q leaves the cone, it is outside at one of these frequencies."""
    whole = q.numer()
    odd = axis_parts(whole)[1]
    real = [x.ball(_PLACE_BITS).sqrt() for x in positive_roots(odd)] if odd else []
    between = [(a + b) / 2 for a, b in pairwise([arb(0), *real, *(3 * x for x in real[-1:])])]
    turning = (x for each in (fmpq(0), delay) for x in turning_points(whole, each, _PLACE_BITS))
    return [x.mid() for x in (*between, *turning)]
