"""The unknowns of a flat solution: as the certificate gives them, and as balls."""

from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ...core.document import Node
from ...core.failure import Malformed, require
from .ball import Ball
from .elementary import log
from .series import Number, monic_value

MAX_BITS = 1_000_000
# The hints are good to `bits`. Rounding must not add to their errors.
_GUARD_BITS = 64

Hint = tuple[Fraction, Fraction]
Factor = list[Fraction]
"""The coefficients of a monic polynomial below the leading one, from the lowest power up."""


class Atom(NamedTuple):
    """The term mass·s/(s² + square) of Z. At the ends 0 and ∞ it is mass/s and mass·s."""

    mass: Ball
    square: Ball | None
    at_zero: bool

    def kernel(self, s: Number) -> Number:
        """The term at unit mass."""
        if self.square is None:
            return s.inverse() if self.at_zero else s
        return s * (s * s + self.square).inverse()


class Shape(NamedTuple):
    level: Ball
    epsilon: int
    atoms: list[Atom]
    factors: list[list[Ball]]
    held: bool

    def unknowns(self) -> list[Ball]:
        """In the order of the Jacobian's columns."""
        atoms = [x for atom in self.atoms for x in (atom.mass, atom.square) if x is not None]
        terms = [c for factor in self.factors for c in factor]
        return [self.level] * (not self.held) + atoms + terms

    def lossless(self, s: Number) -> Number:
        """Z(s)."""
        total = s * 0
        for atom in self.atoms:
            total = total + atom.kernel(s) * atom.mass
        return total

    def factors_at(self, s: Number) -> list[Number]:
        return [monic_value(factor, s) for factor in self.factors]


class Box(NamedTuple):
    """All that the proof of existence reads. A square of None is ∞.

    A `held` level is exact, and Z or p has one more degree in its place. That breaks F2, which
    Theorem 2 needs, and Lemma 1 and Theorem 1 do not.
    """

    bits: int
    accuracy: int
    level: Fraction
    held: bool
    epsilon: int
    atoms: list[tuple[Fraction | None, Fraction]]
    factors: list[Factor]
    nodes: list[Hint]
    all_pass: list[list[Hint]]

    @property
    def degree_of_p(self) -> int:
        return sum(map(len, self.factors))

    @property
    def levels(self) -> tuple[Fraction, Fraction]:
        error = 0 if self.held else self.level / 2**self.accuracy
        return self.level - error, self.level + error

    def _ball(self, number: Fraction, wide: bool, bits: int) -> Ball:
        centre = Ball.of(number, bits)
        return centre.widened(centre.shifted(-self.accuracy)) if wide else centre

    def level_ball(self, wide: bool, bits: int) -> Ball:
        return self._ball(self.level, wide and not self.held, bits)

    def shape(self, wide: bool) -> Shape:
        """Enclose the whole box, or only its centre."""
        ball = partial(self._ball, wide=wide, bits=self.bits)
        atoms = [Atom(ball(m), ball(x) if x else None, x == 0) for x, m in self.atoms]
        factors = [[ball(c) for c in factor] for factor in self.factors]
        return Shape(self.level_ball(wide, self.bits), self.epsilon, atoms, factors, self.held)


def read_box(node: Node, order: int) -> Box:
    """Require N unknowns with positive centres. Then the whole box is positive."""
    bits, accuracy = read_bits(node["bits"]), node["accuracy"].integer()
    if not 1 <= accuracy <= bits:
        raise Malformed(f"{node['accuracy'].path} must lie from 1 to bits")
    atoms = [(_square(atom["square"]), positive(atom["mass"])) for atom in node["atoms"].items()]
    box = Box(
        bits + _GUARD_BITS,
        accuracy,
        positive(node["level"]),
        node["held"].flag(),
        read_sign(node["epsilon"]),
        atoms,
        read_hurwitz(node["p"]),
        _hints(node["nodes"]),
        [_hints(layer) for layer in node["all_pass"].items()],
    )
    degree = sum(2 if square else 1 for square, _ in atoms) + box.degree_of_p
    wanted = order - (not box.held)
    require(degree == wanted, f"{node.path}: the degrees of Z and p must add up to {wanted}")
    return box


def read_bits(node: Node) -> int:
    if not 32 <= node.integer() <= MAX_BITS:
        raise Malformed(f"{node.path} must lie from 32 to {MAX_BITS}")
    return node.integer()


def read_sign(node: Node) -> int:
    if abs(node.integer()) != 1:
        raise Malformed(f"{node.path} must be 1 or -1")
    return node.integer()


def positive(node: Node) -> Fraction:
    number = node.rational()
    require(number > 0, f"{node.path} must be positive")
    return number


def _square(node: Node) -> Fraction | None:
    square = node.extended()
    require(square is None or square >= 0, f"{node.path} must not be negative")
    return square


def _hints(node: Node) -> list[Hint]:
    return [(hint["real"].rational(), hint["imaginary"].rational()) for hint in node.items()]


def read_hurwitz(node: Node) -> list[Factor]:
    """Up to degree 2, a polynomial with positive coefficients is Hurwitz."""
    factors = []
    for item in node.items():
        terms = item.rationals()
        if len(terms) not in (2, 3) or terms[0] != 1:
            raise Malformed(f"{item.path} must be monic, and of degree 1 or 2")
        require(min(terms) > 0, f"{item.path} is not Hurwitz")
        factors.append(terms[:0:-1])
    return factors


def hurwitz_log(factors: list[Ball], bits: int) -> Ball:
    """Continue the logarithm of a product of such factors into the closed first quadrant.

    There each has a phase in [0, π).
    """
    return sum((log(factor.with_bits(bits), 1) for factor in factors), Ball.of(0, bits))
