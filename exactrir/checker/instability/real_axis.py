"""Lower bounds from the positive real axis, where a loop's d - δn keeps one sign."""

from fractions import Fraction

from ..core.document import Node
from ..core.failure import require
from ..core.polynomial import sign
from ..core.systems import System


def bars_sign(g: System, point: Node, side: int, value: Fraction) -> bool:
    """Whether this point of [0, ∞] shows that no loop with ‖δ‖ < value has the sign `side`."""
    x = point.extended()
    d, n = (Fraction(p[g.order] if x is None else p(x)) for p in (g.den, g.num))
    return (x is None or x >= 0) and sign(d) == -side and abs(d) >= value * abs(n)


def real_axis(g: System, points: Node, value: Fraction) -> None:
    """Verify a lower bound at two points of [0, ∞] where d has opposite signs."""
    require(len(points.items()) == 2, "radius.lo is not proved")
    for node, side in zip(points.items(), (-1, 1), strict=True):
        require(bars_sign(g, node, side, value), f"radius.lo is not proved by {node.path}")
