"""The roots of a plant's numerator or denominator in the closed right half plane."""

from dataclasses import dataclass
from functools import cached_property

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.complex_roots import root_balls
from exactrir.algebra.descartes import cuts
from exactrir.algebra.half_plane import RootCounts, count_roots
from exactrir.algebra.polynomials import axis_parts, rounded, squarefree_part, zero_root_count
from exactrir.algebra.rationals import bits_for, midpoint, round_to_digits
from exactrir.algebra.roots import RealRoot, positive_roots


@dataclass(frozen=True, eq=False)
class Modes:
    """The roots of a nonzero polynomial. Lists hold each root once."""

    poly: fmpz_poly

    @cached_property
    def distinct(self) -> fmpz_poly:
        return squarefree_part(self.poly)

    @cached_property
    def counts(self) -> RootCounts:
        """The counts with multiplicity."""
        return count_roots(self.poly)

    @property
    def unstable_count(self) -> int:
        return self.counts.boundary + self.counts.outside

    @cached_property
    def positive(self) -> list[RealRoot]:
        return _positive_roots(self.poly)

    @property
    def axis_polynomial(self) -> fmpz_poly:
        """Its positive roots are the x = ω² of the roots ±jω."""
        even, odd = axis_parts(self.poly)
        return even.gcd(odd)

    @cached_property
    def squared_frequencies(self) -> list[RealRoot]:
        return _positive_roots(self.axis_polynomial)

    def on_axis(self, digits: int) -> list[tuple[fmpq, int]]:
        """Return each ω ≥ 0 with a root jω, rounded, and its multiplicity."""
        found = [(fmpq(0), zero_root_count(self.poly))]
        with ctx.workprec(bits := bits_for(digits) + 32):
            for x in self.squared_frequencies:
                frequency = round_to_digits(midpoint(x.ball(bits).sqrt()), digits + 2)
                found.append((frequency, x.multiplicity_in(self.axis_polynomial)))
        return [pair for pair in found if pair[1]]

    def first_quadrant(self, bits: int) -> list[acb]:
        """Enclose the roots with both parts positive, each part to `bits` relative bits.

        Each ball is far smaller than its distance to any other root.
        """
        wanted = (count_roots(self.distinct).outside - len(self.positive)) // 2
        for roots in root_balls(self.distinct, bits + 16) if wanted else ():
            found = [root for root in roots if root.real > 0 and root.imag > 0]
            if len(found) == wanted and all(_is_sharp(root, roots, bits) for root in found):
                return found
        return []

    def positive_cuts(self) -> list[str]:
        """Return the proof of `positive`. Rational roots are cuts, to reach a checker exactly."""
        *finite, last = cuts(self.poly)
        points = {fmpq(cut) for cut in finite}
        points |= {x for root in self.positive if (x := root.known_rational) is not None}
        return [*map(str, sorted(points)), last]

    def split(self, digits: int) -> tuple[fmpq_poly, fmpq_poly, bool]:
        """Return the monic unstable and stable factors, and whether they are exact.

        An irreducible factor with roots on both sides is split to `digits` digits.
        """
        unstable, stable, exact = fmpq_poly([1]), fmpq_poly([1]), True
        for factor, power, inside in self._factors:
            whole = fmpq_poly(factor) / factor.leading_coefficient()
            if inside == 0:
                unstable *= whole**power
            elif inside == factor.degree():
                stable *= whole**power
            else:
                right, left = _split_irreducible(factor, inside, digits)
                unstable, stable, exact = unstable * right**power, stable * left**power, False
        return unstable, stable, exact

    @cached_property
    def _factors(self) -> list[tuple[fmpz_poly, int, int]]:
        return [(f, power, count_roots(f).inside) for f, power in self.poly.factor()[1]]


def _positive_roots(p: fmpz_poly) -> list[RealRoot]:
    return [root.simplify() for root in positive_roots(p)]


def _is_sharp(root: acb, roots: list[acb], bits: int) -> bool:
    if min(root.real.rel_accuracy_bits(), root.imag.rel_accuracy_bits()) < bits:
        return False
    reach = (root.real.rad() + root.imag.rad()) * 2**32
    return all(other is root or abs(other - root) > reach for other in roots)


def _split_irreducible(p: fmpz_poly, inside: int, digits: int) -> tuple[fmpq_poly, fmpq_poly]:
    bits = bits_for(digits) + 2 * p.degree() + 32
    roots = next(r for r in root_balls(p, bits) if sum(x.real < 0 for x in r) == inside)

    def product(is_stable: bool) -> fmpq_poly:
        with ctx.workprec(bits):
            balls = acb_poly.from_roots([x for x in roots if (x.real < 0) == is_stable]).coeffs()
        return rounded(fmpq_poly([_centre(c.real) for c in balls]), digits)

    return product(False), product(True)


def _centre(ball: arb) -> fmpq:
    return midpoint(ball) if ball > 0 or ball < 0 else fmpq(0)
