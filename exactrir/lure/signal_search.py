"""A floating-point search for a periodic signal that excludes every multiplier.

This is the linear program of Zhang, Carrasco and Heath (2020), Proposition 1: the other side of
the game that the search for a multiplier plays.
"""

import numpy as np

from exactrir.lure import trial
from exactrir.lure.game import LEAST_WEIGHT, MOST_ROUNDS, solve_game
from exactrir.lure.multiplier import Multiplier
from exactrir.lure.periodic import Signal
from exactrir.lure.samples import Samples

_MOST_FREQUENCIES = 160
_LEADING_FREQUENCIES = 24
_SIGNAL_BITS = 48


def fitting_periods(
    plant: Samples, odd: bool, most: int, guide: Multiplier, reached: float
) -> list[int]:
    """Rank periods by how close their harmonics come to the frequencies that limit `guide`.

    Those are the dips of its margin at the shift it reaches, weighted by the game among them.
    """
    taps, reach = trial.taps_of(guide), max(guide.reach, most // 25, 2)
    angles = trial.dips(plant, taps, reached, plant.grid(64 * reach))
    g = plant(angles) + reached
    sizes = abs(g) + reached
    multipliers = trial.extreme_multipliers(angles, trial.lags_within(reach), odd)
    power = solve_game(-(multipliers.T * g / sizes).real).mix / sizes
    leading = np.argsort(-power)[:_LEADING_FREQUENCIES]
    # Every shorter period has a multiple among these.
    periods = np.arange(most // 2 + 1, most + 1)
    steps = 2 * np.pi / periods[:, None]
    below = np.floor(angles[leading] / steps) * steps
    spare = np.minimum(*(trial.margin(plant, taps, reached, at) for at in (below, below + steps)))
    return [int(period) for period in periods[np.argsort(spare @ power[leading])]]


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
        spare = trial.margin(plant, trial.taps_of(guide), reached, angles) / abs(g + reached)
    chosen = np.argsort(spare)[:_MOST_FREQUENCIES]
    harmonics, angles, g = harmonics[chosen], angles[chosen], g[chosen]
    sizes = abs(g) + reached
    multipliers = trial.extreme_multipliers(angles, np.arange(1, period), odd).T / sizes
    loss, weight = -(multipliers * g).real, multipliers.real
    best, weights = None, np.ones(len(loss))
    for done in range(MOST_ROUNDS):
        mix, _, gain, _ = solve_game((loss - excluded * weight) / weights[:, None])
        if not gain > 0:
            break
        weights = weight @ mix
        best, before, excluded = mix, excluded, float((loss @ mix / weights).min())
        # The first steps away from a single frequency are short, and then they grow.
        if done > 1 and excluded - before < (reached - excluded) / 20:
            break
        weights = np.maximum(weights / weights.max(), LEAST_WEIGHT)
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
