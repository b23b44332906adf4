"""Certificates of kind `stability`."""

from collections.abc import Iterator

from ..core.counts import count_roots
from ..core.document import Node
from ..core.failure import Malformed, require
from ..core.systems import half_plane, sample_time


def verify(certificate: Node) -> Iterator[str]:
    problem = certificate["problem"]
    p, dt = problem["coefficients"].polynomial(), sample_time(problem)
    if not p:
        raise Malformed("problem.coefficients must not be zero")
    if certificate["format"].integer() == 2:
        from .delayed import verify_delayed

        yield from verify_delayed(certificate, p, dt)
        return
    counts = count_roots(half_plane(p.primitive(), dt, p.degree), p.degree, certificate["proof"])
    certificate["stable"].must_be(counts.stable)
    for name, count in counts._asdict().items():
        require(certificate[name].integer() == count, f"{name} is wrong: the count is {count}")
    yield (
        f"the polynomial has {counts.inside} roots inside the stable region, "
        f"{counts.boundary} on its boundary and {counts.outside} outside"
    )
    yield f"it is {'stable' if counts.stable else 'not stable'}"
