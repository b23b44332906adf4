"""A flat solution's integer at a complex zero, from values at single points.

M·ρ/ρ₀ bounds χ*·exp(Z) on the axis, and so by Lemma 1 in the half plane. Hence

    Ψ = log(M·ρ/ρ₀) - log σχ* - Z = log(σε·M·ρ·D/(ρ₀·p·H))

has Re Ψ >= 0, and Schwarz and Pick's lemma bounds how far Im Ψ moves between two points. The walk
goes right from the zero, until Im Ψ is known to be near its value 0 on the real axis.
"""

from fractions import Fraction

from ...core.interval import Indeterminate
from ...core.systems import System
from .ball import Ball
from .elementary import exp, log
from .phase import PHASE_BITS
from .series import product, value
from .size import Envelope, Zero
from .turns import Solution

# The first is below π, and their sum is below 2π.
_MOST_MOVE, _MOST_FOUND = 3, Fraction(13, 4)


def has_integer(
    g: System, solution: Solution, envelope: Envelope, zero: Zero, integer: int
) -> bool:
    """Start from the value that the integer gives Ψ. A wrong one leaves a multiple of 2πj over."""
    s, stretch = zero.point, solution.shape.level / envelope.level
    psi = zero.at(integer).phi + log(stretch.with_bits(PHASE_BITS)) - solution.shape.lossless(s)
    while not (psi.real.bound() * s.imaginary / s.real).is_below(_MOST_MOVE):
        height = psi.real.bound().with_bits(s.bits)
        t = (s + s.real * 2 / (height + 1)).centre()
        move = height * (t - s).bound() * (t + s.conjugate()).bound() / (s.real * t.real * 2)
        if not move.is_below(_MOST_MOVE):
            raise Indeterminate
        found = product(envelope.factors_at(t), stretch) / _outer_part(g, solution, t)
        s, psi = t, log(found.with_bits(PHASE_BITS), psi.imaginary)
    return psi.imaginary.bound().is_below(_MOST_FOUND)


def _outer_part(g: System, solution: Solution, s: Ball) -> Ball:
    """Return σχ*·exp(Z) = σεpH/D. It is 0/0 only at a node."""
    shape = solution.shape
    d, d_bar = (value(g.den.terms, x) for x in (s, -s))
    n, n_bar = (value(g.num.terms, x) * shape.level for x in (s, -s))
    p = product(shape.factors_at(s), Ball.of(shape.epsilon, s.bits))
    closed = d_bar * p * exp(-shape.lossless(s)) + product(shape.factors_at(-s), n)
    return p * (d * d_bar - n * n_bar) * solution.sign / closed
