"""Splitting typed or pasted text into tokens, and pointing at a place in it."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from exactrir.errors import InputError
from exactrir.limits import MAX_DEGREE, MAX_DIGITS, MAX_NESTING
from exactrir.reading.evaluation.tree import NESTING_ERROR, PlacedError
from exactrir.systems.timebase import VARIABLES

MAX_TOKENS = 30_000
# Room for two polynomials at the limits.
MAX_TEXT = 2 * (MAX_DEGREE + 10) * MAX_DIGITS

_LOOKALIKES = {
    **dict.fromkeys("−–—‐‑‒―﹣─", "-"),
    **dict.fromkeys("×∗✕⨯", "*"),
    **dict.fromkeys("⋅∙•", "·"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("“”", '"'),
    **dict.fromkeys("𝑠𝐬𝒔𝘴", "s"),
    **dict.fromkeys("𝑧𝐳𝒛𝘻", "z"),
    **dict.fromkeys("\u200b\u200e\u200f\u2060\u2061\u2062\ufeff", " "),
    **dict.fromkeys("\x85\u2028\u2029", "\n"),
    "ˆ": "^",
    **{chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)},  # Full-width forms.
}
_NOT_ASCII = re.compile("[^\0-\x7f]")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_OPERATORS = {"**": "^", ".^": "^", ".*": "*", "./": "/", "·": "*", ":=": "=", "{": "(", "}": ")"}
_OPERATORS |= {"\\cdot": "*", "\\times": "*", "\\dfrac": "\\frac", "\\tfrac": "\\frac"}
_BLOCK_MARK = re.compile(r"(?<![^\r\n])[ \t]*+[%#]([{}])[ \t]*+(?![^\r\n])")
_MAKERS = ("tf", "zpk")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_TOKEN = re.compile(
    r"""
    (?P<space>\s+)
    |(?P<skip>
        (?<![^\s;,])(?:%\{[ \t]*[\r\n](?s:.*?)(?:%\}|\Z)|\#=(?!=)(?s:.*?)=\#
            |(?:\#|%(?![{}]\s))[^\r\n]*)
        |(?:\.\.\.|\\)[ \t]*+(?:%[^\r\n]*+(?:\r\n?|\n)?|\r\n?|\n)
        |(?<![^\r\n])>>>?|\\(?=exp|pi)|\\left|\\right|\\[,;!\ ]|\$)
    |(?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    |(?P<raised>[⁻⁺]?[⁰¹²³⁴-⁹]+)
    |(?:(?:control|ct|ctl|ctrl|matlab|scipy|signal|numpy|np|math|sympy|sp)\.){0,2}
        (?P<name>[A-Za-zΑ-ω][A-Za-zΑ-ω0-9_₀-₉]*(?:(?<=_)\{\w+\})?)
    |(?P<string>(?<![\w\])])(?:'[^'\r\n]*+'|"[^"\r\n]*+"))
    |(?P<symbol>\*\*|\.[*/^]|:=|\\(?:cdot|times|[dt]?frac)|.)
    """,
    re.VERBOSE,
)


class Token(NamedTuple):
    kind: str
    """"number", "name", "string", "end", or a symbol. Brackets that group are "(" and ")"."""
    text: str
    start: int
    gap: str
    """What comes before it: "", " " or a line break."""

    @property
    def end(self) -> int:
        return self.start + len(self.text)


def with_plain_characters(text: str) -> str:
    """Replace lookalikes one for one, so that places stay true."""
    if text.isascii():
        return text
    return _NOT_ASCII.sub(lambda m: _LOOKALIKES.get(m[0], m[0]), text, count=MAX_TOKENS)


def without_block_comments(text: str) -> str:
    """Blank what lies between MATLAB's %{ and %}, or Octave's #{ and #}. They nest."""
    pieces, depth, done = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        if mark[1] == "{" and not depth:
            pieces.append(text[done : (done := mark.start())])
        elif mark[1] == "}" and depth == 1:
            pieces.append(blanked(text[done : (done := mark.end())]))
        depth = max(0, depth + (1 if mark[1] == "{" else -1))
    return "".join(pieces) + (blanked(text[done:]) if depth else text[done:])


def blanked(text: str) -> str:
    return re.sub(r"[^\r\n]", " ", text)


class Tokens:
    """A cursor over a text's tokens. Brackets are known to match and to nest within the limit."""

    def __init__(
        self, text: str, rewrite: Callable[[list[Token]], list[Token]] | None = None
    ) -> None:
        if len(text) > MAX_TEXT:
            raise InputError(f"the text is past the limit of {MAX_TEXT:,} characters")
        self.text = text
        self._tokens: list[Token] = []
        self._next = 0
        self._split()
        if rewrite is not None:
            self._tokens = rewrite(self._tokens)
        self.assigned = self._assigned()
        self._match_brackets()

    def peek(self, ahead: int = 0) -> Token:
        return self._tokens[min(self._next + ahead, len(self._tokens) - 1)]

    def advance(self, count: int = 1) -> Token:
        token = self.peek()
        self._next += count
        return token

    def take(self, *kinds: str) -> Token | None:
        return self.advance() if self.peek().kind in kinds else None

    def follows(self, *kinds: str) -> bool:
        return all(self.peek(ahead).kind == kind for ahead, kind in enumerate(kinds))

    def rewind(self, token: Token) -> None:
        while self.peek() is not token:
            self._next -= 1

    def since(self, token: Token) -> str:
        """Return the text from a token to the cursor, shortened for a message."""
        text = self.text[token.start : self.peek(-1).end]
        return " ".join((text if len(text) <= 60 else f"{text[:27]} ... {text[-27:]}").split())

    def error(self, token: Token, cause: str) -> PlacedError:
        return PlacedError(cause, token.start)

    def _split(self) -> None:
        text, gap, add = (
            with_plain_characters(without_block_comments(self.text)),
            "",
            self._tokens.append,
        )
        for count, match in enumerate(_TOKEN.finditer(text)):
            if len(self._tokens) > MAX_TOKENS or count > 3 * MAX_TOKENS:
                raise InputError(f"the text is past the limit of {MAX_TOKENS:,} symbols")
            kind = match.lastgroup or ""
            word, start = match[kind], match.start(kind)
            if kind in ("space", "skip"):
                broken = kind == "space" and ("\n" in word or "\r" in word)
                gap = "\n" if broken else gap or " "
                continue
            if kind == "raised":
                word = word.translate(_RAISED)
                add(Token("^", "", start, gap))
                if word[0] in "+-":
                    add(Token(word[0], word[0], start, ""))
                    word, start = word[1:], start + 1
                kind, gap = "number", ""
            add(Token(_OPERATORS.get(word, word) if kind == "symbol" else kind, word, start, gap))
            gap = ""
        add(Token("end", "", len(text), gap))

    def _assigned(self) -> dict[str, Token]:
        """Return each name that a statement gives a value, with the token after its =."""
        found: dict[str, Token] = {}
        names: list[str] = []
        depth = 0
        for token, after in pairwise(self._tokens):
            if not depth and (token.kind == ";" or token.gap == "\n"):
                names = []
            depth += (token.kind in ("(", "[")) - (token.kind in (")", "]"))
            if token.text in ("exp", "Exp") and after.kind == "(":
                continue
            if token.kind == "name" and not (depth and token.text in VARIABLES):
                names.append(token.text)
            elif token.kind == "=" and not depth:
                found |= dict.fromkeys(names, after)
            elif token.kind not in ("(", ")", "[", "]", ",", "~", "_", "^", "-", "number", "name"):
                names = []
            if token.kind == "=":
                names = []
        return found

    def _match_brackets(self) -> None:
        """Square brackets around s or z group, as in 1/[s(s + 1)]; the others make a list."""
        opened: list[int] = []
        last_variable = -1
        for index, token in enumerate(self._tokens):
            is_named = token.text in self.assigned and self.assigned[token.text].text not in _MAKERS
            if token.text in VARIABLES and not is_named:
                last_variable = index
            elif token.text in _CLOSING:
                opened.append(index)
                if len(opened) > MAX_NESTING:
                    raise self.error(token, NESTING_ERROR)
            elif token.kind in (")", "]"):
                first = opened.pop() if opened else None
                if first is None or _CLOSING[self._tokens[first].text] != token.text:
                    raise self.error(token, f"the bracket {token.text} closes nothing of its kind")
                if last_variable > first:
                    self._tokens[first] = self._tokens[first]._replace(kind="(")
                    self._tokens[index] = token._replace(kind=")")
        if opened:
            raise self.error(self._tokens[opened[-1]], "a bracket is not closed")
