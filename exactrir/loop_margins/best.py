"""The best peaks and margins that any controller can give a plant (Tannenbaum 1980)."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from flint import arb, ctx, fmpq, fmpz_poly

from exactrir.algebra.algebraic import AlgebraicNumber, describe
from exactrir.algebra.enclosure import INFINITE, Enclosure
from exactrir.algebra.half_plane import count_proof, count_roots
from exactrir.algebra.polynomials import ONE, X, rational_polynomial
from exactrir.algebra.rationals import ball_ends, bits_for, round_to_digits, to_fraction
from exactrir.algebra.roots import RealRoot
from exactrir.algebra.values import Value
from exactrir.errors import InputError
from exactrir.limits import DEFAULT_DIGITS, checked_digits
from exactrir.loop_margins.pick import Angle
from exactrir.loop_margins.report import decibels
from exactrir.reading.convert import rational_plant
from exactrir.results.base import Result
from exactrir.results.report import Report, plant_rows
from exactrir.systems.domains import core_polynomial
from exactrir.systems.plant import Plant

MAX_ORDER, MAX_UNSTABLE_ROOTS = 100, 30
# Each as a function of t = tan(θ/2).
_PEAK, _GAIN_RATIO, _DISK = (1 + X * X, 2 * X), ((1 + X) ** 4, (1 - X) ** 4), (2 * X, ONE)


@dataclass(frozen=True)
class BestMarginsResult(Result):
    """The infima of two peaks, and the suprema of three margins, over all stabilising controllers.

    Each is a limit by itself, and may need another controller. `gain_ratio` is the upper stable
    gain over the lower, `phase_margin` is in degrees, and `disk_margin` is α. All are None if no
    controller stabilises the plant.
    """

    kind = "best-margins"
    format_version = 3
    claims = ("sensitivity_peak", "complementary_peak", "gain_ratio", "phase_margin", "disk_margin")

    plant: Plant
    sensitivity_peak: Enclosure | None
    complementary_peak: Enclosure | None
    gain_ratio: Enclosure | None
    phase_margin: Enclosure | None
    disk_margin: Enclosure | None
    digits: int = field(repr=False, compare=False)
    _angle: Mapping[str, object] | None = field(default=None, repr=False, compare=False)

    def _problem(self) -> Mapping[str, object]:
        return self.plant.to_json()

    def _proof(self) -> Mapping[str, object]:
        hidden = core_polynomial(rational_polynomial(self.plant.hidden).numer(), self.plant.dt)
        proof: dict[str, object] = {"hidden": count_proof(hidden)}
        if not self.plant.hidden_modes:
            num, den, _ = self.plant.core
            proof |= {"poles": count_proof(den)} | ({"zeros": count_proof(num)} if num else {})
        return proof | ({} if self._angle is None else {"angle": self._angle})

    def report(self) -> Report:
        rows = plant_rows(self.plant)
        s, t, ratio, phase, disk = (getattr(self, name) for name in self.claims)
        if s is None:
            return Report("No controller stabilises the plant.", rows)

        def with_decibels(x: Enclosure) -> str:
            return describe(x) + (f"  ({decibels(x)})" if 0 < x.lo < INFINITE.lo else "")

        rows += [
            ("least peak of S", with_decibels(s)),
            ("least peak of T", with_decibels(t)),
            ("widest gain ratio", with_decibels(ratio)),
            ("largest phase margin", f"{phase}°"),
            ("largest disk margin", f"α = {describe(disk)}"),
            ("each alone", "controllers come as near as one likes to each, if not to all at once"),
        ]
        return Report(f"The least sensitivity peak over all controllers is {describe(s)}.", rows)


def best_margins(plant: object, *, digits: int = DEFAULT_DIGITS) -> BestMarginsResult:
    """Return the best peaks and margins that any controller can give a plant.

    Parameters
    ----------
    plant
        Anything that `as_plant` accepts, with no delay in continuous time. The order is at most
        100, with at most 30 poles and zeros outside the stable region.
    digits
        Enclosures have a relative width of at most 10^-digits.

    Returns
    -------
    BestMarginsResult
        The least `sensitivity_peak` and `complementary_peak`, and the largest `gain_ratio`,
        `phase_margin` and `disk_margin`.

    Examples
    --------
    >>> best_margins("(s - 26)/((s - 6)(s + 1))").gain_ratio.closed_form()
    '169/9'
    """
    digits, g = checked_digits(digits), rational_plant(plant)
    if g.order > MAX_ORDER:
        raise InputError(f"the order is past this analysis's limit of {MAX_ORDER}")
    if g.hidden_modes:
        return BestMarginsResult(g, None, None, None, None, None, digits)
    num, den, order = g.core
    poles, zeros = count_roots(den, order), count_roots(num, order) if num else None
    if zeros is None or not (poles.outside and zeros.outside):
        # S is 1 at a zero and T is 1 at a pole, on the boundary and at infinity too.
        floors = zeros is None or not zeros.stable, not poles.stable
        s, t, two, half_turn = (AlgebraicNumber.of(int(x), digits) for x in (*floors, 2, 180))
        disk = two if any(floors) else INFINITE
        return BestMarginsResult(g, s, t, INFINITE, half_turn, disk, digits)
    if poles.outside + zeros.outside > MAX_UNSTABLE_ROOTS:
        raise InputError(f"the unstable poles and zeros are past the limit of {MAX_UNSTABLE_ROOTS}")
    angle = Angle(num, den)
    ends = angle.bracket(bits_for(digits) + 8)
    exact = angle.exact(*ends)
    peak, ratio, disk = (_figure(*x, ends, exact, digits) for x in (_PEAK, _GAIN_RATIO, _DISK))
    with ctx.workprec(bits_for(digits) + 32):
        degrees = [x for t in ends for x in ball_ends(arb(t).atan() * 720 / arb.pi())]
    phase = _around(degrees, digits)
    return BestMarginsResult(g, peak, peak, ratio, phase, disk, digits, angle.proof(*ends))


def _around(values: list[fmpq], digits: int) -> Enclosure:
    lo, hi = (
        round_to_digits(min(values), digits + 3, -1),
        round_to_digits(max(values), digits + 3, 1),
    )
    return Enclosure(to_fraction(lo), to_fraction(hi))


def _figure(
    top: fmpz_poly, bottom: fmpz_poly, ends: tuple[fmpq, fmpq], exact: RealRoot | None, digits: int
) -> Enclosure:
    """Each figure is monotone in t. Its enclosure holds all that the bracket allows."""
    around = _around([top(t) / bottom(t) for t in ends], digits)
    if exact is None:
        return around
    number = AlgebraicNumber.of(Value.at(top, bottom, exact), digits + 2)
    return number.with_ends(around.lo, around.hi)
