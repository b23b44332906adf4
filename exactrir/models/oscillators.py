"""What the oscillators share. Their plant g_e depends on the perturbation's static gain e."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from flint import fmpq, fmpq_poly

from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.rationals import to_fmpq
from exactrir.basics.norm import peak_gain
from exactrir.errors import InputError
from exactrir.instability.analysis import rir
from exactrir.limits import checked_digits
from exactrir.models.rounding import designed_for, positive
from exactrir.reading.convert import rational_plant
from exactrir.systems.numbers import exact_number
from exactrir.systems.plant import Plant

_SCAN_STEPS = 50


@dataclass(frozen=True, eq=False)
class Simulation:
    """A floating-point trajectory: NumPy arrays of `time`, and of `states` with one row each.

    `approximations` says in words how the equations that were run differ from the model's.
    """

    note: ClassVar[str] = "an illustration in floating point, not a proof"

    time: Any
    states: Any
    names: tuple[str, ...]
    approximations: tuple[str, ...] = ()

    def swing(self, start: float, end: float) -> float:
        """Return the first state's range between two fractions of the run."""
        part = self.states[0, int(start * len(self.time)) : int(end * len(self.time))]
        return float(part.max() - part.min())

    def __repr__(self) -> str:
        caveats = "; ".join([self.note, *self.approximations])
        return f"<Simulation of {', '.join(self.names)}: {caveats}>"


def static_gain_limit(model: Callable[[Fraction], Plant], sign: int, digits: int = 6) -> Enclosure:
    """Bracket an e of this sign with |e| = 1/‖g_e‖, to `digits` decimal places.

    It is the first that a scan in steps of 1/50 meets. The two ends are compared exactly, for the
    plants that `model` returns: |e| is below 1/‖g_e‖ at the inner one and not at the outer.

    Parameters
    ----------
    model
        Returns the plant g_e for a static gain e, given as a `Fraction`.
    sign
        1 or -1.
    digits
        The bracket is at most 10^-digits wide.

    Returns
    -------
    Enclosure
        The bracket. If the scan meets none below 1 in size, `InputError` is raised.

    Examples
    --------
    >>> from exactrir import Plant
    >>> limit = static_gain_limit(lambda e: Plant(2, [1, e - 1]), 1, digits=3)
    >>> float(limit.lo), float(limit.hi)
    (0.333125, 0.33375)
    """
    digits = checked_digits(digits)
    if sign not in (1, -1):
        raise InputError("the sign must be 1 or -1")

    def is_inside(size: Fraction) -> bool:
        return peak_gain(model(sign * size)).norm < 1 / size

    sizes = (Fraction(k, _SCAN_STEPS) for k in range(1, _SCAN_STEPS))
    outer = next((size for size in sizes if not is_inside(size)), None)
    if outer is None:
        raise InputError("no static gain below 1 in size meets the small-gain bound")
    inner = outer - Fraction(1, _SCAN_STEPS)
    while outer - inner > Fraction(1, 10**digits):
        middle = (inner + outer) / 2
        inner, outer = (middle, outer) if is_inside(middle) else (inner, middle)
    return Enclosure(*sorted((sign * inner, sign * outer)))


def scaled_perturbation(
    plant: object, static_gain: object, excess: object, corner: object
) -> Plant:
    """Return 1 + `excess` times an exact plant's least perturbation, with a set static gain.

    A first-order filter changes the gain below the frequency `corner`, which should lie far below
    the peak. A small positive excess then stabilises the plant, and a negative one does not.

    Parameters
    ----------
    plant
        A plant to which `rir` gives the verdict "exact", by a perturbation with a static gain.
    static_gain
        The result's gain at frequency 0.
    excess
        The relative change of the gain well above `corner`.
    corner
        The filter's corner frequency, which is positive.

    Returns
    -------
    Plant

    Examples
    --------
    >>> from exactrir import classify_closed_loop
    >>> g = "1/(s^2 - s + 1)"
    >>> delta = scaled_perturbation(g, 0, "0.05", "0.001")
    >>> print(delta(0), classify_closed_loop(g, delta))
    0 stable
    """
    g = rational_plant(plant)
    result = rir(g, max_order=0)
    least = result.perturbation
    if result.verdict != "exact" or least is None or least.core.num[0] == 0:
        raise InputError("the plant needs the verdict exact, by a perturbation with a static gain")
    pole = positive(corner, "the corner") * (1 if g.dt is None else to_fmpq(g.dt) / 2)
    low = exact_number(static_gain, name="the static gain") * least.core.den[0] / least.core.num[0]
    high = 1 + exact_number(excess, name="the excess")
    shaping = Plant.from_core(fmpq_poly([low * pole, high]), fmpq_poly([pole, fmpq(1)]), g.dt)
    text = "the rational one that `rir` gives, near the least, behind a filter"
    if g.is_discrete:
        text += " whose corner is placed by Tustin's approximation"
    return designed_for(g, least * shaping, ("perturbation", text))
