"""The pieces from which strategies build systems. Every list of choices starts at its simplest.

Roots have few binary digits, so that the coefficients of low orders are exact doubles.
"""

from fractions import Fraction

from flint import fmpq, fmpq_poly
from hypothesis import strategies as st

from exactrir.algebra.polynomials import integer_ratio
from exactrir.errors import InputError
from exactrir.limits import is_whole
from exactrir.systems.domains import to_disk
from exactrir.systems.plant import Plant
from exactrir.testing.doubles import Doubles

MOST_ORDER = 64


def _choices(text: str) -> st.SearchStrategy[fmpq]:
    return st.sampled_from(text.split()).map(fmpq)


sizes = _choices("1 2 3 1/2 4 5 3/2 1/4 6 8 5/2 3/4 7 10 1/8")
gains = _choices("1 2 -1 3 1/2 -2 5 10 1/4 -1/2")
_inside = _choices("1/2 0 -1/2 1/4 3/4 -1/4 -3/4 7/8 -7/8 1/8")
_outside = _choices("2 -2 3 3/2 -3 4 5/4 -3/2 -5/4 9/8")
_products = _choices("1/2 1/4 3/4 1/8 7/8")
_integers = st.sampled_from([0, 1, -1, 2, -2, 3, -3, 4, 5, -4, -5, 7, 9])


def poly(*highest_first: fmpq | int) -> fmpq_poly:
    return fmpq_poly([fmpq(c) for c in reversed(highest_first)])


def domains(discrete: bool | None) -> st.SearchStrategy[bool]:
    return st.booleans() if discrete is None else st.just(bool(discrete))


def orders(least: int, most: int | None, name: str = "order") -> st.SearchStrategy[int]:
    """Draw from least to most; by default, to 4 or to least + 1."""
    top = min(max(4, least + 1), MOST_ORDER) if most is None else most
    if not (is_whole(least) and is_whole(top) and 0 <= least <= top <= MOST_ORDER):
        raise InputError(f"the {name} must range over whole numbers within {MOST_ORDER}")
    return st.integers(int(least), int(top))


@st.composite
def monic(draw: st.DrawFn, degree: int, discrete: bool, stable: bool) -> fmpq_poly:
    """Draw a polynomial with all its roots inside the stable region, or all outside."""
    product, side = poly(1), 1 if stable else -1
    while (missing := degree - product.degree()) > 0:
        if missing == 1 or not draw(st.booleans()):
            root = draw(_inside if stable else _outside) if discrete else -side * draw(sizes)
            product *= poly(1, -root)
        elif discrete:
            # Both roots of z² + bz + c lie on one side of the circle when |b| < 1 + c.
            last = draw(_products) if stable else abs(draw(_outside))
            product *= poly(1, -draw(_inside) * (1 + last), last)
        else:
            product *= poly(1, side * draw(sizes), draw(sizes))
    return product


@st.composite
def numerators(draw: st.DrawFn, den: fmpq_poly, most_degree: int) -> fmpq_poly:
    """Draw a nonzero polynomial that shares no root with `den`."""
    num = poly(1, *draw(st.lists(_integers, max_size=most_degree)))
    while num.gcd(den).degree() > 0:
        num += 1
    return num * draw(gains)


def finished(num: fmpq_poly, den: fmpq_poly, discrete: bool, doubles: bool) -> Plant:
    plant = Plant.from_polynomials(num, den, Fraction(1) if discrete else None)
    return Doubles.of(plant).plant() if doubles else plant


def carried(num: fmpq_poly, den: fmpq_poly, discrete: bool, doubles: bool) -> Plant:
    """Finish a continuous plant, or its bilinear image, which has the same gains and verdict."""
    if discrete:
        # A pole at s = 1 would go to infinity, so change the unit of time until there is none.
        while den(1) == 0:
            num, den = num(poly(2, 0)), den(poly(2, 0))
        images = (to_disk(p, den.degree()) for p in integer_ratio(num, den))
        num, den = map(fmpq_poly, integer_ratio(*images))
    return finished(num, den, discrete, doubles)
