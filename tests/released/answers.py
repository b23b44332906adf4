"""Running a frozen program, and comparing its value with the answer that a release gave."""

import ast
import math
from collections.abc import Mapping
from fractions import Fraction

from tests.released import names

ANY = "*"
"""Stands for a witness or for wording: it must be there, but may change."""
_TIGHT = Fraction(1, 10**14)
_MISSING = object()


def value_of(program):
    """Run the statements, and return the value of the last."""
    *statements, last = ast.parse(program).body
    scope = {name: getattr(names, name) for name in names.__all__}
    exec(compile(ast.Module(statements, []), "<program>", "exec"), scope)
    return eval(compile(ast.Expression(last.value), "<program>", "eval"), scope)


def differences(held, got, where="value"):
    """Yield each way in which `got` falls short of `held`. It may have more fields."""
    if got is _MISSING:
        yield f"{where} is gone"
    elif held is None or got is None or isinstance(held, bool):
        if held is not got:
            yield f"{where} was {held!r} and is {got!r}"
    elif isinstance(held, dict) and held.keys() == {"lo", "hi"}:
        ends = [_field(got, end) for end in held]
        if any(end is _MISSING for end in ends) or not _encloses_alike(held.values(), ends):
            yield f"{where} was {held} and is {got!r}"
    elif isinstance(held, dict):
        for name, part in held.items():
            yield from differences(part, _field(got, name), f"{where}.{name}")
    elif isinstance(held, list) and isinstance(got, list | tuple) and len(got) == len(held):
        for place, pair in enumerate(zip(held, got, strict=True)):
            yield from differences(*pair, f"{where}[{place}]")
    elif held != ANY and not _equals(held, got):
        yield f"{where} was {held!r} and is {got!r}"


def _field(value, name):
    if isinstance(value, Mapping):
        return value.get(name, _MISSING)
    return value.to_json() if name == "to_json" else getattr(value, name, _MISSING)


def _equals(held, got):
    if isinstance(held, float):
        return isinstance(got, float) and math.isclose(held, got, rel_tol=1e-12)
    return held == (str(got) if isinstance(got, Fraction) else got)


def _encloses_alike(held, got):
    """Both are proved, so they must meet. A bracket may move, but digits may not be lost."""
    (lo, hi), (new_lo, new_hi) = (map(_end, ends) for ends in (held, got))
    if lo == hi:
        return new_lo == new_hi == lo
    is_tight = hi - lo <= _TIGHT * abs(lo) < math.inf
    is_as_tight = not is_tight or new_hi - new_lo <= 1000 * (hi - lo)
    return max(lo, new_lo) <= min(hi, new_hi) and is_as_tight


def _end(end):
    return float(end) if end in ("inf", "-inf", math.inf, -math.inf) else Fraction(end)
