"""A floating-point search over the factors of the closed loop and of δ's denominator.

A product of first- and second-order sections with non-negative coefficients has all its roots in
the closed left half plane, so stability is a set of bounds. The optimiser keeps the identity
d·b - n·a = χ as equality constraints and lowers the gain of δ = a/b on a frequency grid.
"""

from typing import Any

import numpy as np
from scipy.linalg import lstsq
from scipy.optimize import Bounds, minimize

from exactrir.instability.perturbations.search.design import (
    Array,
    Design,
    ScaledPlant,
    attempted,
    frequency_grid,
    gain_grid,
    projection,
)

# Undamped poles of δ would hide a resonance between grid points.
_LEAST_COEFFICIENT = 1e-4
_FEASIBLE = 1e-7
_ITERATIONS = 60


class _Product:
    """A polynomial as sections, each in its own frequency unit with coefficients summing to 1."""

    def __init__(self, roots: Array) -> None:
        real = sorted(roots[roots.imag == 0], key=abs)
        groups = [[root, root.conjugate()] for root in roots[roots.imag > 0]]
        groups += [real[k : k + 2] for k in range(0, len(real), 2)]
        sizes = [np.clip(np.abs(group), 1e-3, 1e3) for group in groups]
        self.units = np.array([np.exp(np.log(size).mean()) for size in sizes])
        sections = [
            np.poly(np.array(group) / unit).real[::-1]
            for group, unit in zip(groups, self.units, strict=True)
        ]
        self.start = np.concatenate(
            [np.abs(section) / np.abs(section).sum() for section in sections]
        )
        self.owner = np.concatenate([[k] * len(section) for k, section in enumerate(sections)])
        self.power = np.concatenate([np.arange(len(section)) for section in sections])
        self.sums = (self.owner == np.arange(len(sections))[:, None]).astype(float)

    def basis(self, s: Array) -> Array:
        """Return each coefficient's term at s, relative to its section's starting value."""
        terms = (s[:, None] / self.units[self.owner]) ** self.power
        relative: Array = terms / ((terms * self.start) @ self.sums.T)[:, self.owner]
        return relative

    def at(self, basis: Array, coefficients: Array) -> tuple[Array, Array]:
        """Return the product relative to its start, and its logarithmic derivatives."""
        sections = (basis * coefficients) @ self.sums.T
        return np.prod(sections, axis=1), basis / sections[:, self.owner]

    def roots(self, coefficients: Array) -> Array:
        # A vanishing leading coefficient is a root at infinity; keep it as a very large one.
        floored = np.maximum(coefficients, np.where(self.power > 0, 1e-30, 0.0))
        return np.concatenate(
            [np.roots(floored[self.owner == k][::-1]) * unit for k, unit in enumerate(self.units)]
        ).astype(complex)


def _least_squares(matrix: Array, target: Array, cutoff: float) -> Array:
    # SciPy refuses a NaN; NumPy would let LAPACK complain on standard output.
    solution: Array = lstsq(matrix, target, cond=cutoff)[0]
    return solution


class _Problem:
    """The variables are log ‖δ‖, the loop's gain, and the coefficients of a, b and χ."""

    def __init__(self, plant: ScaledPlant, start: Design, grid: Array) -> None:
        self.b, self.chi = _Product(start.poles), _Product(start.roots)
        order = len(start.poles)
        self.a_part = slice(2, order + 3)
        self.b_part = slice(order + 3, order + 3 + len(self.b.start))
        self.chi_part = slice(self.b_part.stop, None)
        fixed = np.concatenate([plant.mirrored, start.poles])
        # Just right of the axis no section vanishes.
        nodes = frequency_grid(fixed, 3 + len(fixed) // 3) * (1e-3 + 1j)
        self.rows = projection(nodes, fixed)
        self.d, self.n = plant.factors(nodes)
        self.a_unit = np.abs(np.poly(-np.abs(start.poles))[::-1])
        self.a_nodes, self.a_grid = (self._a_basis(s, start.poles) for s in (nodes, 1j * grid))
        self.b_nodes, self.b_grid = self.b.basis(nodes), self.b.basis(1j * grid)
        self.chi_nodes = self.chi.basis(nodes)
        loop = np.prod((nodes[:, None] - start.roots) / (nodes[:, None] - fixed), axis=1)
        self.loop = start.sign * loop / np.abs(loop).max()
        self.sign = start.sign
        a, gain = self._fit(start)
        self.size = max(np.abs(self.a_grid @ a).max(), 1.0)
        self.loop *= gain
        self.start = np.concatenate([[0.0, 1.0], a / self.size, self.b.start, self.chi.start])
        self.sums = np.zeros((len(self.b.sums) + len(self.chi.sums), len(self.start)))
        self.sums[: len(self.b.sums), self.b_part] = self.b.sums
        self.sums[len(self.b.sums) :, self.chi_part] = self.chi.sums
        self.rows /= max(1.0, gain)

    def _a_basis(self, s: Array, poles: Array) -> Array:
        terms = s[:, None] ** np.arange(len(self.a_unit)) * self.a_unit
        basis: Array = terms / np.prod(s[:, None] - poles, axis=1)[:, None]
        return basis

    def _project(self, values: Array) -> Array:
        projected: Array = self.rows @ np.concatenate([values.real, values.imag])
        return projected

    def _fit(self, start: Design) -> tuple[Array, float]:
        """Return the starting numerator and the loop's gain."""
        effect = self._project(self.n[:, None] * self.a_nodes)
        target, loop = self._project(self.d), self._project(self.loop)
        if start.num.any():
            a = start.num / self.a_unit
            return a, max(float(np.abs((target - effect @ a) @ loop / (loop @ loop))), 1e-6)
        return _least_squares(effect, target - loop, 1e-3), 1.0

    def identity(self, v: Array) -> Array:
        b = self.b.at(self.b_nodes, v[self.b_part])[0]
        chi = self.chi.at(self.chi_nodes, v[self.chi_part])[0]
        a = self.a_nodes @ v[self.a_part] * self.size
        residual = self._project(self.d * b - self.n * a - v[1] * self.loop * chi)
        return np.concatenate([residual, self.sums @ v - 1])

    def identity_jacobian(self, v: Array) -> Array:
        b, b_slopes = self.b.at(self.b_nodes, v[self.b_part])
        chi, chi_slopes = self.chi.at(self.chi_nodes, v[self.chi_part])
        loop = (self.loop * chi)[:, None]
        a_columns = -self.size * self.n[:, None] * self.a_nodes
        b_columns = (self.d * b)[:, None] * b_slopes
        columns = np.hstack([0 * loop, -loop, a_columns, b_columns, -v[1] * loop * chi_slopes])
        return np.vstack([self._project(columns), self.sums])

    def slack(self, v: Array) -> Array:
        delta = self.a_grid @ v[self.a_part] / self.b.at(self.b_grid, v[self.b_part])[0]
        slack: Array = 1 - np.abs(delta) * np.exp(-v[0])
        return slack

    def slack_jacobian(self, v: Array) -> Array:
        b, b_slopes = self.b.at(self.b_grid, v[self.b_part])
        delta = self.a_grid @ v[self.a_part] / b
        gain, shrink = np.abs(delta), np.exp(-v[0])
        jacobian = np.zeros((len(b), len(v)))
        jacobian[:, 0] = gain * shrink
        direction = delta.conj() / (b * np.maximum(gain, 1e-300))
        jacobian[:, self.a_part] = -shrink * (direction[:, None] * self.a_grid).real
        jacobian[:, self.b_part] = shrink * gain[:, None] * b_slopes.real
        return jacobian

    def solve(self, damping: float) -> Design | None:
        lower, upper = np.zeros(len(self.start)), np.full(len(self.start), np.inf)
        lower[0], upper[0] = -np.log(self.size) - 0.01, 12.0
        lower[self.a_part], lower[self.chi_part] = -np.inf, damping
        lower[self.b_part] = np.minimum(_LEAST_COEFFICIENT, self.b.start)
        gradient: Array = np.eye(len(self.start))[0]
        constraints: Any = [
            {"type": "eq", "fun": self.identity, "jac": self.identity_jacobian},
            {"type": "ineq", "fun": self.slack, "jac": self.slack_jacobian},
        ]
        options: Any = {"maxiter": _ITERATIONS, "ftol": 1e-9}
        objective: Any = lambda v: (float(v[0]), gradient)  # noqa: E731
        found = minimize(
            objective,
            self.start,
            jac=True,
            bounds=Bounds(lower, upper),
            constraints=constraints,
            method="SLSQP",
            options=options,
        ).x
        v = self._restored(np.clip(found, lower, upper), lower)
        return None if v is None else self._design(v)

    def _restored(self, v: Array, lower: Array) -> Array | None:
        """Take Newton steps back onto the identity, which an unfinished run has left."""
        for _ in range(12):
            residual = self.identity(v)
            if not np.isfinite(residual).all():
                return None
            if np.abs(residual).max() < _FEASIBLE * 1e-5:
                break
            room = np.minimum(np.sqrt(v - lower), 1.0)
            step = _least_squares(self.identity_jacobian(v) * room, residual, 1e-12)
            v = np.maximum(v - room * step, lower)
        return v if np.abs(self.identity(v)).max() < _FEASIBLE and v[1] > 0 else None

    def _design(self, v: Array) -> Design:
        b = v[self.b_part]
        leading = np.append(self.b.power[1:] == 0, True)
        lead = np.prod(b[leading] / self.b.start[leading])
        num = v[self.a_part] * self.size * self.a_unit / lead
        return Design(num, self.b.roots(b), self.chi.roots(v[self.chi_part]), self.sign).measured()


def improve(
    plant: ScaledPlant, start: Design, per_decade: int = 6, damping: float = 0
) -> Design | None:
    """Lower the maximum of |δ| on a grid, keeping χ's coefficients above `damping`.

    A zero `start.num` is fitted first.
    """
    grid = gain_grid(plant, start, per_decade)
    return attempted(lambda: _Problem(plant, start.off_the_boundary(), grid).solve(damping))
