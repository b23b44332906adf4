"""Transfer functions in the half-plane variable, their gains and frequencies.

Discrete time enters through z = (1 + s)/(1 - s). On the boundary s = jω the variable is x = ω².
"""

from dataclasses import dataclass
from fractions import Fraction

from .counts import count_roots
from .document import MAX_DEGREE, Bounds, Node
from .failure import Malformed, require, written
from .interval import Interval, pi, require_number
from .polynomial import Poly, clear_denominators, split_common, squared_modulus
from .values import Point, Value, extremum, require_square_root


def half_plane(p: Poly, dt: Fraction | None, degree: int) -> Poly:
    """Return p for continuous time, and (1 - s)^degree p((1 + s)/(1 - s)) for discrete."""
    if degree > MAX_DEGREE:
        raise Malformed(f"a degree is past the limit of {MAX_DEGREE}")
    return p if dt is None else p.substitute(Poly([1, 1]), Poly([1, -1]), degree)


def sample_time(problem: Node) -> Fraction | None:
    dt = None if problem["dt"].is_null() else problem["dt"].rational()
    if dt is not None and dt <= 0:
        raise Malformed(f"{problem['dt'].path} must be positive or null")
    return dt


def read_delay(node: Node) -> Fraction:
    if (delay := node.rational()) <= 0:
        raise Malformed(f"{node.path} must be positive")
    return delay


def read_ratio(node: Node, excess: int = 0) -> tuple[Poly, Poly]:
    """Read it in integers: the work limit cannot foresee the length of a product of fractions."""
    num, den = node["num"].polynomial(), node["den"].polynomial()
    if not den or num.degree > den.degree + excess:
        raise Malformed(f"{node.path} must be proper, with a nonzero denominator")
    return clear_denominators(num, den)


@dataclass(frozen=True)
class System:
    """num/den in lowest terms, of formal degree `order`, and their cancelled factor `common`.

    All three are in the half-plane variable, where a missing power is a root at infinity.
    """

    num: Poly
    den: Poly
    order: int
    common: Poly
    common_order: int
    dt: Fraction | None

    @staticmethod
    def of(num: Poly, den: Poly, dt: Fraction | None) -> "System":
        """Build a system from a proper ratio in its own variable, s or z."""
        common, num, den = split_common(num, den)
        order, hidden = den.degree, common.degree
        num, den = half_plane(num, dt, order), half_plane(den, dt, order)
        return System(num, den, order, half_plane(common, dt, hidden), hidden, dt)

    @staticmethod
    def read(node: Node, dt: Fraction | None) -> "System":
        return System.of(*read_ratio(node), dt)

    def hidden_modes(self, proof: Node) -> int:
        """Count the cancelled modes that are not stable."""
        return self.common_order - count_roots(self.common, self.common_order, proof).inside

    def squared_peak(self, proof: Node) -> tuple[Value, list[Point] | None]:
        return extremum(squared_modulus(self.num), squared_modulus(self.den), proof, 1)


def frequency_interval(point: Point, dt: Fraction | None, bits: int) -> Interval:
    """Enclose the finite frequency of a boundary point x."""
    if point is None:
        require(dt is not None, "a frequency is infinite")
        return pi(bits) / (dt or 1)
    root = point.interval(bits).sqrt()
    return root if dt is None else root.atan() * 2 / dt


def require_frequency(claim: Bounds, point: Point, dt: Fraction | None) -> None:
    if dt is None:
        require_square_root(claim, Value.of(point))
    else:
        require_number(claim, lambda bits: frequency_interval(point, dt, bits))


def matched(claims: Node, points: list[Point] | None) -> list[tuple[Node, Point]]:
    """Pair a claimed list with the true points, requiring it to be complete; null for None."""
    found = None if claims.is_null() else len(claims.items())
    truth = None if points is None else len(points)
    failure = f"{claims.path} must " + ("be null" if truth is None else f"have {truth} entries")
    require(found == truth, failure)
    return list(zip(claims.items(), points, strict=True)) if points is not None else []


def require_count(claim: Node, truth: int | None, things: str) -> str:
    """Require a count, which is null if it is infinite, and return it in words."""
    words = f"the number of {things} is {'infinite' if truth is None else written(truth)}"
    require(
        (None if claim.is_null() else claim.count()) == truth, f"{claim.path} is wrong: {words}"
    )
    return words
