"""A floating-point search for a multiplier.

Every multiplier is a mix of the extreme ones 1 and 1 ∓ z^-i, so the search is a game against the
frequencies with the payoff Re{M (G + shift)}. The best shift follows from the iteration of
Crouzeix, Ferland and Schaible (1985) for a ratio of two payoffs.
"""

from fractions import Fraction

import numpy as np

from exactrir.lure import trial
from exactrir.lure.game import LEAST_WEIGHT, MOST_ROUNDS, solve_wide_game
from exactrir.lure.multiplier import Multiplier
from exactrir.lure.samples import Reals, Samples

_SMALL_TAP = 1e-6
_CLEARANCE = 1e-6
_NEARLY_ZERO = 1e-9


class MultiplierSearch:
    """The search among multipliers with `reach` taps a side, on a grid that grows as needed."""

    def __init__(self, plant: Samples, odd: bool, reach: int, start: Multiplier) -> None:
        self._plant, self._odd = plant, odd
        self._lags = trial.lags_within(reach)
        # The best multipliers have few taps, so long lags enter the game only when they help.
        taps = np.array([float(start.get(lag, 0)) for lag in self._lags])
        sides = [(side * taps > _SMALL_TAP) | (abs(self._lags) <= 8) for side in (1, -1)[: 1 + odd]]
        self._in_play = np.concatenate([[True], *sides])
        self._grid = plant.grid(4 * reach + 48)
        places = np.arange(len(self._grid))
        self._fine = np.interp(np.arange(8 * places[-1] + 1) / 8, places, self._grid)

    def reaching(self, goal: float) -> Multiplier | None:
        """Return a multiplier that seems positive at the shift `goal`, if one is found."""
        # Beside a zero of G on the circle, Re{M G} can grow no faster than the distance squared.
        notches = np.array(self._plant.notches if goal == 0 else [])
        inner = (abs(np.sin(notches)) > _CLEARANCE).any()
        enough = _NEARLY_ZERO if inner else goal
        for _ in range(MOST_ROUNDS):
            distances = abs(self._grid[:, None] - notches)
            clear = (distances > _CLEARANCE).all(axis=1)
            angles, weights = self._grid[clear], distances[clear].min(axis=1, initial=1)
            taps, margin = self._solve(angles, goal, weights * abs(self._plant(angles) + goal))
            if not margin > 0:
                return None
            if self._shift(taps, goal) <= enough:
                return self._rounded(taps, enough)
        return None

    def improving(self, start: Multiplier, goal: float, tolerance: float) -> Multiplier:
        """Lower the shift of `start` until it meets the goal, or gains less than the tolerance."""
        best, goal = trial.taps_of(start), goal or _NEARLY_ZERO
        least = self._shift(best, np.inf)
        for _ in range(MOST_ROUNDS):
            if least <= goal:
                break
            weights = np.maximum(trial.response(best, self._grid).real, LEAST_WEIGHT)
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
        payoff = (trial.extreme_multipliers(angles, self._lags, self._odd) * target[:, None]).real
        mix, _, margin, _ = solve_wide_game(payoff, self._in_play)
        count = len(self._lags)
        taps = mix[1 : count + 1] - (mix[count + 1 :] if self._odd else 0)
        return np.insert(taps, count // 2, 0), margin

    def _ratios(self, taps: Reals, angles: Reals) -> Reals:
        m = trial.response(taps, angles)
        ratios: Reals = -(m * self._plant(angles)).real / np.maximum(m.real, 1e-15)
        return ratios

    def _shift(self, taps: Reals, expected: float) -> float:
        """Estimate a multiplier's least shift, and grid the peaks that are above `expected`."""
        rough = self._ratios(taps, self._fine).max()
        # The ratio has spikes where Re M is small, while the margin is smooth.
        peaks = trial.dips(self._plant, taps, rough, self._fine)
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
