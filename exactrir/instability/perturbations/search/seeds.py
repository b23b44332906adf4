"""Where the loop's roots and δ's poles belong: from a flat solution, or from a marginal design.

A flat solution's δ is ρE/D, with D = ε d̄ p exp(-Z) + ρ n p̄. A Butterworth low-pass in each term of
Z stands for the exponential. Its zeros are closed-loop roots, stacked at that atom.
"""

from math import inf

import numpy as np
from numpy.polynomial import Polynomial

from exactrir.instability.flat.findings import Sketch
from exactrir.instability.perturbations.search.design import (
    Array,
    Design,
    ScaledPlant,
    depth,
    mirrored,
)

# The level that a seed assumes, over the flat solution's.
_RISE = 1.05
_HEAVIEST = 30
_MARGINAL = 3e-3


class FlatSeeds:
    def __init__(
        self, plant: ScaledPlant, sketch: Sketch, time: float, level: float, sign: int
    ) -> None:
        self._sign, self._epsilon = sign, sketch.epsilon
        self._atoms = [
            (at / time, mass * time if at == inf else mass / time)
            for at, mass in zip(sketch.atoms, sketch.masses, strict=True)
        ]
        self._p_roots = np.array(sketch.roots, dtype=complex) / time
        self._d, self._n = _with_roots(plant.poles), _with_roots(plant.zeros)
        self._n *= plant.gain * level * _RISE
        gap = self._d * _bar(self._d) - self._n * _bar(self._n)
        squares = _roots(Polynomial(gap.coef[::2]))
        is_edge = (squares.imag == 0) & (squares.real < 0)
        self._inner, self._edges = np.sqrt(squares[~is_edge]), np.sqrt(squares[is_edge])
        self._degrees = np.array([1 + (0 < at < inf) for at, _ in self._atoms])

    def _shares(self, order: int) -> Array | None:
        """Share the roots among the atoms by the square roots of their masses."""
        room = order - len(self._p_roots) + len(self._edges)
        weights = [mass if at == inf else mass / (1 + at) for at, mass in self._atoms]
        wanted, shares = np.sqrt(np.minimum(weights, _HEAVIEST)), np.ones(len(weights), dtype=int)
        while shares @ self._degrees + self._degrees[(next_ := np.argmax(wanted / shares))] <= room:
            shares[next_] += 1
        return shares if shares @ self._degrees <= room else None

    def at(self, order: int, damping: float) -> Design | None:
        """Return a start of at most this order. Each stack lies on half an ellipse, `damping` deep.

        Its length along the axis costs norm only to second order, and buys tolerance.
        """
        if (shares := self._shares(order)) is None:
            return None
        stack, poles, low_pass = [], [], Polynomial([1.0])
        for atom, count in zip(self._atoms, shares, strict=True):
            angles = np.pi * (np.arange((count + 1) // 2) + 0.5) / count
            left, up = np.sin(angles), np.round(np.cos(angles), 15)
            cutoff, length = 1 / left[0], max(damping, 0.7 * damping**0.5)
            stack.append(_where(*atom, cutoff / (-damping * left + 1j * length * up)))
            poles.append(_where(*atom, cutoff * (-left + 1j * up)))
            at = atom[0]
            zeros = [at**2, 0, 1] if 0 < at < inf else [0, 1] if at == 0 else [cutoff / atom[1]]
            low_pass *= Polynomial(zeros) ** int(count)
        p = _with_roots(self._p_roots)
        below = self._n * _bar(p) * _with_roots(np.concatenate(poles))
        roots = _roots(self._epsilon * _bar(self._d) * p * low_pass + below)
        kept = _without(roots, np.concatenate([self._inner, self._edges, -self._edges]))
        held = np.concatenate(stack)
        loop = np.concatenate([held, self._p_roots, -self._inner])
        return Design(np.zeros(len(kept) + 1), kept, loop, self._sign, inf, len(held))


class MarginalSeeds:
    """From a design whose loop has roots on the boundary, or all but."""

    def __init__(self, design: Design) -> None:
        self._design = design

    def at(self, order: int, damping: float) -> Design | None:
        design, missing = self._design, order - len(self._design.poles)
        if missing < 0:
            return None
        extra = -np.geomspace(0.4, 2.5, missing + 2)[1:-1] + 0j
        damping /= 1 + damping
        is_near = depth(design.roots) < min(damping, _MARGINAL)
        near = design.roots[is_near]
        loop = np.concatenate(
            [(near - damping) / (1 - damping * near), design.roots[~is_near], extra]
        )
        poles = np.append(design.poles, extra)
        return Design(np.zeros(order + 1), poles, loop, design.sign, inf, len(near))


def _with_roots(roots: Array) -> Polynomial:
    return Polynomial(np.atleast_1d(np.poly(roots)).real[::-1])


def _roots(p: Polynomial) -> Array:
    return np.array(p.roots(), dtype=complex)


def _bar(p: Polynomial) -> Polynomial:
    coefficients: Array = p.coef
    return Polynomial(coefficients * (-1) ** np.arange(len(coefficients)))


def _where(at: float, mass: float, values: Array) -> Array:
    """Return where an atom's term of Z takes these values, or their conjugates."""
    found = []
    for value in values:
        if 0 < at < inf:
            roots = np.roots(np.real_if_close([value, -mass, value * at**2], 2))
        else:
            roots = np.array([mass / value if at == 0 else value / mass])
        found += [*roots, *(roots.conj() if value.imag else ())]
    return np.array(found, dtype=complex)


def _without(roots: Array, cancelled: Array) -> Array:
    """Drop the root nearest to each that should cancel. The rest become stable, and stay paired."""
    rest = list(roots)
    for root in cancelled:
        rest.pop(int(np.argmin([abs((x - root) / (x + abs(root))) for x in rest])))
    return mirrored(
        np.array([x if x.conjugate() in rest else -abs(x) for x in rest], dtype=complex)
    )
