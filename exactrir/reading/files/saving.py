"""Writing a plant file, in the format that its name asks for."""

import io
import json
import os
from fractions import Fraction
from typing import Any

from exactrir.algebra.polynomials import fractions_of, integer_ratio
from exactrir.algebra.rationals import decimal_text
from exactrir.atomic import atomic_write
from exactrir.errors import InputError
from exactrir.reading.files.plant_files import file_name
from exactrir.systems.export import float_form, nearest_float
from exactrir.systems.plant import Plant


def save_plant(plant: Plant, path: str | os.PathLike[str]) -> None:
    writer = _WRITERS.get(os.path.splitext(file_name(path))[1].lower(), _as_json)
    content = writer(plant)
    with atomic_write(path) as file:
        file.write(content)


def _as_json(plant: Plant) -> bytes:
    version = {"format": 2} if plant.delay else {}
    return f"{json.dumps({**version, **plant.to_json()})}\n".encode()


def _as_expression(plant: Plant) -> bytes:
    ts = "" if plant.dt is None else f"Ts = {decimal_text(plant.dt)}\n"
    return f"{ts}G({plant.variable}) = {plant}\n".encode()


def _as_script(plant: Plant) -> bytes:
    ratio = plant.ratio
    num, den = (" ".join(map(decimal_text, fractions_of(p))) for p in (ratio.num, ratio.den))
    delay = f", 'InputDelay', {decimal_text(plant.delay)}" if plant.delay else ""
    return f"G = tf([{num}], [{den}], {decimal_text(plant.dt or 0)}{delay});\n".encode()


def _as_mat(plant: Plant) -> bytes:
    from scipy.io import savemat

    delay, dt = nearest_float(plant.delay), nearest_float(plant.dt or Fraction(0))
    num, den = float_form(plant.ratio.without_delay())
    if Plant(num, den, dt, delay=delay) != plant:
        whole = integer_ratio(plant.ratio.num, plant.ratio.den)
        num, den = float_form(Plant.from_polynomials(*whole, plant.dt).ratio)
    if Plant(num, den, dt, delay=delay) != plant:
        raise InputError("a .mat file would round this plant; save it as .json, .txt or .m")
    content: Any = io.BytesIO()
    savemat(content, {"num": num, "den": den, "Ts": dt} | ({"InputDelay": delay} if delay else {}))
    return bytes(content.getvalue())


_WRITERS = {".txt": _as_expression, ".m": _as_script, ".mat": _as_mat}
