"""One text in one language: its tree, and the system that the tree gives."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from exactrir.errors import InputError
from exactrir.reading.description import Description, Written
from exactrir.reading.evaluation.choice import described
from exactrir.reading.evaluation.context import Context, Opinion
from exactrir.reading.evaluation.names import Parameter
from exactrir.reading.evaluation.tree import NESTING_ERROR, Language, PlacedError, Program
from exactrir.reading.evaluation.vocabulary import BUILDERS, IN_FORMULAS
from exactrir.reading.request import Request
from exactrir.reading.text import marks
from exactrir.reading.text.formula import Formulas
from exactrir.reading.text.hints import lost_carets
from exactrir.reading.text.printed import on_one_line
from exactrir.systems.numbers import Floats
from exactrir.systems.origin import Note

_TOLERANCE = fmpq(1, 10**9)
_DIFFERENCES = {
    Opinion.IN_DOUBLES: "a comparison or a rounding in the script goes the other way in doubles, "
    "and the system changes with it; write that number exactly, or round it first",
    Opinion.OTHER_FORM: "the system depends on how a toolbox scales or pads the coefficients, or "
    "chooses the states, that it hands out; give those as numbers",
}


class Family(NamedTuple):
    """Says that one name may be free, and which if the caller has chosen it."""

    over: str | None


class Reading:
    """A text in one language. It is parsed once, and may be evaluated in several ways."""

    def __init__(
        self, text: str, language: Language, family: Family | None, *, is_known: bool = False
    ) -> None:
        self.family, self.doubts, self.survey = family, list[str](), None
        self._is_octave = language is Language.MATLAB and marks.is_octave(text)
        if language is Language.FORMULA:
            text = on_one_line(text)
        elif len(text) > marks.MAX_SCRIPT:
            raise InputError(f"a script is past the limit of {marks.MAX_SCRIPT:,} characters")
        with plain_errors(text):
            if language is Language.FORMULA:
                self.doubts = lost_carets(text)
                grammar = Formulas(text, is_family=family is not None, over=family and family.over)
                body = grammar.statements()
                self.doubts += grammar.doubts
            elif language is Language.MATLAB:
                from exactrir.reading.text.matlab import matlab_tree

                body = matlab_tree(text)
            else:
                from exactrir.reading.text.python import python_tree

                body = python_tree(text, has_xor=is_known)
            self.program = Program(text, language, body)
            self.kinds = {node.kind for node in body.walk()}
            if language is not Language.FORMULA or "opaque" in self.kinds:
                from exactrir.reading.evaluation.survey import Survey

                self.survey = Survey(self.program)

    @property
    def is_plain(self) -> bool:
        """Tell whether these are formulas in which no language of programs has a say."""
        body = self.program.body
        called = {x.parts[0].value for x in body.walk() if x.kind == "call"} - {"exp"}
        is_script = len(body.parts) > 1 and (
            bool(called) or any(x.kind == "block" for x in body.parts)
        )
        is_script |= not called.isdisjoint(BUILDERS - IN_FORMULAS.keys())
        return not (is_script or self.kinds & {"matrix", "opaque"})

    def evaluated(
        self,
        request: Request,
        floats: Floats = "decimal",
        periods: Sequence[Fraction] | None = None,
        opinion: Opinion = Opinion.EXACT,
    ) -> "Answer":
        context = Context(self.program.language, floats, periods, opinion)
        context.is_octave = self._is_octave
        parameter = self.family and Parameter(self.family.over)
        with plain_errors(self.program.text):
            model = described(self.program, self.survey, context, request, parameter)
        first_use = parameter.first_use if parameter else None
        return Answer(
            self, request.channel.honoured(model), context, first_use.value if first_use else None
        )

    def answer(self, request: Request) -> "Answer":
        """Refuse where a real run of the script could give another system."""
        first = self.evaluated(request)
        doubted = {
            Opinion.IN_DOUBLES: first.context.decisions,
            Opinion.OTHER_FORM: first.context.has_chosen_form,
        }
        for opinion in (opinion for opinion, is_doubted in doubted.items() if is_doubted):
            try:
                second = self.evaluated(request, opinion=opinion)
            except InputError:
                raise InputError(_DIFFERENCES[opinion]) from None
            is_alike = (
                opinion is Opinion.IN_DOUBLES
                and second.context.decisions == first.context.decisions
            )
            if not (is_alike or agree(first.model, second.model)):
                raise InputError(_DIFFERENCES[opinion])
        return first


class Answer(NamedTuple):
    reading: Reading
    model: Description
    context: Context
    parameter: str | None
    notes: tuple[Note, ...] = ()

    def noting(self, label: str, text: str) -> "Answer":
        return self._replace(notes=(*self.notes, (label, text)))


def agree(first: Description, second: Description, *, exactly: bool = False) -> bool:
    """Compare two systems or polynomials, up to a common factor and unless `exactly` a rounding."""
    times = [model.timebase for model in (first, second)]
    if (times[0] if exactly else times[0].discrete) != (times[1] if exactly else times[1].discrete):
        return False
    if first.family is not None and second.family is not None:
        return bool(first.family.num * second.family.den == second.family.num * first.family.den)
    a, b = first.ratio, second.ratio
    left, right = a.num * b.den, b.num * a.den
    if first.written is Written.LIST and left and right and not exactly:
        left, right = left / left.leading_coefficient(), right / right.leading_coefficient()
    slack = 0 if exactly else _TOLERANCE
    pairs = [(left[k], right[k]) for k in range(max(left.length(), right.length()))]
    return all(abs(x - y) <= slack * abs(x) for x, y in [*pairs, (a.delay, b.delay)])


@contextmanager
def plain_errors(text: str) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InputError(NESTING_ERROR) from None
    except PlacedError as error:
        raise error.within(text) from None
