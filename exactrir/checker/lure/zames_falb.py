"""Certificates of kind `zames-falb`."""

from collections.abc import Iterator
from fractions import Fraction

from ..core.document import Bounds, Node
from ..core.failure import require
from ..core.interval import Interval, require_number
from ..core.polynomial import Poly
from ..core.roots import Root
from ..core.values import Value
from .multipliers import is_nonnegative, is_positive, margin, require_exclusion
from .phases import Phasor, divisions, phasor, read_frequency, times
from .plant import StablePlant, require_least_slope, shift_of
from .taps import read_multiplier, weight


def verify(certificate: Node) -> Iterator[str]:
    plant, proof = StablePlant(certificate), certificate["proof"]
    nyquist, circle = certificate["nyquist"].bounds(), certificate["circle"].bounds()
    require_least_slope(nyquist, plant.crossings)
    yield f"the plant is stable, and its Nyquist value lies in {nyquist}"
    require_least_slope(circle, plant.turning_points())
    yield f"the circle criterion's slope lies in {circle}"
    single = certificate["single_frequency"]["bound"].bounds()
    _require_single(single, plant, read_frequency(certificate["single_frequency"]["frequency"]))
    yield f"the bound from the given frequency lies in {single}"

    slope = certificate["slope"].bounds()
    taps = read_multiplier(certificate["multiplier"], plant.odd)
    if slope.lo is None:
        suits = is_nonnegative(margin(plant, taps, Fraction(0)), proof["positive"], -1, 1)
        suits = suits and weight(taps) < 1
    else:
        suits = is_positive(plant, taps, shift_of(slope.lo, "slope.lo"))
    require(suits, "the multiplier is not positive at slope.lo")
    if "signal" in proof:
        require(slope.hi is not None, "proof.signal needs a finite slope.hi")
        require_exclusion(plant, shift_of(slope.hi, "slope.hi"))
    elif slope.hi is not None:
        ends = [bound.hi for bound in (single, nyquist) if bound.hi is not None]
        require(any(end <= slope.hi for end in ends), "nothing excludes a multiplier at slope.hi")
    yield f"the largest slope with a multiplier lies in {slope}"


def _require_single(claim: Bounds, plant: StablePlant, frequency: Fraction) -> None:
    if frequency.denominator == 1:
        z = Root.rational(1 - 2 * frequency)
        return require_least_slope(claim, [Value(-plant.num * plant.den, plant.den * plant.den, z)])

    def bound(bits: int) -> Interval:
        z = phasor(frequency, bits)
        (a, b), (c, d) = _evaluate(plant.num, z), _evaluate(plant.den, z)
        real, imaginary = times((a, b), (c, -d))
        cos, sin = phasor(Fraction(1, divisions(frequency, plant.odd)), bits)
        return (c * c + d * d) / (-real - abs(imaginary) * cos / sin)

    require(claim.lo is not None and claim.lo > 0, f"{claim.path} must be positive and finite")
    return require_number(claim, bound)


def _evaluate(p: Poly, z: Phasor) -> Phasor:
    real = imaginary = Interval.of(0, 0, z[0].bits)
    for c in reversed(p.terms):
        real, imaginary = times((real, imaginary), z)
        real += c
    return real, imaginary
