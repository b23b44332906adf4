"""The largest slope for which a Zames-Falb multiplier exists, bracketed from both sides."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from flint import fmpq

from exactrir.algebra.algebraic import AlgebraicNumber, describe
from exactrir.algebra.enclosure import Enclosure, End
from exactrir.algebra.number_text import shown_digits
from exactrir.algebra.rationals import ball_ends, round_to_digits, to_fmpq, to_fraction
from exactrir.errors import InputError
from exactrir.limits import DEFAULT_DIGITS, whole_number
from exactrir.lure import loop
from exactrir.lure.bracket import DEFAULT_PERIOD, DEFAULT_TAPS, Bracket, Effort, narrowed
from exactrir.lure.multiplier import Multiplier
from exactrir.lure.periodic import Signal, signal_proof
from exactrir.lure.phase_limit import angle_text
from exactrir.lure.positivity import positivity_proof
from exactrir.lure.single_frequency import SingleFrequency, best_frequency, single_frequency
from exactrir.results.base import Result
from exactrir.results.options import no_effect
from exactrir.results.progress import Progress, silent
from exactrir.results.report import Report
from exactrir.systems.numbers import Number, exact_number
from exactrir.systems.origin import Note
from exactrir.systems.plant import Plant

DEFAULT_GAP = "1e-6"
MAX_ACCURACY = 1000
_SLOPE_DIGITS = 14


@dataclass(frozen=True)
class ZamesFalbResult(Result):
    """`multiplier` is valid at every slope up to `slope.lo`, and none exists from `slope.hi` on.

    `nyquist` is the least gain that destabilises the linear loop, and `circle` the slope that the
    circle criterion reaches.
    """

    kind = "zames-falb"
    claims = ("slope", "multiplier", "nyquist", "circle", "single_frequency")

    plant: Plant
    odd: bool
    slope: Enclosure
    multiplier: Multiplier
    nyquist: AlgebraicNumber
    circle: AlgebraicNumber
    single_frequency: SingleFrequency
    requested_gap: Fraction
    _signal: Signal | None = field(repr=False)
    _unused: tuple[Note, ...] = field(default=(), repr=False, compare=False)
    digits: int = field(default=DEFAULT_DIGITS, repr=False, compare=False, kw_only=True)

    @property
    def gap(self) -> End:
        """The bracket's relative width (hi - lo)/lo."""
        return _gap(self.slope)

    def _problem(self) -> Mapping[str, object]:
        return loop.loop_problem(self.plant, self.odd)

    def _proof(self) -> Mapping[str, object]:
        proof: dict[str, object] = {
            "stability": loop.stability_proof(self.plant),
            "nyquist": loop.nyquist_proof(self.plant),
            "circle": loop.circle_proof(self.plant),
            "positive": positivity_proof(self.plant, self.multiplier, loop.shift_of(self.slope.lo)),
        }
        return proof | signal_proof(self._signal)

    def report(self) -> Report:
        single, where = self.single_frequency, angle_text(self.single_frequency.frequency)
        bound = "none found" if single.bound.lo == math.inf else f"{single.bound} at ω = {where}"
        rows = [
            *loop.loop_rows(self.plant, self.odd),
            *self._unused,
            ("circle criterion", describe(self.circle)),
            ("Nyquist value", describe(self.nyquist)),
            ("one-frequency bound", bound),
        ]
        if self._signal is not None:
            rows.append(("upper end", f"from a signal of period {len(self._signal)}"))
        rows.append(("multiplier", self.multiplier.summary()))
        if self.slope.lo == math.inf:
            return Report("The slope is unbounded: one multiplier suits every slope.", rows)
        gap = "no upper bound was found"
        if self.gap != math.inf:
            gap = f"at most {_end_text(self.gap, 1, 2)}"
        if self.gap > self.requested_gap:
            gap += "; the limits on taps and period ended the search"
        # Both ends are shown, since each is a result of its own.
        lo, hi = (_end_text(end, side) for end, side in ((self.slope.lo, -1), (self.slope.hi, 1)))
        headline = f"The largest slope with a multiplier lies in [{lo}, {hi}]."
        return Report(headline, [*rows, ("relative gap", gap)])


def _end_text(end: End, direction: int, digits: int = 11) -> str:
    if not isinstance(end, float):
        end = to_fraction(round_to_digits(to_fmpq(end), shown_digits(digits), direction))
    return loop.end_text(end)


def _gap(slope: Enclosure) -> End:
    if slope.hi == math.inf:
        return Fraction(0) if slope.lo == math.inf else math.inf
    return (slope.hi - slope.lo) / slope.lo


def _slopes(bracket: Bracket) -> Enclosure:
    """Round the bracket outward to short slopes. The multiplier is strictly positive at `lo`."""
    if bracket.reached.sign() <= 0:
        return Enclosure(math.inf, math.inf)
    above = ball_ends(bracket.reached.ball(64))[1] * (1 + fmpq(1, 2**64))
    lo = round_to_digits(1 / above, _SLOPE_DIGITS, -1)
    if bracket.excluded <= 0:
        return Enclosure.between(lo, math.inf)
    hi = 1 / bracket.excluded
    return Enclosure.between(lo, round_to_digits(hi, _SLOPE_DIGITS, 1) if bracket.signal else hi)


def zames_falb(
    plant: object,
    odd: bool = False,
    *,
    gap: Number = DEFAULT_GAP,
    max_taps: int = DEFAULT_TAPS,
    max_period: int = DEFAULT_PERIOD,
    digits: int = DEFAULT_DIGITS,
    progress: Progress = silent,
) -> ZamesFalbResult:
    """Bracket the largest slope k for which a Zames-Falb multiplier proves a loop stable.

    The loop is the plant in negative feedback with any static nonlinearity of slope in [0, k].

    Parameters
    ----------
    plant
        A stable discrete plant of order at most 100, as anything that `as_plant` accepts.
    odd
        The nonlinearity is known to be odd.
    gap
        The search stops once (hi - lo)/lo is at most this.
    max_taps, max_period
        It also stops at this many taps on each side of the multiplier (at most 400) and this
        period of the signal (at most 5040).
    digits
        Enclosures other than the bracket have a relative width of at most 10^-digits.
    progress
        Receives a line at each step of the search.

    Returns
    -------
    ZamesFalbResult
        Its `multiplier` is valid at every slope up to `slope.lo`, and none exists from `slope.hi`
        on.

    Examples
    --------
    >>> result = zames_falb("0.1z/(z - 0.9)^2", gap="0.01")
    >>> 12.8 < result.slope.lo < result.slope.hi < 13.1
    True
    >>> round(float(result.circle), 2), round(float(result.nyquist), 2)
    (0.79, 36.1)
    """
    # The checker's series for the sine and cosine cannot afford more.
    digits = whole_number(digits, "digits", 1, MAX_ACCURACY)
    loop.check_class(odd)
    effort, wanted = Effort(max_taps, max_period), exact_number(gap, name="the gap")
    if wanted <= 0:
        raise InputError("the gap must be positive")
    g = loop.stable_plant(plant)
    # Asking for few digits must not widen the bracket, whose upper end may be one of these.
    asked, digits = digits, max(digits, DEFAULT_DIGITS)
    circle, nyquist = loop.circle_shift(g), loop.slope_of(loop.nyquist_shift(g), digits)
    single = single_frequency(*best_frequency(g, odd), digits)
    start = Bracket(Multiplier(), circle, loop.shift_of(min(single.bound.hi, nyquist.hi)))

    def goal(bracket: Bracket) -> fmpq:
        return bracket.excluded * (1 + min(wanted, fmpq(1)) / 10)

    tolerance = float(min(wanted, fmpq(1, 100))) / 10
    for bracket in narrowed(g, odd, start, goal, tolerance, effort, progress):
        if _gap(slope := _slopes(bracket)) <= to_fraction(wanted):
            break
    circle_slope, requested = loop.slope_of(circle, digits), to_fraction(wanted)
    why = "the circle criterion already holds at every slope" if circle.sign() <= 0 else None
    unused = no_effect(why, gap=requested != Fraction(DEFAULT_GAP)) + effort.unused(why)
    multiplier, signal = bracket.multiplier, bracket.signal
    return ZamesFalbResult(
        g,
        odd,
        slope,
        multiplier,
        nyquist,
        circle_slope,
        single,
        requested,
        signal,
        unused,
        digits=asked,
    )
