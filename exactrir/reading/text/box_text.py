"""A polynomial with intervals for coefficients, such as s^3 + [4, 6]s^2 + [1, 2]s + 3."""

from functools import reduce

from flint import fmpq, fmpq_poly

from exactrir.algebra.bivariate import PARAMETER, rows_of
from exactrir.errors import InputError
from exactrir.reading.evaluation.arithmetic import real
from exactrir.reading.evaluation.context import Context
from exactrir.reading.evaluation.machine import Machine
from exactrir.reading.evaluation.names import Names
from exactrir.reading.evaluation.tree import Language, Node, PlacedError
from exactrir.reading.evaluation.values import Value, as_scalar, as_table
from exactrir.reading.parametric import Parametric
from exactrir.reading.text.formula import Formulas, Within
from exactrir.reading.text.hints import unexpected
from exactrir.reading.text.parser import unquoted
from exactrir.reading.text.reading import plain_errors
from exactrir.reading.text.tokens import Token
from exactrir.systems.numbers import Floats
from exactrir.systems.ratio import is_monomial
from exactrir.systems.timebase import UNSTATED, VARIABLES, Timebase

_ONLY_POWERS = "an interval polynomial has only powers 0, 1, 2, ... of s or z"
_DEPENDENT = (
    "each interval must be one coefficient of the expanded polynomial, as in s^2 + [1, 2]s + "
    "[3, 4]; for coefficients that move together, `range` takes one parameter"
)


def parse_box(text: str, floats: Floats) -> tuple[fmpq_poly, fmpq_poly, Timebase]:
    """Return the polynomials of the centres and of the radii, and what the text says of time."""
    context, text = Context(Language.FORMULA, floats), unquoted(text)
    centre, radius, headed = fmpq_poly([]), fmpq_poly([]), list[Token]()
    with plain_errors(text):
        grammar = Formulas(text)
        tokens = grammar.tokens
        grammar.heading(headed)
        while True:
            middle, spread = _Term(context, Names(context)).parts(grammar.product(Within.ROUND))
            centre, radius = centre + middle, radius + spread
            if tokens.peek().kind not in ("+", "-"):
                break
        if tokens.follows("=", "number") and tokens.peek(1).text == "0":
            tokens.advance(2)
        tokens.take(";")
        if not tokens.follows("end"):
            raise unexpected(tokens)
    for label, _ in context.notes:
        raise InputError(f"an interval polynomial takes exact numbers; write {label} out")
    times = [*context.times, *(VARIABLES[token.text] for token in headed)]
    return centre, radius, reduce(Timebase.merged, times, UNSTATED)


class _Term(Machine):
    """An interval is its centre plus its radius times the parameter, within one term."""

    _intervals = 0

    def parts(self, term: Node) -> tuple[fmpq_poly, fmpq_poly]:
        value = self.value(term)
        try:
            return self._parts(value)
        except InputError as error:
            raise PlacedError(str(error), term.start) from None

    def _matrix(self, node: Node) -> Value:
        ends = as_table(super()._matrix(node)).entries
        if len(ends) != 2 or not (isinstance(ends[0], fmpq) and isinstance(ends[1], fmpq)):
            raise InputError("an interval is two real numbers, as in [4, 6]")
        if ends[0] > ends[1]:
            raise InputError("an interval's lower end is above its upper end")
        self._intervals += 1
        return Parametric((ends[0] + ends[1]) / 2 + (ends[1] - ends[0]) / 2 * PARAMETER)

    def _parts(self, value: Value) -> tuple[fmpq_poly, fmpq_poly]:
        term = as_scalar(value)
        if not isinstance(term, Parametric):
            ratio = real(term)
            if ratio.den.degree() > 0 or ratio.delay:
                raise InputError(_ONLY_POWERS)
            return ratio.num / ratio.den[0], fmpq_poly([])
        if term.den.degrees()[0] > 0:
            raise InputError(_ONLY_POWERS)
        if self._intervals > 1 or not term.den.is_constant() or term.num.degrees()[1] > 1:
            raise InputError(_DEPENDENT)
        rows = rows_of(term.num / term.den)
        spread = fmpq_poly([abs(row[1]) for row in rows])
        if not is_monomial(spread):
            raise InputError(_DEPENDENT)
        return fmpq_poly([row[0] for row in rows]), spread
