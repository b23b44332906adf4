"""Both ends of the delay limit, by Theorems A and B of docs/exact-delay-limit.md."""

from dataclasses import dataclass
from itertools import pairwise

from flint import arb, ctx, fmpq, fmpz_poly

from exactrir.algebra.descartes import cuts
from exactrir.algebra.half_plane import count_roots
from exactrir.algebra.rationals import binary_exponent, bits_for, power_of_two, round_to_digits
from exactrir.algebra.right_roots import RightRoots, Spot, with_roots
from exactrir.delay.exact.exchange import ROUGH_ACCURACY, Search
from exactrir.delay.exact.phase import Optimum, lag, turning_points, turning_polynomial
from exactrir.results.progress import Progress

MOST_ROOTS = 16
_MOST_SPARE_BITS = 1200


@dataclass(frozen=True)
class Ends:
    """Each end is a delay with the roots of its r. The lower also has its touches.

    The plant's own roots are irrational in general, and q has spots next to them. That moves the
    phase delay by at most `slack`, for which both proofs leave room.
    """

    poles: RightRoots
    zeros: RightRoots
    slack: fmpq
    optimum: Optimum | None = None
    below: Optimum | None = None
    above: Optimum | None = None
    failure: str | None = None

    @property
    def fixed(self) -> list[Spot]:
        return [*(pole.mirrored() for pole in self.poles.spots), *self.zeros.spots]

    def proves_above(self, end: Optimum) -> bool:
        """Theorem A. φ - cω is least and greatest where it is stationary, or at an end."""
        if sum(x.roots for x in end.roots if x.real > 0) >= self.poles.total:
            return False
        roots, edge = [*self.fixed, *end.roots], 2 * arb.pi() / end.delay
        q = with_roots(roots).numer()
        return all(
            x > edge or side * (lag(roots, x) - x * delay) > 0
            for side, delay in ((1, self.slack), (-1, end.delay - self.slack))
            for x in (*turning_points(q, delay, ctx.prec), edge)
        )

    def proves_below(self, end: Optimum) -> bool:
        """Theorem B."""
        left = sum(x.roots for x in end.roots if x.real < 0)
        frequencies = [fmpq(0), *(touch.frequency for touch in end.touches)]
        if len(end.touches) != self.poles.total + left:
            return False
        for place, frequency in enumerate(reversed(frequencies[1:])):
            phase = lag([*self.fixed, *end.roots], arb(frequency))
            phase += arb(0, self.slack * frequency) + 2 * arb.pi() * (place % 2)
            if not end.delay * frequency < phase < 2 * arb.pi():
                return False
        return all(a < b for a, b in pairwise(frequencies))

    def proof(self) -> dict[str, object]:
        proof: dict[str, object] = {"poles": self.poles.proof(), "zeros": self.zeros.proof()}
        if (end := self.above) is not None:
            q = with_roots([*self.fixed, *end.roots]).numer()
            proof["above"] = {
                "roots": [spot.to_json() for spot in end.roots],
                "bottoms": cuts(turning_polynomial(q, self.slack)),
                "tops": cuts(turning_polynomial(q, end.delay - self.slack)),
            }
        if (end := self.below) is not None:
            touches = [touch.frequency for touch in end.touches]
            proof["below"] = {"roots": [spot.to_json() for spot in end.roots], "touches": touches}
        return proof | {"slack": self.slack}


def ends_of(num: fmpz_poly, den: fmpz_poly, digits: int, effort: int, progress: Progress) -> Ends:
    """Return what could be proved, leaving the plant's roots on the axis aside."""
    if not count_roots(den).outside:
        poles, zeros = (RightRoots.of(p, ROUGH_ACCURACY) for p in (den, num))
        # With no touch, any slack that covers the zeros will do.
        return Ends(poles, zeros, round_to_digits(_drift(zeros) * 2**20, 1, 1))
    accuracy, spare = bits_for(digits) + 16, _spare_bits(num, den)
    poles, zeros = (RightRoots.of(p, accuracy + spare) for p in (den, num))
    search, failure = Search(poles.spots, zeros.spots, spare), None
    optimum = search.plainest()
    if optimum is None:
        if effort == 0:
            failure = "an effort of 0 asks for no search"
        elif poles.total + zeros.total > MOST_ROOTS * effort:
            failure = f"there is no search past {MOST_ROOTS} unstable roots for each unit of effort"
        elif spare > _MOST_SPARE_BITS * effort:
            failure = "the unstable roots spread too widely for the search, at this effort"
        else:
            optimum = search.optimum(progress)
    optimum = optimum and search.levelled(optimum, max(accuracy, ROUGH_ACCURACY))
    if (found := optimum or search.feasible) is None:
        return Ends(poles, zeros, fmpq(0), failure=failure or "the search found no all-pass")
    room = power_of_two(binary_exponent(found.delay) - bits_for(digits) - 6)
    ends = Ends(poles, zeros, room / 16)
    above, below = (_moved(found, room * side, digits, accuracy + spare) for side in (1, -1))
    with ctx.workprec(3 * accuracy + 2 * spare):
        is_near = _drift(poles) + _drift(zeros) < ends.slack / 2**10
        is_above = is_near and ends.proves_above(above)
        is_below = is_near and optimum is not None and ends.proves_below(below)
    failure = None if is_above and is_below else "the search did not settle where the touches lie"
    proved = below if is_below else None, above if is_above else None
    return Ends(poles, zeros, ends.slack, optimum, *proved, failure)


def _moved(found: Optimum, room: fmpq, digits: int, bits: int) -> Optimum:
    """A factor 1 + εs in r raises the phase delay by nearly 2ε, and so makes each touch strict."""
    delay = round_to_digits(found.delay + 3 * room, digits + 4, 1 if room > 0 else -1)
    places = bits * 3 // 10
    roots = [Spot(*(round_to_digits(x, places) for x in spot)) for spot in found.roots]
    touches = [x._replace(frequency=round_to_digits(x.frequency, places)) for x in found.touches]
    return Optimum(delay, [*roots, Spot(-1 / room, fmpq(0))], touches)


def _drift(roots: RightRoots) -> fmpq:
    """Bound how far the spots move the phase delay: 2ρ/(a(a - ρ)) for a root within ρ of one."""
    return sum((4 * x.roots / x.real for x in roots.spots), fmpq()) / fmpq(2) ** roots.bits


def _spare_bits(num: fmpz_poly, den: fmpz_poly) -> int:
    """Allow for the spread of the roots, their nearness to the axis, and that of poles to zeros."""
    bits = 64
    while True:
        poles, zeros = (RightRoots.of(p, bits) for p in (den, num))
        gaps = [abs(a - c) + abs(b - d) for a, b in poles.spots for c, d in zeros.spots]
        spots = [*poles.spots, *zeros.spots]
        largest = max(a + b for a, b in spots)
        if min(gaps, default=largest) * 2 ** (bits - 8) > largest:
            spread = binary_exponent(largest / min(*gaps, *(a for a, _ in spots), largest))
            return 48 + 8 * (poles.total + zeros.total) + 3 * spread
        bits *= 2
