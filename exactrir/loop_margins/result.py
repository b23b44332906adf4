"""The margins of a rational loop under negative feedback."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from flint import fmpq_poly, fmpz_poly

from exactrir.algebra.algebraic import AlgebraicNumber, describe
from exactrir.algebra.descartes import cuts
from exactrir.algebra.enclosure import INFINITE, Enclosure
from exactrir.algebra.extremum import Extremum, best_of
from exactrir.algebra.polynomials import ONE, X
from exactrir.algebra.values import INFINITY, ORIGIN, Point, Value
from exactrir.errors import InputError
from exactrir.frequency import crossovers
from exactrir.frequency.axis import frequency
from exactrir.frequency.loop import closed_loop_proof, closes_stably, is_well_posed, unstable_roots
from exactrir.frequency.response import Response, response
from exactrir.loop_margins.delay_margin import LeastDelay, delay_margin
from exactrir.loop_margins.disk import DiskMargin, disk_margin
from exactrir.loop_margins.nearest import nearest_gains, nearest_phases
from exactrir.loop_margins.report import (
    Row,
    brief,
    decibels,
    disk_text,
    gain_text,
    phase_text,
    place_text,
    samples_text,
)
from exactrir.loop_margins.searches import EXACT, Searches
from exactrir.loop_margins.whole_samples import whole_samples
from exactrir.results.base import Result
from exactrir.results.report import Report, loop_rows
from exactrir.systems.family import Family
from exactrir.systems.plant import Plant

if TYPE_CHECKING:
    from exactrir.families.result import RangeResult

# Past this, the stabilising gains would take far longer than the rest of the report.
_MOST_ORDER_OF_GAINS = 60
_UNBOUNDED = Value.at(X, ONE, INFINITY)
# The figures that belong to a frequency, by their labels in the report.
_FIGURES = {
    "gain margin": "gain_margin",
    "phase margin": "phase_margin",
    "distance to -1": "stability_margin",
    "peak of S": "sensitivity_peak",
    "peak of T": "complementary_peak",
    "disk margin": "disk_margin",
    "delay margin": "delay_margin",
    "small-gain bound": "delay_margin_bound",
}


@dataclass(frozen=True)
class GainCrossover:
    """A frequency where |L| = 1. The phase margin is in degrees, in (-180, 180]."""

    frequency: Enclosure
    phase_margin: Enclosure


@dataclass(frozen=True)
class PhaseCrossover:
    """A frequency where L is finite, real and negative. The gain margin is the ratio -1/L."""

    frequency: Enclosure
    gain_margin: Enclosure


@dataclass(frozen=True)
class StableGains:
    """kL closes stably for every k strictly between the ends."""

    lower: Enclosure
    upper: Enclosure


@dataclass(frozen=True)
class MarginsResult(Result):
    """The margins of `loop`, the product of `plant` and `controller` if there is one.

    Each margin is computed when first read. With no delay in the loop, the gain margins, the
    stable gains and `stability_margin` are exact `AlgebraicNumber`s.
    """

    kind = "margins"
    format_version = 2
    claims = (
        "closed_loop_stable",
        "unstable_roots",
        "gain_crossovers",
        "phase_crossovers",
        "stable_gains",
        "stability_margin",
        "delay_margin",
        "delay_margin_bound",
        "covers_whole_samples",
        "whole_samples",
        "gain_margin",
        "phase_margin",
        "sensitivity_peak",
        "complementary_peak",
        "disk_margin",
    )

    loop: Plant
    plant: Plant = field(repr=False)
    controller: Plant | None = field(repr=False)
    digits: int = field(repr=False)

    @cached_property
    def _searches(self) -> Searches:
        loop, plant, controller = self.loop, self.plant, self.controller
        # A model that is a plain gain takes on its controller's time domain, but its modes do not.
        if plant.model is None or plant.dt != loop.dt or loop.delay:
            return EXACT
        # `dataclasses.replace` may have put in another loop.
        is_plain = controller is None and loop.model is plant.model
        if not is_plain and loop != (plant if controller is None else plant * controller):
            return EXACT
        from exactrir.loop_margins.guided import guided_searches

        return guided_searches(plant.model, controller, loop.is_discrete) or EXACT

    @property
    def is_stable_by_modes(self) -> bool:
        """For the engine: whether a large model's modes prove the closed loop stable."""
        return self._searches.proves_stability

    @cached_property
    def closed_loop_stable(self) -> bool:
        """Whether every closed-loop mode is stable, hidden ones included."""
        return self.is_stable_by_modes or closes_stably(self._rational)

    @cached_property
    def unstable_roots(self) -> int | None:
        """The number of closed-loop roots outside the boundary; None if it is infinite."""
        return 0 if self.closed_loop_stable else unstable_roots(self._rational)

    @cached_property
    def gain_crossovers(self) -> tuple[GainCrossover, ...] | None:
        """Every frequency where |L| = 1, rising; None for an all-pass loop."""
        if self._gain_points is None:
            return None
        return tuple(map(self._gain_crossover, self._gain_points))

    @cached_property
    def phase_crossovers(self) -> tuple[PhaseCrossover, ...] | None:
        """Every frequency where L is real and negative, rising; None if they fill an interval."""
        if self._phase_points is None:
            return None
        return tuple(map(self._phase_crossover, self._phase_points))

    @cached_property
    def stable_gains(self) -> StableGains | None:
        """The largest interval of gains k > 0 around 1 that keeps the loop stable."""
        if not self.closed_loop_stable:
            return None
        below: list[Value] = []
        above: list[Value] = []
        for gain in crossovers.critical_gains(self._response, self._phase_points):
            (below if gain.compare_rational(1) < 0 else above).append(gain)
        lower = below[best_of(below, 1)[0]] if below else Value.of(0)
        upper = above[best_of(above, -1)[0]] if above else _UNBOUNDED
        return StableGains(*(AlgebraicNumber.of(end, self.digits) for end in (lower, upper)))

    @cached_property
    def stability_margin(self) -> Enclosure | None:
        """The least distance of the loop from -1."""
        if not self.closed_loop_stable:
            return None
        return AlgebraicNumber.square_root(self._squared_distance.value, self.digits)

    @cached_property
    def delay_margin(self) -> Enclosure | None:
        """The least delay that destabilises the loop, as a real number in discrete time too."""
        return self._least_delay.delay if self.closed_loop_stable else None

    @cached_property
    def delay_margin_bound(self) -> AlgebraicNumber | None:
        """The small-gain lower bound 1/‖sT‖ with T = L/(1 + L); None in discrete time."""
        if not self.closed_loop_stable or self.loop.is_discrete:
            return None
        return AlgebraicNumber.square_root(self._squared_rate.value.reciprocal(), self.digits)

    @property
    def covers_whole_samples(self) -> bool | None:
        """Whether every whole number of samples below `delay_margin` is proved to be stable.

        That needs a gain of at most 1 at the Nyquist frequency. None in continuous time.
        """
        if not self.closed_loop_stable or not self.loop.is_discrete:
            return None
        return crossovers.gain_excess_at_end(self._response) <= 0

    @cached_property
    def whole_samples(self) -> int | float | None:
        """The greatest k such that every delay of 0 to k samples is stable; it may be `math.inf`.

        None in continuous time, and where it is undecided.
        """
        if not self.closed_loop_stable or not self.loop.is_discrete:
            return None
        return whole_samples(self.loop.core, self._response, self._gain_points)

    @cached_property
    def gain_margin(self) -> Enclosure | None:
        """The ratio with the least |log|. None if phase crossovers fill an interval."""
        if not (points := self._gain_margin_points):
            return None if points is None else INFINITE
        return self._phase_crossover(self._nearest_phase_points[0]).gain_margin

    @cached_property
    def phase_margin(self) -> Enclosure | None:
        """The angle with the least modulus, in degrees. None if the gain is 1 everywhere."""
        if not (points := self._gain_points):
            return None if points is None else INFINITE
        return self._gain_crossover(self._nearest_gain_points[0]).phase_margin

    @cached_property
    def sensitivity_peak(self) -> Enclosure | None:
        """‖1/(1 + L)‖."""
        if not self.closed_loop_stable:
            return None
        return AlgebraicNumber.square_root(self._squared_distance.value.reciprocal(), self.digits)

    @cached_property
    def complementary_peak(self) -> Enclosure | None:
        """‖L/(1 + L)‖."""
        if not self.closed_loop_stable:
            return None
        return AlgebraicNumber.square_root(self._squared_complement.value, self.digits)

    @cached_property
    def disk_margin(self) -> DiskMargin | None:
        """α = 1/‖1/(1 + L) - 1/2‖, and the gains and the angle that it covers."""
        return disk_margin(self._alpha, self.digits) if self.closed_loop_stable else None

    def _alpha(self, digits: int) -> Enclosure:
        square = self._squared_balance.value.reciprocal()
        is_two = square.compare_rational(4) == 0
        return AlgebraicNumber.square_root(Value.of(4) if is_two else square, digits)

    @cached_property
    def stabilising_gains(self) -> "RangeResult | None":
        """Every interval of real gains k for which kL closes stably, with its own certificate.

        None for a plain gain, past order 60 or the limits of `parameter_range`, and with a delay,
        where `gain_intervals` has them.
        """
        from exactrir.families.analysis import parameter_range

        if self.loop.delay or not 0 < self.loop.ratio.den.degree() <= _MOST_ORDER_OF_GAINS:
            return None
        num, den = (p.coeffs() for p in (self.loop.ratio.num, self.loop.ratio.den))
        rows = tuple(fmpq_poly([0, c]) for c in num), tuple(fmpq_poly([c]) for c in den)
        try:
            family = Family(*rows, "k", self.loop.dt, is_system=True)
            return parameter_range(family, of="closed-loop", digits=self.digits)
        except InputError:
            return None

    @cached_property
    def gain_intervals(self) -> tuple[StableGains, ...] | None:
        """Every widest open interval of real gains k for which kL closes stably, rising.

        With a delay too. They are proved, but are no part of this result's certificate. None where
        they are not computed.
        """
        if (gains := self.stabilising_gains) is None:
            return None
        return tuple(StableGains(each.lower, each.upper) for each in gains.intervals)

    def frequencies_of(self, figure: str) -> tuple[Enclosure, ...] | None:
        """Return where a margin or a peak is attained. It is proved, but is in no certificate.

        Parameters
        ----------
        figure
            The name of an attribute, such as "gain_margin" or "sensitivity_peak".

        Returns
        -------
        tuple of Enclosure, or None
            Rising enclosures, of which at least one holds such a frequency; there are several only
            in a tie or a near one. Infinity stands for a limit. Empty if the figure is None or no
            crossover bounds it, and None if every frequency attains it.

        Examples
        --------
        >>> from exactrir import margins
        >>> margins("1/(s + 1)^3").frequencies_of("gain_margin")[0].closed_form()
        '√3'
        """
        if figure not in _FIGURES.values():
            raise InputError(f"the figure must be one of {', '.join(_FIGURES.values())}")
        return () if getattr(self, figure) is None else self._frequencies(figure)

    def _frequencies(self, figure: str) -> tuple[Enclosure, ...] | None:
        points = self._points(figure)
        if points is None:
            return None
        return tuple(frequency(x, self.loop.dt, self.digits) for x in points)

    def _points(self, figure: str) -> Sequence[Point] | None:
        match figure:
            case "gain_margin":
                return None if self._phase_points is None else self._nearest_phase_points[:1]
            case "phase_margin":
                return self._nearest_gain_points[:1]
            case "delay_margin":
                return self._least_delay.points
            case "delay_margin_bound":
                return self._squared_rate.points
            case "complementary_peak":
                return self._squared_complement.points
            case "disk_margin":
                return self._squared_balance.points
        return self._squared_distance.points

    @cached_property
    def _nearest_phase_points(self) -> list[Point]:
        points = self._gain_margin_points
        return [points[i] for i in nearest_gains(self._response, points)[0]] if points else []

    @cached_property
    def _nearest_gain_points(self) -> list[Point]:
        points = self._gain_points
        return [points[i] for i in nearest_phases(self._response, points)[0]] if points else []

    @cached_property
    def _least_delay(self) -> LeastDelay:
        return delay_margin(self._response, self._gain_points, self.loop.dt, self.digits)

    def _gain_crossover(self, point: Point) -> GainCrossover:
        # A margin needs more of the point than its frequency does, so it goes first.
        margin = crossovers.phase_margin(self._response, point, self.digits)
        return GainCrossover(frequency(point, self.loop.dt, self.digits), margin)

    def _phase_crossover(self, point: Point) -> PhaseCrossover:
        margin = AlgebraicNumber.of(crossovers.gain_margin(self._response, point), self.digits)
        return PhaseCrossover(frequency(point, self.loop.dt, self.digits), margin)

    @property
    def _rational(self) -> Plant:
        return self.loop.without_delay()

    @cached_property
    def _response(self) -> Response:
        return response(self._rational.core)

    @cached_property
    def _gain_points(self) -> list[Point] | None:
        return crossovers.gain_crossovers(
            self._response, self.loop.is_discrete, self._searches.unit_gain_roots
        )

    @cached_property
    def _phase_points(self) -> list[Point] | None:
        return crossovers.phase_crossovers(self._response, self._searches.real_axis_roots)

    @property
    def _gain_margin_points(self) -> list[Point] | None:
        """A constant has one gain margin, although it is negative at every frequency."""
        is_constant = self._phase_points is None and self.loop.order == 0
        return [ORIGIN] if is_constant else self._phase_points

    @property
    def _closed_squared(self) -> fmpz_poly:
        """|num + den|² on the boundary."""
        loop = self._response
        return loop.num_squared + 2 * loop.real + loop.den_squared

    @cached_property
    def _squared_distance(self) -> Extremum:
        return self._searches.distance(self._closed_squared, self._response.den_squared)

    @cached_property
    def _squared_rate(self) -> Extremum:
        """The peak of |sT|²."""
        return self._searches.rate(self._response.num_squared.left_shift(1), self._closed_squared)

    @cached_property
    def _squared_complement(self) -> Extremum:
        return self._searches.peak(self._response.num_squared, self._closed_squared, 0)

    @cached_property
    def _squared_balance(self) -> Extremum:
        """The peak of |S - 1/2|²."""
        closed = self._closed_squared
        return self._searches.peak(closed - 4 * self._response.real, 4 * closed, 0.5)

    def _problem(self) -> Mapping[str, object]:
        if self.controller is None:
            return self.loop.to_json()
        return {**self.plant.to_json(), "dt": self.loop.dt, "controller": self.controller}

    def _proof(self) -> Mapping[str, object]:
        loop = self._response
        proof = closed_loop_proof(self.plant, self.controller)
        if self._gain_points is not None:
            proof["unit_gain"] = cuts(crossovers.gain_excess(loop))
        if not loop.imaginary.is_zero():
            proof["imaginary_part"] = cuts(loop.imaginary)
        elif not loop.real.is_zero():
            proof["real_part"] = cuts(loop.real)
        if self.closed_loop_stable:
            proof["distance"] = self._squared_distance.proof()
            proof["complement"] = self._squared_complement.proof()
            proof["balance"] = self._squared_balance.proof()
            if not self.loop.is_discrete:
                proof["rate"] = self._squared_rate.proof()
        for name, nearest, points in (
            ("gain_tie", nearest_gains, self._gain_margin_points),
            ("phase_tie", nearest_phases, self._gain_points),
        ):
            if points and len((found := nearest(loop, points))[0]) > 1:
                proof[name] = found[1].as_root().poly
        return proof

    def report(self) -> Report:
        rows = loop_rows(self.loop, self.plant, self.controller) + self._stability_rows()
        headline = f"The closed loop is {'stable' if self.closed_loop_stable else 'not stable'}."
        rows += self._stabilising_rows() + self._main_rows()
        return Report(headline, rows + self._crossover_rows() + self._margin_rows())

    def _stability_rows(self) -> list[Row]:
        rows = [] if is_well_posed(self._rational) else [("ill-posed", "1 + L is 0 at infinity")]
        return rows + [("unstable roots", str(self.unstable_roots))] * bool(self.unstable_roots)

    def _stabilising_text(self) -> str | None:
        return None if (gains := self.stabilising_gains) is None else gains.in_words()

    def _stabilising_rows(self) -> list[Row]:
        if self.closed_loop_stable:
            return []
        if (text := self._stabilising_text()) is not None:
            return [("kL is stable for", text)]
        return [("stabilising gains", "not computed: past the limits")] * (self.loop.order > 0)

    def _main_rows(self) -> list[Row]:
        """The margins of a loop that is not stable are no safety, so they say so."""
        gain, phase = self.gain_margin, self.phase_margin
        rows = [] if gain is None else [("gain margin", gain_text(gain))]
        rows += [] if phase is None else [("phase margin", phase_text(phase))]
        caveat = ", but not stable" * (not self.closed_loop_stable)
        places = [self._place(label).replace(",", ";", bool(caveat)) for label, _ in rows]
        return [(x, text + caveat + at) for (x, text), at in zip(rows, places, strict=True)]

    def _place(self, label: str) -> str:
        if label == "delay margin" and self._least_delay.delay.hi == 0:
            return ""  # Its note says where.
        return place_text(self.frequencies_of(_FIGURES[label])) if label in _FIGURES else ""

    @property
    def _reported_phase_crossovers(self) -> tuple[PhaseCrossover, ...] | None:
        return self.phase_crossovers

    def _crossover_rows(self) -> list[Row]:
        gain = [
            f"ω = {describe(crossover.frequency)}, phase margin {crossover.phase_margin}°"
            for crossover in self.gain_crossovers or ()
        ] or ["every frequency" if self.gain_crossovers is None else "none"]
        phase = [
            f"ω = {describe(crossover.frequency)}, gain margin {describe(crossover.gain_margin)}"
            for crossover in self._reported_phase_crossovers or ()
        ] or ["a whole interval of frequencies" if self.phase_crossovers is None else "none"]
        return [("gain crossover", text) for text in gain] + [("phase crossover", t) for t in phase]

    def _margin_rows(self) -> list[Row]:
        gains, distance, delay = self.stable_gains, self.stability_margin, self.delay_margin
        if gains is None or distance is None or delay is None:
            return []
        rows = [
            ("stable gains", f"{describe(gains.lower)} < k < {describe(gains.upper)}"),
            ("distance to -1", describe(distance)),
            *self._peak_rows(),
            ("delay margin", str(delay)),
        ]
        if self.delay_margin_bound is not None:
            rows.append(("small-gain bound", describe(self.delay_margin_bound)))
        notes = {"small-gain bound": "1/‖sT‖", **self._margin_notes()}
        rows = [(k, f"{text}  ({notes[k]})" if notes.get(k) else text) for k, text in rows]
        rows = [(label, text + self._place(label)) for label, text in rows]
        if self.loop.is_discrete:
            rows.append(("whole samples", samples_text(self.whole_samples)))
        return rows

    def _peak_rows(self) -> list[Row]:
        peaks = ("peak of S", self.sensitivity_peak), ("peak of T", self.complementary_peak)
        rows = [(k, f"{brief(x)}  ({decibels(x)})") for k, x in peaks if x is not None]
        return rows + ([("disk margin", disk_text(self.disk_margin))] if self.disk_margin else [])

    def _margin_notes(self) -> dict[str, str]:
        if self.delay_margin is not None and self.delay_margin.hi == 0:
            end = "the Nyquist frequency" if self.loop.is_discrete else "high frequency"
            return {"delay margin": f"the gain is not below 1 at {end}"}
        return {"delay margin": "the delay taken as a real number" * self.loop.is_discrete}
