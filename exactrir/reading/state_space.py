"""The matrices of a state-space model, in whatever containers they come."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from numbers import Integral

from flint import fmpq, fmpq_mat, fmpz, nmod_poly

from exactrir.errors import InputError
from exactrir.limits import MAX_DEGREE
from exactrir.reading.arrays import Rows, number_rows, rows_of, scalar
from exactrir.reading.channels import WHOLE, Channel, Entry
from exactrir.reading.description import Description
from exactrir.reading.features import channels_refusal
from exactrir.rounding.twins import origin_of
from exactrir.systems.matrices import (
    check_size,
    matrix_bits,
    modes_modulo_a_prime,
    transfer_function,
)
from exactrir.systems.numbers import Floats, exact_number
from exactrir.systems.ratio import Ratio
from exactrir.systems.state_space import LEAST_STATES, System

_ZERO = fmpq(0)
# Below this, a whole number is its double under every reading.
_MOST_WHOLE = 1e15


def state_space_description(
    a: object, b: object, c: object, d: object, floats: Floats, channel: Channel = WHOLE
) -> Description:
    place = Entry()
    if channel.is_chosen:
        b, c, d, place = channel_matrices(a, b, c, d, channel)
    matrices = number_rows(a, "A"), number_rows(b, "B"), number_rows(c, "C"), number_rows(d, "D")
    read: Callable[[Floats], System] = partial(state_space_ratio, *matrices)
    entries: Iterable[object] = chain(*chain(*matrices))
    if len(matrices[0]) >= LEAST_STATES:
        state, column, row, direct = _checked_shapes(*matrices)
        table = [
            *([*left, right] for left, right in zip(state, column, strict=True)),
            [*row, direct],
        ]
        kinds = set(map(type, chain(*table)))
        whole = {kind for kind in kinds - {bool} if issubclass(kind, Integral)}
        most = None
        if all(issubclass(kind, float) for kind in kinds - whole):
            most, entries = _MOST_WHOLE if whole else math.inf, [0.0] * (kinds != whole)
        read = partial(_large_model, table, most)
    origin = origin_of(read, entries, floats, partial(_modes, matrices[0]) if matrices[0] else None)
    return place.marked(Description(read(floats), origin=origin))


def _large_model(table: Rows, most: float | None, floats: Floats) -> System:
    """Keep [[A, B], [C, D]]. Floats and integers below `most` are not read exactly until needed."""
    from exactrir.modal.model import double_model, exact_model

    if most and floats != "float32" and (model := double_model(table, floats, most)):
        return model
    *upper, (*row, direct) = table
    state, column = [left[:-1] for left in upper], [left[-1] for left in upper]
    a, b, c, d = _exact_parts(state, column, row, direct, floats)
    rows = [[*left, right] for left, right in zip(a.tolist(), b.entries(), strict=True)]
    model = exact_model([*rows, [*c.entries(), d]])
    return model or transfer_function(a, b, c, d)


def _modes(a: Rows, floats: Floats) -> nmod_poly:
    return modes_modulo_a_prime(_exact(a, "A", floats))


def channel_counts(a: object, b: object, c: object, d: object) -> tuple[int, int]:
    """Return the numbers of outputs and of inputs."""
    order, direct = len(rows_of(a, "A")), rows_of(d, "D") or [[0]]
    if not order:
        return len(direct), len(direct[0])
    return _channels(c, "C", order, upright=False)[1], _channels(b, "B", order, upright=True)[1]


def channel_matrices(
    a: object, b: object, c: object, d: object, channel: Channel
) -> tuple[Rows, Rows, Rows, Entry]:
    """Return one column of B, one row of C and their entry of D. A stays whole, with every mode."""
    outputs, inputs = channel_counts(a, b, c, d)
    entry = channel.among(outputs, inputs)
    into, out, direct = rows_of(b, "B"), rows_of(c, "C"), rows_of(d, "D") or [[0]]
    shape, gains = (len(direct), len(direct[0])), [gain for row in direct for gain in row]
    if shape == (outputs, inputs) or (1 in (outputs, inputs) and shape == (inputs, outputs)):
        gain = gains[entry.row * inputs + entry.column]
    elif shape == (1, 1) and _is_zero(gains[0]):
        gain = gains[0]
    else:
        raise InputError(f"D is {shape[0]} by {shape[1]}, but must be {outputs} by {inputs}, or 0")
    into = into if inputs == 1 else [[row[entry.column]] for row in into]
    return into, out if outputs == 1 else out[entry.row : entry.row + 1], [[gain]], entry


def _is_zero(value: object) -> bool:
    try:
        return exact_number(scalar(value)) == 0
    except InputError:
        return False


def state_space_ratio(
    a: object,
    b: object,
    c: object,
    d: object,
    floats: Floats,
    spend: Callable[[int], None] | None = None,
) -> Ratio:
    """Return the transfer function, uncancelled.

    `spend` is told the work in advance, and may refuse it.
    """
    state, column, row, direct = _checked_shapes(a, b, c, d)
    if not (order := len(state)):
        return Ratio.constant(exact_number(scalar(direct), floats, "D"))
    matrix, into, out, gain = _exact_parts(state, column, row, direct, floats)
    bits = max(matrix_bits(matrix), matrix_bits(matrix - into * out))
    check_size(order, bits)
    if spend is not None:
        spend(order**4 * (bits + order.bit_length()) // 5000)
    return transfer_function(matrix, into, out, gain)


def _checked_shapes(
    a: object, b: object, c: object, d: object
) -> tuple[Rows, list[object], list[object], object]:
    """Return the rows of A, the entries of B and of C, and D, for one input and one output."""
    state = rows_of(a, "A")
    order = len(state)
    if order > MAX_DEGREE:
        raise InputError(f"the number of states is past the limit of {MAX_DEGREE}")
    if any(len(row) != order for row in state):
        raise InputError(f"A must be square, not {order} by {len(state[0])}")
    column, inputs = _channels(b, "B", order, upright=True)
    row, outputs = _channels(c, "C", order, upright=False)
    direct = rows_of(d, "D") or [[0]]
    shape = len(direct), len(direct[0])
    # With no states, only D tells how many channels there are.
    outputs, inputs = (outputs, inputs) if order else shape
    if (outputs, inputs) != (1, 1):
        raise channels_refusal(outputs, inputs)
    if shape != (1, 1):
        raise InputError(
            f"D is {shape[0]} by {shape[1]}, but B and C have one input and one output"
        )
    return state, column, row, direct[0][0]


def _exact_parts(
    state: Rows, column: Sequence[object], row: Sequence[object], direct: object, floats: Floats
) -> tuple[fmpq_mat, fmpq_mat, fmpq_mat, fmpq]:
    gain = exact_number(scalar(direct), floats, "D")
    into, out = _exact([column], "B", floats).transpose(), _exact([row], "C", floats)
    return _exact(state, "A", floats), into, out, gain


def _channels(matrix: object, name: str, order: int, *, upright: bool) -> tuple[list[object], int]:
    """Return the entries of B or C, and its number of channels. One channel may lie either way."""
    rows = rows_of(matrix, name)
    shape = (len(rows), len(rows[0])) if rows else (0, 0)
    entries = [entry for row in rows for entry in row]
    if shape in ((order, 1), (1, order)) or order == 0 == len(rows):
        return entries, 1
    states, channels = shape if upright else shape[::-1]
    if states == order:
        return entries, channels
    raise InputError(f"{name} is {shape[0]} by {shape[1]}, but A is {order} by {order}")


def _exact(rows: Rows, name: str, floats: Floats) -> fmpq_mat:
    entries, common, height = [], fmpz(1), 0
    for row in rows:
        for item in row:
            is_zero = type(item) is float and item == 0
            entry = _ZERO if is_zero else exact_number(scalar(item), floats, f"an entry of {name}")
            entries.append(entry)
            if entry:
                common, height = common.lcm(entry.q), max(height, _height(entry))
                check_size(len(row), common.bit_length() + height)
    return fmpq_mat(len(rows), len(rows[0]), entries)


def _height(entry: fmpq) -> int:
    return max(0, entry.p.bit_length() - entry.q.bit_length() + 1)
