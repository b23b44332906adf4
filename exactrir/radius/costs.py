"""The least weighted change that gives a polynomial a boundary root (Fu, Lemma 3.1).

Having a given factor is a linear condition Aδ + b = 0 on the change δ. Its least cost δᵀΓδ is
bᵀG⁻¹b with G = AΓ⁻¹Aᵀ, at δ = -Γ⁻¹AᵀG⁻¹b. Lists here run from the constant term up, and
`freedoms` are the reciprocals of the weights.
"""

from collections.abc import Sequence

from flint import fmpq, fmpq_poly

_T = fmpq_poly([0, 1])
_ZERO = fmpq_poly([])


def real_root_change(p: fmpq_poly, freedoms: Sequence[fmpq], root: int) -> tuple[fmpq, list[fmpq]]:
    """Return the least cost of a root at 0, 1 or -1, and the change that attains it."""
    gram = sum((w * root ** (2 * k) for k, w in enumerate(freedoms)), fmpq(0))
    return p(root) ** 2 / gram, [-w * root**k * p(root) / gram for k, w in enumerate(freedoms)]


class PairCost:
    """The cost num/den of the factor s² + t, or z² - (2 - t)z + 1, as a function of t.

    t is ω² in [0, ∞), or 2 - 2cos θ in [0, 4]. At an end the pair is a double real root. The
    denominator, det G, is positive throughout.
    """

    def __init__(self, p: fmpq_poly, freedoms: Sequence[fmpq], is_discrete: bool) -> None:
        self.freedoms = freedoms
        self.last = fmpq(4) if is_discrete else None
        self._sum, self._product = (2 - _T, _T**0) if is_discrete else (_ZERO, _T)
        # The k-th power of the variable leaves the remainder u + v·variable.
        self._rows = [(_T**0, _ZERO)]
        for _ in freedoms:
            u, v = self._rows[-1]
            self._rows.append((-v * self._product, u + v * self._sum))
        first, second = (
            sum((row[i] * c for row, c in zip(self._rows, p.coeffs(), strict=True)), _ZERO)
            for i in (0, 1)
        )
        uu, uv, vv = (
            sum((row[i] * row[j] * w for row, w in zip(self._rows, freedoms, strict=False)), _ZERO)
            for i, j in ((0, 0), (0, 1), (1, 1))
        )
        self._multipliers = vv * first - uv * second, uu * second - uv * first
        self.num = self._multipliers[0] * first + self._multipliers[1] * second
        self.den = uu * vv - uv * uv

    def factor(self, t: fmpq) -> fmpq_poly:
        return fmpq_poly([self._product(t), -self._sum(t), fmpq(1)])

    def change(self) -> list[fmpq_poly]:
        """Return the least change's numerators over `den`."""
        a, b = self._multipliers
        return [-(u * a + v * b) * w for (u, v), w in zip(self._rows, self.freedoms, strict=False)]

    def change_at(self, t: fmpq) -> list[fmpq]:
        a, b = (multiplier(t) / self.den(t) for multiplier in self._multipliers)
        pairs = zip(self._rows, self.freedoms, strict=False)
        return [-(u(t) * a + v(t) * b) * w for (u, v), w in pairs]
