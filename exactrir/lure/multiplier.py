"""`Multiplier`: the taps of M(z) = 1 - Σ h_i z^-i."""

import json
import numbers
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from exactrir.algebra.rationals import Rational, decimal_text, to_fraction
from exactrir.errors import InputError
from exactrir.systems.numbers import exact_number, quoted

MAX_TAPS = 400
_LONGEST_SHOWN = 160


class Multiplier(Mapping[int, Fraction]):
    """A read-only map from each lag i to its nonzero tap h_i, in M(z) = 1 - Σ h_i z^-i."""

    def __init__(self, taps: Mapping[int, Rational] | None = None) -> None:
        self._taps = {lag: to_fraction(h) for lag, h in sorted((taps or {}).items()) if h != 0}

    def __getitem__(self, lag: int) -> Fraction:
        return self._taps[lag]

    def __iter__(self) -> Iterator[int]:
        return iter(self._taps)

    def __len__(self) -> int:
        return len(self._taps)

    def __hash__(self) -> int:
        return hash(tuple(self.items()))

    @property
    def reach(self) -> int:
        """The number of taps on the longer side."""
        return max(map(abs, self), default=0)

    @property
    def weight(self) -> Fraction:
        """Σ |h_i|, which is at most 1 for a Zames-Falb multiplier."""
        return sum(map(abs, self.values()), Fraction(0))

    def mirrored(self) -> "Multiplier":
        """Return M(1/z), which has the opposite phase."""
        return Multiplier({-lag: h for lag, h in self.items()})

    def __str__(self) -> str:
        text = "1"
        for lag, h in self.items():
            number = decimal_text(abs(h))
            factor = "" if number == "1" else f"({number})" if "/" in number else number
            text += f" {'-' if h > 0 else '+'} {factor}{'z' if lag == -1 else f'z^{-lag}'}"
        return text

    def summary(self) -> str:
        """Return the formula if it fits a line or two, else the multiplier's size."""
        if len(text := str(self)) <= _LONGEST_SHOWN:
            return f"M = {text}"
        return f"{len(self)} taps, up to lag {self.reach} (whole in the certificate)"

    def __repr__(self) -> str:
        return f"<Multiplier {self}>"


def as_multiplier(taps: object) -> Multiplier:
    """Read a user's map from lags to taps. Both may be text, and so may the map, as JSON."""
    if isinstance(taps, str):
        try:
            taps = json.loads(taps, parse_float=str, parse_int=str, object_pairs_hook=_unrepeated)
        except (json.JSONDecodeError, RecursionError):
            taps = None
    if not isinstance(taps, Mapping):
        raise InputError('a multiplier maps each lag to its tap, as in {"1": "0.5", "-2": "0.25"}')
    exact = _unrepeated([(_lag(key), exact_number(h, name="a tap")) for key, h in taps.items()])
    if exact.get(0, 0) != 0:
        raise InputError("the multiplier has a tap at lag 0; in 1 - Σ h_i z^-i that term is the 1")
    return Multiplier(exact)


def _unrepeated(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    if len(dict(pairs)) < len(pairs):
        raise InputError("the multiplier repeats a lag")
    return dict(pairs)


def _lag(key: object) -> int:
    if isinstance(key, str):
        if not re.fullmatch(r"\s*[+-]?[0-9]{1,100}\s*", key):
            raise InputError(f"a lag must be a whole number, not {quoted(key)}")
        key = int(key)
    if isinstance(key, bool) or not isinstance(key, numbers.Integral):
        raise InputError(f"a lag must be a whole number, not a {type(key).__name__}")
    if abs(int(key)) > MAX_TAPS:
        raise InputError(f"a lag is past the limit of {MAX_TAPS} taps on each side")
    return int(key)
