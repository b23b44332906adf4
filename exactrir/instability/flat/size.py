"""Rule 4, size: the classes that are too large for a level.

If M is Hurwitz and |M| >= |χ| on the axis, then Φ = log M - log σχ has Re Φ >= 0. A class fixes Φ
at each zero of n in the half plane, and Pick's matrix must allow those values.
"""

from collections.abc import Sequence
from math import prod

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.complex_roots import root_balls
from exactrir.algebra.descartes import cuts
from exactrir.algebra.polynomials import X, mirror, rounded, squared_modulus, squarefree_part
from exactrir.algebra.rationals import midpoint, round_to_digits
from exactrir.algebra.roots import real_roots
from exactrir.instability.flat.kappa import log_sigma_d
from exactrir.instability.flat.setting import Axis, require
from exactrir.instability.flat.shape import hurwitz_log

_MOST_CLASSES = 10**4


class Envelope:
    """M = gain·∏ factors, with |M|² > 2(|d|² + ρ²|n|²) on the whole axis."""

    def __init__(self, axis: Axis, level: fmpq) -> None:
        core = axis.core
        floor = 2 * (squared_modulus(core.den) + fmpq_poly(squared_modulus(core.num)) * level**2)
        short = round_to_digits(level, 6, 1) ** 2
        near = squared_modulus(core.den) * short.q + squared_modulus(core.num) * short.p
        exact = _stable_factors(mirror(near)(X * X))
        self.gain = round_to_digits(midpoint(arb(floor[core.order]).sqrt() * 1.01), 4, 1)
        for figures in (6, 20, 60):
            self.factors = [rounded(factor, figures) for factor in exact]
            M = prod(self.factors, start=fmpq_poly([self.gain]))
            self.excess = (fmpq_poly(squared_modulus(M.numer())) / M.denom() ** 2 - floor).numer()
            if M.degree() == core.order and self.excess[0] > 0 and not real_roots(self.excess):
                return
        require(False, "no envelope is found")

    def proof(self) -> dict[str, object]:
        return {"gain": self.gain, "factors": self.factors, "cuts": cuts(self.excess)}

    def log(self, s: acb) -> acb:
        return hurwitz_log(map(acb_poly, self.factors), s) + arb(self.gain).log()


def _stable_factors(even: fmpz_poly) -> list[fmpq_poly]:
    factors = []
    for part, power in even.factor_squarefree()[1]:
        for root in next(root_balls(part, ctx.prec)):
            if root.real < 0 and root.imag.contains(0):
                factors += [fmpq_poly([-midpoint(root.real), 1])] * power
            elif root.real < 0 and root.imag > 0:
                terms = [midpoint(abs(root) ** 2), -2 * midpoint(root.real), fmpq(1)]
                factors += [fmpq_poly(terms)] * power
    return factors


class SizeRule:
    """`real` and `complex` hold the zeros of n in the closed first quadrant, with Φ for κ = 0."""

    def __init__(self, axis: Axis, level: fmpq, sigma: int) -> None:
        self.axis, self.M = axis, Envelope(axis, level)
        real = [acb(x.ball(ctx.prec)) for x in real_roots(squarefree_part(axis.core.num))]
        self.real = [(x, self.M.log(x) - acb(abs(axis.d(x)).log())) for x in real if x.real > 0]
        self.complex = [
            (z, self.M.log(z) - log_sigma_d(axis, sigma, z)) for z in axis.complex_zeros
        ]

    def span(self, index: int) -> range:
        """Return the κ of one complex zero z that |Im Φ(z)| <= Re Φ(z)·Im z/Re z allows."""
        z, Phi = self.complex[index]
        reach, turn = abs(Phi.real) * z.imag / z.real, 2 * arb.pi()
        lo, hi = ((Phi.imag - reach) / turn).lower(), ((Phi.imag + reach) / turn).upper()
        require(hi - lo < _MOST_CLASSES, "a zero allows too many classes")
        return range(int(midpoint(lo).ceil()), int(midpoint(hi).floor()) + 1)

    def excludes(self, kappas: Sequence[int]) -> bool:
        """Whether Pick's matrix has a negative pivot, with these κ at the first zeros."""
        data = list(self.real)
        for (z, Phi), kappa in zip(self.complex, kappas, strict=False):
            shifted = Phi - acb(0, 2 * arb.pi() * kappa)
            data += [(z, shifted), (z.conjugate(), shifted.conjugate())]
        rows = [[(a + b.conjugate()) / (z + w.conjugate()) for w, b in data] for z, a in data]
        while rows and rows[0][0].real > 0:
            (pivot, *first), *others = rows
            rows = [
                [
                    entry - row[0] * above / pivot
                    for entry, above in zip(row[1:], first, strict=True)
                ]
                for row in others
            ]
        return bool(rows) and rows[0][0].real < 0
