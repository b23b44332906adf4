"""The roots of a polynomial in the open right half plane, as rational points next to them."""

from collections.abc import Iterable, Iterator
from math import prod
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.complex_roots import root_balls
from exactrir.algebra.half_plane import count_proof, count_roots
from exactrir.algebra.polynomials import squarefree_part
from exactrir.algebra.rationals import midpoint


class Spot(NamedTuple):
    """The point real + j·imaginary. If `imaginary` is positive, it stands for its conjugate too."""

    real: fmpq
    imaginary: fmpq

    @classmethod
    def near(cls, ball: acb) -> "Spot":
        return cls(midpoint(ball.real), midpoint(ball.imag) if ball.imag > 0 else fmpq(0))

    @property
    def roots(self) -> int:
        return 2 if self.imaginary else 1

    def mirrored(self) -> "Spot":
        return Spot(-self.real, self.imaginary)

    def to_json(self) -> dict[str, fmpq]:
        return self._asdict()


def with_roots(spots: Iterable[Spot]) -> fmpq_poly:
    """Return the monic polynomial with these roots."""
    factors = (fmpq_poly([a * a + b * b, -2 * a, 1] if b else [-a, 1]) for a, b in spots)
    return prod(factors, start=fmpq_poly([1]))


class RightRoots(NamedTuple):
    """Layer k holds each root of multiplicity above k once, so `spots` has them all."""

    layers: list[tuple[fmpz_poly, list[Spot]]]
    bits: int
    """Each root is within 2^-bits times its real part of its spot."""

    @classmethod
    def of(cls, p: fmpz_poly, bits: int) -> "RightRoots":
        return cls([(layer, _spots(layer, bits)) for layer in _layers(p)], bits)

    @property
    def spots(self) -> list[Spot]:
        return [spot for _, spots in self.layers for spot in spots]

    @property
    def total(self) -> int:
        return sum(spot.roots for spot in self.spots)

    def proof(self) -> list[dict[str, object]]:
        return [
            {"count": count_proof(layer), "roots": [spot.to_json() for spot in spots]}
            for layer, spots in self.layers
        ]


def _layers(p: fmpz_poly) -> Iterator[fmpz_poly]:
    """Stop at the first that has no root on the right."""
    while True:
        yield (layer := squarefree_part(p))
        if not count_roots(layer).outside:
            return
        p //= layer


def _spots(p: fmpz_poly, bits: int) -> list[Spot]:
    wanted = count_roots(p).outside
    for balls in root_balls(p, bits + 16) if wanted else ():
        right = [x for x in balls if x.real > 0]
        with ctx.workprec(64):
            if len(right) == wanted and all(_is_sharp(x, balls, bits) for x in right):
                return [Spot.near(x) for x in right if not x.imag < 0]
    return []


def _is_sharp(root: acb, balls: list[acb], bits: int) -> bool:
    """A ball that meets the real axis, and is so far from the others, holds a real root."""
    radius: arb = root.real.rad() + root.imag.rad()
    is_apart = all(x is root or abs(x - root) > radius * 2**32 for x in balls)
    return is_apart and radius * 2**bits < root.real
