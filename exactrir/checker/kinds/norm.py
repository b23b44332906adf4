"""Certificates of kind `norm`."""

from collections.abc import Iterator

from ..document import Node
from ..systems import System, matched, require_frequency, sample_time
from ..values import require_square_root


def verify(certificate: Node) -> Iterator[str]:
    problem = certificate["problem"]
    plant = System.read(problem, sample_time(problem))
    peak, points = plant.squared_peak(certificate["proof"])
    require_square_root(certificate["norm"].bounds(), peak)
    yield f"the peak gain lies in {certificate['norm'].bounds()}"
    for claim, point in matched(certificate["frequencies"], points):
        require_frequency(claim.bounds(), point, plant.dt)
        yield f"it is attained at a frequency in {claim.bounds()}"
    yield "the gain is constant" if points is None else "it is attained nowhere else"
