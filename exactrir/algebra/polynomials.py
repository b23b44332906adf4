"""Operations on integer polynomials. As in FLINT, coefficient lists run from the constant up."""

import copyreg
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache, wraps
from typing import TypeVar

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly, nmod_poly

from exactrir.algebra.rationals import Rational, round_to_digits, sign, to_fmpq, to_fraction

Answer = TypeVar("Answer")

X = fmpz_poly([0, 1])
ONE = fmpz_poly([1])
X_PLUS_ONE = fmpz_poly([1, 1])
MINUS_X = fmpz_poly([0, -1])
_PRIME = 2**30 - 35

# Results hold polynomials and cross process boundaries; python-flint does not pickle them.
copyreg.pickle(fmpz_poly, lambda p: (fmpz_poly, ([int(c) for c in p.coeffs()],)))
copyreg.pickle(fmpq_poly, lambda p: (fmpq_poly, (p.numer(), int(p.denom()))))


def rational_polynomial(highest_first: Iterable[Rational]) -> fmpq_poly:
    return fmpq_poly([to_fmpq(c) for c in highest_first][::-1])


def integer_ratio(
    num: fmpq_poly | fmpz_poly, den: fmpq_poly | fmpz_poly
) -> tuple[fmpz_poly, fmpz_poly]:
    """Scale both by one positive number so that they have integer coefficients and no content."""
    a, above = (num.numer(), num.denom()) if isinstance(num, fmpq_poly) else (num, fmpz(1))
    b, below = (den.numer(), den.denom()) if isinstance(den, fmpq_poly) else (den, fmpz(1))
    if above != below:
        shared = above.gcd(below)
        a, b = a * (below // shared), b * (above // shared)
    content = a.content().gcd(b.content())
    return (a, b) if content == 1 else (a // content, b // content)


def may_share_a_root(a: fmpz_poly, b: fmpz_poly) -> bool:
    """Return False only for coprime polynomials, and faster than a gcd.

    A common factor survives modulo a prime that does not divide the leading coefficient of b.
    """
    reduced = nmod_poly(b, _PRIME)
    if not 0 <= reduced.degree() == b.degree():
        return True
    return not reduced.gcd(nmod_poly(a, _PRIME)).is_one()


def lowest_terms(num: fmpz_poly, den: fmpz_poly) -> tuple[fmpz_poly, fmpz_poly]:
    common = num.gcd(den) if may_share_a_root(num, den) else num.content().gcd(den.content())
    return (num, den) if common == 1 else (num // common, den // common)


def sign_at(p: fmpz_poly, x: fmpq) -> int:
    # FLINT copies p even to evaluate it at 0, the commonest point.
    return sign(p(x) if x else p[0])


def reverse(p: fmpz_poly, degree: int) -> fmpz_poly:
    """Return x^degree p(1/x)."""
    return fmpz_poly(p.coeffs()[::-1]).left_shift(degree - p.degree())


def mirror(p: fmpz_poly) -> fmpz_poly:
    """Return p(-x)."""
    return p(MINUS_X)


def rounded(p: fmpq_poly, digits: int) -> fmpq_poly:
    """Round each coefficient to significant decimal digits."""
    return fmpq_poly([round_to_digits(c, digits) for c in p.coeffs()])


def squarefree_part(p: fmpz_poly) -> fmpz_poly:
    return p // p.gcd(p.derivative())


def remembered(function: Callable[..., Answer]) -> Callable[..., Answer]:
    """Keep the last answers of a costly function of polynomials: tied points ask it alike."""

    @lru_cache(maxsize=16)
    def of_coefficients(*keys: tuple[fmpz, ...]) -> Answer:
        return function(*(fmpz_poly(list(key)) for key in keys))

    @wraps(function)
    def call(*polynomials: fmpz_poly) -> Answer:
        return of_coefficients(*(tuple(p.coeffs()) for p in polynomials))

    return call


@remembered
def irreducible_factors(p: fmpz_poly) -> tuple[fmpz_poly, ...]:
    return tuple(factor for factor, _ in p.factor()[1])


def zero_root_count(p: fmpz_poly) -> int:
    """Return the multiplicity of 0 as a root of a nonzero polynomial."""
    if p.is_zero():
        raise ValueError("the zero polynomial has no root count")
    count = 0
    while p[count] == 0:
        count += 1
    return count


def lowest_sign(p: fmpz_poly) -> int:
    """Return the sign of a nonzero polynomial just right of 0."""
    return 1 if p[zero_root_count(p)] > 0 else -1


def linear_factor(root: fmpq) -> fmpz_poly:
    return fmpz_poly([-root.p, root.q])


def derivative_numerator(num: fmpz_poly, den: fmpz_poly) -> fmpz_poly:
    """Return the numerator of (num/den)', over den²."""
    return num.derivative() * den - num * den.derivative()


def axis_parts(p: fmpz_poly) -> tuple[fmpz_poly, fmpz_poly]:
    """Return (E, O) with p(jω) = E(ω²) + jω O(ω²)."""
    coefficients = p.coeffs()
    return fmpz_poly(coefficients[::2])(MINUS_X), fmpz_poly(coefficients[1::2])(MINUS_X)


def squared_modulus(p: fmpz_poly) -> fmpz_poly:
    """Return |p(jω)|² as a polynomial in x = ω²."""
    return (p * p(MINUS_X)).deflate(2)(MINUS_X) if p else p


def fractions_of(p: fmpq_poly | fmpz_poly) -> tuple[Fraction, ...]:
    """Return the coefficients, highest power first; (0,) for the zero polynomial."""
    return tuple(to_fraction(c) for c in p.coeffs()[::-1]) or (Fraction(0),)
