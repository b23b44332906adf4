"""Text to a system: choosing its language, and what is said of the choice."""

import re

from exactrir.errors import InputError
from exactrir.reading.description import Description
from exactrir.reading.evaluation.tree import Language
from exactrir.reading.request import Request
from exactrir.reading.text import marks
from exactrir.reading.text.hints import Ambiguous
from exactrir.reading.text.reading import Answer, Family, Reading, agree
from exactrir.reading.text.tokens import MAX_TEXT
from exactrir.reading.text.transcripts import ECHO_MARK, without_echoes
from exactrir.rounding.twins import origin_of
from exactrir.systems.numbers import FORMATS, Floats
from exactrir.systems.origin import NO_ORIGIN, WARNING
from exactrir.systems.state_space import System

_FORMULA, _MATLAB, _PYTHON = Language


def parse_description(text: str, request: Request = Request()) -> Description:  # noqa: B008
    answer = _answer(text, request, None)
    reading, periods = answer.reading, answer.context.periods

    def read(floats: Floats) -> System:
        return reading.evaluated(request, floats, periods).model.system

    system = read(request.floats) if request.floats in FORMATS else answer.model.system
    origin = origin_of(read, answer.context.numerals, request.floats)
    return _with_notes(answer.model._replace(system=system, origin=origin), answer)


def parse_family(text: str, over: str | None, request: Request) -> tuple[Description, str | None]:
    """Return the description, and the name of the free symbol if there is one."""
    answer = _answer(text, request, Family(over))
    model = answer.model
    if request.floats in FORMATS:
        rounded = answer.reading.evaluated(request, request.floats, answer.context.periods).model
        model = model._replace(family=rounded.family)
    return _with_notes(model._replace(origin=NO_ORIGIN), answer), answer.parameter


def _with_notes(model: Description, answer: Answer) -> Description:
    """Only now is it known which reading counts, and so which doubts to warn of."""
    notes = dict.fromkeys((*answer.model.origin.notes, *answer.notes))
    model = model._replace(origin=model.origin.noting(*(x for x in notes if x[0] != WARNING)))
    return model.doubting(
        *answer.reading.doubts, *(text for label, text in notes if label == WARNING)
    )


def _answer(given: str, request: Request, family: Family | None) -> Answer:
    if not isinstance(given, str):
        raise InputError(f"an expression must be text, not a {type(given).__name__}")
    if len(given) > MAX_TEXT:
        raise InputError(f"the text is past the limit of {MAX_TEXT:,} characters")
    chosen = request.checked().language
    known = Language[chosen.upper()] if chosen else marks.sure_language(given, request.ending)
    text = given if known is _PYTHON else without_echoes(unquoted(given))
    if "pid" in text and marks.is_julia(given, request.ending) and re.search(r"\bpid *\(", text):
        raise InputError("Julia's pid takes times where MATLAB's takes gains; write its formula")
    if known is None:
        answer = _in_any_language(text, request, family)
    else:
        answer = _in_language(known, text, request, family)
    if ECHO_MARK in text:
        note = "the output between the commands, which give the system exactly"
        return answer.noting("passed over", note)
    return answer


def _in_language(language: Language, text: str, request: Request, family: Family | None) -> Answer:
    """A file may hold formulas whatever its name, unless the caller has said otherwise."""
    try:
        answer = Reading(text, language, family, is_known=True).answer(request)
    except InputError as refusal:
        if (
            request.language
            or language is _FORMULA
            or (language is _PYTHON and "limit" in str(refusal))
        ):
            raise
        try:
            answer = Reading(unquoted(text), _FORMULA, family).answer(request)
        except InputError:
            raise refusal from None
        if language is _PYTHON:
            doubt = f"the text is read as formulas with MATLAB's lists, since as Python {refusal}"
            answer = answer.noting(WARNING, doubt)
    return answer.noting("language", answer.reading.program.language.value)


def _in_any_language(text: str, request: Request, family: Family | None) -> Answer:
    """What is valid MATLAB or Python means what it means there. Formulas take the rest."""
    is_short, formulas = marks.is_one_statement(text), None
    if not marks.is_long_script(text):
        try:
            formulas = Reading(text, _FORMULA, family)
        except InputError as error:
            is_ambiguous = is_short and isinstance(error.__context__, Ambiguous)
            if is_ambiguous or not marks.may_be_script(text):
                raise
        if formulas is not None and formulas.is_plain:
            return formulas.answer(request)
    answers, errors = _as_programs(text, request, family)
    if answers and agree(answers[0].model, answers[-1].model, exactly=True):
        names = " or ".join(x.reading.program.language.value for x in answers)
        return answers[0] if is_short else answers[0].noting("language", names)
    try:
        mixed = (formulas or Reading(text, _FORMULA, family)).answer(request)
    except InputError as error:
        if answers:
            raise InputError("MATLAB and Python read this differently; give --language") from None
        raise errors[0] if errors and not is_short else error from None
    if answers:
        doubt = "the text is read as MATLAB, and in Python it is another system; give --language"
        return answers[0].noting("language", _MATLAB.value).noting(WARNING, doubt)
    return mixed if is_short else mixed.noting("language", _FORMULA.value)


def _as_programs(
    text: str, request: Request, family: Family | None
) -> tuple[list[Answer], list[InputError]]:
    """Return the answers of MATLAB and Python, and the errors of those that the text may be in."""
    answers: list[Answer] = []
    errors: list[InputError] = []
    for language in (_MATLAB, _PYTHON):
        reading = None
        try:
            if language is _MATLAB or marks.may_be_python(text, needs_a_sign=not answers):
                answers.append((reading := Reading(text, language, family)).answer(request))
        except InputError as error:
            if reading or (marks.is_long_script(text) and marks.is_like_matlab(text)):
                errors.append(error)
    # Lists in lists are valid MATLAB, but hardly meant as that.
    return answers, errors[:: -1 if "[[" in text else 1]


def unquoted(text: str) -> str:
    """Windows' cmd passes single quotes on, and a spreadsheet adds double ones."""
    bare = text.strip()
    is_quoted = len(bare) > 2 and bare[0] + bare[-1] in ("''", '""', "‘’", "“”")
    return bare[1:-1] if is_quoted and bare[1] != bare[0] else text
