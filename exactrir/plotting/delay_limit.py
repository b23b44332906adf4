"""The all-pass that sets the delay limit."""

import math
from typing import Any

import numpy as np

from exactrir.delay.limit_result import DelayLimitResult
from exactrir.loop_margins.analysis import margins
from exactrir.plotting.nyquist import draw_margins
from exactrir.plotting.roots import draw_roots
from exactrir.plotting.sampling import roots_of


def draw_delay_limit(figure: Any, result: DelayLimitResult) -> None:
    """Draw the best all-pass. Without one, draw the loop, or the poles that nothing can move."""
    if result.touches:
        _draw_phase_delay(figure.subplots(), result)
    elif result.controller is None:
        draw_roots(figure.subplots(), False, {"poles": roots_of(result.plant.ratio.den)})
    else:
        draw_margins(figure, margins(result.plant, result.controller))


def _draw_phase_delay(axes: Any, result: DelayLimitResult) -> None:
    tops, bottoms = (
        [x for x, is_top in result.touches if is_top == side] for side in (True, False)
    )
    level, limit = result.phase_delay(tops[-1]), float(result.limit.hi)
    edge = 2 * math.pi / level
    start = min([edge / 10, *(x for x in tops + bottoms if x)]) / 30
    frequencies = np.unique([*np.geomspace(start, edge, 600), *(x for x in tops + bottoms if x)])
    axes.axhspan(0, level, color="C2", alpha=0.1)
    axes.semilogx(frequencies, list(map(result.phase_delay, frequencies)), label="best all-pass")
    for touches, height, mark, noun in ((tops, level, "^", "top"), (bottoms, 0, "v", "bottom")):
        if touches:
            label = noun + "s" * (len(touches) > 1) + " (the first is at ω = 0)" * (not touches[0])
            places = [x or start for x in touches]
            axes.plot(places, [height] * len(places), mark, label=label, clip_on=False)
    axes.axhline(limit, color="black", linestyle="--", label="the limit")
    axes.set(xlim=(start, edge), xlabel="ω, up to 2π/τ", ylabel="phase delay φ(ω)/ω")
    axes.legend()
