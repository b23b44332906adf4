"""What to tell someone whose text cannot be read: the likely intent, and how to write it."""

import re

from exactrir.reading.evaluation.tree import PlacedError
from exactrir.reading.features import parameter_refusal
from exactrir.reading.text.tokens import Tokens
from exactrir.systems.numbers import quoted

# A delay whose raised -T·s came down to the line when it was copied, as in 10e-2s or Ke-3s.
_LOST_CARET = re.compile(
    r"(?<=[\w)])e([-−–—‐‑])((?:[0-9]++\.?+[0-9]*+|\.[0-9]++)s)(?![\w^²³]|\*\*)"
)
_NEXT_TERM = re.compile(r"\s*+[-+−–]")
_LISTS = "coefficients go in brackets, as in [1 2 3] or tf([1], [1 2 3])"


class Ambiguous(PlacedError):
    """Readers disagree on what this means, although a programming language may not."""


def lost_carets(text: str) -> list[str]:
    """Refuse what is surely a delay that lost its caret, and return a doubt for what may be one."""
    doubts: dict[str, None] = {}
    for found in _LOST_CARET.finditer(text):
        before = text[max(0, found.start() - 200) : found.start()]
        word = re.search(r"[\w.]*\Z", before)[0] + "e"  # type: ignore[index]
        line = re.split(r"[\r\n]", before)[-1]
        is_name = re.search(r"[^0-9.]", word[:-1]) is not None
        is_known = is_name and re.search(
            rf"(?<!\w){re.escape(word.lstrip('0123456789.'))} *=", text
        )
        if is_known or re.search(r"[%#'\"]|exp *\([^()]*\Z", line):
            continue
        is_term = _NEXT_TERM.match(text, found.end()) or re.search(r"[\w)] *[-+−–] *[\w.]*\Z", line)
        advice = f"for a delay write exp(-{found[2][:20]})"
        shown = quoted(f"{word[-20:]}{found[1]}{found[2][:20]}")
        if word == "e" or (found[1] != "-" and not is_term):
            raise PlacedError(
                f"{shown} looks like a delay that lost its caret; {advice}", found.start()
            )
        if not is_term:
            reading = "a difference" if is_name else "a power of ten times s"
            doubts[f"{shown} is read as {reading}; {advice}"] = None
    return list(doubts)[:3]


def unexpected(tokens: Tokens) -> PlacedError:
    """Explain the token at the cursor."""
    token, before, after = tokens.peek(), tokens.peek(-1), tokens.peek(1)
    cause = f"{quoted(token.text or '^')} is unexpected"
    if token.kind == "end":
        cause = "the expression is incomplete"
    elif is_decimal_comma(tokens):
        left, right = before.text[:20], after.text[:20]
        cause = f"the comma is ambiguous: for a decimal write {left}.{right}"
        cause += f", for thousands {left}{right}" * (len(right) == 3) + f"; {_LISTS}"
    elif token.kind == "." and before.kind == "name" and before.text not in tokens.assigned:
        return PlacedError(str(parameter_refusal(before.text)), before.start)
    elif token.kind in (",", ";"):
        cause += f"; {_LISTS}, and a matrix of systems (MIMO) is not supported"
    elif token.kind == "number" and before.kind == "number":
        cause = f"an operator is missing between two numbers; {_LISTS}"
    elif token.kind == "number":
        number = token.text[:20]
        cause = f"an operator is missing: write *{number} for a product or ^{number} for a power"
    elif token.text == "\ufffd":
        cause = "a character is not valid UTF-8; save the text as UTF-8"
    return (Ambiguous if is_decimal_comma(tokens) else PlacedError)(cause, token.start)


def is_decimal_comma(tokens: Tokens) -> bool:
    """Is the cursor at a comma with a digit hard against each side?"""
    comma, after = tokens.peek(), tokens.peek(1)
    between_numbers = tokens.peek(-1).kind == after.kind == "number"
    return comma.kind == "," and between_numbers and not comma.gap and not after.gap
