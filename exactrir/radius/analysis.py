"""`stability_radius`: Fu's weighted distance from a polynomial's coefficients to instability."""

from collections.abc import Iterable, Mapping, Sequence, Set
from fractions import Fraction
from typing import NamedTuple

from flint import arb, fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.enclosure import Enclosure, enclose
from exactrir.algebra.extremum import Extremum, minimum
from exactrir.algebra.half_plane import is_stable
from exactrir.algebra.polynomials import fractions_of, integer_ratio, mirror, rational_polynomial
from exactrir.algebra.rationals import bits_for, round_to_digits, to_fmpq, to_fraction
from exactrir.algebra.roots import RealRoot
from exactrir.algebra.values import INFINITY, ORIGIN, Value
from exactrir.errors import InputError
from exactrir.frequency.axis import frequency
from exactrir.limits import DEFAULT_DIGITS, check_bits, checked_digits
from exactrir.radius.costs import PairCost, real_root_change
from exactrir.radius.result import Case, Minimiser, RadiusResult
from exactrir.reading.convert import as_polynomial
from exactrir.reading.lists import split_list
from exactrir.results.options import no_effect
from exactrir.systems.numbers import exact_number
from exactrir.systems.plant import SampleTime

MOST_DEGREE = 200
_MOST_DEGREE_TO_FACTOR = 24


class _Way(NamedTuple):
    """One least-cost way to a boundary root: a real `root`, or the pair at a parameter."""

    cost: Value
    root: int | RealRoot


def stability_radius(
    polynomial: object,
    weights: object = None,
    dt: SampleTime = None,
    *,
    digits: int = DEFAULT_DIGITS,
) -> RadiusResult:
    """Return the least √(Σ γ·δ²) over changes δ of the coefficients that destroy stability.

    Parameters
    ----------
    polynomial, dt
        As for `stability`. The leading coefficient is held fixed.
    weights
        One positive γ for each other coefficient, highest power first; all 1 by default.
    digits
        Enclosures have a relative width of at most 10^-digits.

    Returns
    -------
    RadiusResult
        Its `radius` is 0 if the polynomial is not stable. `witness_polynomial` is not stable and
        lies within `radius.hi`.

    Examples
    --------
    >>> result = stability_radius("z^2 - z/2")
    >>> print(result.radius_squared)
    0.125
    >>> print(result.witness_polynomial)
    z^2 - 0.75z - 0.25
    """
    digits = checked_digits(digits)
    exact = as_polynomial(polynomial, dt)
    gammas = _weights(weights, exact.degree)
    if not is_stable(exact.core, exact.degree):
        zero = AlgebraicNumber.of(0, digits)
        unused = no_effect("the polynomial is not stable", weights=weights is not None)
        return RadiusResult(exact, gammas, False, zero, zero, exact.coefficients, _unused=unused)
    if exact.degree > MOST_DEGREE:
        raise InputError(f"the degree is past the coefficient radius's limit of {MOST_DEGREE}")
    p, freedoms = rational_polynomial(exact.coefficients), [1 / to_fmpq(g) for g in gammas[::-1]]
    real_roots = (0,) if exact.dt is None else (1, -1)
    ways = [_Way(Value.of(real_root_change(p, freedoms, r)[0]), r) for r in real_roots]
    cases = [Case(str(way.root), AlgebraicNumber.of(way.cost, digits), True) for way in ways]
    pair, least = PairCost(p, freedoms, exact.dt is not None), None
    cost = min((way.cost for way in ways), key=Value.known_rational)  # type: ignore[arg-type]
    if exact.degree > 1:
        least, inner = _cheapest_pairs(p, pair)
        pair_cost = Value(least.value.num, least.value.den, inner[0]) if inner else least.value
        cases.append(Case("pair", AlgebraicNumber.of(pair_cost, digits), bool(inner)))
        cost = pair_cost if pair_cost.compare(cost) < 0 else cost
        # A double root that costs no more than a single one is the same change.
        ways[1:1] = [_Way(pair_cost, t) for t in inner]
    best = [way.root for way in ways if way.cost is cost or way.cost.compare(cost) == 0]
    radius, squared = AlgebraicNumber.square_root(cost, digits), AlgebraicNumber.of(cost, digits)
    ceiling = to_fmpq(Fraction(min(radius.hi**2, squared.hi)))
    rational_first = min(best, key=lambda root: isinstance(root, RealRoot))
    witness = _witness(p, pair, rational_first, ceiling)
    minimisers = tuple(_minimiser(p, pair, root, exact.dt, digits) for root in best)
    return RadiusResult(
        exact,
        gammas,
        True,
        radius,
        squared,
        fractions_of(witness),
        tuple(cases),
        minimisers,
        least,
        digits=digits,
    )


def _weights(weights: object, degree: int) -> tuple[Fraction, ...]:
    if degree == 0:
        raise InputError("the polynomial is a constant: it has no coefficient to perturb")
    if weights is None:
        return (Fraction(1),) * degree
    if isinstance(weights, Mapping | Set | bytes):
        raise InputError("the weights must be a list of numbers")
    if isinstance(weights, str):
        weights = split_list(weights)
    listed = list(weights) if isinstance(weights, Iterable) else [weights]
    if len(listed) != degree:
        raise InputError(
            f"the count of weights must be {degree}, one for each coefficient after the leading "
            f"one, not {len(listed)}"
        )
    exact = [exact_number(weight, name=f"weight {k}") for k, weight in enumerate(listed, 1)]
    for k, weight in enumerate(exact, 1):
        if weight <= 0:
            raise InputError(f"weight {k} is not positive")
    check_bits(fmpq_poly([1 / weight for weight in exact]).denom().bit_length())
    return tuple(map(to_fraction, exact))


def _cheapest_pairs(p: fmpq_poly, pair: PairCost) -> tuple[Extremum, list[RealRoot]]:
    """Return the least cost of a pair, and each parameter off the ends that attains it."""
    # An even or odd p costs the same at z and -z. Proving each such tie would take a resultant.
    mirrored = pair.last is not None and mirror(p.numer()) in (p.numer(), -p.numer())
    least = minimum(*integer_ratio(pair.num, pair.den), hi=fmpq(2) if mirrored else pair.last)
    inner = [_simplest(t) for t in least.points or () if t is not INFINITY]
    inner = [t for t in inner if t.known_rational not in {fmpq(0), pair.last} - {None}]
    for t in [t for t in inner[::-1] if mirrored and t.known_rational != 2]:
        lo, hi = t.interval
        inner.append(RealRoot(t.poly(fmpz_poly([4, -1])), 4 - hi, 4 - lo))
    return least, inner


def _simplest(t: RealRoot) -> RealRoot:
    """Recognise a rational minimiser where that is cheap, so that the answer is exact."""
    return t.simplify() if t.poly.degree() <= _MOST_DEGREE_TO_FACTOR else t


def _minimiser(
    p: fmpq_poly, pair: PairCost, root: int | RealRoot, dt: Fraction | None, digits: int
) -> Minimiser:
    change: Sequence[Value | fmpq]
    if isinstance(root, int):
        change = real_root_change(p, pair.freedoms, root)[1]
        where = frequency(INFINITY if root == -1 else ORIGIN, dt, digits)
    else:
        change = [Value(*integer_ratio(top, pair.den), root) for top in pair.change()]
        where = frequency(root, dt, digits) if dt is None else _angle(root, to_fmpq(dt), digits)
    return Minimiser(where, tuple(AlgebraicNumber.of(c, digits) for c in change[::-1]))


def _angle(t: RealRoot, dt: fmpq, digits: int) -> Enclosure:
    def compute(bits: int) -> arb:
        return 2 * (t.ball(bits).sqrt() / 2).asin() / dt

    return enclose(compute, digits)


def _witness(p: fmpq_poly, pair: PairCost, root: int | RealRoot, ceiling: fmpq) -> fmpq_poly:
    """Return a polynomial with a boundary factor, at a cost of at most `ceiling`.

    The ceiling lies above the least cost unless the minimiser is rational. The cost is stationary
    in the factor and its cofactor, so both can be rounded to short decimals.
    """
    if isinstance(root, int):
        return p + fmpq_poly(real_root_change(p, pair.freedoms, root)[1])
    figures = 4
    while (t := root.known_rational) is None:
        t = round_to_digits(root.refine(bits_for(figures))[0], figures)
        factor = pair.factor(t if pair.last is None else min(t, pair.last))
        *rest, lead = ((p + fmpq_poly(pair.change_at(t))) // factor).coeffs()
        witness = factor * fmpq_poly([*(round_to_digits(c, figures) for c in rest), lead])
        if sum((witness[k] - p[k]) ** 2 / w for k, w in enumerate(pair.freedoms)) <= ceiling:
            return witness
        figures += figures // 2
    return p + fmpq_poly(pair.change_at(t))
