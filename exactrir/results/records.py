"""Exact values as the JSON that a certificate holds."""

import dataclasses
import math
from collections.abc import Mapping
from enum import Enum
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from exactrir.algebra.enclosure import Enclosure
from exactrir.algebra.polynomials import fractions_of
from exactrir.algebra.rationals import rational_text
from exactrir.systems.plant import Plant


def to_json(value: object) -> Any:
    """Write exact values as certificates hold them. A finite float has no place there."""
    if isinstance(value, Enum):
        return value.value
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float) and value == math.inf:
        return "inf"
    if isinstance(value, Fraction | fmpq | fmpz):
        return rational_text(value)
    if isinstance(value, Enclosure):
        return value.to_json()
    if isinstance(value, fmpz_poly | fmpq_poly):
        return to_json(fractions_of(value))
    if isinstance(value, Plant):
        return {key: part for key, part in value.to_json().items() if key != "dt"}
    if isinstance(value, Mapping):
        return {str(key): to_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.name[0] != "_"]
        return {name: to_json(getattr(value, name)) for name in names}
    raise TypeError(f"a certificate cannot hold a {type(value).__name__}")
