"""Certificates of kind `multiplier-existence`."""

from collections.abc import Iterator

from ..core.document import Node
from ..core.failure import require
from .multipliers import is_positive, require_exclusion
from .plant import StablePlant, read_shift
from .taps import read_multiplier

_VERDICTS = {"multiplier": "yes", "signal": "no", "past_nyquist": "no", "effort": "undecided"}


def verify(certificate: Node) -> Iterator[str]:
    plant, shift = StablePlant(certificate), read_shift(certificate["problem"])
    reason, multiplier = certificate["reason"].text(), certificate["multiplier"]
    require(certificate["verdict"].text() == _VERDICTS.get(reason), "verdict and reason disagree")
    require(multiplier.is_null() == (reason != "multiplier"), "multiplier and reason disagree")
    yield "the plant is stable"
    if reason == "multiplier":
        taps = read_multiplier(multiplier, plant.odd)
        require(is_positive(plant, taps, shift), "the multiplier is not positive")
        yield "the multiplier is valid at this slope"
    elif reason == "signal":
        period = require_exclusion(plant, shift)
        yield f"a signal of period {period} excludes every multiplier at this slope"
    elif reason == "past_nyquist":
        require(plant.reaches_nyquist(shift), "the slope is below the Nyquist value")
        yield "the slope is not below the Nyquist value, so no multiplier exists"
    else:
        yield "nothing is claimed about multipliers"
