"""A search step around central polynomials, in which the loop's identity is linear.

If b0 is Hurwitz and b/b0 has a positive real part on the axis, then b is Hurwitz too; and so for χ
(Henrion, Šebek and Kučera 2003). Both conditions and d·b - n·a = χ are linear in the coefficients,
so a step can follow a multiple closed-loop root, along which the sections only crawl.
"""

from typing import Any

import numpy as np
from scipy.linalg import lstsq, svd
from scipy.optimize import minimize

from exactrir.instability.search.design import (
    Array,
    Design,
    ScaledPlant,
    frequency_grid,
    projection,
)

_LEAST_REAL_PARTS = (0.1, 0.1, 0.5, 0.8)
_ITERATIONS = 25


class _Basis:
    """Polynomials of the centre's degree whose ratios to it are orthogonal and peak near 1."""

    def __init__(self, roots: Array) -> None:
        self.sections = [np.array([-r.real, 1]) for r in roots[roots.imag == 0]]
        self.sections += [np.array([abs(r) ** 2, -2 * r.real, 1]) for r in roots[roots.imag > 0]]

    @staticmethod
    def _numerators(q: Array) -> list[Array]:
        return [q[:1]] if len(q) == 2 else [q[1:2] * np.sqrt(q[0]), np.array([0, q[1]])]

    def ratios(self, s: Array) -> Array:
        passed = np.ones_like(s)
        columns = [passed]
        for q in self.sections:
            below = np.polyval(q[::-1], s)
            columns += [passed * np.polyval(top[::-1], s) / below for top in self._numerators(q)]
            passed = passed * np.polyval(q[::-1], -s) / below
        return np.stack(columns, axis=1)

    def polynomial(self, weights: Array) -> Array:
        """Return a combination's coefficients, lowest power first."""
        total, passed, rest = weights[:1], np.ones(1), iter(weights[1:])
        for q in self.sections:
            total = np.convolve(total, q)
            for top in self._numerators(q):
                term = np.convolve(passed, top) * next(rest)
                total[: len(term)] += term
            passed = np.convolve(passed, q * (-1.0) ** np.arange(len(q)))
        return total


class _Step:
    """The weights of a, b and χ that keep the identity: `moves` times (1, free coordinates)."""

    def __init__(self, plant: ScaledPlant, start: Design) -> None:
        self.start, self.b, self.chi = start, _Basis(start.poles), _Basis(start.roots)
        size = len(start.poles) + 1
        fixed = np.concatenate([plant.mirrored, start.poles])
        nodes = frequency_grid(fixed, 3 + len(fixed) // 3) * (1e-3 + 1j)
        (d, n), b = plant.factors(nodes), self.b.ratios(nodes)
        delta = np.polyval(start.num[::-1], nodes) / np.prod(nodes[:, None] - start.poles, axis=1)
        loop = np.prod((nodes[:, None] - start.roots) / (nodes[:, None] - fixed), axis=1)
        loop *= np.vdot(loop, d - n * delta).real / np.vdot(loop, loop).real
        terms = ((-start.level * n, b), (d, b), (-loop, self.chi.ratios(nodes)))
        identity = np.hstack([factor[:, None] * basis for factor, basis in terms])
        identity = projection(nodes, fixed) @ _stacked(identity)
        identity /= np.abs(identity).max()
        origin, scale = np.zeros((2, identity.shape[1]))
        origin[:size] = lstsq(_stacked(b), _stacked(delta))[0] / start.level
        origin[[size, 2 * size]] = 1
        # The identity is homogeneous, so one more row holds the scale of b.
        scale[size : 2 * size] = b.real.mean(axis=0)
        left, values, right = svd(np.vstack([identity, scale]))
        error = left.T @ np.append(identity @ origin, 0) * values / (values**2 + 1e-20)
        moves = np.column_stack([origin - right[: len(values)].T @ error, right[len(values) :].T])
        self.a_moves, self.b_moves, self.chi_moves = np.split(moves, [size, 2 * size])

    def solve(self, grid: Array, least: float) -> Design | None:
        """Lower the gain on the grid, keeping the real parts of b/b0 and χ/χ0 above `least`."""
        on_grid = self.b.ratios(1j * grid)
        top, bottom = on_grid @ self.a_moves, on_grid @ self.b_moves
        everywhere = 1j * frequency_grid(np.append(self.start.roots, self.start.poles), 4)
        real_parts = np.vstack([bottom.real, self.chi.ratios(everywhere).real @ self.chi_moves])
        v = _lowest(top, bottom, real_parts, least)
        den, chi = self.b.polynomial(self.b_moves @ v), self.chi.polynomial(self.chi_moves @ v)
        poles, roots = (np.roots(p[::-1]) + 0j for p in (den, chi))
        if not ((poles.real < 0).all() and (roots.real < 1e-6 * np.abs(roots)).all()):
            return None
        num = self.b.polynomial(self.a_moves @ v) * self.start.level / den[-1]
        return Design.measured(num, poles, roots, self.start.sign)


def _stacked(values: Array) -> Array:
    return np.concatenate([values.real, values.imag])


def recentred(plant: ScaledPlant, start: Design, grid: Array) -> Design | None:
    """Return a design of lower gain near one whose roots are all off the boundary, or None."""
    step = _Step(plant, start)
    for least in _LEAST_REAL_PARTS:
        found = step.solve(grid, least)
        if found is not None and found.level < start.level:
            return found
        # The gain may have risen between the grid's points.
        grid = grid if found is None else np.union1d(grid, found.peaks())
    return None


def _lowest(top: Array, bottom: Array, real_parts: Array, least: float) -> Array:
    """Minimise max |top·v / bottom·v| with v[0] = 1. Its place in the unknowns holds the level."""

    def point(x: Array) -> Array:
        return np.append(1.0, x[1:])

    def slack(x: Array) -> Array:
        v = point(x)
        gain = np.abs(top @ v / (bottom @ v))
        return np.concatenate([x[0] - gain, real_parts @ v - least])

    def jacobian(x: Array) -> Array:
        v = point(x)
        below = bottom @ v
        delta = top @ v / below
        direction = delta.conj() / (below * np.maximum(np.abs(delta), 1e-300))
        slopes = np.vstack(
            [-(direction[:, None] * (top - delta[:, None] * bottom)).real, real_parts]
        )
        slopes[:, 0] = np.arange(len(slopes)) < len(top)
        return slopes

    first = np.eye(top.shape[1])[0]
    objective: Any = lambda x: (x[0], first)  # noqa: E731
    constraints: Any = [{"type": "ineq", "fun": slack, "jac": jacobian}]
    options: Any = {"maxiter": _ITERATIONS, "ftol": 1e-9}
    found = minimize(
        objective, first, jac=True, constraints=constraints, method="SLSQP", options=options
    )
    return point(found.x)
