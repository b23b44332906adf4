"""Certificates of kind `phase-interval`."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from ..document import Node
from ..failure import require
from ..interval import Interval, pi
from ..phases import phasor, read_frequency, times
from ..values import require_number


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
    # Products of two halves lose fewer digits than a chain of rotations does.
    bits += 32
    powers = [(phasor(centre * n, bits), phasor(radius * n, bits)) for n in (0, 1)]
    ratios = []
    for n in range(1, lags + 2):
        if n > 1:
            (a, b), (c, d) = powers[n // 2], powers[n - n // 2]
            powers.append((times(a, c), times(b, d)))
        (cos, sin), (_, fade) = powers[n]
        width = pi(bits) * (radius * n)
        if n > lags:
            # From here on |sin x / x| ≤ s, which keeps each ratio within s/√(1 - s²).
            s = (fade if 2 * radius * n <= 1 else Interval.of(1, 1, bits)) / width
            tail = s / (-s * s + 1).sqrt()
        else:
            ratios.append(abs(sin * fade) / (width - (abs(cos * fade) if odd else cos * fade)))
    return Interval(max(r.lo for r in ratios), max(r.hi for r in [*ratios, tail]), bits)
