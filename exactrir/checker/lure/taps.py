"""Zames-Falb multipliers M(z) = 1 - Σ h_i z^-i, and their two classes."""

from fractions import Fraction

from ..core.document import MAX_DEGREE, Node
from ..core.failure import Malformed, require
from ..core.polynomial import sum_of

Taps = dict[int, Fraction]


def read_taps(node: Node) -> Taps:
    keys = node.keys()
    # Lags can be chosen to share a hash, so their number bounds the time to store them.
    if len(keys) > 2 * MAX_DEGREE:
        raise Malformed(f"{node.path} is past the limit of {2 * MAX_DEGREE} taps")
    lags = {key: Node(key, f"a lag of {node.path}").rational() for key in keys}
    distinct = {i.numerator for i in lags.values() if i and i.denominator == 1}
    if len(distinct) < len(lags):
        raise Malformed(f"the lags of {node.path} must be distinct whole numbers other than 0")
    return {int(lag): node[key].rational() for key, lag in lags.items()}


def weight(taps: Taps) -> Fraction:
    return sum_of(map(abs, taps.values()))


def class_fault(taps: Taps, odd: bool) -> str | None:
    """Name what keeps a multiplier out of its class, if anything does."""
    if not odd and any(tap < 0 for tap in taps.values()):
        return "negative_tap"
    return "weight_above_one" if weight(taps) > 1 else None


def read_multiplier(node: Node, odd: bool) -> Taps:
    taps = read_taps(node)
    require(class_fault(taps, odd) is None, f"{node.path} is not in the class")
    return taps
