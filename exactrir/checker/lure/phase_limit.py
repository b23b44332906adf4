"""Certificates of kind `phase-limit`."""

from collections.abc import Iterator
from fractions import Fraction

from ..core.document import Bounds, Node
from ..core.failure import require, spend
from ..core.polynomial import size
from .phases import divisions, one_tap_phases, read_frequency


def verify(certificate: Node) -> Iterator[str]:
    problem = certificate["problem"]
    frequency, odd = read_frequency(problem["frequency"]), problem["odd"].flag()
    count = divisions(frequency, odd)
    require(certificate["proof"]["divisions"].rational() == count, "proof.divisions is wrong")
    limit = max(Fraction(0), Fraction(1, 2) - Fraction(1, count))
    require(certificate["limit"].rational() == limit, "limit is wrong")
    yield f"the greatest phase, in units of pi, lies in {Bounds(limit, limit, 'limit')}"
    for name, phase in (("multiplier", limit), ("opposite_multiplier", -limit)):
        phases = one_tap_phases(certificate[name], odd, frequency, frequency)
        require(phases[0] == phase, f"{name} does not attain the limit")
    yield "the two multipliers attain it and its negative"
    if frequency.denominator == 1:
        certificate.require_null("neighbours")
        return
    pair = [neighbour.as_integer_ratio() for neighbour in certificate["neighbours"].rationals()]
    require(len(pair) == 2, "neighbours must have 2 entries")
    (p, q), (r, s) = pair
    require((p + r, q + s) == frequency.as_integer_ratio(), "neighbours have another mediant")
    spend(2, size(p) + size(r), size(frequency))
    require(r * q - p * s == 1, "neighbours are not adjacent")
    yield "the neighbours are the frequency's parents in the Stern-Brocot tree"
