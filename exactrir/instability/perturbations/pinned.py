"""A seeded search, in floats, among the δ of order 2 or 3 whose gain peaks at 0 with δg = 1.

An all-pass is not enough where the loop needs δ to be small at some frequencies. With k = 1/g(0),
take δ = k(Y - 1)/(Y + 1) and Y = α/s + (βη + γs)/(s + η) + s/κ, whose last term may be absent.
Positive parameters make Y positive real, so δ is stable with norm |k|. The loop has a root at 0,
and the search wants the others inside.
"""

import math
import random
from collections.abc import Callable, Iterator
from itertools import pairwise

from flint import fmpq, fmpq_poly

from exactrir.algebra.rationals import binary_exponent, power_of_two
from exactrir.instability.perturbations.edges import decimal
from exactrir.instability.perturbations.placement import time_scale
from exactrir.instability.witness import Candidate
from exactrir.systems.plant import Core

_WIDEST = 100.0
_POPULATION = 16
_FIRST_DRAW = 4 * _POPULATION
_GENERATIONS = 60

Parameters = list[float]
"""The logarithms of α, β, γ, η and perhaps κ."""


def pinned_at_zero(g: Core, rounds: int) -> Iterator[Candidate]:
    """Yield at most one perturbation a round, whose loop seems stable but for a root at 0."""
    gain, unit = fmpq(g.den[0], g.num[0]), time_scale(g, 1)
    num, den = (p(fmpq_poly([0, unit])) for p in (fmpq_poly(g.num) * gain, fmpq_poly(g.den)))
    loop = _Loop((den - num).right_shift(1), den + num, g.order)
    slow, fast = _time_scales(num, den)
    generator = random.Random(0)
    for index in range(rounds):
        draws = [_fresh(generator, slow, fast)[: 4 + index % 2] for _ in range(_FIRST_DRAW)]
        found = _evolved(loop.cost, draws, min(max(-slow, fast) + 4, _WIDEST), generator)
        if found is not None:
            yield _perturbation(found, gain, unit)


def _evolved(
    cost: Callable[[Parameters], float],
    draws: list[Parameters],
    widest: float,
    generator: random.Random,
) -> Parameters | None:
    """Look for a cost of 0 by differential evolution, which follows narrow valleys and jumps."""
    members = sorted((cost(x), x) for x in draws)[:_POPULATION]
    if members[0][0] == 0:
        return members[0][1]
    for step in range(_GENERATIONS * _POPULATION):
        old_cost, old = members[step % _POPULATION]
        first, second, *rivals = generator.choices(members, k=6)
        pulls = zip(old, min(rivals)[1], first[1], second[1], strict=True)
        weight = 0.4 + 0.6 * generator.random()
        new = [x + weight * (leader - x + a - b) for x, leader, a, b in pulls]
        new_cost = cost(new) if max(map(abs, new)) < widest else math.inf
        if new_cost == 0:
            return new
        if new_cost < old_cost:
            members[step % _POPULATION] = new_cost, new
    return None


class _Loop:
    """With Y = y/(s(s + η)), the loop's polynomial is s times y·difference + (s + η)·total."""

    def __init__(self, difference: fmpq_poly, total: fmpq_poly, order: int) -> None:
        size = power_of_two(max(binary_exponent(c) for c in total.coeffs() if c))
        p, q = (
            [0.0] * 3 + [_float(f[k] / size) for k in range(order + 3)] for f in (difference, total)
        )
        self.rows = [(*p[k : k + 4][::-1], q[k + 3], q[k + 2]) for k in range(order + 3)]

    def cost(self, parameters: Parameters) -> float:
        """Return 0 for a stable loop. Wrong signs of coefficients cost most, then Routh's test."""
        alpha, beta, gamma, eta, *kappa = map(math.exp, parameters)
        y3 = 1 / kappa[0] if kappa else 0.0
        y0, y1, y2 = alpha * eta, alpha + beta * eta, gamma + eta * y3
        terms = [
            (y0 * a, y1 * b, y2 * c, y3 * d, eta * e, f)
            for a, b, c, d, e, f in (self.rows if kappa else self.rows[:-1])
        ]
        chi = list(map(sum, terms))
        if chi[-1] < 0:
            chi = [-c for c in chi]
        if min(chi) > 0:
            return _routh_cost(chi)
        sizes = (sum(map(abs, row)) or 1.0 for row in terms)
        return len(chi) - sum(c / size for c, size in zip(chi, sizes, strict=True) if c < 0)


def _routh_cost(chi: list[float]) -> float:
    """Return 0 if Routh's test passes, and more the sooner and the worse it fails."""
    upper, lower = chi[::2], chi[1::2]
    for left in range(len(chi) - 2, 0, -1):
        ratio, padded = upper[0] / lower[0], [*lower[1:], 0.0]
        row = [a - ratio * b for a, b in zip(upper[1:], padded, strict=False)]
        if not row[0] > 0:
            return left - 1 + 1e-9 - row[0] / (abs(upper[1]) + abs(ratio * padded[0]) or 1.0)
        upper, lower = lower, row
    return 0.0


def _float(value: fmpq) -> float:
    return float(value) if value and abs(binary_exponent(value)) < 900 else 0.0


def _time_scales(*polynomials: fmpq_poly) -> tuple[float, float]:
    """Estimate the logarithms of the least and greatest sizes of roots, and widen the range."""
    sizes = [0.0]
    for p in polynomials:
        terms = [(k, binary_exponent(c)) for k, c in enumerate(p.coeffs()) if c]
        sizes += [(a - b) / (j - i) * math.log(2) for (i, a), (j, b) in pairwise(terms)]
    return max(min(sizes) - 1.5, -_WIDEST), min(max(sizes) + 1.5, _WIDEST)


def _fresh(generator: random.Random, slow: float, fast: float) -> Parameters:
    alpha, eta, kappa = (generator.uniform(slow, fast) for _ in range(3))
    beta = generator.uniform(-4, 2)
    gamma = beta if generator.random() < 0.3 else generator.uniform(-4, 4)
    return [alpha, beta, gamma, eta, kappa]


def _perturbation(parameters: Parameters, gain: fmpq, unit: fmpq) -> Candidate:
    alpha, beta, gamma, eta, *kappa = (decimal(math.exp(x)) for x in parameters)
    s = fmpq_poly([0, 1 / unit])
    bottom = s * (s + eta)
    top = (s + eta) * alpha + s * (s * gamma + beta * eta)
    if kappa:
        top += s * bottom / kappa[0]
    return Candidate((top - bottom) * gain, top + bottom)
