"""`as_plant` and `as_polynomial`: what every analysis accepts.

Each reader is imported when its kind of input first arrives.
"""

import numbers
import os
import re
from collections.abc import Mapping
from decimal import Decimal

from exactrir.errors import InputError
from exactrir.systems.arrays import is_a, items_of, scalar
from exactrir.systems.forms import Model, Written, listed_model
from exactrir.systems.numbers import Floats, exact_number
from exactrir.systems.plant import Plant, SampleTime
from exactrir.systems.polynomial import Polynomial
from exactrir.systems.ratio import Ratio, is_monomial
from exactrir.systems.timebase import Timebase

_FILE_ENDINGS = (".json", ".mat", ".txt", ".m")


def as_plant(system: object, dt: SampleTime = None, *, floats: Floats = "decimal") -> Plant:
    """Return the exact plant that `system` describes.

    Parameters
    ----------
    system
        A `Plant`; an expression or MATLAB's `tf(...)` as text; a system of python-control, SciPy
        or SymPy; `(num, den)` or `(A, B, C, D)`; a plant file's object or a certificate; a file's
        path; or a number.
    dt
        The sample time, if `system` does not state one. It never overrules or discretises.
    floats
        "decimal" reads a float as the decimal it prints as, "binary" as its exact value.
    """
    if not isinstance(system, Plant):
        return plant_of(read_model(system, floats), dt)
    if dt is None:
        return system
    return plant_of(read_model(system, floats), dt).marked_rounded(system.rounded_to)


def as_polynomial(
    value: object, dt: SampleTime = None, *, floats: Floats = "decimal"
) -> Polynomial:
    """Return a polynomial; for a transfer function, its denominator with any hidden modes.

    `value` is a list of coefficients, highest power first, or anything that `as_plant` accepts.
    A polynomial in 1/z, such as "1 - 2z^-1", is multiplied out to one in z.
    """
    if isinstance(value, Polynomial) and dt is None:
        return value
    if isinstance(value, tuple) and all(items_of(part, "a coefficient") is None for part in value):
        value = list(value)
    return polynomial_of(read_model(value, floats), dt)


def plant_of(model: Model, dt: SampleTime) -> Plant:
    ratio = model.as_ratio()
    return Plant.from_polynomials(ratio.num, ratio.den, model.timebase.settled(dt))


def polynomial_of(model: Model, dt: SampleTime) -> Polynomial:
    num, den, sample = model.ratio.num, model.ratio.den, model.timebase.settled(dt)
    if model.written is not Written.SYSTEM:
        in_inverse_powers = sample is not None and is_monomial(den) and not is_monomial(num)
        if den.degree() == 0 or in_inverse_powers:
            return Polynomial(num // num.gcd(den) / den.leading_coefficient(), sample)
    return Polynomial(plant_of(model, dt).ratio.den, sample)


def read_model(system: object, floats: Floats) -> Model:
    """Read any description of a plant or a polynomial."""
    if floats not in ("decimal", "binary"):
        raise InputError('floats must be "decimal" or "binary"')
    if isinstance(system, os.PathLike) or (isinstance(system, str) and is_file_name(system)):
        from exactrir.systems.files.plant_files import file_model

        return file_model(system, floats)
    return object_model(system, floats)


def is_file_name(text: str) -> bool:
    """Go by the ending, unless that is the end of a comment."""
    has_ending = text[-9:].lower().endswith(_FILE_ENDINGS)
    return has_ending and (not re.search(r"[\s;][%#]", text) or os.path.exists(text))


def object_model(system: object, floats: Floats) -> Model:
    """Read a description that is not a file's name."""
    if isinstance(system, Plant):
        # A plain gain with no sample time suits either domain.
        dt = system.dt or (None if system.ratio.is_constant else 0)
        return Model(system.ratio, Timebase.of(dt))
    if isinstance(system, Polynomial):
        model = listed_model(system.coefficients, floats)
        return model._replace(timebase=Timebase.of(system.dt or 0))
    if isinstance(system, str):
        return text_model(system, floats)
    if isinstance(system, Mapping):
        from exactrir.systems.records import document_model

        return document_model(system, floats, object_model)
    if is_a(system, "sympy", "Basic") or is_a(system, "sympy", "MatrixBase"):
        from exactrir.systems.foreign.symbolic import symbolic_model

        return symbolic_model(system, floats)
    if isinstance(scalar(system), numbers.Number | Decimal):
        return Model(Ratio.constant(exact_number(scalar(system), floats)), written=Written.LIST)
    return _container_model(system, floats)


def _container_model(system: object, floats: Floats) -> Model:
    from exactrir.systems.foreign import libraries

    if is_a(system, "control", "InputOutputSystem"):
        return libraries.control_model(system, floats)
    if is_a(system, "scipy.signal", "lti") or is_a(system, "scipy.signal", "dlti"):
        return libraries.scipy_model(system, floats)
    if isinstance(system, list) and any(isinstance(item, Mapping) for item in system[:1]):
        if len(system) > 1:
            raise InputError(f"this is a list of {len(system)} systems; `batch` reads many")
        return object_model(system[0], floats)
    if isinstance(system, tuple) or (isinstance(system, list) and _holds_parts(system)):
        return libraries.tuple_model(system, floats)
    is_numpy = is_a(system, "numpy", "poly1d") or is_a(system, "numpy.polynomial", "Polynomial")
    if is_numpy or isinstance(system, list | range) or hasattr(system, "ndim"):
        return listed_model(system, floats)
    raise InputError(
        f"a {type(system).__name__} is not a plant; give text, (num, den), a file's path, "
        "or a system of python-control, SciPy or SymPy"
    )


def _holds_parts(items: list[object]) -> bool:
    """Tell [num, den] and [A, B, C, D] from a row or a column of coefficients."""
    parts = [items_of(item, "a list") for item in items[:5]]
    return len(items) > 1 and any(part is not None and len(part) != 1 for part in parts)


def text_model(text: str, floats: Floats) -> Model:
    """Read JSON or an expression."""
    from exactrir.systems.text.parser import parse_model

    document = text_document(text)
    return parse_model(document) if isinstance(document, str) else object_model(document, floats)


def text_document(text: str) -> object:
    """Return the value of text that is JSON, and any other text as it is."""
    start = "".join(text[:1000].lstrip("\ufeff").split())[:2]
    if start[:1] not in ("{", "[", '"'):
        return text
    from exactrir.systems.files.decoding import load_json

    try:
        return load_json(text.lstrip("\ufeff"))
    except InputError:
        # Braces and square brackets also open expressions, but those hold no key and no string.
        if ":" in text or start in ('{"', '["', "[{"):
            raise
        return text
