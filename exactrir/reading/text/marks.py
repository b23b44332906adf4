"""The marks by which a text shows its language, before it is parsed."""

import re

from exactrir.reading.evaluation.tree import Language

MAX_SCRIPT = 500_000
_ENDINGS = {".m": Language.MATLAB, ".py": Language.PYTHON}
_PYTHON = re.compile(
    r"(?m)^[ \t]*+(?:>>> )?(?:import [a-z_]|from [\w.]++ import |def \w++\(|if __name__)"
    r"|\A\s*+(?:\"{3}|'{3})"
)
_JULIA = re.compile(r"(?m)^[ \t]*+(?:julia>|using +\w*Control|import +\w*ControlSystems)")
_OCTAVE = re.compile(r"(?m)(?:^|[;,])[ \t]*+(?:pkg +load\b|#|end(?:if|for|while|function)\b)")
# A comment or a command, a power or a last semicolon, or a list such as [1 -2].
_LIKE_MATLAB = re.compile(
    r"(?m)^[ \t]*+(?:%|#\{|end\b|clc\b|clear\b|pkg )|^[^#\n]*?(?:\^|;[ \t\r]*+$)"
    r"|\[(?=[^][,]*+\])[^][]*?[\w.)] ++[-+][^ ]"
)
_LIKE_PYTHON = re.compile(r"(?m)\*\*|\w\[|\] *+[+*]|True|None|:$|^\w++, *+\w++ *+=|, *+\w++=")
_PYTHONS_OWN = re.compile(r"\b(?:control|ct|ctl|ctrl|signal|np)\.\w++[(.]|\[\[")
_CALL_OR_LIST = re.compile(r"= *+\[|(?<![\w.\\])[A-Za-z_][\w.]++ *+\(")
_CONSTRUCTOR = re.compile(r"\b(?:tf|zpk|ss) *+\(")


def is_julia(text: str, ending: str) -> bool:
    return ending == ".jl" or _JULIA.search(text, 0, MAX_SCRIPT) is not None


def sure_language(text: str, ending: str) -> Language | None:
    """Julia's simplest scripts are read as formulas."""
    if is_julia(text, ending):
        return Language.FORMULA
    is_python = _PYTHON.search(text, 0, MAX_SCRIPT) is not None
    return _ENDINGS.get(ending, Language.PYTHON if is_python else None)


def is_octave(text: str) -> bool:
    return _OCTAVE.search(re.sub(r"%.*|'[^'\n]*+'", "", text[:MAX_SCRIPT])) is not None


def is_like_matlab(text: str) -> bool:
    return _LIKE_MATLAB.search(text, 0, MAX_SCRIPT) is not None


def may_be_python(text: str, *, needs_a_sign: bool) -> bool:
    """Where MATLAB has refused a text, Python may answer only if there is some sign of it."""
    if _PYTHONS_OWN.search(text, 0, MAX_SCRIPT):
        return True
    has_sign = not needs_a_sign or _LIKE_PYTHON.search(text, 0, MAX_SCRIPT) is not None
    return has_sign and not is_like_matlab(text)


def may_be_script(text: str) -> bool:
    return _CALL_OR_LIST.search(text, 0, MAX_SCRIPT) is not None


def is_long_script(text: str) -> bool:
    return text.count("\n") > 3 and _CONSTRUCTOR.search(text, 0, MAX_SCRIPT) is not None


def is_one_statement(text: str) -> bool:
    depth = 0
    for mark in re.finditer(r"[][();\n]", text[:MAX_SCRIPT].strip().rstrip(";")):
        depth += (mark[0] in "([") - (mark[0] in ")]")
        if depth <= 0 and mark[0] in ";\n":
            return False
    return True
