"""The peak gain (L-infinity norm) of a plant, and every frequency that attains it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from exactrir.algebra.algebraic import AlgebraicNumber, describe
from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.extremum import Extremum
from exactrir.algebra.half_plane import is_stable
from exactrir.frequency.axis import frequency
from exactrir.frequency.gain import squared_peak
from exactrir.limits import DEFAULT_DIGITS, checked_digits
from exactrir.modal.postponed import DeferredRational
from exactrir.reading.convert import as_plant
from exactrir.results.base import Result
from exactrir.results.report import Report, model_rows, plant_rows
from exactrir.systems.plant import Plant

if TYPE_CHECKING:
    from exactrir.modal.peak import ModalPeak


@dataclass(frozen=True)
class NormResult(Result):
    """`frequencies` lists every peak, rising; it is None when the gain is constant."""

    kind = "norm"
    claims = ("norm", "frequencies")

    plant: Plant
    norm: AlgebraicNumber
    frequencies: tuple[Enclosure, ...] | None
    _peak: "Extremum | ModalPeak" = field(repr=False, compare=False)
    digits: int = field(default=DEFAULT_DIGITS, repr=False, compare=False, kw_only=True)

    def __float__(self) -> float:
        return float(self.norm)

    def _problem(self) -> Mapping[str, object]:
        return self.plant.to_json()

    def _proof(self) -> Mapping[str, object]:
        return self._peak.proof()

    def report(self) -> Report:
        where = "every frequency"
        if self.frequencies is not None:
            where = ", ".join(f"ω = {describe(peak)}" for peak in self.frequencies)
        g = self.plant
        if g.mode_counts is not None:
            rows, stable = model_rows(g), g.mode_counts.outside == g.hidden_modes
        else:
            core = g.without_delay().core
            rows, stable = plant_rows(g), is_stable(core.den, core.order)
        rows.append(("attained at", where))
        if not stable:
            rows.append(("not stable", "this is the L∞ norm; the plant's H∞ norm is infinite"))
        norm = self.norm.near if isinstance(self.norm, DeferredRational) else self.norm
        return Report(f"The peak gain is {describe(norm)}.", rows)


def peak_gain(plant: object, *, digits: int = DEFAULT_DIGITS) -> NormResult:
    """Return the L-infinity norm of a plant, stable or not, with all its peak frequencies.

    The norm is infinite when a pole lies on the boundary; the peaks are then those poles.

    Parameters
    ----------
    plant
        Anything that `as_plant` accepts. A delay leaves the gain as it is.
    digits
        Enclosures have a relative width of at most 10^-digits.

    Returns
    -------
    NormResult
        `norm`, and the `frequencies` that attain it.

    Examples
    --------
    >>> peak_gain("1/(s^2 + s + 1)").norm.closed_form()
    '2√3/3'
    """
    digits = checked_digits(digits)
    g = as_plant(plant)
    if g.model is not None:
        return _of_model(g, digits)
    return _result(g, squared_peak(g.without_delay().core), digits)


def _of_model(g: Plant, digits: int) -> NormResult:
    from exactrir.modal.exact import squared_peak_or_poles
    from exactrir.modal.peak import modal_peak

    peak = modal_peak(g)
    if peak is None:
        return _result(g, squared_peak_or_poles(g.core), digits)
    if (enclosed := peak.enclosed(digits)) is None:
        return _result(g, peak.exact, digits)
    return NormResult(g, enclosed[0], enclosed[1:], peak, digits=digits)


def _result(g: Plant, peak: Extremum, digits: int) -> NormResult:
    norm = AlgebraicNumber.square_root(peak.value, digits)
    if peak.points is None:
        return NormResult(g, norm, None, peak, digits=digits)
    frequencies = tuple(frequency(x, g.dt, digits) for x in peak.points)
    return NormResult(g, norm, frequencies, peak, digits=digits)
