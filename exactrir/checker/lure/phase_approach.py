"""Certificates of kind `phase-approach`."""

from collections.abc import Iterator
from fractions import Fraction

from ..core.document import Node
from ..core.failure import require
from .phases import one_tap_phases, read_frequency


def verify(certificate: Node) -> Iterator[str]:
    problem, claim = certificate["problem"], certificate["phase"].bounds()
    ends = [read_frequency(problem["frequency"][end]) for end in ("lo", "hi")]
    require(ends[0] <= ends[1], "problem.frequency is empty")
    certificate["proof"].keys()
    lo, hi = (certificate["phase"][end].rational() for end in ("lo", "hi"))
    require(lo > Fraction(1, 2) - problem["within"].rational(), "phase is not within the tolerance")
    for name, side in (("multiplier", 1), ("opposite_multiplier", -1)):
        phases = one_tap_phases(certificate[name], False, *ends)
        require(all(lo <= side * p <= hi for p in phases), f"phase is wrong for {name}")
    yield f"at each frequency of the enclosure the multiplier's phase over pi lies in {claim}"
    yield "that is within the tolerance of 1/2, and the opposite multiplier mirrors it"
