"""What a flat solution consists of: the level ρ, the sign ε, Z and p ("Flat solutions")."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import prod
from typing import NamedTuple

from flint import acb, acb_poly, arb

S = acb_poly([0, 1])
ONE = acb_poly([1])


class Atom(NamedTuple):
    """A term of Z: mᵢs/(s² + ωᵢ²), or c/s if `square` is 0, or τs if it is infinite."""

    square: arb
    mass: arb

    @property
    def is_inner(self) -> bool:
        return self.square.is_finite() and not self.square.is_zero()

    @property
    def frequency(self) -> arb:
        return self.square.sqrt() if self.is_inner else self.square

    def kernel(self) -> tuple[acb_poly, acb_poly]:
        """The term at unit mass, as a ratio."""
        if self.is_inner:
            return S, acb_poly([self.square, 0, 1])
        return (ONE, S) if self.square.is_zero() else (S, ONE)


def hurwitz_log(factors: Iterable[acb_poly], s: acb) -> acb:
    """Continue the log of a product of Hurwitz factors from the real axis. None passes ±π."""
    return sum((factor(s).log() for factor in factors), acb(0))


def bar(p: acb_poly) -> acb_poly:
    """Return p(-s)."""
    return acb_poly([-c if k % 2 else c for k, c in enumerate(p.coeffs())])


@dataclass(frozen=True)
class Shape:
    """ρ, ε, the atoms of Z, and the real monic `factors` of p. A proof needs degrees 1 and 2.

    If the level is `held`, it is given, and Z or p has one more degree in its place.
    """

    level: arb
    epsilon: int
    atoms: tuple[Atom, ...]
    factors: tuple[acb_poly, ...]
    held: bool

    @property
    def p(self) -> acb_poly:
        return prod(self.factors, start=ONE)

    def Z(self, s: acb) -> acb:
        kernels = ((atom.mass, *atom.kernel()) for atom in self.atoms)
        return sum((mass * top(s) / bottom(s) for mass, top, bottom in kernels), acb(0))

    def phi_p(self, omega: arb) -> arb:
        """φₚ of "Classes"."""
        if omega.is_finite():
            return hurwitz_log(self.factors, acb(0, omega)).imag
        return arb.pi() * self.p.degree() / 2

    def unknowns(self) -> list[arb]:
        """The level if free; each atom's mass and inner square; the factors' coefficients."""
        values = [] if self.held else [self.level]
        for atom in self.atoms:
            values += [atom.mass, atom.square] if atom.is_inner else [atom.mass]
        return values + [c.real for factor in self.factors for c in factor.coeffs()[:-1]]

    def with_unknowns(self, values: Iterable[arb]) -> "Shape":
        rest = iter(values)
        level = self.level if self.held else next(rest)
        atoms = tuple(
            Atom(mass=next(rest), square=next(rest) if atom.is_inner else atom.square)
            for atom in self.atoms
        )
        factors = tuple(
            acb_poly([*(next(rest) for _ in range(factor.degree())), 1]) for factor in self.factors
        )
        return Shape(level, self.epsilon, atoms, factors, self.held)
