"""A result in words, as plain text for any renderer."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from exactrir.algebra.rationals import decimal_text
from exactrir.rounding.near_boundary import near_boundary_rows, near_origin_rows
from exactrir.systems.cancellation import CANCELLED
from exactrir.systems.origin import Note
from exactrir.systems.plant import Plant
from exactrir.systems.polynomial import Polynomial
from exactrir.systems.quasi_polynomial import QuasiPolynomial

_LONGEST_SYSTEM = 200
_MOST_CANCELLED = 6


class Report(NamedTuple):
    """A headline and labelled lines, as plain text for any renderer."""

    headline: str
    rows: list[tuple[str, str]]


def plant_rows(
    plant: Plant, label: str = "plant", notes: Iterable[Note] | None = None
) -> list[tuple[str, str]]:
    """Return the lines that restate a plant: its hidden modes, and its notes or those given."""
    text = _system_text(plant, plant.order)
    rows = _restated(plant, label, text, plant.all_notes if notes is None else notes)
    return rows + near_boundary_rows(plant)


def model_rows(plant: Plant, *, is_reduced: bool = False) -> list[tuple[str, str]]:
    """Restate a large model whose modes are clear of the boundary, without converting it.

    `is_reduced` says that the result leaves out the stable modes that cancel.
    """
    assert plant.model is not None
    text = f"a state-space model with {plant.model.states} states"
    # A stable model has no hidden mode to seek, so it is analysed whole and nothing cancels.
    is_stable = plant.mode_counts is not None and plant.mode_counts.stable
    is_whole = (is_stable and not is_reduced) or plant.model.is_minimal
    notes = plant.origin.notes if is_whole else plant.all_notes
    return _restated(plant, "plant", text, notes) + near_origin_rows(plant)


def _restated(plant: Plant, label: str, text: str, notes: Iterable[Note]) -> list[tuple[str, str]]:
    domain = "continuous time" if plant.dt is None else f"dt = {decimal_text(plant.dt)}"
    rows = [(label, f"{text}  ({domain})")]
    if plant.hidden_modes:
        from exactrir.results.hidden_modes import hidden_modes_text

        rows.append(("hidden modes", hidden_modes_text(plant)))
    return rows + _note_rows(notes)


def _note_rows(notes: Iterable[Note]) -> list[Note]:
    """Show each note once, and only the first of many cancellations."""
    rows = list(dict.fromkeys(notes))
    rest = [note for note in rows if note[0] == CANCELLED][_MOST_CANCELLED:]
    if len(rest) < 2:
        return rows
    rows[rows.index(rest[0])] = CANCELLED, f"{len(rest)} more stable factors"
    return [row for row in rows if row not in rest]


def loop_rows(loop: Plant, plant: Plant, controller: Plant | None) -> list[tuple[str, str]]:
    """Return the lines that restate a loop, after those of its factors if it has two."""
    if controller is None:
        return plant_rows(loop, "loop")
    rows: list[tuple[str, str]] = []
    for label, part in (("plant", plant), ("controller", controller)):
        rows += [(label, _system_text(part, part.order)), *_note_rows(part.all_notes)]
    # The loop has its factors' notes once each. A second copy is of a second cancellation.
    own = Counter(loop.all_notes) - Counter({*plant.all_notes, *controller.all_notes})
    return rows + plant_rows(loop, "loop", own)


def polynomial_rows(polynomial: Polynomial | QuasiPolynomial) -> list[tuple[str, str]]:
    if isinstance(polynomial, QuasiPolynomial):
        return [("quasi-polynomial", abridged(str(polynomial))), *polynomial.origin.notes]
    row = "polynomial", _system_text(polynomial, polynomial.degree)
    notes = polynomial.origin.notes
    if polynomial.plant is not None:
        notes += polynomial.plant.all_notes
    return [row, *_note_rows(notes), *near_boundary_rows(polynomial)]


def _system_text(system: Plant | Polynomial, order: int) -> str:
    text = str(system)
    if len(text) <= _LONGEST_SYSTEM:
        return text
    return f"of order {order}: {text[:50]} ... {text[-30:]} (whole in the certificate)"


def abridged(text: str, most: int = 400) -> str:
    return text if len(text) <= most else f"{text[: most - 40]} ... (whole in the certificate)"
