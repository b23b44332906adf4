"""Certificates of kind `rir`. Each bound rests on its tagged proof; the verdict on a criterion."""

from collections.abc import Iterator
from fractions import Fraction

from ..core.document import Bounds, Node
from ..core.failure import Malformed, require
from ..core.systems import System, sample_time
from ..core.theorems import Theorem
from .bounds import Ends, exceeds, perturbation_norm
from .criteria import CRITERIA, OPEN_IN_FORMAT_1, criterion
from .facts import Facts, plant_facts
from .real_axis import bars_sign, real_axis
from .tolerance import verify_slack


def verify(certificate: Node) -> Iterator[str]:
    problem, proof = certificate["problem"], certificate["proof"]
    tagged = certificate["format"].integer() > 1
    g, digits = System.read(problem, sample_time(problem)), problem["digits"].integer()
    if not 1 <= digits <= 10_000:
        raise Malformed("problem.digits must lie from 1 to 10000")
    facts = yield from plant_facts(g, certificate)

    radius, ends = certificate["radius"].bounds(), Ends(g, facts, proof)
    if tagged:
        require(certificate["infimum"].bounds().lo == radius.lo, "radius.lo is not infimum.lo")
        ends.require_lower(radius.lo)
        by = proof["lower"]["by"].text()
    else:
        _untagged_lower(g, proof, radius, facts)
        by = "real_axis"
    norm = perturbation_norm(g, certificate, radius, facts.hidden)
    closed = radius.lo is None or (
        radius.hi is not None and radius.hi <= radius.lo * (1 + Fraction(1, 10**digits))
    )
    certificate["closed"].must_be(closed)
    yield f"the radius lies in {radius}"

    beyond = radius.lo is not None and exceeds(radius.lo, facts.small_gain)
    name = criterion(g, proof, facts, by if beyond else None)
    # In any other case these fields stay unread, and so are refused.
    if by == "flat" and name == "lower_bound" and "real_axis" in proof:
        field = proof["real_axis"]
        real_axis(g, field["points"], _beyond(field["bound"], facts))
        name = "real_axis"
    elif tagged and beyond and "real_axis_bound" in proof:
        _require_pair(g, proof["real_axis"], _beyond(proof["real_axis_bound"], facts))
    verdict, reason = CRITERIA[name]
    if tagged:
        infimum = certificate["infimum"].bounds()
        ends.require_upper(infimum.hi, norm, verdict == "exact")
        require(_in_order(infimum.lo, infimum.hi), "infimum is empty")
        require(_in_order(infimum.hi, radius.hi), "infimum.hi exceeds radius.hi")
        yield f"the infimum lies in {infimum}"
        yield from verify_slack(g, certificate) if "slack" in problem else ()
    elif name == "open":
        reason = OPEN_IN_FORMAT_1
    require(
        certificate["verdict"].text() == verdict, f"verdict is wrong: the proof gives {verdict}"
    )
    require(certificate["reason"].text() == reason, f"reason is wrong: {reason}")
    require(not tagged or proof["criterion"].text() == name, f"proof.criterion must be {name}")
    yield f"the verdict is {verdict}: {reason}"

    if tagged and "flat" in (by, proof["upper"]["by"].text()):
        yield Theorem.FLAT_SOLUTIONS
    if name in ("boundary_lemma", "marginal"):
        yield Theorem.BOUNDARY_LEMMA
    # A lower bound beyond 1/‖g‖ gives the verdict without the necessary conditions.
    if name in ("odd_interior", "rate_below") and len(facts.peaks) > 1 and not beyond:
        yield Theorem.SEVERAL_PEAKS


def _beyond(node: Node, facts: Facts) -> Fraction:
    bound = node.rational()
    require(exceeds(bound, facts.small_gain), f"{node.path} does not exceed the small-gain bound")
    return bound


def _require_pair(g: System, node: Node, bound: Fraction) -> None:
    points = node.items()
    signs = all(any(bars_sign(g, x, side, bound) for x in points) for side in (-1, 1))
    require(len(points) == 2 and signs, f"{node.path} does not prove proof.real_axis_bound")


def _in_order(low: Fraction | None, high: Fraction | None) -> bool:
    return high is None or (low is not None and low <= high)


def _untagged_lower(g: System, proof: Node, radius: Bounds, facts: Facts) -> None:
    """In format 1 the facts, and whether `real_axis` is present, choose the proof."""
    if not facts.stabilisable:
        require(radius.lo is None, "radius.lo must be inf")
        return
    require(radius.lo is not None, "radius.lo is not proved")
    value = radius.lo or Fraction(0)
    if "real_axis" in proof:
        real_axis(g, proof["real_axis"], value)
    else:
        holds = not exceeds(value, facts.small_gain) if facts.unstable else value <= 0
        require(holds, "radius.lo is not proved")
