"""A valid certificate's problem in words, so that a reader sees what it is about."""

from typing import Any

from .core.document import Node

_LONGEST = 240
_SYSTEM = ("num", "den", "coefficients", "delayed", "lower", "upper", "delay", "dt", "over")


def _number(text: str) -> str:
    """Write p/q as a decimal if it has a short one. Padding could push the digits out of view."""
    top, _, bottom = (part.lstrip("-0") for part in text.partition("/"))
    if not top:
        return "0"
    top = "-" * text.startswith("-") + top
    text = top if bottom in ("", "1") else f"{top}/{bottom}"
    places = next((k for k in range(1, 25) if len(text) < 60 and 10**k % int(bottom or 3) == 0), 0)
    if bottom == "1" or not places:
        return text
    digits = str(abs(int(top)) * 10**places // int(bottom)).rjust(places + 1, "0")
    return f"{'-' * top.startswith('-')}{digits[:-places]}.{digits[-places:]}"


def _polynomial(coefficients: list[str], variable: str) -> str:
    terms = []
    for power, text in zip(range(len(coefficients) - 1, -1, -1), coefficients, strict=True):
        if power and text != "0":
            factor = {"1": "", "-1": "-"}.get(text, f"({text})*" if " " in text else f"{text}*")
            terms.append(factor + variable + f"^{power}" * (power > 1))
        elif text != "0":
            terms.append(text)
    return " + ".join(terms).replace("+ -", "- ") or "0"


def _system(parts: dict[Any, Any], variable: str) -> str:
    # Any text may name the parameter. Quotes keep it from reading as a number, a sum or a variable.
    name = parts.get("over", "")
    parameter = ascii(name)[1:-1] if name.isidentifier() and name not in ("s", "z") else ascii(name)

    def written(key: str) -> str:
        entries = (
            _number(x) if isinstance(x, str) else _polynomial(list(map(_number, x)), parameter)
            for x in parts[key]
        )
        return _polynomial(list(entries), variable)

    delay = f"*exp(-{_number(parts['delay'])}*s)" if "delay" in parts else ""
    if "lower" in parts:
        pairs = zip(map(_number, parts["lower"]), map(_number, parts["upper"]), strict=True)
        return _polynomial([a if a == b else f"[{a},{b}]" for a, b in pairs], variable)
    if "coefficients" in parts:
        return written("coefficients") + (f" + ({written('delayed')}){delay}" if delay else "")
    num, den = (
        p if p.replace(".", "").isalnum() else f"({p})" for p in map(written, ("num", "den"))
    )
    return f"{num}/{den}{delay}"


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 60]} ... {text[-50:]}"


def statement(problem: Node) -> tuple[str, ...]:
    """Every field has passed its check, so each has its documented shape."""
    parts = {key: problem[key].value for key in problem.keys()}  # noqa: SIM118
    variable, lines = "s" if parts.get("dt") is None else "z", []
    if not {"num", "coefficients", "lower"}.isdisjoint(parts):
        time = "continuous time" if variable == "s" else f"dt = {_short(_number(str(parts['dt'])))}"
        lines.append(f"system: {_short(_system(parts, variable))}  ({time})")
        parts = {key: value for key, value in parts.items() if key not in _SYSTEM}
    if isinstance(controller := parts.pop("controller", None), dict):
        lines.append(f"controller: {_short(_system(controller, variable))}")
    plain = {ord(quote): None for quote in "'\""}
    return (*lines, *(f"{key}: {_short(ascii(x).translate(plain))}" for key, x in parts.items()))
