"""A search step around central polynomials, in which the loop's identity is linear.

If b0 is Hurwitz and b/b0 has a positive real part on the axis, then b is Hurwitz too; and so for χ
(Henrion, Šebek and Kučera 2003). Both conditions and d·b - n·a = χ are linear in the coefficients,
so a step can follow a multiple closed-loop root, along which the sections only crawl. It is
quicker still with those roots held in place.
"""

from typing import Any

import numpy as np
from scipy.linalg import lstsq, svd
from scipy.optimize import linprog, minimize

from exactrir.instability.perturbations.search.design import (
    Array,
    Design,
    ScaledPlant,
    attempted,
    depth,
    frequency_grid,
    gain_grid,
    mirrored,
    projection,
)

_LEAST_REAL_PARTS = (0.1, 0.1, 0.5, 0.8)
_ITERATIONS = 25
_HIGHEST_UNIT = 3
_PULL_OF_THE_GAIN = 0.03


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
    """The weights of a, b and χ's free factor that keep the identity, as columns."""

    def __init__(self, plant: ScaledPlant, start: Design) -> None:
        self.start, self.free = start, start.roots[start.held :]
        self.b, self.chi = _Basis(start.poles), _Basis(self.free)
        self.unit = min(start.level, _HIGHEST_UNIT)
        size, fixed = len(start.poles) + 1, np.concatenate([plant.mirrored, start.poles])
        nodes = frequency_grid(fixed, 3 + len(fixed) // 3) * (1e-3 + 1j)
        (d, n), b = plant.factors(nodes), self.b.ratios(nodes)
        loop = start.sign * np.prod(
            (nodes[:, None] - start.roots) / (nodes[:, None] - fixed), axis=1
        )
        terms = ((-self.unit * n, b), (d, b), (-loop, self.chi.ratios(nodes)))
        identity = np.hstack([factor[:, None] * basis for factor, basis in terms])
        identity = projection(nodes, fixed) @ _stacked(identity)
        own, rest = np.split(identity, [2 * size], axis=1)
        rest *= np.linalg.norm(own) / np.linalg.norm(rest)
        moves = svd(identity)[2][len(identity) :].T
        self.a_moves, self.b_moves, self.chi_moves = np.split(moves, [size, 2 * size])

    def solve(self, grid: Array, least: float, margin: float) -> Design:
        """Lower the gain on the grid, keeping the real parts of b/b0 and χ/χ0 above `least`.

        They are taken on a contour `margin` inside the boundary. If no design has them positive,
        the result is the nearest miss, with its roots made stable and an infinite level.
        """
        on_grid = self.b.ratios(1j * grid)
        top, bottom = on_grid @ self.a_moves, on_grid @ self.b_moves
        everywhere = frequency_grid(np.append(self.free, self.start.poles), 4)
        b, chi = (
            basis.ratios((1j * w - margin) / (1 - 1j * w * margin)) @ moves
            for basis, w, moves in (
                (self.b, grid, self.b_moves),
                (self.chi, everywhere, self.chi_moves),
            )
        )
        v, chi = _nearest(top, b, chi)
        # The identity is homogeneous, so the first column holds the scale of b.
        scale = b.real.mean(axis=0)
        moves = np.column_stack([v / (scale @ v), svd(scale[None])[2][1:].T])
        if (inside := _inside(np.vstack([b.real, chi.real]) @ moves)) is not None:
            moves[:, 0] = moves @ inside
            top, bottom, real_parts = top @ moves, bottom @ moves, np.vstack([b, chi]).real @ moves
            top /= np.abs(top[:, 0] / bottom[:, 0]).max()
            v = moves @ _lowest(top, bottom, real_parts, min(least, real_parts[:, 0].min()))
        return self._design(v)

    def _design(self, v: Array) -> Design:
        den, chi = self.b.polynomial(self.b_moves @ v), self.chi.polynomial(self.chi_moves @ v)
        poles, free = (np.roots(p[::-1]) + 0j for p in (den, chi))
        num = self.b.polynomial(self.a_moves @ v) * self.unit / den[-1]
        roots = np.append(self.start.roots[: self.start.held], mirrored(free))
        design = self.start._replace(num=num, poles=mirrored(poles), roots=roots, level=np.inf)
        is_stable = (poles.real < 0).all() and (free.real < 1e-6 * np.abs(free)).all()
        return design.measured() if is_stable and chi[-1] * den[-1] > 0 else design


def _stacked(values: Array) -> Array:
    return np.concatenate([values.real, values.imag])


def _nearest(top: Array, b: Array, chi: Array) -> tuple[Array, Array]:
    """Fit b/b0 to 1 and χ/χ0 to a constant. Return the weights, and χ/χ0 over its mean size."""
    chi = chi / np.abs(chi).max()
    for _ in range(3):
        rows = np.vstack([_stacked(b), _stacked(chi), _PULL_OF_THE_GAIN * _stacked(top)])
        target, constant = np.zeros((2, len(rows)))
        target[: len(b)], constant[2 * len(b) : 2 * len(b) + len(chi)] = 1, -1
        v = lstsq(np.column_stack([rows, constant]), target)[0][:-1]
        chi = chi / np.abs(chi @ v).mean()
    return v, chi


def _inside(real_parts: Array) -> Array | None:
    """Return v with v[0] = 1 that makes all these positive, if there is one."""
    first: Array = np.eye(real_parts.shape[1])[0]
    if real_parts[:, 0].min() > 0:
        return first
    rows = np.column_stack([np.ones(len(real_parts)), -real_parts[:, 1:]])
    bounds = [(None, 0.3), *[(None, None)] * (len(first) - 1)]
    found: Any = linprog(-first, A_ub=rows, b_ub=real_parts[:, 0], bounds=bounds)
    return np.append(1, found.x[1:]) if found.success and found.x[0] > 1e-3 else None


def descended(
    plant: ScaledPlant, start: Design, steps: int, settled: float = 1e-3
) -> Design | None:
    """Step while the gain falls by more than `settled`. The start need not keep the identity.

    The free roots and δ's poles stay about as deep as the held roots, or as they were.
    """
    best, centre, setbacks = start, start.off_the_boundary(), 0
    peaks = start.peaks()
    margin = depth(np.append(centre.roots, centre.poles)).min() * 0.8 if start.held else 0
    for _ in range(steps):
        grid = np.union1d(gain_grid(plant, centre, 12), peaks)
        least = _LEAST_REAL_PARTS[setbacks]
        found = attempted(lambda: _Step(plant, centre).solve(grid, least, margin))  # noqa: B023
        if found is not None and found.level < best.level:
            gain, setbacks = 1 - found.level / best.level, 0
            best, centre, peaks = found, found.off_the_boundary(), found.peaks()
            if gain < settled:
                break
        elif found is not None and best.level == np.inf:
            centre = found
        elif found is None or (setbacks := setbacks + 1) == len(_LEAST_REAL_PARTS):
            break
        else:
            # The gain may have risen between the grid's points.
            peaks = np.union1d(peaks, found.peaks())
    return best if best.level < np.inf else None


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
