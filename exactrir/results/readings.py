"""Whether an answer depends on how floats are read: as the decimals they print as, or exactly."""

from collections.abc import Callable
from typing import TypeVar

from flint import arb_poly, ctx, nmod_poly

from exactrir.algebra.doubles import ROUNDING, are_normal, binary_residues
from exactrir.algebra.half_plane import RootCounts, count_roots, routh_changes
from exactrir.algebra.polynomials import may_share_a_root, mirror, reverse
from exactrir.errors import RoundingWarning, warn
from exactrir.systems.loop import is_well_posed
from exactrir.systems.origin import Twin
from exactrir.systems.plant import Plant
from exactrir.systems.polynomial import Polynomial
from exactrir.systems.quasi_polynomial import QuasiPolynomial
from exactrir.systems.ratio import Ratio

System = TypeVar("System", Plant, Polynomial, QuasiPolynomial)
_LABEL = "rounding"
# Past this, Routh's array loses all the digits of a double.
_MOST_BALL_ORDER = 40


def compared(system: System, *facts: Callable[[System], str]) -> System:
    """Return the system, after a warning and with a note if its twin differs in one of the facts.

    A fact puts into words something exact that the analysis's verdict rests on.
    """
    origin = system.origin
    if origin.twin is None or origin.twin.is_declined:
        return system
    # The note of an earlier analysis was about that one's facts.
    notes = origin.notes and tuple(note for note in origin.notes if note[0] != _LABEL)
    if isinstance(system, Plant) and facts == (closed_loop,) and _closes_alike(origin.twin, system):
        facts = ()
    twin = system.twin() if facts else None
    for fact in facts:
        if twin is not None and (decimal := fact(system)) != (binary := fact(twin)):
            text = (
                f"the answer depends on how floats are read: as the decimals used here, {decimal}; "
                f"as binary numbers, {binary}. For those, read the system with "
                'floats="float64" or --floats float64'
            )
            warn(text, RoundingWarning)
            notes += ((_LABEL, text),)
            break
    return system if notes == origin.notes else system.with_origin(origin._replace(notes=notes))


def roots(polynomial: Polynomial) -> str:
    return _places(count_roots(polynomial.core, polynomial.degree), "root")


def poles(plant: Plant) -> str:
    return _places(count_roots(plant.core.den, plant.order), "pole") + _hidden(plant)


def zeros(plant: Plant) -> str:
    """Only finite zeros count, so this is for continuous time."""
    num = plant.core.num
    return "the gain is 0" if num.is_zero() else _places(count_roots(num), "zero")


def delayed_roots(loop: Ratio) -> str:
    from exactrir.systems.delayed import DelayedLoop

    stable, _, outside = DelayedLoop(loop, loop.delay).counts
    count = "infinitely many" if outside is None else outside
    return "it is stable" if stable else f"it is not stable, with {count} unstable roots"


def closed_loop(loop: Plant) -> str:
    if loop.delay and any(loop.num):
        return delayed_roots(loop.ratio)
    loop = loop.without_delay()
    if not is_well_posed(loop):
        return "the loop is ill-posed"
    return _places(loop.closed_loop_roots, "closed-loop pole") + _hidden(loop)


def _closes_alike(twin: Twin, loop: Plant) -> bool:
    """Try to show that `closed_loop` says the same of both readings, by one count in balls."""
    if twin.doubles is None or loop.dt is not None or loop.delay:
        return False
    top, bottom = twin.doubles
    if not 0 < loop.order == len(bottom) - 1 <= _MOST_BALL_ORDER or not are_normal(top + bottom):
        return False
    # Nothing has cancelled, so each coefficient of the twin is within one rounding of the loop's.
    num, den = loop.integer_form
    with ctx.workprec(64):
        both = arb_poly(num) * ROUNDING + arb_poly(den) * ROUNDING
        right = routh_changes(both.coeffs()) if both.degree() == loop.order else None
    if right is None:
        return False
    # The balls hold the loop itself, which spares it a count of its own.
    loop.closed_loop_roots = RootCounts(loop.order - right, 0, right)
    try:
        # An unstable root would be a hidden mode if it cancelled in the twin.
        return not right or binary_residues(top).gcd(binary_residues(bottom)).is_one()
    except ValueError:
        return False


def compared_for_gain(plant: Plant) -> Plant:
    """Compare whether the gain is bounded. The peak gain is so quick that this must be too."""
    origin = plant.origin
    if origin.twin is None or origin.twin.is_declined:
        return plant
    dens = [plant.without_delay().integer_form[1]]
    if not _rules_out_the_boundary(origin.twin, plant) and (twin := origin.twin.ratio()):
        dens.append(twin.den.numer())
    for den in dens:
        # A root on the boundary is its own mirror image.
        image = mirror(den) if plant.dt is None else reverse(den, den.degree())
        if may_share_a_root(image, den) and den.gcd(image).degree() > 0:
            return compared(plant, _boundedness)
    return compared(plant) if origin.notes else plant


def _rules_out_the_boundary(twin: Twin, plant: Plant) -> bool:
    """A factor that the denominator shares with its mirror image shows modulo any prime."""
    if twin.modes is None:
        return False
    try:
        den = twin.modes()
    except ValueError:  # The other reading is past a limit, or has the prime in a denominator.
        return False
    image = den.compose(nmod_poly([0, -1], den.modulus())) if plant.dt is None else den.reverse()
    return den.gcd(image).degree() == 0


def _boundedness(plant: Plant) -> str:
    is_bounded = not count_roots(plant.without_delay().core.den, plant.order).boundary
    return f"the gain is {'bounded' if is_bounded else 'unbounded'}"


def _places(counts: RootCounts, noun: str) -> str:
    """Stable roots are not counted: one that cancels in only one reading changes no verdict."""
    if counts.stable:
        return f"every {noun} is stable"
    places = (counts.outside, "outside"), (counts.boundary, "on the boundary of")
    parts = [f"{n} {noun}{' is' if n == 1 else 's are'} {where}" for n, where in places if n]
    return f"{' and '.join(parts)} the stable region"


def _hidden(plant: Plant) -> str:
    count = plant.hidden_modes
    return f", with {count} hidden unstable mode{'s' * (count > 1)}" if count else ""
