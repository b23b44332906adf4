"""Starting points from a linear programme in which each zone's constraint is averaged.

With m the stable polynomial of d's modulus, f = log(σχ/m) is fixed by its real part on the
axis. On a gap f must stay in a convex oval. On a zone, take Re f = log(ρ|g|) less some atoms.
The least level at which that is feasible lies near the radius, and the atoms near the true ones.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb
from scipy.optimize import Bounds, LinearConstraint, milp

from exactrir.instability.flat.kappa import log_sigma_d, o_of
from exactrir.instability.flat.setting import ENDLESS, Band, Unproved
from exactrir.instability.flat.shape import Atom
from exactrir.instability.flat_search.rough_axis import RoughAxis
from exactrir.instability.flat_search.wanted import Wanted

Array = np.ndarray[Any, Any]
_NORMALS = np.linspace(-np.pi, np.pi, 12, endpoint=False)[:, None]
_CIRCLE = np.exp(2j * np.pi * np.arange(32) / 32)
_MOST_LEVELS = 24
_MOST_RISE = 5000
_MOST_TURNS = 30
_PAST = (-5e-4, 5e-4)


class Start(NamedTuple):
    level: arb
    atoms: list[Atom]
    rise: float  # the least change of the log level that is feasible with these zones


class _Grid(NamedTuple):
    cuts: Array
    centres: Array
    band: Array
    in_zone: Array


class Averaged:
    """The programme of one plant and one sign of χ, in time units that put the roots near 1."""

    def __init__(self, axis: RoughAxis, wanted: Wanted, density: int) -> None:
        self.axis, self.wanted, self.density = axis, wanted, density
        roots = [*axis.poles.right, *axis.poles.others, *axis.zeros.right, *axis.zeros.others]
        logs = [abs(root).log() for root in roots if not root.contains(0)]
        self.unit = (sum(logs, arb(0)) / len(logs)).exp().mid()
        self.unstable = self._scaled(axis.poles.right)
        self.poles = np.r_[self.unstable, self._scaled(axis.poles.others)]
        self.right_zeros = self._scaled(axis.zeros.right)
        self.zeros = np.r_[self.right_zeros, self._scaled(axis.zeros.others)]
        n, d = axis.core.num, axis.core.den
        lead = abs(arb(n.leading_coefficient()) / d.leading_coefficient())
        self.log_gain = float((lead * self.unit ** (n.degree() - d.degree())).log())
        self.o = o_of(axis, wanted.sigma)

    def _scaled(self, roots: list[acb]) -> Array:
        return np.array([complex((root / self.unit).mid()) for root in roots], dtype=complex)

    def _grid(self, bands: list[Band]) -> _Grid:
        edges = [float(band.hi / self.unit) for band in bands[:-1]]
        roots = np.r_[self.poles, self.zeros]
        marks = [*edges, *abs(roots[roots != 0])]
        sharp = roots[roots.imag > 3 * abs(roots.real)]
        offsets = np.array([-2, -1, -0.4, 0, 0.4, 1, 2])[:, None]
        resonances = (sharp.imag + offsets * np.maximum(abs(sharp.real), sharp.imag / 1e3)).ravel()
        cuts, band = [0.0], []
        for index, (a, b) in enumerate(pairwise([0.0, *edges, np.inf])):
            lo, hi = max(a, min(marks) / 60), min(b, max(marks) * 60)
            span = math.log(hi / lo)
            t = np.linspace(0, 1, 1 + int(self.density * (2 + min(span, 30))))[1:-1]
            inner = lo * np.exp(span * (0.4 * t + 0.3 * (1 - np.cos(np.pi * t))))
            inner = np.unique(np.r_[inner, resonances[(resonances > lo) & (resonances < hi)], b])
            cuts += list(inner)
            band += [index] * len(inner)
        ends = np.array(cuts)
        centres = np.r_[ends[1] / 2, np.sqrt(ends[1:-2] * ends[2:-1]), 2 * ends[-2]]
        return _Grid(ends, centres, np.array(band), np.array([bands[k].is_zone for k in band]))

    def _blaschke_log(self, s: Array) -> Array:
        """log(σd/m), continued along the axis from the branch 0 or π at s = 0."""
        poles = self.unstable[:, None]
        parts = np.log(poles - s) - np.log(poles.conj() + s)
        total: Array = parts.sum(axis=0) + 1j * np.pi * self.o
        return total

    def solve(self, log_level: float) -> Start | None:
        try:
            with np.errstate(all="ignore"):
                return self._solve(log_level)
        except (Unproved, ValueError, OverflowError, np.linalg.LinAlgError):
            return None

    def _solve(self, log_level: float) -> Start | None:
        level = arb(log_level).exp().mid()
        bands = self.axis.rough_bands(level)
        if (not bands[0].is_zone and self.o) or (
            not bands[-1].is_zone and (len(self.unstable) - self.o) % 2
        ):
            return None
        programme = _Programme(self, self._grid(bands), log_level)
        integers = programme.constrain(bands)
        found = programme.optimum(integers)
        if found is None:
            return None
        rise, masses = found
        atoms = []
        for place, mass in zip(programme.places, masses, strict=True):
            if mass > 1e-7 and place == np.inf:
                atoms.append(Atom(ENDLESS, arb(mass / programme.grid.centres[-1]) / self.unit))
            elif mass > 1e-7:
                weight = arb(mass * (place or programme.grid.centres[0])) * self.unit
                atoms.append(Atom(((place * self.unit) ** 2).mid(), weight))
        return Start(level, atoms, rise)

    def levels(self, floor: arb, guess: arb) -> Iterator[Start]:
        """Home in on the level at which the programme just becomes feasible."""
        first = float(guess.log())
        below = float(floor.log()) if floor > 0 else first - 200
        above, at, last = np.inf, first + 0.02, None
        jumps = [float(x.log()) + shift for x in self.axis.critical_levels for shift in _PAST]
        for _ in range(_MOST_LEVELS):
            if (answer := self.solve(at)) is not None:
                yield answer
            reach = 1 + 2 * abs(at - first)
            rise = min(reach - 0.7, 30) if answer is None else answer.rise
            below, above = (below, at) if rise < 0 else (at, above)
            step = rise
            if answer is not None and last is not None and rise * last[1] > 0:
                # The zones shrink with the level, so the rise can fall far short of the distance.
                step *= 1 / max(min((last[1] - rise) / (at - last[0]), 1), 0.1)
            if abs(step) < 2e-3 or above - below < 1.5e-3 or at > first + _MOST_RISE:
                return
            last = None if answer is None else (at, rise)
            at += -reach if rise <= -1 else max(-reach, min(step, reach))
            between = [x for x in jumps if below + 1e-9 < x < above - 1e-9]
            if not below < at < above:
                at = (
                    between[len(between) // 2]
                    if between and above < np.inf
                    else (below + above) / 2
                )

    def start(self, floor: arb, guess: arb) -> Start | None:
        """Return the start nearest to the threshold: the lowest feasible one, at a jump."""
        tried = list(self.levels(floor, guess))
        if feasible := [start for start in tried if start.rise < 2e-3]:
            return min(feasible, key=lambda start: start.level)
        return min(tried, key=lambda start: start.rise, default=None)


class _Programme:
    """The variables are the rise, Re f on each cell of a gap, the atoms, and the integers."""

    def __init__(self, plant: Averaged, grid: _Grid, log_level: float) -> None:
        self.plant, self.grid, zone = plant, grid, grid.in_zone
        s = 1j * grid.centres
        logs = [np.log(abs(s - roots[:, None])).sum(axis=0) for roots in (plant.zeros, plant.poles)]
        self.log_radius = log_level + plant.log_gain + logs[0] - logs[1]
        self.radius = np.exp(np.clip(self.log_radius[~zone], -12, -1e-9))
        self.places = np.r_[0, grid.centres[1:-1], np.inf][zone]
        self.rows: list[Array] = []
        self.limits: list[Array] = []
        self.equalities: list[Array] = []
        self.count = 1 + len(zone)

    def _values(self, s: Array) -> Array:
        """Return f at each point as a row: its coefficients, and last its constant term."""
        grid, zone, s = self.grid, self.grid.in_zone, s[:, None]
        inner = (np.log(s + 1j * grid.cuts[:-1]) - np.log(s - 1j * grid.cuts[:-1])) / (1j * np.pi)
        cells = np.diff(np.c_[inner, np.ones(len(s))], axis=1)
        spikes = grid.centres * s / (s * s + grid.centres**2)
        spikes[:, :1], spikes[:, -1:] = grid.centres[0] / s, s / grid.centres[-1]
        rise, constant = cells[:, zone].sum(axis=1), cells[:, zone] @ self.log_radius[zone]
        values: Array = np.c_[rise, cells[:, ~zone] * self.radius, -spikes[:, zone], constant]
        return values

    def constrain(self, bands: list[Band]) -> list[int | None]:
        """Add all constraints, and return the value of each integer, or None if it is free."""
        plant, gap = self.plant, ~self.grid.in_zone
        zeros, wanted = plant.axis.complex_zeros, plant.wanted
        integers = [*wanted.zeros, *(integer for _, integer in wanted.gaps)]
        columns = {}
        for k in (k for k in range(1, len(bands) - 1) if not bands[k].is_zone):
            home = wanted.home_of(bands[k])
            columns[k] = len(integers) if home is None else len(zeros) + home
            integers += [None] * (home is None)
        used = {*range(len(zeros)), *columns.values()}
        integers = [integer if k in used else 0 for k, integer in enumerate(integers)]
        self.free = len(integers)
        if gap.any():
            self._ovals(columns, len(bands))
        powers = Counter(plant.right_zeros)
        for zero, power in powers.items():
            if abs(zero.imag) < 1e-25 * zero.real:
                self._interpolate(complex(zero.real), power, None, 0.0)
        for index, ball in enumerate(zeros):
            near = complex((ball / plant.unit).mid())
            zero = min(powers, key=lambda z: abs(z - near))
            stable = np.log(zero + abs(plant.poles.real) - 1j * plant.poles.imag).sum().imag
            phase = float(log_sigma_d(plant.axis, plant.wanted.sigma, ball).imag) - stable
            self._interpolate(zero, powers[zero], index, phase)
        return integers

    def _ovals(self, inner: Mapping[int, int], band_count: int) -> None:
        gap = ~self.grid.in_zone
        s, band = self.grid.centres[gap] * (1j + 1e-13), self.grid.band[gap]
        values = self._values(s)
        centre = 1j * self.plant._blaschke_log(s).imag
        last = (len(self.plant.unstable) - self.plant.o) // 2
        centre += 2j * np.pi * last * (band == band_count - 1)
        turns = np.zeros((len(s), self.free), dtype=complex)
        for index, column in inner.items():
            turns[band == index, column] = -2j * np.pi
        points = self.radius * np.exp(1j * (_NORMALS + np.arcsin(self.radius * np.sin(_NORMALS))))
        for point in points:
            normal = point / (1 + point)
            rows = (np.c_[values[:, :-1], turns] / normal[:, None]).real
            rows[:, 0] -= 1
            self.rows.append(rows)
            self.limits.append(((np.log1p(point) + centre - values[:, -1]) / normal).real)
        if band_count == 1 and last:
            raise Unproved("the level is below the small-gain bound")

    def _interpolate(self, zero: complex, power: int, column: int | None, phase: float) -> None:
        """Make f agree with log(σd/m) to this order, by Taylor terms read off a circle."""
        poles = self.plant.unstable[:, None]
        around = zero + 0.3 * min(zero.real, *abs(self.plant.unstable - zero)) * _CIRCLE
        factors = [(s - poles) / (s + poles.conj()) for s in (around, np.array([zero]))]
        target = np.log(factors[0] / factors[1]).sum(axis=0) + np.log(abs(factors[1])).sum()
        values = self._values(around)
        values[:, -1] = target + 1j * phase - values[:, -1]
        for k in range(power):
            row = _CIRCLE**-k @ values / len(_CIRCLE)
            turns = np.zeros(self.free, dtype=complex)
            if column is not None and k == 0:
                turns[column] = -2j * np.pi
            row = np.r_[row[:-1], turns, row[-1]]
            self.equalities += [row.real] if column is None else [row.real, row.imag]

    def optimum(self, integers: list[int | None]) -> tuple[float, Array] | None:
        size, gaps = self.count + self.free, len(self.radius)
        constraints = []
        if self.rows:
            constraints.append(LinearConstraint(np.vstack(self.rows), ub=np.hstack(self.limits)))
        if self.equalities:
            # Close zeros give nearly equal rows, which the solver's tolerance would merge.
            both = np.array(self.equalities)
            triangle = np.linalg.qr(both[:, :-1].T)[1]
            both = np.linalg.solve(triangle.T, both)
            constraints.append(LinearConstraint(both[:, :-1], both[:, -1], both[:, -1]))
        lower = np.r_[-1, np.full(gaps, -np.inf), np.zeros(len(self.places))]

        def relaxed(fixed: list[int | None]) -> Any:
            ends = [(-_MOST_TURNS, _MOST_TURNS) if k is None else (k, k) for k in fixed]
            upper = np.r_[np.full(self.count, np.inf), [hi for _, hi in ends]]
            bounds = Bounds(np.r_[lower, [lo for lo, _ in ends]], upper)
            options: Any = {"presolve": False}
            return milp(np.eye(size)[0], constraints=constraints, bounds=bounds, options=options).x

        # The integers are rounded one by one here: the solver's own branching prints to stdout.
        best, fixed = relaxed(integers), list(integers)
        for index in (k for k, value in enumerate(integers) if value is None):
            if best is None:
                break
            value, floor, tries = best[self.count + index], best[0], []
            for integer in sorted(
                {math.floor(value), math.ceil(value)}, key=lambda k: abs(k - value)
            ):
                fixed[index] = integer
                if (found := relaxed(fixed)) is not None:
                    tries.append((found[0], integer, found))
                    if found[0] < floor + 1e-3:
                        break
            _, fixed[index], best = min(tries, default=(0, None, None))
        return None if best is None else (best[0], best[1 + gaps : self.count])
