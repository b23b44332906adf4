"""Certificates of kind `phase-interval`."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from ..core.document import Node
from ..core.failure import require
from ..core.interval import Interval, pi, require_number
from .phases import phasor, read_frequency, times


def verify(certificate: Node) -> Iterator[str]:
    problem = certificate["problem"]
    start, end = read_frequency(problem["start"]), read_frequency(problem["end"])
    require(start < end, "problem.start must be below problem.end")
    odd, lags = problem["odd"].flag(), certificate["proof"]["lags"].integer()
    require(lags > 0, "proof.lags must be positive")
    tangent = cache(lambda bits: _tangent((start + end) / 2, (end - start) / 2, odd, lags, bits))
    limit = certificate["limit"].bounds()
    require_number(certificate["tangent"].bounds(), tangent)
    require_number(limit, lambda bits: tangent(bits).atan() / pi(bits))
    yield f"no multiplier's phase stays above a limit in {limit} (times pi) on the interval"


def _tangent(centre: Fraction, radius: Fraction, odd: bool, lags: int, bits: int) -> Interval:
    """Enclose the greatest ratio of the mean imaginary and real parts of 1 ∓ z^-n, over all n."""
    bits += 32
    powers = [(phasor(centre * n, bits), phasor(radius * n, bits)) for n in (0, 1)]
    ratios = []
    for n in range(1, lags + 1):
        (cos, sin), (_, fade) = powers[n]
        real = pi(bits) * (radius * n) - (abs(cos * fade) if odd else cos * fade)
        ratios.append(abs(sin * fade) / real)
        # Products of two halves lose fewer digits than a chain of rotations does.
        (a, b), (c, d) = powers[(n + 1) // 2], powers[(n + 2) // 2]
        powers.append((times(a, c), times(b, d)))
    # At longer lags |sin x / x| ≤ s, which keeps each ratio within s/√(1 - s²).
    angle = radius * (lags + 1)
    s = phasor(min(angle, Fraction(1, 2)), bits)[1] / (pi(bits) * angle)
    tail, greatest = s / (-s * s + 1).sqrt(), max(ratio.hi for ratio in ratios)
    require(tail.lo <= greatest, "proof.lags is too small to bound the longer lags")
    return Interval(max(ratio.lo for ratio in ratios), max(greatest, tail.hi), bits)
