"""Multipliers in floating point, as the searches try them. `taps` runs from lag -reach to reach."""

import numpy as np

from exactrir.lure.multiplier import Multiplier
from exactrir.lure.samples import Complexes, Integers, Reals, Samples

_ZOOMS = 6
_POINTS_PER_ZOOM = 13


def taps_of(multiplier: Multiplier) -> Reals:
    reach = multiplier.reach
    return np.array([float(multiplier.get(lag, 0)) for lag in range(-reach, reach + 1)])


def lags_within(reach: int) -> Integers:
    return np.delete(np.arange(-reach, reach + 1), reach)


def extreme_multipliers(angles: Reals, lags: Integers, odd: bool) -> Complexes:
    """Return 1, each 1 - z^-lag and, if odd, each 1 + z^-lag: a column each, a row an angle."""
    delays = np.exp(-1j * np.outer(angles, lags))
    columns: Complexes = np.hstack([np.zeros((len(angles), 1)), delays, *[-delays] * odd])
    return 1 - columns


def response(taps: Reals, angles: Reals) -> Complexes:
    delay = np.exp(-1j * angles)
    value: Complexes = 1 - np.polyval(taps[::-1], delay) * np.exp(1j * (len(taps) // 2) * angles)
    return value


def margin(plant: Samples, taps: Reals, shift: float, angles: Reals) -> Reals:
    """Return Re{M (G + shift)}."""
    return (response(taps, angles) * (plant(angles) + shift)).real


def dips(plant: Samples, taps: Reals, shift: float, grid: Reals) -> Reals:
    """Return the angles of the margin's local minima, found on a grid and then refined."""
    values = np.r_[np.inf, margin(plant, taps, shift, grid), np.inf]
    found = np.flatnonzero((values[1:-1] < values[:-2]) & (values[1:-1] <= values[2:]))
    edges = np.r_[0, grid, np.pi]
    lo, hi, each = edges[found], edges[found + 2], np.arange(len(found))
    for _ in range(_ZOOMS):
        points = np.linspace(lo, hi, _POINTS_PER_ZOOM)
        lowest = margin(plant, taps, shift, points).argmin(axis=0)
        lo, hi = (points[np.clip(lowest + k, 0, len(points) - 1), each] for k in (-1, 1))
    middles: Reals = (lo + hi) / 2
    return middles
