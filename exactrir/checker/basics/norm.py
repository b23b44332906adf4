"""Certificates of kind `norm`."""

from collections.abc import Iterator

from ..core.document import Node
from ..core.failure import require
from ..core.systems import System, matched, read_delay, require_frequency, sample_time
from ..core.values import require_square_root


def verify(certificate: Node) -> Iterator[str]:
    problem = certificate["problem"]
    plant = System.read(problem, sample_time(problem))
    if certificate["format"].integer() == 2:
        require(plant.dt is None, "a plant with a delay is continuous")
        read_delay(problem["delay"])  # It leaves the gain as it is.
    peak, points = plant.squared_peak(certificate["proof"])
    require_square_root(certificate["norm"].bounds(), peak)
    yield f"the peak gain lies in {certificate['norm'].bounds()}"
    for claim, point in matched(certificate["frequencies"], points):
        require_frequency(claim.bounds(), point, plant.dt)
        yield f"it is attained at a frequency in {claim.bounds()}"
    yield "the gain is constant" if points is None else "it is attained nowhere else"
