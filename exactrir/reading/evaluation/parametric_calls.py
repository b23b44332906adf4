"""MATLAB's constructors, for lists that hold a free parameter. Shapes are already checked."""

from collections.abc import Sequence
from functools import reduce

from flint import fmpq

from exactrir.algebra.bivariate import RING, VARIABLE, joined, rows_of
from exactrir.errors import InputError
from exactrir.reading.evaluation.arithmetic import Calculator, Complex, parametric
from exactrir.reading.forms import from_roots
from exactrir.reading.parametric import Parametric
from exactrir.systems.ratio import Ratio

MAX_STATES = 20
Entry = int | fmpq | Complex | Parametric
Entries = Sequence[Entry]


def _lifted(entry: Entry) -> Parametric:
    return parametric(Ratio.constant(entry) if isinstance(entry, int | fmpq) else entry)


def polynomial(calculator: Calculator, highest_first: Entries) -> Parametric:
    powers = (Parametric(VARIABLE**k) for k in range(len(highest_first)))
    terms = map(calculator.multiply, map(_lifted, highest_first[::-1]), powers)
    return parametric(calculator.add(list(terms)))


def convolution(calculator: Calculator, first: Entries, second: Entries) -> list[Entry]:
    p = parametric(calculator.multiply(*(polynomial(calculator, x) for x in (first, second))))
    rows = [Parametric(joined([row]), p.den) for row in rows_of(p.num)]
    return [*[fmpq(0)] * (len(first) + len(second) - 1 - len(rows)), *rows[::-1]]


def with_roots(calculator: Calculator, roots: Entries) -> Parametric:
    fixed = from_roots([x for x in roots if not isinstance(x, Parametric)], "decimal", "root")
    product = Parametric.of(Ratio.polynomial(fixed))
    for root in roots:
        if isinstance(root, Parametric):
            factor = calculator.add([Parametric(VARIABLE), -root])
            product = parametric(calculator.multiply(product, factor))
    return product


def transfer_function(calculator: Calculator, num: Entries, den: Entries) -> Parametric:
    return parametric(calculator.divide(polynomial(calculator, num), polynomial(calculator, den)))


def zeros_poles_gain(
    calculator: Calculator, zeros: Entries, poles: Entries, gain: Entries
) -> Parametric:
    top = calculator.multiply(with_roots(calculator, zeros), _lifted(gain[0]))
    return parametric(calculator.divide(top, with_roots(calculator, poles)))


def state_space(
    calculator: Calculator, a: Entries, b: Entries, c: Entries, d: Entries
) -> Parametric:
    """Eliminate on [[sI - A, -B], [C, D]]. The last two pivots are den and num (Bareiss)."""
    order = len(b)
    if order > MAX_STATES:
        raise InputError(f"with a parameter, the states are past the limit of {MAX_STATES}")
    rows = [[*a[i * order : (i + 1) * order], b[i]] for i in range(order)]
    table = [[-_lifted(x) for x in row] for row in rows] + [
        list(map(_lifted, [*c, *(d or [fmpq(0)])]))
    ]
    for i in range(order):
        table[i][i] = table[i][i].over_common_denominator(Parametric(VARIABLE))
    scale = reduce(Parametric.over_common_denominator, (x for row in table for x in row)).den
    matrix = [[x.num * (scale / x.den) for x in row] for row in table]
    pivot = RING.constant(1)
    while len(matrix) > 1:
        (first, *head), rest = matrix[0], matrix[1:]
        calculator.spend(len(rest) ** 2 * Parametric(first).weight // 8)
        matrix = [
            [(first * x - row[0] * y) / pivot for x, y in zip(row[1:], head, strict=True)]
            for row in rest
        ]
        pivot = first
    return Parametric(matrix[0][0], pivot, has_states=True) * Parametric(RING.constant(1), scale)
