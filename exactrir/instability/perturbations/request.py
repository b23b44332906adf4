"""What `rir` was asked for, as every search receives it."""

from fractions import Fraction
from typing import NamedTuple

from exactrir.results.progress import Progress
from exactrir.systems.plant import Plant

HIGHEST_MAX_ORDER = 20
MOST_PLANT_ORDER = 40
TOO_LARGE = f"there is no search for plants past order {MOST_PLANT_ORDER}"


class Request(NamedTuple):
    plant: Plant
    digits: int
    max_order: int | None
    slack: Fraction | None
    progress: Progress
