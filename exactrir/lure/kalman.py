"""Exact counterexamples to the Kalman conjecture in discrete time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction

from flint import fmpq

from exactrir.algebra.algebraic import describe
from exactrir.algebra.rationals import decimal_text, round_to_digits, to_fmpq
from exactrir.algebra.values import Value
from exactrir.errors import InputError, UndecidedError
from exactrir.limits import DEFAULT_DIGITS
from exactrir.lure import loop
from exactrir.lure.bracket import DEFAULT_TAPS, Effort
from exactrir.lure.existence import searched_existence
from exactrir.lure.multiplier import Multiplier
from exactrir.lure.orbit import Curve, Orbit, sustained
from exactrir.lure.positivity import positivity_proof
from exactrir.lure.single_frequency import best_frequency, excluding_sinusoids
from exactrir.results.base import Result
from exactrir.results.progress import Progress, silent
from exactrir.results.report import Report, abridged
from exactrir.systems.numbers import Number
from exactrir.systems.origin import Note
from exactrir.systems.plant import Plant


class KalmanReason(StrEnum):
    """Why a counterexample was found, or was not."""

    PERIODIC_ORBIT = "periodic_orbit"
    MULTIPLIER_EXISTS = "multiplier_exists"
    PAST_NYQUIST = "past_nyquist"
    UNDECIDED = "undecided"


_HEADLINES = {
    KalmanReason.MULTIPLIER_EXISTS: "There is no counterexample: a multiplier proves stability.",
    KalmanReason.PAST_NYQUIST: (
        "No counterexample was found. The slope is not below the Nyquist value, "
        "so a linear gain already leaves the loop unstable."
    ),
    KalmanReason.UNDECIDED: (
        "Undecided: no single frequency gives a periodic orbit, and no multiplier was found."
    ),
}


@dataclass(frozen=True)
class KalmanResult(Result):
    """If `found`, every slope of `nonlinearity` is a stable gain, and yet `orbit` never decays.

    `bool()` is false only if a multiplier rules a counterexample out. Where there is neither, it
    raises `UndecidedError`.
    """

    kind = "kalman"
    claims = ("found", "reason", "nonlinearity", "orbit")

    plant: Plant
    odd: bool
    slope: Fraction
    reason: KalmanReason
    nonlinearity: Curve | None = None
    orbit: Orbit | None = None
    _multiplier: Multiplier | None = field(default=None, repr=False)
    _unused: tuple[Note, ...] = field(default=(), repr=False, compare=False)

    @property
    def found(self) -> bool:
        return self.orbit is not None

    def __bool__(self) -> bool:
        # Only a multiplier proves that there is none. Past the Nyquist value one may yet exist.
        if not self.found and self.reason is not KalmanReason.MULTIPLIER_EXISTS:
            raise UndecidedError(
                f"no counterexample was found, and none is ruled out ({self.reason}); "
                "read `found` and `reason`"
            )
        return self.found

    def _problem(self) -> Mapping[str, object]:
        return loop.loop_problem(self.plant, self.odd, self.slope)

    def _proof(self) -> Mapping[str, object]:
        proof: dict[str, object] = {"stability": loop.stability_proof(self.plant)}
        if self._multiplier is not None:
            positive = positivity_proof(self.plant, self._multiplier, loop.shift_of(self.slope))
            proof |= {"multiplier": self._multiplier, "positive": positive}
        elif self.reason is not KalmanReason.UNDECIDED:
            proof["nyquist"] = loop.nyquist_proof(self.plant)
        return proof

    def report(self) -> Report:
        nyquist = loop.slope_of(loop.nyquist_shift(self.plant), DEFAULT_DIGITS)
        rows = [*loop.loop_rows(self.plant, self.odd, self.slope), *self._unused]
        rows.append(("Nyquist value", describe(nyquist)))
        if self._multiplier is not None:
            rows.append(("multiplier", self._multiplier.summary()))
        if self.orbit is None or self.nonlinearity is None:
            return Report(_HEADLINES[self.reason], rows)
        points = " ".join(f"({_rounded(point)})" for point in self.nonlinearity)
        rows += [
            ("φ, rounded", abridged(points)),
            ("input, rounded", abridged(_rounded(self.orbit.input))),
            ("output, rounded", abridged(_rounded(self.orbit.output))),
        ]
        period = len(self.orbit.input)
        return Report(
            f"The Kalman conjecture fails: the loop has an orbit of period {period}.", rows
        )


def _rounded(values: tuple[Fraction, ...]) -> str:
    return ", ".join(decimal_text(round_to_digits(to_fmpq(value), 5)) for value in values)


def _counterexample(plant: Plant, odd: bool, shift: fmpq) -> tuple[Curve, Orbit] | None:
    states = excluding_sinusoids(plant, odd, shift)
    return next(filter(None, (sustained(plant, state, odd, shift) for state in states)), None)


def _shift_with_an_orbit(plant: Plant, odd: bool, nyquist: Value) -> fmpq | None:
    """Return a shift between the Nyquist value's and the single-frequency bound's, if they part."""
    single = best_frequency(plant, odd)[1]
    low, high = (loop.slope_of(shift, 2 * DEFAULT_DIGITS) for shift in (single, nyquist))
    return (loop.shift_of(low.hi) + loop.shift_of(high.lo)) / 2 if low.hi < high.lo else None


def kalman_counterexample(
    plant: object,
    slope: Number,
    odd: bool = False,
    *,
    max_taps: int = DEFAULT_TAPS,
    progress: Progress = silent,
) -> KalmanResult:
    """Find a nonlinearity whose slopes are all stable gains, and a periodic orbit of its loop.

    One is found at every slope above the single-frequency bound of `zames_falb`, if that bound is
    below the Nyquist value.

    Parameters
    ----------
    plant
        A stable discrete plant, in negative feedback.
    slope
        The nonlinearity's slopes lie from 0 to this, and also below the Nyquist value.
    odd
        The nonlinearity must be odd.
    max_taps, progress
        As for `zames_falb`. Without an orbit, a multiplier is sought to prove that none exists.

    Returns
    -------
    KalmanResult
        If `found`, it holds the `nonlinearity` and the `orbit`. `bool()` is false only if a
        multiplier rules a counterexample out, and raises `UndecidedError` if there is neither.

    Examples
    --------
    >>> result = kalman_counterexample("0.1z/(z - 0.9)^2", 14)
    >>> print(result.found, result.reason)
    True periodic_orbit
    """
    loop.check_class(odd)
    effort, k = Effort(max_taps, 0), loop.positive_or_infinite(slope, "the slope")
    if isinstance(k, float):
        raise InputError("the slope must be finite")
    g, shift = loop.stable_plant(plant), loop.shift_of(k)
    nyquist = loop.nyquist_shift(g)
    past_nyquist = nyquist.compare_rational(shift) >= 0
    working = _shift_with_an_orbit(g, odd, nyquist) if past_nyquist else shift
    if working is not None and (example := _counterexample(g, odd, working)):
        unused = effort.unused("there is an orbit, so no multiplier is sought")
        return KalmanResult(g, odd, k, KalmanReason.PERIODIC_ORBIT, *example, _unused=unused)
    if past_nyquist:
        unused = effort.unused("past the Nyquist value no multiplier is sought")
        return KalmanResult(g, odd, k, KalmanReason.PAST_NYQUIST, _unused=unused)
    multiplier = searched_existence(g, odd, k, effort, progress).multiplier
    if multiplier is None:
        return KalmanResult(g, odd, k, KalmanReason.UNDECIDED)
    return KalmanResult(g, odd, k, KalmanReason.MULTIPLIER_EXISTS, _multiplier=multiplier)
