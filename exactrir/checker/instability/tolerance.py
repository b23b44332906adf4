"""The claims that `rir` adds for a stated slack."""

from collections.abc import Iterator
from fractions import Fraction

from ..core.document import Node
from ..core.failure import Malformed, require
from ..core.polynomial import ONE, Poly, X, squared_modulus
from ..core.roots import sign_on
from ..core.systems import System, half_plane, read_ratio


def verify_slack(g: System, certificate: Node) -> Iterator[str]:
    """The perturbation is already proved to be stable and stabilising."""
    slack = certificate["problem"]["slack"].rational()
    if slack <= 0:
        raise Malformed("problem.slack must be positive")
    is_met = False
    if certificate["perturbation"].is_null():
        certificate.require_null("tolerance")
    else:
        claim = certificate["tolerance"].bounds()
        require(
            claim.lo == claim.hi and (claim.lo or 0) > 0, "tolerance must be one positive number"
        )
        value = claim.lo or Fraction(0)
        _require_tolerance(g, certificate["perturbation"], value, certificate["proof"]["tolerance"])
        yield f"each of the perturbation's coefficients may change by a share in {claim}"
        norm, radius = (certificate[name].bounds().hi or 0 for name in ("radius", "infimum"))
        is_met = norm <= (1 + slack) * radius and value * 2**52 >= 1
    certificate["within_slack"].must_be(is_met)
    yield f"the slack is {'met' if is_met else 'not met'} by a perturbation that suits doubles"


def _require_tolerance(g: System, delta: Node, value: Fraction, proof: Node) -> None:
    """By Rouché's theorem, a change below |b| or |χ| on the boundary moves no root out."""
    num, den = read_ratio(delta)
    order = den.degree

    def reach(p: Poly) -> Poly:
        moduli = [max(c, -c) for c in p.terms]
        if g.dt is not None:
            return Poly([sum(moduli) ** 2]).substitute(ONE, X + ONE, order)
        even, odd = Poly(moduli[::2]), Poly(moduli[1::2])
        return even * even + X * odd * odd

    a, b = (half_plane(p, g.dt, order) for p in (num, den))
    both = squared_modulus(g.den) * reach(den) + squared_modulus(g.num) * reach(num)
    for name, p, change, degree in (
        ("poles", b, reach(den), order),
        ("closed_loop", g.den * b - g.num * a, both * 2, order + g.order),
    ):
        margin = squared_modulus(p) * value.denominator**2 - change * value.numerator**2
        holds = margin[degree] > 0 and sign_on(margin, proof[name]) > 0
        require(holds, "tolerance is not proved")
