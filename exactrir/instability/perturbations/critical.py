"""Critical perturbations: constants and all-passes of norm 1/‖g‖ that make δg = 1 at a peak."""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import prod

from flint import ctx, fmpq, fmpq_mat, fmpq_poly, fmpz_mat

from exactrir.algebra.polynomials import ONE, X, reverse, zero_root_count
from exactrir.algebra.rationals import midpoint, rational_root
from exactrir.algebra.values import INFINITY, Value
from exactrir.frequency.phase_rate import Site
from exactrir.frequency.response import response
from exactrir.instability.criteria.exactness import meets_boundary_lemma
from exactrir.instability.perturbations.all_pass_scan import promising
from exactrir.instability.witness import Candidate, all_pass
from exactrir.systems.plant import Core

_ONE = fmpq_poly([1])
_MOST_SCANNED = 3


def critical_at(site: Site, bits: int) -> Candidate:
    """Approximate the optimal perturbation of Hara's Theorem 3; exactly, at an end."""
    if site.is_end:
        g = site.phase.core
        return Candidate(fmpq_poly([fmpq(g.den[0], g.num[0])]), _ONE)
    at = site.phase.response
    squared = Value(at.den_squared, at.num_squared, site.root)
    with ctx.workprec(bits + 16):
        gain = midpoint(squared.ball(bits).sqrt())
        if site.real_sign:
            return Candidate(fmpq_poly([gain * site.real_sign]), _ONE)
        # With cos and sin of g's phase, a = ω(1 + cos)/sin, taken in the form that cannot cancel.
        cosine = Value(at.real, at.den_squared, site.root).ball(bits) * gain
        sine = Value(at.imaginary, at.den_squared, site.root).ball(bits) * gain
        x = site.root.ball(bits)
        above = site.root.sign_of(at.imaginary) > 0
        wide = (1 + abs(cosine)) / abs(sine)
        pole = midpoint(wide if above == (cosine.mid() > 0) else x / wide)
    return all_pass(gain if above else -gain, fmpq_poly([pole, 1]))


def rational_critical(g: Core, peaks: Sequence[Site] | None, unstable: int) -> Candidate | None:
    """Return a rational critical perturbation that meets the boundary lemma, if one is found."""
    found = _rational_candidates(g, peaks, unstable)
    return next((delta for delta in found if meets_boundary_lemma(g, delta)), None)


def _rational_candidates(
    g: Core, peaks: Sequence[Site] | None, unstable: int
) -> Iterator[Candidate]:
    if peaks is None:
        gain = fmpq(g.den[0], g.num[0])
        yield from (Candidate(fmpq_poly([k]), _ONE) for k in (gain, -gain))
    passing = [site for site in peaks or () if site.margin >= 0]
    for site in passing:
        yield from matching_at_end(site, unstable) if site.is_end else _at_interior(site)
    if len(passing) > 1:
        yield from _through_all(g, [site for site in passing if not site.is_end])
        for site in passing:
            yield from _scanned_at_end(g, site) if site.is_end else ()


def _scanned_at_end(g: Core, site: Site) -> Iterator[Candidate]:
    """Yield all-passes with free poles. One of odd order can serve two ends of opposite sign."""
    gain = fmpq(site.phase.core.den[0], site.phase.core.num[0])
    for den in islice(promising(g, response(g), site.point, abs(gain)), _MOST_SCANNED):
        yield all_pass(gain * (-1) ** den.degree() if site.point is INFINITY else gain, den)


def _through_all(g: Core, interior: Sequence[Site]) -> Iterator[Candidate]:
    """Yield all-passes with δg = 1 at several peaks, a condition linear in the denominator."""
    if not interior:
        return
    at = interior[0].phase.response
    gain = rational_root(Value(at.den_squared, at.num_squared, interior[0].root).rational())
    if gain is None:
        return
    minimal = {str(p): p for p in (site.root.simplify().poly for site in interior)}
    pairs = fmpq_poly(prod(minimal.values(), start=ONE)(-X * X))
    for order in range(1, pairs.degree() // 2 + 2):
        for k in (gain, -gain):
            terms = [
                all_pass(k, fmpq_poly(X**i)).characteristic(g) % pairs for i in range(order + 1)
            ]
            rows = fmpq_mat([[term[i] for term in terms] for i in range(pairs.degree())])
            basis, count = fmpz_mat(rows.numer_denom()[0]).nullspace()
            for column in range(count):
                yield all_pass(k, fmpq_poly([basis[i, column] for i in range(order + 1)]))


def matching_at_end(site: Site, unstable: int) -> Iterator[Candidate]:
    """Yield the all-passes that match 1/g at an end to ever higher order, as the gain allows."""
    g, at = site.phase.core, site.phase.response
    gain = fmpq(g.den[0], g.num[0])
    excess = at.den_squared * gain.q**2 - at.num_squared * gain.p**2
    flatness = unstable if excess.is_zero() else zero_root_count(excess)
    for order in range(min(flatness, unstable)):
        # The even coefficients of the loop's polynomial vanish with the odd ones.
        terms = [all_pass(gain, fmpq_poly(X**k)).characteristic(g) for k in range(order + 1)]
        rows = [[term[2 * i + 1] for term in terms] for i in range(order)]
        matrix = fmpq_mat(order, order, [c for row in rows for c in row[1:]])
        if order and matrix.det() == 0:
            continue
        rest = (
            matrix.solve(fmpq_mat(order, 1, [-row[0] for row in rows])).entries() if order else []
        )
        den = fmpq_poly([1, *rest])
        if site.point is INFINITY:
            degree = den.degree()
            yield all_pass(gain * (-1) ** degree, fmpq_poly(reverse(den.numer(), degree)))
        else:
            yield all_pass(gain, den)


def _at_interior(site: Site) -> Iterator[Candidate]:
    at, root = site.phase.response, site.root.simplify()
    gain = rational_root(Value(at.den_squared, at.num_squared, root).known_rational())
    if gain is None:
        return
    if site.real_sign:
        yield Candidate(fmpq_poly([gain * site.real_sign]), _ONE)
        return
    x = root.interval[0]
    gain *= root.sign_of(at.imaginary)
    pole = (at.den_squared(x) + gain * at.real(x)) / (gain * at.imaginary(x))
    yield all_pass(gain, fmpq_poly([pole, 1]))
