"""The claims of a `margins` certificate about a loop with a delay."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ..core.document import Bounds, Node
from ..core.failure import require
from ..core.interval import Interval, lowest, pi, require_number
from ..core.polynomial import Poly
from ..core.roots import Root, descartes
from ..core.systems import matched, require_count, require_frequency
from ..core.values import Value, require_exactly, require_value
from ..frequency.arcs import DelayedLoop
from ..frequency.loop import Loop
from ..frequency.winding import count_delayed
from .disk import PEAKS, End, ends, inverse, require_disk, require_holding
from .distance import gain_at_infinity, gain_zones, require_distance


class Margin(NamedTuple):
    """A gain margin that is proved to lie in [lo, hi], and its side of 1, or 0 if unknown."""

    lo: Fraction
    hi: Fraction
    side: int


def verify_delayed(certificate: Node, loop: Loop, delay: Fraction) -> Iterator[str]:
    proof = certificate["proof"]
    delayed = DelayedLoop(loop, delay, proof)
    stable, _, outside = count_delayed(delayed, proof)
    certificate["closed_loop_stable"].must_be(stable)
    yield f"with its delay, the closed loop is {'stable' if stable else 'not stable'}"
    yield require_count(certificate["unstable_roots"], outside, "unstable roots")

    unit_gain, turning = loop.gain_crossovers(proof), []
    for claim, point in matched(certificate["gain_crossovers"], unit_gain):
        at, margin = claim["frequency"].bounds(), claim["phase_margin"].bounds()
        require_frequency(at, point, None)
        if point is not None and point.side_of(0):
            require_number(margin, partial(_phase_margin, delayed, point))
            turning.append(point)
        else:
            require_exactly(margin, 0 if loop.real[0] < 0 else 180)
        yield f"a gain crossover in {at} has a phase margin in {margin}"
    yield "the gain is 1 everywhere" if unit_gain is None else "the gain is 1 nowhere else"

    margins = _phase_crossovers(certificate["phase_crossovers"], delayed, proof["brackets"])
    yield f"the first phase crossover is listed, and {len(margins) - 1} more"
    absent = ["delay_margin_bound", "covers_whole_samples", "whole_samples"]
    if stable:
        yield _stable_gains(certificate["stable_gains"], delayed, margins, proof["gains"])
        distance = certificate["stability_margin"].bounds()
        require_distance(distance, delayed, (1, 0), proof["distance"])
        yield f"the least distance to -1 lies in {distance}"
        yield from _peaks(certificate, delayed, distance)
        further = certificate["delay_margin"].bounds()
        if turning:
            require_number(further, lambda bits: lowest([_room(delayed, x, bits) for x in turning]))
        else:
            require_exactly(further, None)
        yield f"the further delay tolerated lies in {further}"
    else:
        absent += ["stable_gains", "stability_margin", "delay_margin", *PEAKS]
    if unit_gain is None:
        absent.append("phase_margin")
    else:
        angles = [x["phase_margin"].bounds() for x in certificate["gain_crossovers"].items()]
        _require_nearest(angle := certificate["phase_margin"].bounds(), angles, _angle_reach)
        yield f"the phase margin nearest to 0 lies in {angle}"
    if loop.system.num[0] == -loop.system.den[0]:
        require_exactly(certificate["gain_margin"].bounds(), 1)
    elif gain_at_infinity(loop) < 1:
        yield _gain_margin(certificate, delayed, stable)
    else:
        absent.append("gain_margin")
    certificate.require_null(*absent)


def _gain_margin(certificate: Node, delayed: DelayedLoop, stable: bool) -> str:
    """The proof of stable gains also finds the margins next to 1 of a loop that is not stable."""
    if stable:
        gains = certificate["stable_gains"]
    else:
        proof = certificate["proof"]["nearest"]
        margins = _phase_crossovers(proof["phase_crossovers"], delayed, proof["brackets"])
        _stable_gains(gains := proof["ends"], delayed, margins, proof["gains"])
    claim = certificate["gain_margin"].bounds()
    _require_nearest(claim, [gains["lower"].bounds(), gains["upper"].bounds()], _ratio_reach)
    return f"the gain margin nearest to 1 lies in {claim}"


def _peaks(certificate: Node, delayed: DelayedLoop, distance: Bounds) -> Iterator[str]:
    proof, peak = certificate["proof"], certificate["sensitivity_peak"].bounds()
    require_holding(peak, *map(inverse, ends(distance)[::-1]))
    yield f"the peak of S lies in {peak}"
    peak = certificate["complementary_peak"].bounds()
    lo, hi = peak.lo or Fraction(0), peak.hi or Fraction(0)
    require(0 < lo <= hi, f"{peak.path} must be positive and finite")
    require_distance(Bounds(1 / hi, 1 / lo, peak.path), delayed, (0, 1), proof["complement"])
    yield f"the peak of T lies in {peak}"
    alpha = certificate["disk_margin"]["alpha"].bounds()
    half = Bounds(alpha.lo and alpha.lo / 2, alpha.hi and alpha.hi / 2, alpha.path)
    require_distance(half, delayed, (1, 1), proof["balance"])
    yield require_disk(certificate["disk_margin"])


def _phase_margin(delayed: DelayedLoop, x: Root, bits: int) -> Interval:
    lag = delayed.lag(x, bits)
    if lag.lo <= Fraction(1, 2) <= lag.hi:
        return Interval.of(-180, 180, bits)
    return (lag - (lag.lo > Fraction(1, 2))) * 360


def _room(delayed: DelayedLoop, x: Root, bits: int) -> Interval:
    return delayed.lag(x, bits) * pi(bits) * 2 / x.interval(bits).sqrt()


def _phase_crossovers(claims: Node, delayed: DelayedLoop, brackets: Node) -> list[Margin]:
    """Verify that each entry is a crossover, that they rise, and that none comes before them."""
    loop, entries, margins = delayed.loop, claims.items(), []
    num, den, origin = loop.system.num, loop.system.den, Root.rational(0)
    require(bool(entries), f"{claims.path} must hold the first crossover")
    if num[0] * den[0] < 0:
        exact = Fraction(-den[0], num[0])
        require_frequency(entries[0]["frequency"].bounds(), origin, None)
        require_value(entries[0]["gain_margin"].bounds(), Value.at(-den, num, origin))
        margins.append(Margin(exact, exact, (exact > 1) - (exact < 1)))
        entries = entries[1:]
    require(len(entries) == len(brackets.items()), f"{brackets.path} must match the crossovers")
    passed = Fraction(0)
    for claim, bracket in zip(entries, brackets.items(), strict=True):
        a, b = bracket["lo"].rational(), bracket["hi"].rational()
        require(passed < a < b, f"{bracket.path}: the brackets do not rise")
        start, end, passed = Root.rational(a), Root.rational(b), b
        require(delayed.crosses(start, end), f"{bracket.path} holds no phase crossover")
        require(bool(margins) or not delayed.crosses(origin, start), f"{claim.path} is not first")
        for point in (start, end):
            require_frequency(claim["frequency"].bounds(), point, None)
        margins.append(_margin(claim["gain_margin"].bounds(), delayed, a, b))
    return margins


def _margin(claim: Bounds, delayed: DelayedLoop, a: Fraction, b: Fraction) -> Margin:
    """Require that an enclosure holds 1/|L| all over the bracket."""
    top, bottom = delayed.loop.num_squared, delayed.loop.den_squared

    def side_of(k: Fraction) -> int | None:
        gap: Poly = bottom * k.denominator**2 - top * k.numerator**2
        return None if gap and descartes(gap, a, b) else gap.sign_at((a + b) / 2)

    lo, hi = claim.lo or Fraction(0), claim.hi or Fraction(0)
    claim.confirm(0 < lo <= hi and side_of(lo) in (0, 1) and side_of(hi) in (0, -1))
    return Margin(lo, hi, side_of(Fraction(1)) or 0)


def _stable_gains(claim: Node, delayed: DelayedLoop, margins: list[Margin], proof: Node) -> str:
    lower, upper = claim["lower"].bounds(), claim["upper"].bounds()
    below = [Fraction(0), *(margin.lo for margin in margins if margin.side < 0)]
    above = [margin.hi for margin in margins if margin.side > 0]
    if limit := gain_at_infinity(delayed.loop):
        above.append(1 / limit)
    reached = lower.lo is not None and lower.lo <= max(below)
    reached = reached and bool(above) and (upper.hi is None or min(above) <= upper.hi)
    require(reached, f"{claim.path}: no listed crossover bounds the gains there")
    least = Fraction(1) if lower.hi is None else min(lower.hi, Fraction(1))
    most = max(upper.lo or Fraction(1), Fraction(1))
    is_clear = upper.lo is not None and max(below) <= least and most <= min(above)
    is_clear = is_clear and not any(
        delayed.crosses(*zone) for zone in gain_zones(delayed.loop, 1 / most, least, proof)
    )
    require(is_clear, f"{claim.path}: a phase crossover lies between its ends")
    return f"the stable gains around 1 run from a gain in {lower} to one in {upper}"


def _ratio_reach(lo: End, hi: End) -> tuple[End, End]:
    return max(lo, inverse(hi), Fraction(1)), max(hi, inverse(lo))


def _angle_reach(lo: End, hi: End) -> tuple[End, End]:
    return max(lo, -hi, Fraction(0)), max(hi, -lo)


def _require_nearest(
    claim: Bounds, margins: list[Bounds], reach: Callable[[End, End], tuple[End, End]]
) -> None:
    """Require that an enclosure holds each proved one that may be the nearest to instability."""
    if not margins:
        return require_exactly(claim, None)
    best = min(margins, key=lambda margin: reach(*ends(margin))[1])
    for margin in margins:
        if margin is best or reach(*ends(margin))[0] < reach(*ends(best))[1]:
            require_holding(claim, *ends(margin))
    return None
