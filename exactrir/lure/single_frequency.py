"""The bound on the slope from one frequency: Zhang, Carrasco and Heath (2020), Proposition 2."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, ctx, fmpq, fmpz, fmpz_poly

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.extremum import best_of
from exactrir.algebra.polynomials import reverse
from exactrir.algebra.rationals import midpoint
from exactrir.algebra.roots import RealRoot
from exactrir.algebra.values import Value
from exactrir.lure.loop import slope_of
from exactrir.lure.periodic import Signal, least_period, sinusoids
from exactrir.lure.phase_limit import attaining_multiplier
from exactrir.lure.positivity import cosine_polynomial
from exactrir.systems.plant import Plant

ENDS = Fraction(0), Fraction(1)
_TIE_BITS = 256


@dataclass(frozen=True)
class SingleFrequency:
    """No multiplier exists at a slope of `bound` or more, by its phase at `frequency`·π alone."""

    bound: AlgebraicNumber
    frequency: Fraction


def frequency_shift(plant: Plant, frequency: Fraction, odd: bool) -> Value:
    """Return the greatest shift at which one frequency excludes every multiplier.

    That is where the worse of the two multipliers of extreme phase leaves Re{M (G + shift)} zero.
    """
    if frequency in ENDS:
        return Value.of(-plant(1 - 2 * frequency))
    period = least_period(frequency)
    step, cosine = int(frequency * period / 2), _first_cosine(period)
    ((lag, tap),) = attaining_multiplier(frequency, odd).items()
    num, den = plant.integer_form

    def real_part(top: fmpz_poly, lag: int) -> fmpz_poly:
        harmonics: Counter[int] = Counter()
        for power, c in enumerate((top * reverse(den, plant.order)).coeffs(), -plant.order):
            harmonics[power * step % period] += int(c)
            harmonics[(power - lag) * step % period] -= int(c) * int(tap)
        return cosine_polynomial((min(k, period - k), fmpz(c)) for k, c in harmonics.items())

    below = real_part(den, lag)
    values = [Value(-real_part(num, side), below, cosine) for side in (lag, -lag)]
    return values[best_of(values, -1)[0]]


def _first_cosine(period: int) -> RealRoot:
    """Return cos(2π/period), for a period of at least 3."""
    minimal = fmpz_poly.cos_minpoly(period)(fmpz_poly([0, 2]))
    # It is the greatest root, and the next is at most cos(4π/period).
    with ctx.workprec(64):
        return RealRoot(minimal, midpoint(arb.cos_pi_fmpq(fmpq(5, 2 * period))), fmpq(1))


def best_frequency(plant: Plant, odd: bool) -> tuple[Fraction, Value]:
    """Return the frequency that excludes the most among those searched, and its shift."""
    from exactrir.lure.samples import Samples

    # Zero stands for all frequencies when none gives a bound: there the proof needs no cosine.
    best = ENDS[0], frequency_shift(plant, ENDS[0], odd)
    for frequency in (ENDS[1], *Samples(plant).best_frequencies(odd)):
        shift = frequency_shift(plant, frequency, odd)
        # A near tie goes to the simpler frequency; to prove it exact would take a resultant.
        if shift.sign() > 0 and shift.ball(_TIE_BITS) > best[1].ball(_TIE_BITS):
            best = frequency, shift
    return best


def single_frequency(frequency: Fraction, shift: Value, digits: int) -> SingleFrequency:
    bound = slope_of(shift, digits)
    if bound.lo == bound.hi and frequency not in ENDS:
        # The checker encloses the cosines, so it needs room around an exact value.
        room = Fraction(bound.lo) / 10 ** (digits + 3)
        bound = bound.with_ends(bound.lo - room, bound.hi + room)
    return SingleFrequency(bound, frequency)


def excluding_sinusoids(plant: Plant, odd: bool, shift: fmpq) -> Iterator[Signal]:
    """Yield rounded sinusoids, at frequencies that exclude every multiplier at a shift.

    The shortest period comes first. Unless the shift is exactly the frequency's own, some signal
    is close enough to the sinusoid to share its strict inequalities.
    """
    from exactrir.lure.samples import Samples

    samples = Samples(plant)
    proposed = [*samples.shortest_frequencies(odd, shift), *samples.best_frequencies(odd)]
    for frequency in dict.fromkeys(proposed):
        side = frequency_shift(plant, frequency, odd).compare_rational(shift)
        if side >= 0:
            yield from sinusoids(plant, frequency, 1 << 20 if side else 64)
