"""Certificates of kind `delay-limit`. The numbered theorems are Middleton and Miller's (2007)."""

from collections.abc import Callable, Generator, Iterator
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple, TypeVar

from ..core.counts import Counts, count_roots
from ..core.document import Bounds, Node
from ..core.failure import Invalid, Malformed, require
from ..core.interval import Interval, lowest, pi, require_number
from ..core.polynomial import Poly, axis_parts, split_common, squarefree
from ..core.quadrant import Disc, first_quadrant_roots
from ..core.roots import Root, positive_roots
from ..core.systems import System, read_delay
from ..core.theorems import Theorem
from ..core.values import Value, require_exactly, require_square_root
from ..frequency.loop import Loop
from .all_pass import AllPass

STABLE = "stable plant (Theorem 14)"
ORIGIN = "unstable poles only at the origin (Theorem 13)"
REAL = "real pole (Theorem 7)"
COMPLEX = "complex poles (Theorem 9)"
IMAGINARY = "imaginary poles (Theorem 10)"
BELOW_ZERO = "real pole below a real zero (Theorem 15(i))"
ABOVE_ZERO = "real pole above a real zero (Theorem 15(ii))"
HIDDEN = "hidden unstable mode"

# Intervals cannot prove a tie, so the named bound need only be this near the least.
NEAR_TIE = 1 - Fraction(1, 10**15)

Real = TypeVar("Real", Fraction, Interval)


class Cause(NamedTuple):
    """One theorem at one pole. An imaginary pole jω is held as ω²."""

    reason: str
    bound: Callable[[int], Interval]
    pole: Root | Disc
    zero: Root | None = None


def verify(certificate: Node) -> Iterator[str]:
    problem, proof = certificate["problem"], certificate["proof"]
    if not problem["dt"].is_null():
        raise Malformed("problem.dt must be null")
    plant, bound = System.read(problem, None), certificate["upper_bound"].bounds()
    # The earlier formats have the paper's bound alone.
    has_limit = certificate["format"].integer() >= 3
    limit, loop, least = certificate["limit"].bounds() if has_limit else bound, None, None
    if plant.hidden_modes(proof["hidden"]):
        require_exactly(bound, 0)
        require_exactly(limit, 0)
        _require_verdict(certificate, HIDDEN, False, "pole", "zero", "controller", "achieved")
        yield "no controller stabilises the plant: it has a hidden unstable mode"
    else:
        counts = _distinct_counts(plant.den, proof["poles"])
        if counts.outside == 0 and counts.boundary == (plant.den[0] == 0):
            require_exactly(bound, None)
            require_exactly(limit, None)
            _require_verdict(certificate, STABLE if counts.stable else ORIGIN, True, "pole", "zero")
            yield "the plant has no nonzero unstable pole, so controllers reach any delay margin"
        else:
            least = yield from _finite_limit(certificate, plant, counts)
        loop, achieved = (
            Loop.read(problem, certificate["controller"], None),
            certificate["achieved"],
        )
        require(loop.is_stable(proof), "controller does not stabilise the plant")
        loop.require_delay_margin(achieved.bounds(), loop.gain_crossovers(proof))
        yield f"the controller stabilises the plant, with a delay margin in {achieved.bounds()}"
    if has_limit and least is not None:
        yield from _limit(certificate, plant, limit, least)
    if has_limit and "target" in problem:
        yield from _target(certificate, limit, loop)


def _limit(
    certificate: Node, plant: System, limit: Bounds, least: Callable[[int], Interval]
) -> Iterator[str]:
    """Each end has a theorem of ours, or follows from the paper's bound or the controller."""
    own = certificate["proof"].optional("limit")
    above, below = (own and own.optional(end) for end in ("above", "below"))
    if own and (above or below):
        all_pass = AllPass(plant, own)
        yield Theorem.EXACT_DELAY_LIMIT
    # Poles on the axis cap the limit, and the paper's bound has every such cap.
    require_number(limit._replace(hi=None) if above else limit, least)
    if above:
        all_pass.require_above(certificate["limit"]["hi"].rational(), above)
    if below:
        all_pass.require_below(certificate["limit"]["lo"].rational(), below)
    elif not certificate["tight"].flag():
        limit.confirm(_is_at_most(limit.lo, certificate["achieved"].bounds().lo))
    yield f"the supremum of the delay margin over all controllers lies in {limit}"


def _is_at_most(first: Fraction | None, second: Fraction | None) -> bool:
    return second is None or (first is not None and first <= second)


def _target(certificate: Node, limit: Bounds, loop: Loop | None) -> Iterator[str]:
    target, claim = read_delay(certificate["problem"]["target"]), certificate["meets_target"]
    if loop is None or _is_at_most(limit.hi, target):
        claim.must_be(False)
        yield "no controller tolerates the target"
    elif not _is_at_most(certificate["achieved"].bounds().lo, target):
        claim.must_be(True)
        yield "the controller tolerates the target"
    else:
        certificate.require_null("meets_target")
    if loop is None:
        return certificate.require_null("disk_margin")
    loop.require_alpha(alpha := certificate["disk_margin"].bounds(), certificate["proof"])
    yield f"the controller's disk margin lies in {alpha}"


def _require_verdict(certificate: Node, reason: str, tight: bool, *absent: str) -> None:
    certificate["reason"].must_be(reason)
    certificate["tight"].must_be(tight)
    certificate.require_null(*absent)


def _distinct_counts(p: Poly, proof: Node) -> Counts:
    distinct = squarefree(p)
    return count_roots(distinct, distinct.degree, proof)


def _finite_limit(
    certificate: Node, plant: System, counts: Counts
) -> Generator[str, None, Callable[[int], Interval]]:
    """Verify the paper's bound, and return what encloses it."""
    proof, bound = certificate["proof"], certificate["upper_bound"].bounds()
    on_axis = split_common(*axis_parts(plant.den))[0]
    poles = positive_roots(plant.den, proof["real_poles"])
    zeros = positive_roots(plant.num, proof["real_zeros"])
    squares = positive_roots(on_axis, proof["imaginary_poles"])
    pairs = (counts.outside - len(poles)) // 2
    discs = first_quadrant_roots(squarefree(plant.den), pairs, proof["complex_poles"])

    causes = [Cause(REAL, partial(_real_bound, p), p) for p in poles]
    causes += [_pair(p, z) for p in poles for z in zeros]
    causes += [Cause(IMAGINARY, partial(_imaginary_bound, x), x) for x in squares]
    causes += [Cause(COMPLEX, partial(_complex_bound, disc), disc) for disc in discs]
    named = [cause for cause in causes if _is_named(certificate, cause)]
    require(bool(named), "reason, pole and zero do not name a bound of this plant")
    # Roots closer together than their enclosures may share a name.
    named = [cause for cause in named if _holds(require_number, bound, cause.bound)]
    require(bool(named), "upper_bound does not enclose the bound of the named pole")
    least = cache(lambda bits: lowest([cause.bound(bits) for cause in causes]))
    require_number(bound, least)
    binding = next((cause for cause in named if _is_least(cause, least)), None)
    if binding is None:
        raise Invalid("reason, pole and zero do not name the least bound")
    yield f"no controller's delay margin exceeds a bound in {bound}"
    yield f"it is the least over all poles and zeros, and comes from: {binding.reason}"
    if binding.reason == ABOVE_ZERO and not _is_twice(certificate):
        yield Theorem.SHARPER_DELAY_BOUND
    if plant.num.degree == plant.order:
        yield Theorem.BIPROPER_DELAY_BOUND

    # Remark 8, Remark 17 and Corollary 11: only simple roots that the bound names are unstable.
    shape = counts[1:], _distinct_counts(plant.num, proof["zeros"])[1:]
    cases = {REAL: ((0, 1), (0, 0)), BELOW_ZERO: ((0, 1), (0, 1)), IMAGINARY: ((2, 0), (0, 0))}
    roots = ((poles, plant.den), (zeros, plant.num), (squares, on_axis))
    tight = cases.get(binding.reason) == shape
    tight = tight and all(x.multiplicity_in(p) == 1 for found, p in roots for x in found)
    _require_verdict(certificate, binding.reason, tight)
    yield (
        "controllers come arbitrarily close to it" if tight else "the paper does not prove it tight"
    )
    return least


def _is_twice(certificate: Node) -> bool:
    """Whether the claims show p = 2z, the one case where Theorem 15(ii) states the same bound."""
    p, z = certificate["pole"]["real"].bounds(), certificate["zero"].bounds()
    return z.lo is not None and z.lo == z.hi and p.lo == p.hi == 2 * z.lo


def _holds(check: Callable[..., None], *arguments: object) -> bool:
    try:
        check(*arguments)
    except Invalid:
        return False
    return True


def _is_least(cause: Cause, least: Callable[[int], Interval]) -> bool:
    near = Bounds(NEAR_TIE, None, "reason")
    return _holds(require_number, near, lambda bits: least(bits) / cause.bound(bits))


def _is_named(certificate: Node, cause: Cause) -> bool:
    if certificate["reason"].text() != cause.reason:
        return False
    if certificate["zero"].is_null() != (cause.zero is None):
        return False
    return _holds(_require_roots, certificate, cause)


def _require_roots(certificate: Node, cause: Cause) -> None:
    real, imaginary = (certificate["pole"][part].bounds() for part in ("real", "imaginary"))
    if not isinstance(cause.pole, Root):
        for claim, centre in zip((real, imaginary), cause.pole, strict=False):
            for end in (centre - cause.pole[2], centre + cause.pole[2]):
                require_exactly(claim, end)
    elif cause.reason == IMAGINARY:
        require_exactly(real, 0)
        require_square_root(imaginary, Value.of(cause.pole))
    else:
        require_exactly(real, cause.pole)
        require_exactly(imaginary, 0)
    if cause.zero is not None:
        require_exactly(certificate["zero"].bounds(), cause.zero)


def _real_bound(p: Root, bits: int) -> Interval:
    if p.lo == p.hi:
        return Interval(2 / p.lo, 2 / p.lo, bits)
    return Interval.of(2, 2, bits) / p.interval(bits)


def _imaginary_bound(square: Root, bits: int) -> Interval:
    return pi(bits) * 2 / square.interval(bits).sqrt()


def _complex_bound(disc: Disc, bits: int) -> Interval:
    """Theorem 9 at the pole a + jb, whose argument is φ: (πb + 2·max(a, φb))/(a² + b²)."""
    a, b = (Interval.of(centre - disc[2], centre + disc[2], bits) for centre in disc[:2])
    turned = (b / a).atan() * b
    larger = Interval(max(a.lo, turned.lo), max(a.hi, turned.hi), bits)
    return (pi(bits) * b + larger * 2) / (a * a + b * b)


def _pair(p: Root, z: Root) -> Cause:
    # The plant is in lowest terms, so the two differ and their enclosures come apart.
    bits = 64
    while (gap := p.interval(bits) - z.interval(bits)).lo <= 0 <= gap.hi:
        bits *= 2

    def formula(p: Real, z: Real) -> Real:
        return (z - p) * 2 / (p * z) if gap.hi < 0 else (p - z) * 2 / (p * p - p * z + z * z)

    def bound(more_bits: int) -> Interval:
        if p.lo == p.hi and z.lo == z.hi:
            return Interval(formula(p.lo, z.lo), formula(p.lo, z.lo), more_bits)
        return formula(p.interval(bits + more_bits), z.interval(bits + more_bits))

    return Cause(BELOW_ZERO if gap.hi < 0 else ABOVE_ZERO, bound, p, z)
