"""Certificates of kind `multiplier-validity`."""

from collections.abc import Iterator

from ..document import Node
from ..failure import require
from ..lure import StablePlant, read_shift
from ..multipliers import class_fault, is_positive, read_taps


def verify(certificate: Node) -> Iterator[str]:
    plant, problem = StablePlant(certificate), certificate["problem"]
    taps, shift = read_taps(problem["multiplier"]), read_shift(problem)
    reason = class_fault(taps, plant.odd)
    reason = reason or ("positive" if is_positive(plant, taps, shift) else "not_positive")
    require(certificate["reason"].text() == reason, f"reason is wrong: it is {reason}")
    require(certificate["valid"].flag() == (reason == "positive"), "valid is wrong")
    yield "the plant is stable"
    yield f"the multiplier is {'valid' if reason == 'positive' else 'not valid'}: {reason}"
