"""This project's own theorems, which the checker takes on trust and so names in its outcome."""

from collections.abc import Collection
from enum import StrEnum

from .document import Node
from .failure import require


class Theorem(StrEnum):
    """A kind's `verify` yields one, among its lines, when a claim needs it."""

    FLAT_SOLUTIONS = "flat_solutions"
    BOUNDARY_LEMMA = "boundary_lemma"
    SEVERAL_PEAKS = "several_peaks"
    SHARPER_DELAY_BOUND = "sharper_delay_bound"
    BIPROPER_DELAY_BOUND = "biproper_delay_bound"
    EXACT_DELAY_LIMIT = "exact_delay_limit"


def in_order(needed: Collection[str]) -> tuple[str, ...]:
    return tuple(theorem.value for theorem in Theorem if theorem in needed)


def require_named(certificate: Node, needed: tuple[str, ...]) -> None:
    """The field is there only if a theorem is needed. Otherwise it is unread, and so refused."""
    if needed:
        named = tuple(item.text() for item in certificate["rests_on"].items())
        require(named == needed, f"rests_on is wrong: the proof needs {', '.join(needed)}")


def in_words(names: tuple[str, ...]) -> str:
    return f"{', '.join(names)}: this project's own theorem{'s' * (len(names) > 1)}, unrefereed"
