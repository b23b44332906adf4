"""Certificates of kind `multiplier-validity`."""

from collections.abc import Iterator

from ..core.document import Node
from ..core.failure import require
from .multipliers import is_positive
from .plant import StablePlant, read_shift
from .taps import class_fault, read_taps


def verify(certificate: Node) -> Iterator[str]:
    plant, problem = StablePlant(certificate), certificate["problem"]
    taps, shift = read_taps(problem["multiplier"]), read_shift(problem)
    reason = class_fault(taps, plant.odd)
    reason = reason or ("positive" if is_positive(plant, taps, shift) else "not_positive")
    require(certificate["reason"].text() == reason, f"reason is wrong: it is {reason}")
    certificate["valid"].must_be(reason == "positive")
    yield "the plant is stable"
    yield f"the multiplier is {'valid' if reason == 'positive' else 'not valid'}: {reason}"
