"""The proofs of bounds on the radius, by tag."""

from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from ..core.counts import count_roots
from ..core.document import Bounds, Node
from ..core.failure import Malformed, require
from ..core.systems import System
from ..core.values import Value
from .facts import Facts
from .real_axis import real_axis

if TYPE_CHECKING:
    from .flat.bounds import FlatProofs


class Ends:
    """The two ends of the infimum. A finite one needs a plant that can be stabilised."""

    def __init__(self, g: System, facts: Facts, proof: Node) -> None:
        self.g, self.facts, self.proof = g, facts, proof

    @cached_property
    def _flat(self) -> "FlatProofs":
        from .flat.bounds import FlatProofs

        return FlatProofs(self.g, self.proof["poles"])

    def require_lower(self, value: Fraction | None) -> None:
        facts, proof = self.facts, self.proof["lower"]
        require(
            (value is not None) == facts.stabilisable, "infimum.lo is inf only if nothing helps"
        )
        if value is None:
            _require_tag(proof, "hidden_mode" if facts.hidden else "parity")
            return
        match proof["by"].text():
            case "zero":
                require(value <= 0, "infimum.lo is not proved")
            case "small_gain":
                holds = facts.unstable > 0 and not exceeds(value, facts.small_gain)
                require(holds, "infimum.lo is not proved by the small-gain bound")
            case "real_axis":
                real_axis(self.g, proof["points"], value)
            case "flat":
                self._flat.lower(proof, value)
            case _:
                raise _unknown(proof["by"])

    def require_upper(self, value: Fraction | None, norm: Value | None, exact: bool) -> None:
        """`norm` is the perturbation's, squared; `exact` says that a criterion gave ρ = 1/‖g‖."""
        facts, proof = self.facts, self.proof["upper"]
        if value is None:
            _require_tag(proof, "none")
            return
        require(facts.stabilisable, "infimum.hi must be inf")
        match proof["by"].text():
            case "zero":
                require(facts.unstable == 0 and value >= 0, "infimum.hi is not proved")
            case "exact":
                require(exact and covers(value, facts.small_gain), "infimum.hi is not proved exact")
            case "perturbation":
                holds = norm is not None and covers(value, norm)
                require(holds, "infimum.hi is not a bound on the perturbation's norm")
            case "other_perturbation":
                holds = covers(value, _stabilising(self.g, proof["perturbation"], proof["proof"]))
                require(holds, "infimum.hi is not a bound on that perturbation's norm")
            case "flat":
                self._flat.upper(proof, value)
            case _:
                raise _unknown(proof["by"])


def _require_tag(proof: Node, tag: str) -> None:
    require(proof["by"].text() == tag, f"{proof['by'].path} must be {tag}")


def _unknown(tag: Node) -> Malformed:
    return Malformed(f"{tag.path}: {tag.text()[:40]!a} is no proof of a finite bound")


def exceeds(value: Fraction, square: Value) -> bool:
    """Whether value > √square."""
    return square.side_of(value * abs(value)) < 0


def covers(value: Fraction, square: Value) -> bool:
    """Whether value >= √square."""
    return square.side_of(value * abs(value)) <= 0


def perturbation_norm(g: System, certificate: Node, radius: Bounds, hidden: int) -> Value | None:
    """Verify the perturbation and `radius.hi`, and return the squared norm if there is one."""
    if certificate["perturbation"].is_null():
        require(radius.hi is None, "radius.hi is finite, but there is no perturbation")
        return None
    require(not hidden, "the perturbation does not stabilise")
    norm = _stabilising(g, certificate["perturbation"], certificate["proof"]["perturbation"])
    within = radius.hi is not None and covers(radius.hi, norm)
    require(within, "radius.hi is not a finite bound on the perturbation's norm")
    return norm


def _stabilising(g: System, perturbation: Node, proof: Node) -> Value:
    """Verify that a perturbation is stable and stabilises g, and return its squared norm."""
    delta = System.read(perturbation, g.dt)
    stable = delta.common_order == 0 and count_roots(delta.den, delta.order, proof["poles"]).stable
    require(stable, "the perturbation is not stable and in lowest terms")
    closed = g.den * delta.den - g.num * delta.num
    counts = count_roots(closed, g.order + delta.order, proof["closed_loop"])
    require(counts.stable, "the perturbation does not stabilise")
    return delta.squared_peak(proof["gain"])[0]
