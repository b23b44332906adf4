"""A loop L under negative feedback: its stability, gain crossovers and delay margin."""

from fractions import Fraction

from ..core.counts import count_roots
from ..core.document import Bounds, Node
from ..core.interval import Interval, angle, lowest, pi, require_number
from ..core.polynomial import ONE, Poly, axis_parts, sign, squared_modulus
from ..core.roots import Root, real_roots
from ..core.systems import System, frequency_interval, read_ratio
from ..core.values import Point, Value, extremum, require_exactly, require_square_root


class Loop:
    """The product of some transfer functions. On the boundary, with x = ω²,

    L = (real + jω·imaginary)/den_squared and |L|² = num_squared/den_squared.
    """

    def __init__(self, num: Poly, den: Poly, dt: Fraction | None) -> None:
        self.dt = dt
        self.system = system = System.of(num, den, dt)
        self.real, self.imaginary = axis_parts(system.num * system.den.mirror())
        self.num_squared, self.den_squared = map(squared_modulus, (system.num, system.den))
        self.excess = self.num_squared - self.den_squared
        # The sign of |L| - 1 at ω = ∞, or at the Nyquist frequency.
        self.excess_at_end = sign(self.excess[max(system.order, system.num.degree)])

    @staticmethod
    def read(problem: Node, controller: Node | None, dt: Fraction | None) -> "Loop":
        """A controller that is part of the problem may be improper, if the loop is proper."""
        num, den = read_ratio(problem)
        excess = den.degree - num.degree if num and "controller" in problem else 0
        top, bottom = (ONE, ONE) if controller is None else read_ratio(controller, excess)
        return Loop(num * top, den * bottom, dt)

    def is_stable(self, proof: Node) -> bool:
        """Tell whether the characteristic polynomial, with nothing cancelled, is stable."""
        return self.closed_loop(proof)[0]

    def closed_loop(self, proof: Node) -> tuple[bool, int | None]:
        """Return `is_stable`, and the number of roots outside; None if every point is a root."""
        system = self.system
        characteristic = (system.num + system.den) * system.common
        if not characteristic:
            return False, None
        degree = system.order + system.common_order
        counts = count_roots(characteristic, degree, proof["closed_loop"])
        # A degree that is lost in z is a root at s = 1.
        lost = 0 if self.dt is None else Root.rational(1).multiplicity_in(characteristic)
        return counts.stable, counts.outside - lost

    def require_alpha(self, claim: Bounds, proof: Node) -> None:
        """Require that an enclosure holds the disk margin 1/‖S - 1/2‖ of a stable loop."""
        closed = self.num_squared + self.real * 2 + self.den_squared
        balance = extremum(closed - self.real * 4, closed * 4, proof["balance"], 1)[0]
        require_square_root(claim, balance.reciprocal())

    def gain_crossovers(self, proof: Node) -> list[Point] | None:
        if not self.excess:
            return None
        points: list[Point] = [*real_roots(self.excess, proof["unit_gain"])]
        return [*points, None] if self.dt is not None and self.excess_at_end == 0 else points

    def side(self, point: Point) -> int:
        """Return the sign of the imaginary part of -L."""
        return 0 if point is None or point.side_of(0) == 0 else -point.sign_of(self.imaginary)

    def phase_margin(self, point: Point, side: int, bits: int) -> Interval:
        """Enclose the argument of -L, in radians, at a gain crossover on the given side."""
        if point is None or side == 0:
            return pi(bits)
        y = -point.interval(bits).sqrt() * point.value_of(self.imaginary, bits)
        return angle(-point.value_of(self.real, bits), y)

    def lag(self, point: Point, bits: int) -> Interval:
        """Enclose the phase lag in (0, 2π] that turns L into -1 at a gain crossover."""
        side = self.side(point)
        if side == 0 and Value.at(self.real, self.den_squared, point).side_of(0) < 0:
            return pi(bits) * 2
        return self.phase_margin(point, side, bits) + pi(bits) * (2 if side < 0 else 0)

    def timing(self, point: Point, dt: Fraction | None, bits: int) -> tuple[Interval, Interval]:
        """Enclose the least delay that puts a root at a gain crossover, and the period of those."""
        w = frequency_interval(point, dt, bits)
        return self.lag(point, bits) / w, pi(bits) * 2 / w

    def require_delay_margin(self, claim: Bounds, crossovers: list[Point] | None) -> None:
        """Require that an enclosure holds the delay margin of a stable loop."""
        turning = [x for x in crossovers or () if x is None or x.side_of(0)]
        if self.excess_at_end >= 0 and (self.dt is None or not turning):
            return require_exactly(claim, 0)
        if not turning:
            return require_exactly(claim, None)
        return require_number(
            claim, lambda bits: lowest([self.timing(x, self.dt, bits)[0] for x in turning])
        )
