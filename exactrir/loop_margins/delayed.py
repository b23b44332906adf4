"""The margins of a loop L = g(s) exp(-Ts), with the delay taken exactly."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, NamedTuple

from flint import arb, fmpq

from exactrir.algebra.algebraic import AlgebraicNumber, describe
from exactrir.algebra.descartes import cuts
from exactrir.algebra.enclosure import INFINITE, Enclosure, accuracy_for, enclose
from exactrir.algebra.half_plane import is_stable
from exactrir.algebra.rationals import to_fmpq
from exactrir.algebra.roots import RealRoot
from exactrir.algebra.values import INFINITY, Point
from exactrir.errors import InputError
from exactrir.frequency.axis import frequency
from exactrir.frequency.delayed import DelayedCounts, DelayedLoop
from exactrir.frequency.loop import uncancelled_loop
from exactrir.loop_margins.delay_margin import LeastDelay
from exactrir.loop_margins.distance import (
    BALANCE,
    COMPLEMENT,
    PLAIN,
    Distance,
    Scale,
    gain_band,
    least_distance,
)
from exactrir.loop_margins.nearest import angle_reach, may_be_nearest, nearest_of, ratio_reach
from exactrir.loop_margins.peak_places import places
from exactrir.loop_margins.phase_crossings import (
    Bounding,
    Crossing,
    candidates,
    first_crossing,
    gain_at_infinity,
    gain_trend,
    nearest,
    negative_gain_at_zero,
)
from exactrir.loop_margins.report import Row, gains_text
from exactrir.loop_margins.result import GainCrossover, MarginsResult, PhaseCrossover, StableGains
from exactrir.loop_margins.stabilising import positive_gains

_SCALES = {
    "stability_margin": PLAIN,
    "sensitivity_peak": PLAIN,
    "complementary_peak": COMPLEMENT,
    "disk_margin": BALANCE,
}


class _Listing(NamedTuple):
    rising: dict[Crossing, PhaseCrossover]
    lower: Bounding
    upper: Bounding


@dataclass(frozen=True)
class DelayedMarginsResult(MarginsResult):
    """The margins of a nonzero loop with a delay. Most of its numbers are transcendental."""

    def __post_init__(self) -> None:
        # Counting now refuses at once what is past the limits.
        _ = self.unstable_roots

    def __getstate__(self) -> dict[str, Any]:
        # FLINT's balls do not pickle. The claims are found again with them, so that they match.
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def closed_loop_stable(self) -> bool:
        return self._counts.stable

    @cached_property
    def unstable_roots(self) -> int | None:
        return self._counts.outside

    @cached_property
    def phase_crossovers(self) -> tuple[PhaseCrossover, ...]:
        """The first frequency where L is real and negative, and all that bound `stable_gains`."""
        return self._with_zero(self._claimed_crossovers)

    @cached_property
    def stable_gains(self) -> StableGains | None:
        return self._nearest_gains if self.closed_loop_stable else None

    @cached_property
    def gain_margin(self) -> Enclosure | None:
        """The ratio with the least |log|, which may be the limit 1/|L(∞)|. None if that is ≤ 1."""
        if self._has_nearest_gains:
            # In an exact tie the lower end is the one at ω = 0, so it goes first.
            return nearest_of([self._nearest_gains.lower, self._nearest_gains.upper], ratio_reach)
        return self._exactly(fmpq(1)) if self._negative_gain_at_zero == 1 else None

    @cached_property
    def phase_margin(self) -> Enclosure | None:
        if self.gain_crossovers is None:
            return None
        return nearest_of([x.phase_margin for x in self.gain_crossovers], angle_reach)

    @cached_property
    def sensitivity_peak(self) -> Enclosure | None:
        return 1 / self._distance.enclosure if self.closed_loop_stable else None

    @cached_property
    def complementary_peak(self) -> Enclosure | None:
        if not self.closed_loop_stable:
            return None
        return 1 / self._least(COMPLEMENT, self.digits).enclosure

    @cached_property
    def stability_margin(self) -> Enclosure | None:
        return self._distance.enclosure if self.closed_loop_stable else None

    @cached_property
    def gain_intervals(self) -> tuple[StableGains, ...] | None:
        g = uncancelled_loop(self.plant, self.controller)
        mirrored = DelayedLoop(-g, self._delayed.delay)
        try:
            above = positive_gains(g, self._delayed, self._most_bits)
            below = positive_gains(-g, mirrored, self._most_bits)
        except InputError:
            return None
        if above is None or below is None:
            return None
        negative = [StableGains(self._end(b, -1), self._end(a, -1)) for a, b in below[::-1]]
        positive = [StableGains(self._end(a, 1), self._end(b, 1)) for a, b in above]
        if is_stable(poles := g.den.numer(), poles.degree()):
            # The gain 0 is stable too, and joins the intervals beside it.
            positive[0] = StableGains(negative.pop().lower, positive[0].upper)
        return (*negative, *positive)

    @cached_property
    def _least_delay(self) -> LeastDelay:
        """The least further delay that destabilises the loop."""
        turning = [x for x in self._gain_points or () if x is not INFINITY and x.interval[1] != 0]
        rooms = [enclose(partial(self._room, x), self.digits) for x in turning]
        return LeastDelay.among(list(zip(rooms, turning, strict=True)))

    @cached_property
    def delay_margin_bound(self) -> None:
        return None

    @cached_property
    def _delayed(self) -> DelayedLoop:
        return DelayedLoop(uncancelled_loop(self.plant, self.controller), to_fmpq(self.loop.delay))

    @property
    def _counts(self) -> DelayedCounts:
        return self._delayed.counts

    def _exactly(self, value: fmpq) -> AlgebraicNumber:
        return AlgebraicNumber.of(value, self.digits)

    def _lag(self, point: RealRoot, bits: int) -> arb:
        """Enclose the lag, in turns in (0, 1), that takes L to -1 at a gain crossover."""
        turns = self._delayed.turns(point.ball(bits), self._delayed.phase.sector(point))
        return turns - turns.floor()

    def _room(self, point: RealRoot, bits: int) -> arb:
        return 2 * arb.pi() * self._lag(point, bits) / point.ball(bits).sqrt()

    def _gain_crossover(self, point: Point) -> GainCrossover:
        if point is INFINITY or point.interval[1] == 0:
            return super()._gain_crossover(point)

        def degrees(bits: int) -> arb:
            lag = self._lag(point, bits)
            return 360 * (lag - (lag + 0.5).floor())

        digits = self.digits
        while not -180 < (margin := enclose(degrees, digits)).lo <= margin.hi < 180:
            digits *= 2
        return GainCrossover(frequency(point, None, self.digits), margin)

    @property
    def _negative_gain_at_zero(self) -> fmpq | None:
        return negative_gain_at_zero(self._delayed)

    @property
    def _gain_at_infinity(self) -> fmpq:
        return gain_at_infinity(self._delayed)

    @cached_property
    def _has_constant_gain(self) -> bool:
        return gain_trend(self._delayed).is_zero()

    @property
    def _most_bits(self) -> int:
        """Two gain margins that this many bits do not part are taken to be tied."""
        return 4 * (accuracy_for(self.digits) + self._delayed.delay.height_bits())

    @cached_property
    def _surrounding(self) -> _Listing:
        """The crossovers whose gain is nearest to 1, if |L(∞)| < 1 and L(0) is not -1."""
        at_zero, found = self._negative_gain_at_zero, candidates(self._delayed)
        above = at_zero if at_zero and at_zero > 1 else None
        below = max(self._gain_at_infinity, at_zero if at_zero and at_zero < 1 else fmpq(0))
        lower = nearest(found.outer, above, -1, self._most_bits)
        upper = nearest(found.inner, below or None, 1, self._most_bits)
        kept = [*lower.crossings, *upper.crossings, *([] if at_zero else found.rising[:1])]
        return _Listing(self._listed([x for x in found.rising if x in kept]), lower, upper)

    @cached_property
    def _claimed_crossovers(self) -> dict[Crossing, PhaseCrossover]:
        if self.closed_loop_stable:
            return self._surrounding.rising
        return self._listed([] if self._negative_gain_at_zero else [first_crossing(self._delayed)])

    def _listed(self, crossings: list[Crossing]) -> dict[Crossing, PhaseCrossover]:
        return {crossing: self._crossover(crossing) for crossing in crossings}

    def _with_zero(self, listed: dict[Crossing, PhaseCrossover]) -> tuple[PhaseCrossover, ...]:
        if (gain := self._negative_gain_at_zero) is None:
            return tuple(listed.values())
        return (PhaseCrossover(self._exactly(fmpq(0)), self._exactly(1 / gain)), *listed.values())

    @property
    def _has_nearest_gains(self) -> bool:
        return self._gain_at_infinity < 1 and self._negative_gain_at_zero != 1

    @cached_property
    def _nearest_gains(self) -> StableGains:
        _, lower, upper = self._surrounding
        return StableGains(self._end(lower, 1, max), self._end(upper, 1))

    @cached_property
    def _crossovers(self) -> dict[Crossing, PhaseCrossover]:
        """Each is enclosed once, so that the claims which share one agree to the last digit."""
        return {}

    def _crossover(self, crossing: Crossing) -> PhaseCrossover:
        if crossing not in self._crossovers:
            self._crossovers[crossing] = self._enclosed(crossing)
        return self._crossovers[crossing]

    def _enclosed(self, crossing: Crossing) -> PhaseCrossover:
        at = enclose(lambda bits: crossing.ball(bits).sqrt(), self.digits)
        if self._has_constant_gain:
            return PhaseCrossover(at, self._exactly(1 / self._gain_at_infinity))
        return PhaseCrossover(at, enclose(lambda bits: 1 / crossing.gain(bits), self.digits))

    def _end(self, bounding: Bounding, sign: int, pick: Any = min) -> Enclosure:
        """Return the gain margin of what bounds an interval of gains, times a sign."""
        margins = [self._crossover(x).gain_margin for x in bounding.crossings]
        if not margins:
            return self._exactly(sign / bounding.gain if bounding.gain else fmpq(0))
        if bounding.gain is not None:
            margins.append(self._exactly(1 / bounding.gain))
        end = margins[0]
        if len(margins) > 1:
            end = Enclosure(pick(m.lo for m in margins), pick(m.hi for m in margins))
        return end if sign > 0 else Enclosure(-end.hi, -end.lo)

    def _frequencies(self, figure: str) -> tuple[Enclosure, ...] | None:
        if figure == "delay_margin":
            return super()._frequencies(figure)
        if figure == "phase_margin":
            crossovers = self.gain_crossovers or ()
            angles = [x.phase_margin for x in crossovers]
            return tuple(crossovers[i].frequency for i in may_be_nearest(angles, angle_reach))
        if self._has_constant_gain or not self._has_nearest_gains:
            # Every crossover is as near as the first, or else L(0) = -1.
            return (self.phase_crossovers[0].frequency,)
        if figure != "gain_margin":
            return places(self._distances[_SCALES[figure]])
        listed, gains = self._surrounding.rising, self._nearest_gains
        found: list[Enclosure] = []
        for index in may_be_nearest([gains.lower, gains.upper], ratio_reach):
            crossings, gain = self._surrounding.upper if index else self._surrounding.lower
            found += [listed[x].frequency for x in crossings]
            if gain is not None:
                found += [
                    self._exactly(fmpq(0)) if gain == self._negative_gain_at_zero else INFINITE
                ]
        return tuple(sorted(found, key=lambda at: at.lo))

    @cached_property
    def _distances(self) -> dict[Scale, Distance]:
        """The last one found for each scale, which is the one that the claims rest on."""
        return {}

    def _least(self, scale: Scale, digits: int) -> Distance:
        _, lower, upper = self._surrounding
        found = least_distance(self._delayed, scale, lower.crossings + upper.crossings, digits)
        self._distances[scale] = found
        return found

    @cached_property
    def _distance(self) -> Distance:
        return self._least(PLAIN, self.digits)

    def _alpha(self, digits: int) -> Enclosure:
        return 2 * self._least(BALANCE, digits).enclosure

    def _brackets(self, crossings: Collection[Crossing]) -> list[dict[str, fmpq]]:
        # The enclosures hold all over the brackets that were narrowed for them.
        bits = accuracy_for(self.digits)
        while any(a[1] >= b[0] for a, b in pairwise(x.bracket(bits) for x in crossings)):
            bits *= 2
        return [{"lo": lo, "hi": hi} for lo, hi in (x.bracket(bits) for x in crossings)]

    def _gains_proof(self) -> dict[str, object]:
        gains = self._nearest_gains
        ends = min(gains.lower.hi, 1), max(gains.upper.lo, 1)
        least, most = (to_fmpq(Fraction(end)) for end in ends)
        band = gain_band(self._delayed.response, 1 / most, least)
        return {"band": cuts(band)} if band else {}

    def _proof(self) -> Mapping[str, object]:
        proof = self._delayed.count_proof()
        proof["brackets"] = self._brackets(self._claimed_crossovers)
        if self.closed_loop_stable:
            proof["gains"] = self._gains_proof()
            proof["distance"] = self._distance.proof()
            proof["complement"] = self._distances[COMPLEMENT].proof()
            proof["balance"] = self._distances[BALANCE].proof()
        elif self._has_nearest_gains:
            proof["nearest"] = {
                "phase_crossovers": self._with_zero(self._surrounding.rising),
                "ends": self._nearest_gains,
                "brackets": self._brackets(self._surrounding.rising),
                "gains": self._gains_proof(),
            }
        return proof

    def _stability_rows(self) -> list[Row]:
        outside = self.unstable_roots
        count = [("unstable roots", "infinitely many" if outside is None else str(outside))]
        return count * (outside != 0) + [("why", why) for why in self._delayed.causes("the gain")]

    def _stabilising_text(self) -> str | None:
        gains = self.gain_intervals
        return None if gains is None else gains_text([(x.lower, x.upper) for x in gains])

    @property
    def _reported_phase_crossovers(self) -> tuple[PhaseCrossover, ...]:
        """For a loop that is not stable, these are in the certificate's proof."""
        if not self._has_nearest_gains:
            return self.phase_crossovers
        return self._with_zero(self._surrounding.rising)

    def _crossover_rows(self) -> list[Row]:
        facts, is_constant = ["infinitely many"], self._has_constant_gain
        if limit := self._gain_at_infinity:
            verb = "are all" if is_constant else "tend to"
            facts.append(f"their gain margins {verb} {describe(self._exactly(1 / limit))}")
        if self._has_nearest_gains and not is_constant:
            lower, upper = self._nearest_gains.lower, self._nearest_gains.upper
            gap = f"between {describe(lower)} and" if lower.hi else "below"
            facts.append(f"none has a gain margin {gap} {describe(upper)}")
        return [*super()._crossover_rows(), ("further ones", "; ".join(facts))]

    def _margin_notes(self) -> dict[str, str]:
        gains = self._surrounding.upper
        is_limit = not gains.crossings and gains.gain == self._gain_at_infinity
        return {
            "stable gains": "the upper end is 1/|L(∞)|" if is_limit else "",
            "distance to -1": "1 - |L(∞)|" if self._distance.is_limit else "",
            "delay margin": "further delay, beyond the loop's own",
        }
