"""Floating-point proposals: a multiplier from below, and a periodic signal from above.

Every multiplier is a mix of the extreme ones 1 and 1 ∓ z^-i, and every signal a mix of
frequencies, so each search is a game with the payoff Re{M (G + shift)}. The best shift follows
from the iteration of Crouzeix, Ferland and Schaible (1985) for a ratio of two payoffs.
"""

from fractions import Fraction

import numpy as np

from exactrir.lure.game import solve_game
from exactrir.lure.multiplier import Multiplier
from exactrir.lure.periodic import Signal
from exactrir.lure.samples import Complexes, Integers, Reals, Samples

_MOST_ROUNDS = 14
_MOST_FREQUENCIES = 160
_LEAST_WEIGHT = 1e-7
_SIGNAL_BITS = 48


def _extreme_multipliers(angles: Reals, lags: Integers, odd: bool) -> Complexes:
    """Return 1, each 1 - z^-lag and, if odd, each 1 + z^-lag: a column each, a row an angle."""
    delays = np.exp(-1j * np.outer(angles, lags))
    return 1 - np.hstack([np.zeros((len(angles), 1)), delays, *([-delays] if odd else [])])


def _response(taps: Reals, angles: Reals) -> Complexes:
    """Return M on the circle. `taps` runs from lag -reach to reach."""
    delay = np.exp(-1j * angles)
    value: Complexes = 1 - np.polyval(taps[::-1], delay) * np.exp(1j * (len(taps) // 2) * angles)
    return value


def _taps_of(multiplier: Multiplier) -> Reals:
    reach = multiplier.reach
    return np.array([float(multiplier.get(lag, 0)) for lag in range(-reach, reach + 1)])


class MultiplierSearch:
    """The search among multipliers with `reach` taps a side, on a grid that grows as needed."""

    def __init__(self, plant: Samples, odd: bool, reach: int) -> None:
        self._plant, self._odd = plant, odd
        self._lags = np.r_[-reach:0, 1 : reach + 1]
        self._grid = plant.grid(4 * reach + 48)
        places = np.arange(len(self._grid))
        self._fine = np.interp(np.arange(8 * places[-1] + 1) / 8, places, self._grid)

    def reaching(self, goal: float) -> Multiplier | None:
        """Return a multiplier that seems positive at the shift `goal`, if one is found."""
        for _ in range(_MOST_ROUNDS):
            angles = self._grid
            weights = np.ones_like(angles)
            # Where G has a zero at z = ±1 the margin can grow no faster than the angle squared.
            for end in self._plant.zero_ends if goal == 0 else ():
                weights *= abs(angles - end)
                angles, weights = angles[weights > 1e-5], weights[weights > 1e-5]
            taps, margin = self._solve(angles, goal, weights * abs(self._plant(angles) + goal))
            if not margin > 0:
                return None
            if self._shift(taps, goal) <= goal:
                return self._rounded(taps, goal)
        return None

    def improving(self, start: Multiplier, goal: float, tolerance: float) -> Multiplier:
        """Lower the shift of `start` until it meets the goal, or gains less than the tolerance."""
        best = _taps_of(start)
        least = self._shift(best, np.inf)
        for _ in range(_MOST_ROUNDS):
            if least <= goal:
                break
            weights = np.maximum(_response(best, self._grid).real, _LEAST_WEIGHT)
            taps, gain = self._solve(self._grid, least, least * weights)
            shift = self._shift(taps, least * (1 - 2 * gain))
            if shift < least:
                best, least = taps, shift
            if not gain > tolerance:
                break
        return self._rounded(best, max(goal, least + abs(least) * tolerance / 4))

    def _solve(self, angles: Reals, shift: float, weights: Reals) -> tuple[Reals, float]:
        with np.errstate(all="ignore"):
            target = np.nan_to_num((self._plant(angles) + shift) / weights)
        payoff = (_extreme_multipliers(angles, self._lags, self._odd) * target[:, None]).real
        mix, margin, _ = solve_game(payoff)
        count = len(self._lags)
        taps = mix[1 : count + 1] - (mix[count + 1 :] if self._odd else 0)
        return np.insert(taps, count // 2, 0), margin

    def _ratios(self, taps: Reals, angles: Reals) -> Reals:
        m = _response(taps, angles)
        ratios: Reals = -(m * self._plant(angles)).real / np.maximum(m.real, 1e-15)
        return ratios

    def _shift(self, taps: Reals, expected: float) -> float:
        """Estimate a multiplier's least shift, and grid the peaks that are above `expected`."""
        rough = self._ratios(taps, self._fine).max()

        def margin(angles: Reals) -> Reals:
            # The ratio has spikes where Re M is small, while the margin is smooth.
            return (_response(taps, angles) * (self._plant(angles) + rough)).real

        values = np.r_[np.inf, margin(self._fine), np.inf]
        dips = np.flatnonzero((values[1:-1] < values[:-2]) & (values[1:-1] <= values[2:]))
        edges = np.r_[0, self._fine, np.pi]
        lo, hi, each = edges[dips], edges[dips + 2], np.arange(len(dips))
        for _ in range(6):
            points = np.linspace(lo, hi, 13)
            lowest = margin(points).argmin(axis=0)
            lo, hi = (
                points[np.maximum(lowest - 1, 0), each],
                points[np.minimum(lowest + 1, 12), each],
            )
        peaks = (lo + hi) / 2
        ratios = self._ratios(taps, peaks)
        self._grid = np.union1d(self._grid, peaks[ratios > expected])
        return float(ratios.max(initial=rough))

    def _rounded(self, taps: Reals, goal: float) -> Multiplier:
        """Return the taps in as few decimals as meet the goal, with a weight below 1."""
        for places in range(1, 16):
            whole = np.trunc(taps * (1 - 1e-14) * 10**places)
            if self._shift(whole / 10**places, np.inf) <= goal:
                break
        lags = range(-(len(taps) // 2), len(taps) // 2 + 1)
        return Multiplier(
            {i: Fraction(int(h), 10**places) for i, h in zip(lags, whole, strict=True)}
        )


def excluding_signal(
    plant: Samples, odd: bool, period: int, guide: Multiplier, shifts: tuple[float, float]
) -> Signal | None:
    """Return a state of the given period that seems to exclude more than the first shift.

    `guide` is positive above the second shift. By duality a good signal has its power where the
    guide has least to spare, so only those frequencies enter the game.
    """
    excluded, reached = shifts
    harmonics = np.arange(period // 2 + 1)
    angles = 2 * np.pi * harmonics / period
    g = plant(angles)
    with np.errstate(all="ignore"):
        spare = (_response(_taps_of(guide), angles) * (g + reached)).real / abs(g + reached)
    chosen = np.argsort(spare)[:_MOST_FREQUENCIES]
    harmonics, angles, g = harmonics[chosen], angles[chosen], g[chosen]
    sizes = abs(g) + reached
    multipliers = _extreme_multipliers(angles, np.arange(1, period), odd).T / sizes
    loss, weight = -(multipliers * g).real, multipliers.real
    best, weights = None, np.ones(len(loss))
    for _ in range(_MOST_ROUNDS):
        mix, gain, _ = solve_game((loss - excluded * weight) / weights[:, None])
        if not gain > 0:
            break
        weights = weight @ mix
        best, before, excluded = mix, excluded, float((loss @ mix / weights).min())
        if excluded - before < (reached - excluded) / 20:
            break
        weights = np.maximum(weights / weights.max(), _LEAST_WEIGHT)
    if best is None:
        return None
    spectrum = np.zeros(period // 2 + 1)
    # A harmonic other than 0 and π counts twice, with its mirror image.
    power = best / sizes / np.where(2 * harmonics % period == 0, 1, 2)
    spectrum[harmonics] = np.sqrt(power) / plant.denominator_size(angles)
    state = np.fft.irfft(spectrum, period)
    if not np.isfinite(state).all():
        return None
    return tuple(int(v) for v in np.rint(state / abs(state).max() * 2**_SIGNAL_BITS))
