"""The least angle θ between what a plant's unstable poles and its unstable zeros span.

It sets every best margin. With u = tan²(θ/2), a matrix `plain - u·weighed` is positive definite
exactly below the true u. docs/certificates/best-margins.md derives it.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from math import comb, prod
from typing import Any

from flint import acb, acb_mat, acb_poly, arb, arb_poly, ctx, fmpq, fmpz_poly

from exactrir.algebra.complex_roots import root_balls
from exactrir.algebra.descartes import descartes_bound
from exactrir.algebra.half_plane import count_roots
from exactrir.algebra.polynomials import squarefree_part
from exactrir.algebra.rationals import binary_exponent, power_of_two
from exactrir.algebra.right_roots import RightRoots
from exactrir.algebra.roots import RealRoot

# Past this degree, or this precision, the angle stays an enclosure with no exact form.
_MOST_EXACT_DEGREE, _MOST_EXACT_BITS = 64, 2**15
Table = list[list[Any]]


def pencil(d: Sequence[Any], n: Sequence[Any]) -> tuple[Table, Table]:
    """Return both matrices, from the coefficients of the unstable factors, in any ring."""

    def times(a: Sequence[Any], b: Sequence[Any], first: int, second: int) -> list[Any]:
        """Return a(first·s) b(second·s)."""
        found: list[Any] = [0] * (len(a) + len(b) - 1)
        for (i, x), (j, y) in product(enumerate(a), enumerate(b)):
            found[i + j] += x * y * first**i * second**j
        return found

    def bezout(*terms: tuple[int, list[Any]]) -> Table:
        """Return the coefficients of Σ weight·p(s)p(t), divided by s + t."""
        size = len(d) + len(n) - 2
        rows: Table = [[0] * (size + 1)]
        for i in range(size):
            whole = [sum(w * p[i] * p[j + 1] for w, p in terms) for j in range(size)]
            rows.append([*(x - y for x, y in zip(whole, rows[-1][1:], strict=True)), 0])
        return [row[:-1] for row in rows[1:]]

    stable, poles, zeros, both = (times(d, n, *signs) for signs in product((-1, 1), repeat=2))
    return (
        bezout((2, stable), (-1, poles), (-1, zeros)),
        bezout((1, poles), (1, zeros), (-2, both)),
    )


class Angle:
    """Encloses t = tan(θ/2) in (0, 1) by bisection. The plant has poles and zeros on the right."""

    def __init__(self, num: fmpz_poly, den: fmpz_poly) -> None:
        self._num, self._den = num, den
        self._use(64)

    def _use(self, bits: int) -> None:
        self.poles, self.zeros = (RightRoots.of(p, bits) for p in (self._den, self._num))
        with ctx.workprec(bits):
            self._pencil = pencil(*(_enclosed(x).coeffs() for x in (self.poles, self.zeros)))

    def bracket(self, accuracy: int) -> tuple[fmpq, fmpq]:
        """Return proved ends, nearer than 2^-accuracy of both t and 1 - t, but well clear of t."""
        lo, hi = fmpq(0), fmpq(1)
        while (hi - lo) * 2 ** (accuracy + 2) > min(lo, 1 - hi):
            middle = _between(lo, hi) if hi + lo <= 1 else 1 - _between(1 - hi, 1 - lo)
            if (is_below := self._is_below(middle)) is None:
                # The middle may be t itself.
                self._use(2 * self.poles.bits)
                is_below = self._is_below(middle := (7 * middle + lo) / 8)
            if is_below is not None:
                lo, hi = (middle, hi) if is_below else (lo, middle)
        lo, hi = 2 * lo - hi, 2 * hi - lo
        while self._is_below(lo) is None or self._is_below(hi) is None:
            self._use(2 * self.poles.bits)
        return lo, hi

    def _is_below(self, t: fmpq) -> bool | None:
        """Eliminate until a pivot is negative. Return None if a sign is not proved."""
        with ctx.workprec(self.poles.bits):
            u = arb(t) ** 2
            pairs = zip(*self._pencil, strict=True)
            rows = [[x - u * y for x, y in zip(*pair, strict=True)] for pair in pairs]
            while rows:
                (pivot, *top), *rest = rows
                if not pivot > 0:
                    return False if pivot < 0 else None
                shares = [x / pivot for x in top]
                rows = [[x - a * y for x, y in zip(b, shares, strict=True)] for a, *b in rest]
        return True

    def proof(self, lo: fmpq, hi: fmpq) -> dict[str, object]:
        """The checker's discs and intervals are wider than these balls, so it gets more bits."""
        bits = 2 * self.poles.bits + 64
        poles, zeros = (RightRoots.of(p, bits).proof() for p in (self._den, self._num))
        return {"poles": poles, "zeros": zeros, "tangent": {"lo": lo, "hi": hi}, "bits": bits}

    def exact(self, lo: fmpq, hi: fmpq) -> RealRoot | None:
        """Return t as a root of the product of the determinants of all conjugate plants."""
        factors = [
            [(f, power, k) for f, power in p.factor()[1] if (k := count_roots(f).outside)]
            for p in (self._den, self._num)
        ]
        choices = prod(comb(f.degree(), k) for part in factors for f, _, k in part)
        bits = 256
        while choices * len(self._pencil[0]) <= _MOST_EXACT_DEGREE and bits <= _MOST_EXACT_BITS:
            with ctx.workprec(bits):
                whole = _norm(factors).unique_fmpz_poly()
            if whole is not None:
                p = squarefree_part(whole(fmpz_poly([0, 0, 1]))) if whole else whole
                is_alone = p(lo) * p(hi) < 0 and descartes_bound(p, lo, hi) == 1
                return RealRoot(p, lo, hi).simplify() if is_alone else None
            bits *= 2
        return None


def _between(lo: fmpq, hi: fmpq) -> fmpq:
    """Halve the exponents first, so that a tiny angle costs few steps."""
    if not lo:
        return hi * hi / 2
    return power_of_two(binary_exponent(lo * hi) // 2) if hi > 16 * lo else (lo + hi) / 2


def _enclosed(roots: RightRoots) -> arb_poly:
    whole = arb_poly([1])
    for real, imaginary in roots.spots:
        x, y = (part + arb(0, real / 2**roots.bits) for part in (real, imaginary))
        whole *= arb_poly([x * x + y * y, -2 * x, 1] if imaginary else [-x, 1])
    return whole


def _norm(factors: list[list[tuple[fmpz_poly, int, int]]]) -> acb_poly:
    """Multiply over every choice of as many roots of each factor as it has on the right.

    A scale of time changes no angle, and makes every root an algebraic integer. The product is
    then symmetric in the roots, and so has whole coefficients.
    """
    scale = prod(f.leading_coefficient() for part in factors for f, _, _ in part)

    def conjugates(part: list[tuple[fmpz_poly, int, int]]) -> Iterator[list[acb]]:
        subsets = [
            [list(x) * power for x in combinations(next(root_balls(f, ctx.prec)), k)]
            for f, power, k in part
        ]
        for chosen in product(*subsets):
            yield acb_poly.from_roots([x * scale for roots in chosen for x in roots]).coeffs()

    whole = acb_poly([1])
    for d, n in product(*map(conjugates, factors)):
        plain, weighed = map(acb_mat, pencil(d, n))
        points = list(map(acb, range(plain.nrows() + 1)))
        whole *= acb_poly.interpolate(points, [(plain - weighed * u).det() for u in points])
    return whole
