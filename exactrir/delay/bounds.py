"""Upper bounds on the delay margin that any controller gives (Middleton and Miller 2007)."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from flint import acb, arb, ctx, fmpq, fmpz_mpoly_ctx, fmpz_poly

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.descartes import descartes_bound
from exactrir.algebra.enclosure import Enclosure, accuracy_for, enclose
from exactrir.algebra.polynomials import X, squarefree_part
from exactrir.algebra.rationals import ball_ends, midpoint
from exactrir.algebra.roots import RealRoot
from exactrir.algebra.values import Value
from exactrir.delay.modes import Modes

# Past this degree the bound of a pole and a zero stays an enclosure, with no exact form.
_MOST_PAIR_DEGREE = 64


class Reason(StrEnum):
    """What sets the limit. The theorems are those of Middleton and Miller."""

    STABLE = "stable plant (Theorem 14)"
    ORIGIN = "unstable poles only at the origin (Theorem 13)"
    REAL = "real pole (Theorem 7)"
    COMPLEX = "complex poles (Theorem 9)"
    IMAGINARY = "imaginary poles (Theorem 10)"
    BELOW_ZERO = "real pole below a real zero (Theorem 15(i))"
    ABOVE_ZERO = "real pole above a real zero (Theorem 15(ii))"
    HIDDEN = "hidden unstable mode"


@dataclass(frozen=True)
class Pole:
    """The pole real + j·imaginary. Of a conjugate pair, it is the upper one."""

    real: Enclosure
    imaginary: Enclosure


class Limit(NamedTuple):
    upper_bound: Enclosure
    tight: bool
    reason: Reason
    pole: Pole | None = None
    zero: AlgebraicNumber | None = None


class _Cause(NamedTuple):
    """One theorem at one pole. An imaginary pole jω is held as ω²."""

    reason: Reason
    pole: RealRoot | acb
    zero: RealRoot | None = None

    def ball(self, bits: int) -> arb:
        if isinstance(self.pole, acb):
            a, b = self.pole.real, self.pole.imag
            return (arb.pi() * b + 2 * a.max(b * (b / a).atan())) / (a * a + b * b)
        p = self.pole.ball(bits)
        if self.reason is Reason.IMAGINARY:
            return 2 * arb.pi() / p.sqrt()
        if self.zero is None:
            return 2 / p
        top, bottom = _pair_bound(self.reason, p, self.zero.ball(bits))
        return arb(top / bottom)


def _pair_bound(reason: Reason, p: Any, z: Any) -> tuple[Any, Any]:
    """Return the numerator and denominator of Theorem 15's bound, in any ring."""
    if reason is Reason.BELOW_ZERO:
        return 2 * (z - p), p * z
    # The theorem's proof reaches this, and then weakens it to min(2/z - 2/p, 2/(3z)).
    return 2 * (p - z), p * p - p * z + z * z


def complex_poles(poles: Modes, digits: int) -> list[acb]:
    """Enclose the complex unstable poles far more sharply than any claim that rests on them."""
    return poles.first_quadrant(2 * accuracy_for(digits) + 64)


def _causes(poles: Modes, zeros: Modes, digits: int) -> Iterator[_Cause]:
    for p in poles.positive:
        # Either bound of a pair is below 2/p, if only by less than enclosures show.
        if not zeros.positive:
            yield _Cause(Reason.REAL, p)
        for z in zeros.positive:
            yield _Cause(Reason.BELOW_ZERO if p.compare(z) < 0 else Reason.ABOVE_ZERO, p, z)
    yield from (_Cause(Reason.IMAGINARY, x) for x in poles.squared_frequencies)
    yield from (_Cause(Reason.COMPLEX, p) for p in complex_poles(poles, digits))


def least_bound(poles: Modes, zeros: Modes, digits: int) -> Limit:
    """Return the least bound over all poles and pairs. Some pole must be unstable and not 0."""
    causes = list(_causes(poles, zeros, digits))
    # The extra digits choose between near ties. The enclosure holds the least bound either way.
    best = min(causes, key=lambda cause: enclose(cause.ball, digits + 15).hi)
    bound = _number(best, digits)
    lo = min((_strictly_around(c, digits).lo for c in causes if c is not best), default=bound.lo)
    if isinstance(bound, AlgebraicNumber) and _is_below_the_rest(bound, best, causes, digits):
        bound = bound.with_ends(lo, bound.hi)
    elif lo < bound.lo:
        bound = Enclosure(lo, bound.hi)
    zero = None if best.zero is None else AlgebraicNumber.of(best.zero, digits)
    return Limit(bound, _is_tight(best, poles, zeros), best.reason, _pole(best, digits), zero)


def _is_below_the_rest(bound: Enclosure, best: _Cause, causes: list[_Cause], digits: int) -> bool:
    """Tell whether an exact bound is proved least, so that refining it refines the limit."""
    assert isinstance(bound, AlgebraicNumber)
    for cause in causes:
        if cause is not best and _strictly_around(cause, digits).lo <= bound.hi:
            rival = _number(cause, digits)
            if not isinstance(rival, AlgebraicNumber) or rival < bound:
                return False
    return True


def _is_tight(best: _Cause, poles: Modes, zeros: Modes) -> bool:
    """Tell whether Remark 8, Remark 17 or Corollary 11 applies."""
    cases = {Reason.REAL: (1, 0), Reason.BELOW_ZERO: (1, 1), Reason.IMAGINARY: (2, 0)}
    return cases.get(best.reason) == (poles.unstable_count, zeros.unstable_count)


def _blurred(ball: arb, digits: int) -> arb:
    """Widen a ball a little, so that its enclosure leaves a checker's intervals room."""
    return ball * arb(1, fmpq(1, 2 ** (accuracy_for(digits) + 8)))


def _strictly_around(cause: _Cause, digits: int) -> Enclosure:
    return enclose(lambda bits: _blurred(cause.ball(bits), digits), digits)


def _pole(cause: _Cause, digits: int) -> Pole:
    pole, nothing = cause.pole, AlgebraicNumber.of(0, digits)
    if isinstance(pole, acb):
        real = enclose(lambda _: _blurred(pole.real, digits), digits)
        return Pole(real, enclose(lambda _: _blurred(pole.imag, digits), digits))
    if cause.reason is Reason.IMAGINARY:
        return Pole(nothing, AlgebraicNumber.square_root(Value.of(pole), digits))
    return Pole(AlgebraicNumber.of(pole, digits), nothing)


def _number(cause: _Cause, digits: int) -> Enclosure:
    """Return a bound, as an algebraic number where it is one."""
    p, z = cause.pole, cause.zero
    if isinstance(p, acb) or cause.reason is Reason.IMAGINARY:
        return _strictly_around(cause, digits)
    if z is None:
        return AlgebraicNumber.of(Value(fmpz_poly([2]), X, p), digits)
    if p.poly.degree() * z.poly.degree() > _MOST_PAIR_DEGREE:
        return _strictly_around(cause, digits)
    number = AlgebraicNumber.of(_pair_root(cause, p, z), digits)
    if p.known_rational is not None and z.known_rational is not None:
        return number
    # Irrational roots may give a rational bound, which intervals could not confirm as a point.
    around = _strictly_around(cause, digits)
    return number.with_ends(around.lo, around.hi)


def _pair_root(cause: _Cause, pole: RealRoot, zero: RealRoot) -> RealRoot:
    """Return the bound of a pair as a root of the polynomial that eliminates both from it."""
    p, z, y = fmpz_mpoly_ctx.get(("p", "z", "y")).gens()
    top, bottom = _pair_bound(cause.reason, p, z)
    relation = bottom * y - top
    for root, variable, name in ((zero, z, "z"), (pole, p, "p")):
        minimal = sum(c * variable**k for k, c in enumerate(root.poly.coeffs()))
        relation = relation.resultant(minimal, name)
    terms = relation.to_dict()
    poly = fmpz_poly([terms.get((0, 0, k), 0) for k in range(relation.total_degree() + 1)])
    poly, bits = squarefree_part(poly), 64
    while True:
        with ctx.workprec(bits):
            ball = cause.ball(bits)
            ball *= arb(1, fmpq(1, 2**bits))
        if ball > 0:
            lo, hi = ball_ends(ball)
            if poly(lo) * poly(hi) < 0 and descartes_bound(poly, lo, hi) == 1:
                return RealRoot(poly, lo, hi).simplify()
        bits *= 2


def pole_hints(poles: Modes, digits: int) -> list[dict[str, fmpq]]:
    """Return a point next to each complex unstable pole, for the certificate."""
    balls = complex_poles(poles, digits)
    return [{"real": midpoint(p.real), "imaginary": midpoint(p.imag)} for p in balls]
