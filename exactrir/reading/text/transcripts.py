"""Commands copied from a prompt, with the output that was printed between them.

A paste of several lines has a prompt only on the first, so a line with no prompt may be a command.
Only what is plainly the echo of a value is passed over.
"""

import re

ECHO_MARK = "% (printed output)"
_PROMPT = re.compile(r"[ \t]*+(>>(?!>)|octave(?::[0-9]+)?>|julia>)")
_ECHO_NAME = re.compile(r"(\w++) =|Transfer function '(\w++)' from input .*")
_JULIA_START = re.compile(r"(?:TransferFunction|StateSpace)\{.*")
_MODEL_END = re.compile(
    r"(?:Continuous|Discrete)-time [\w /-]*+\.?|Static gain\.|P-only controller\."
)
_NUMBERS = re.compile(r"(?:[-+*0-9.ei\s]|Inf|NaN)++|Columns? [0-9]++(?: \w++ [0-9]++)?:?|logical")
_SCALAR_ECHO = re.compile(r"(\w++) = ++[-0-9.e+]++")
_LONGEST_ECHO = 400
_MOST_LINES = 3000
_LONGEST = 100_000


def without_echoes(text: str) -> str:
    """Return the commands, with a comment in place of each line of output."""
    if len(text) > _LONGEST or ">" not in text:
        return text
    lines = re.split(r"\r\n?|\n", text)
    return text if (commands := _commands(lines)) is lines else "\n".join(commands)


def _commands(lines: list[str]) -> list[str]:
    prompts = [_PROMPT.match(line) for line in lines]
    if not any(prompts) or len(lines) > _MOST_LINES:
        return lines
    bare = [line[found.end() if found else 0 :] for line, found in zip(lines, prompts, strict=True)]
    commands = [text.strip() for text, found in zip(bare, prompts, strict=True) if found]
    asked = list(filter(None, commands))
    if len(asked) == 1 and re.fullmatch(r"\w+", asked[0]) and _prints_model(bare):
        # Only the name was typed, so what was printed is all there is.
        return ["" if found else line for line, found in zip(lines, prompts, strict=True)]
    starts = [index for index, found in enumerate(prompts) if found]
    kept = lines[: starts[0]]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        is_octave = lines[start].lstrip().startswith("octave")
        turn = [" " * (len(lines[start]) - len(bare[start])) + bare[start], *lines[start + 1 : end]]
        kept += _commands_of(turn, is_octave)
    return kept


def _prints_model(lines: list[str]) -> bool:
    return any(_MODEL_END.fullmatch(line.strip()) for line in lines)


def _commands_of(turn: list[str], is_octave: bool) -> list[str]:
    """Take one prompt's lines."""
    lines, index = [line.strip() for line in turn], 1
    known = {"ans", *re.findall(r"\w+", lines[0])}
    while index < len(lines):
        length = _echo_length(lines[index : index + _LONGEST_ECHO], known)
        scalar = _SCALAR_ECHO.fullmatch(lines[index])
        if scalar and index == 1 and not lines[0].endswith(";"):
            # Octave prints a number on the line of its name, which looks like a command.
            length = int(lines[1] == lines[0] or (is_octave and scalar[1] in known))
        turn[index : index + length] = [ECHO_MARK] * length
        if not length:
            known.update(re.findall(r"\w+", lines[index]))
        index += length or 1
    return turn


def _echo_length(lines: list[str], known: set[str]) -> int:
    """Count the lines of the echo that starts here, of a name that the commands mention."""
    named = _ECHO_NAME.fullmatch(lines[0])
    if not ((named and (named[1] or named[2]) in known) or _JULIA_START.fullmatch(lines[0])):
        return 0
    numbers = 1
    while numbers < len(lines) and (not lines[numbers] or _NUMBERS.fullmatch(lines[numbers])):
        numbers += 1
    for index, line in enumerate(lines[1:], 1):
        if _MODEL_END.fullmatch(line):
            after = next((i for i in range(index + 1, len(lines)) if lines[i]), index)
            return 1 + (after if lines[after] == "Model Properties" else index)
        if re.match(r"\w++ *+=.", line):
            break
    is_fraction = any("---" in line for line in lines[:numbers])
    return numbers if any(lines[1:numbers]) and not is_fraction else 0
