"""What a certificate of kind `rir` proves about the plant itself."""

from collections.abc import Generator
from typing import NamedTuple

from ..core.counts import count_roots
from ..core.document import Node
from ..core.failure import require
from ..core.polynomial import ONE, X, sign
from ..core.roots import real_roots
from ..core.systems import System, matched, require_frequency
from ..core.values import Point, Value, require_square_root, require_value
from ..frequency.peaks import Peak, Phase


class Facts(NamedTuple):
    unstable: int
    boundary: int
    hidden: int
    interlacing: bool
    small_gain: Value  # 1/‖g‖²
    peaks: list[Peak]

    @property
    def stabilisable(self) -> bool:
        return self.interlacing and not self.hidden


def plant_facts(g: System, certificate: Node) -> Generator[str, None, Facts]:
    """Verify the claims about the plant, yielding each in words."""
    proof = certificate["proof"]
    _, boundary, unstable = count_roots(g.den, g.order, proof["poles"])
    if certificate["format"].integer() == 1:
        require(boundary == 0, "the plant has a pole on the boundary")
    else:
        certificate["boundary_poles"].must_be(boundary)
    hidden = g.hidden_modes(proof["hidden"]) if g.common_order else 0
    certificate["unstable_poles"].must_be(unstable)
    certificate["hidden_modes"].must_be(hidden)
    yield f"the plant has {unstable} unstable poles and {hidden} hidden unstable modes"
    if boundary:
        yield f"it has {boundary} poles on the boundary"

    interlacing = unstable == 0 or _parity_interlacing(g, proof["zeros"])
    certificate["parity_interlacing"].must_be(interlacing)
    yield f"parity interlacing {'holds' if interlacing else 'fails'}"

    points: list[Point] | None
    if boundary:
        small_gain, points = Value.of(0), []
    else:
        gain, points = g.squared_peak(proof["gain"])
        small_gain = gain.reciprocal()
    require_square_root(certificate["small_gain_bound"].bounds(), small_gain)
    yield f"the small-gain bound lies in {certificate['small_gain_bound'].bounds()}"
    peaks = [_peak(g, claim, point) for claim, point in matched(certificate["peaks"], points)]
    if peaks:
        yield f"all {len(peaks)} peaks, their rates and thresholds"
    else:
        yield "the gain is unbounded" if boundary else "the gain is constant"
    return Facts(unstable, boundary, hidden, interlacing, small_gain, peaks)


def _parity_interlacing(g: System, cuts: Node) -> bool:
    signs = {zero.sign_of(g.den) for zero in real_roots(g.num, cuts)}
    if g.num.degree < g.order:
        signs.add(sign(g.den[g.order]))
    return len(signs) <= 1


def _peak(g: System, claim: Node, point: Point) -> Peak:
    require_frequency(claim["frequency"].bounds(), point, g.dt)
    phase = Phase(g.num, g.den, g.order, point)
    stretch = ONE if g.dt is None else (X + ONE) * (g.dt / 2)
    rate, height = phase.rate * stretch, phase.imaginary * stretch
    require_value(claim["phase_change_rate"].bounds(), Value(rate, phase.scale, phase.point))
    squared = Value(height * height, phase.scale, phase.point)
    require_square_root(claim["threshold"].bounds(), squared)
    return phase.peak()
