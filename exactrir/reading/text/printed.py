"""A transfer function as MATLAB, Octave, Julia or python-control prints it, or as LaTeX sets it."""

import re

from exactrir.errors import InputError

_BAR = re.compile(r"[-─—–]+")
# MATLAB's delay, and the gain of Julia's zeros and poles.
_FACTOR = re.compile(r"(?:exp|z\^)\([^()]*\) *\* *|-?[0-9][0-9.]*(?:e-?[0-9]+)?(?=---)")
_OCTAVE_HEADING = re.compile(r"Transfer function '\w*' from input '[^']*' to output \.\.\.")
_OCTAVE_OUTPUT = re.compile(r"\w+: +")
_HEADING = re.compile(
    r"\w+ *=|<TransferFunction>.*|(Inputs|Outputs) \(1\):.*|(Transfer function|Zero/pole/gain):"
    r"|TransferFunction(:|\{.*\})|Model Properties|Static gain\."
    r"|(Continuous|Discrete)-time (transfer function( model)?|(zero/pole/gain )?model)\.?"
)
_SAMPLE_TIME = re.compile(
    r"(?:Sampl(?:e|ing) [Tt]ime:|dt =) *(\S+)(?: (?:s|seconds?|\(seconds\)))?"
)
_DISPLAYED_MATH = re.compile(
    r"(\s*+)(\\\[|\\\(|\\begin\{equation\*?\})(.*)(\\\]|\\\)|\\end\{equation\*?\})\s*+", re.DOTALL
)
_LONGEST = 100_000


def on_one_line(text: str) -> str:
    """Rewrite a printed fraction as an expression, and blank what frames one in LaTeX."""
    if len(text) > _LONGEST:
        return text
    if math := _DISPLAYED_MATH.fullmatch(text):
        return math[1] + " " * len(math[2]) + math[3].rstrip().removesuffix(".").removesuffix(",")
    lines = _without_octave_labels([line.strip() for line in text.splitlines() if line.strip()])
    if not any(_BAR.fullmatch(_split_factor(line)[1]) for line in lines):
        return text
    body, statements = [], []
    for line in lines:
        if match := _SAMPLE_TIME.fullmatch(line):
            statements.append(f"Ts = {'-1' if match[1] == 'unspecified' else match[1]}")
        elif not _HEADING.fullmatch(line):
            body.append(line)
    factor, bar = _split_factor(body[1]) if len(body) == 3 else ("", "")
    # A short dash between long lines may be a minus sign.
    if not _BAR.fullmatch(bar) or len(bar) < min(3, max(map(len, (body[0], bar, body[2])))):
        raise InputError(
            "a printed fraction has one line above a full row of dashes and one below; "
            "write (a)/(b)"
        )
    return "\n".join([f"{factor}({body[0]})/({body[2]})", *statements])


def _split_factor(line: str) -> tuple[str, str]:
    factor = _FACTOR.match(line)
    return (factor[0], line[factor.end() :]) if factor else ("", line)


def _without_octave_labels(lines: list[str]) -> list[str]:
    """Octave puts the output's name before the dashes, and prints no dashes over a 1."""
    if not lines or not _OCTAVE_HEADING.fullmatch(lines[0]):
        return lines
    kept = []
    for line in lines[1:]:
        label = _OCTAVE_OUTPUT.match(line)
        rest = line[label.end() :] if label else line
        kept += [rest, "---", "1"] if label and not _BAR.fullmatch(rest) else [rest]
    return kept
