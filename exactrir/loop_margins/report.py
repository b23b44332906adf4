"""A loop's margins in words."""

import math
from collections.abc import Sequence
from fractions import Fraction

from flint import arb

from exactrir.algebra.algebraic import describe
from exactrir.algebra.enclosure import Enclosure, enclose
from exactrir.algebra.rationals import to_fmpq
from exactrir.limits import DEFAULT_DIGITS
from exactrir.loop_margins.disk import DiskMargin

Row = tuple[str, str]
_FIGURES = 4
_MOST_PLACES = 4


def brief(number: Enclosure) -> str:
    """Write a few digits, or the bracket if its ends do not share them."""
    return f"{number:.{_FIGURES}g}"


def decibels(ratio: Enclosure) -> str:
    if ratio.hi == 0 or ratio.lo == math.inf:
        return f"{'-' * (ratio.hi == 0)}inf dB"
    ends = [_decibels(Fraction(end)) for end in (ratio.lo, ratio.hi)]
    return f"{Enclosure(ends[0].lo, ends[1].hi):z.2f} dB"


def _decibels(ratio: Fraction) -> Enclosure:
    return enclose(lambda _: 20 * arb(to_fmpq(ratio)).log() / arb(10).log(), DEFAULT_DIGITS)


def gain_text(gain: Enclosure) -> str:
    return decibels(gain) + f"  (a ratio of {brief(gain)})" * (gain.lo < math.inf)


def phase_text(phase: Enclosure) -> str:
    return brief(phase) + "°" * (phase.lo < math.inf)


def place_text(frequencies: Sequence[Enclosure] | None) -> str:
    """Say where a figure is attained, to follow its value."""
    if frequencies is None:
        return ", at every frequency"
    if len(frequencies) == 1 and frequencies[0].lo == math.inf:
        return ", approached only as ω → ∞"
    texts = list(dict.fromkeys(map(_place, frequencies)))
    if len(texts) > _MOST_PLACES:
        texts[_MOST_PLACES - 1 :] = [f"one of {len(texts) - _MOST_PLACES + 1} higher frequencies"]
    return f", at {' or '.join(texts)}" if texts else ""


def _place(frequency: Enclosure) -> str:
    if frequency.lo == math.inf:
        return "ω → ∞"
    text = brief(frequency)
    return f"ω in {text}" if text.startswith("[") else f"ω = {text}"


def gains_text(intervals: Sequence[tuple[Enclosure, Enclosure]]) -> str:
    """Write bounded intervals of gains."""
    return " or ".join(f"{describe(a)} < k < {describe(b)}" for a, b in intervals) or "no k"


def disk_text(disk: DiskMargin) -> str:
    return f"α = {brief(disk.alpha)}: ±{decibels(disk.upper_gain)}, or ±{brief(disk.phase)}°"


def samples_text(samples: int | float | None) -> str:
    if samples is None:
        return "undecided: the search is past its limits; those below the delay margin are stable"
    if samples == math.inf:
        return "any number is tolerated"
    return f"{samples} tolerated; a delay of {samples + 1} is not stable"
