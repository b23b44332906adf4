"""Certificates of kind `stability`, with a delay."""

from collections.abc import Iterator
from fractions import Fraction

from ..core.document import Node
from ..core.failure import Malformed
from ..core.polynomial import Poly, clear_denominators
from ..core.systems import read_delay, require_count
from ..frequency.arcs import DelayedLoop
from ..frequency.loop import Loop
from ..frequency.winding import count_delayed


def verify_delayed(certificate: Node, p: Poly, dt: Fraction | None) -> Iterator[str]:
    problem, proof = certificate["problem"], certificate["proof"]
    delayed, delay = problem["delayed"].polynomial(), read_delay(problem["delay"])
    if dt is not None or not delayed:
        raise Malformed("with a delay, problem.dt must be null and problem.delayed not zero")
    loop = Loop(*clear_denominators(delayed, p), None)
    counts = count_delayed(DelayedLoop(loop, delay, proof), proof)
    certificate["stable"].must_be(counts.stable)
    certificate.require_null("inside")
    yield require_count(certificate["boundary"], counts.boundary, "roots on the imaginary axis")
    yield require_count(certificate["outside"], counts.outside, "roots right of it")
    yield f"the quasi-polynomial is {'stable' if counts.stable else 'not stable'}"
