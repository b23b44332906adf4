"""Plant and polynomial files. The content decides the format when reading, the name when saving."""

import io
import json
import os
from typing import Any

from exactrir.algebra.polynomials import integer_ratio
from exactrir.algebra.rationals import decimal_text
from exactrir.atomic import atomic_write
from exactrir.errors import InputError
from exactrir.systems.convert import text_model
from exactrir.systems.files.decoding import decoded, read_bytes, shown_path, without_wrapping
from exactrir.systems.files.mat_file import is_mat_file, mat_model
from exactrir.systems.forms import Model
from exactrir.systems.numbers import Floats
from exactrir.systems.plant import Plant, fractions_of


def _file_name(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file's name must be text or a path, not a {type(path).__name__}")
    return os.fsdecode(path)


def file_model(name: str | os.PathLike[str], floats: Floats) -> Model:
    """Read a file, or standard input for "-"."""
    path = _file_name(name)
    data = read_bytes(path)
    try:
        if is_mat_file(data, path):
            return mat_model(data, floats)
        text = decoded(data)
        if text.startswith("# Created by Octave"):
            raise InputError("this is Octave's text format; save it with the option -v7")
        if not text or text.isspace():
            raise InputError("the file is empty")
        return text_model(without_wrapping(text), floats)
    except InputError as error:
        raise InputError(f"{shown_path(path)}: {error}") from None


def save_plant(plant: Plant, path: str | os.PathLike[str]) -> None:
    writer = _WRITERS.get(os.path.splitext(_file_name(path))[1].lower(), _as_json)
    content = writer(plant)
    with atomic_write(path) as file:
        file.write(content)


def _as_json(plant: Plant) -> bytes:
    return f"{json.dumps(plant.to_json())}\n".encode()


def _as_expression(plant: Plant) -> bytes:
    ts = "" if plant.dt is None else f"Ts = {decimal_text(plant.dt)}\n"
    return f"{ts}G({plant.variable}) = {plant}\n".encode()


def _as_script(plant: Plant) -> bytes:
    ratio = plant.ratio
    num, den = (" ".join(map(decimal_text, fractions_of(p))) for p in (ratio.num, ratio.den))
    return f"G = tf([{num}], [{den}], {decimal_text(plant.dt or 0)});\n".encode()


def _as_mat(plant: Plant) -> bytes:
    from scipy.io import savemat

    from exactrir.systems.foreign.export import float_form

    num, den, dt = float_form(plant)
    if Plant(num, den, dt) != plant:
        whole = integer_ratio(plant.ratio.num, plant.ratio.den)
        num, den, dt = float_form(Plant.from_polynomials(*whole, plant.dt))
    if Plant(num, den, dt) != plant:
        raise InputError("a .mat file would round this plant; save it as .json, .txt or .m")
    content: Any = io.BytesIO()
    savemat(content, {"num": num, "den": den, "Ts": dt})
    return bytes(content.getvalue())


_WRITERS = {".txt": _as_expression, ".m": _as_script, ".mat": _as_mat}
