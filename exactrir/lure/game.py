"""The linear program of a matrix game, by Mehrotra's predictor-corrector method.

Both searches are dense games with many optimal strategies. An interior-point method returns a
central one, which keeps slack between the frequencies of a grid where a vertex would not.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactrir.lure.samples import Reals

MOST_ROUNDS = 14
"""The most games that one search plays."""
LEAST_WEIGHT = 1e-7
"""The least number that a search divides a row of payoffs by, relative to the others."""

_MOST_STEPS = 60
_COLUMNS_AT_ONCE = 24
_RELATIVE_GAP = 0.02
_ABSOLUTE_GAP = 1e-13


class Solution(NamedTuple):
    """`mix` earns at least `lower` on every row; against `reply` no mix earns over `upper`."""

    mix: Reals
    reply: Reals
    lower: float
    upper: float


class _Point(NamedTuple):
    """Both players' mixes, the slacks that complement them, and both values."""

    mix: Reals
    regret: Reals
    reply: Reals
    slack: Reals
    value: float
    reply_value: float

    def moved(self, step: "_Point", fraction: float) -> "_Point":
        """Go a fraction of the way to the boundary, at most one whole step."""
        own = _length((self.mix, step.mix), (self.slack, step.slack), fraction)
        other = _length((self.reply, step.reply), (self.regret, step.regret), fraction)
        return _Point(
            self.mix + own * step.mix,
            self.regret + other * step.regret,
            self.reply + other * step.reply,
            self.slack + own * step.slack,
            self.value + own * step.value,
            self.reply_value + other * step.reply_value,
        )

    @property
    def complementarity(self) -> float:
        total = self.mix @ self.regret + self.reply @ self.slack
        return float(total / (len(self.mix) + len(self.reply)))


def _length(first: tuple[Reals, Reals], second: tuple[Reals, Reals], fraction: float) -> float:
    fastest = max(float((-step / here).max()) for here, step in (first, second))
    return fraction / max(fastest, fraction)


def solve_game(payoff: Reals) -> Solution:
    """Find the mix of columns that maximises the least entry of `payoff @ mix`."""
    rows, columns = payoff.shape
    mix = np.full(columns, 1 / columns)
    best = Solution(mix, np.full(rows, 1 / rows), -np.inf, np.inf)
    with np.errstate(all="ignore"):
        sizes = abs(payoff).max(axis=1)
        sizes += np.median(sizes)
        reply = 1 / sizes / (1 / sizes).sum()
        regret = np.full(columns, reply @ sizes * columns / rows)
        point = _Point(mix, regret, reply, sizes, 0.0, 0.0)
        for _ in range(_MOST_STEPS):
            mix = point.mix / point.mix.sum()
            if (lower := float((payoff @ mix).min())) > best.lower:
                best = best._replace(mix=mix, lower=lower)
            reply = point.reply / point.reply.sum()
            if (upper := float((reply @ payoff).max())) < best.upper:
                best = best._replace(reply=reply, upper=upper)
            close = best.upper - best.lower <= _RELATIVE_GAP * abs(best.upper) + _ABSOLUTE_GAP
            if close or not point.complementarity > _ABSOLUTE_GAP / 1e5:
                break
            try:
                point = _advance(payoff, point)
            except np.linalg.LinAlgError:
                break
    return best


def solve_wide_game(payoff: Reals, in_play: NDArray[np.bool_]) -> Solution:
    """Solve a game that needs few of its columns, marking in `in_play` those that it brings in."""
    while True:
        part = solve_game(payoff[:, in_play])
        earnings = np.where(in_play, -np.inf, part.reply @ payoff)
        best = np.argsort(-earnings)[:_COLUMNS_AT_ONCE]
        best = best[earnings[best] > part.upper + abs(part.upper) / 4 + _ABSOLUTE_GAP]
        if not len(best):
            mix = np.zeros(len(in_play))
            mix[in_play] = part.mix
            return part._replace(mix=mix)
        in_play[best] = True


def _advance(payoff: Reals, point: _Point) -> _Point:
    mix, regret, reply, slack, value, reply_value = point
    columns, ratio = len(mix), reply / slack
    row_residual = payoff @ mix - value - slack
    column_residual = reply @ payoff + regret - reply_value
    # The unknowns are the steps of the mix, of its value and of the reply's value.
    weighted = np.column_stack([payoff, -np.ones(len(reply))]) * np.sqrt(ratio)[:, None]
    system = np.zeros((columns + 2, columns + 2))
    system[:-1, :-1] = weighted.T @ weighted
    system[range(columns), range(columns)] += regret / mix
    system[-1, :columns] = system[:columns, -1] = 1

    def direction(row_target: Reals, column_target: Reals) -> _Point:
        pull = row_target / slack - ratio * row_residual
        top = pull @ payoff + column_residual + column_target / mix
        right = np.r_[top, 1 - reply.sum() - pull.sum(), 1 - mix.sum()]
        step = np.linalg.solve(system, right).astype(np.float64)
        d_mix, d_slack = step[:columns], payoff @ step[:columns] - step[-2] + row_residual
        d_regret = (column_target - regret * d_mix) / mix
        return _Point(d_mix, d_regret, row_target / slack - ratio * d_slack, d_slack, *step[-2:])

    affine = direction(-reply * slack, -mix * regret)
    now = point.complementarity
    centre = now * (point.moved(affine, 1).complementarity / now) ** 3
    corrected = direction(
        centre - reply * slack - affine.reply * affine.slack,
        centre - mix * regret - affine.mix * affine.regret,
    )
    return point.moved(corrected, 0.99)
