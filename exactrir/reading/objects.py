"""Any description of a system but a file's name. Each reader loads when its input first comes."""

import numbers
import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from functools import partial

from exactrir.algebra.polynomials import fractions_of
from exactrir.errors import InputError
from exactrir.reading.arrays import is_a, items_of, scalar
from exactrir.reading.channels import Channel
from exactrir.reading.description import Description, Written
from exactrir.reading.forms import coefficient_description, listed_description
from exactrir.reading.request import Request
from exactrir.reading.sections import doubting_sections
from exactrir.systems.numbers import FORMATS, Floats
from exactrir.systems.origin import lasting
from exactrir.systems.plant import Plant
from exactrir.systems.polynomial import Polynomial
from exactrir.systems.quasi_polynomial import QuasiPolynomial
from exactrir.systems.timebase import Timebase

# A docstring, or several outputs.
_SCRIPTS_START = re.compile(r'\s*+(?:"""|\[[\w\s,~]++\]\s*+=)')


def object_description(system: object, request: Request) -> Description:
    """Read a description that is not a file's name."""
    return request.channel.honoured(_description(system, request))


def _description(system: object, request: Request) -> Description:
    if isinstance(system, str):
        return text_description(system, request)
    if isinstance(system, Mapping):
        from exactrir.reading.documents import document_description

        return document_description(system, request, object_description)
    request.refuse_script_options()
    floats, channel = request.floats, request.channel
    if isinstance(system, Plant | Polynomial):
        return _own_description(system, floats)
    if isinstance(system, QuasiPolynomial):
        model = object_description(system.to_json(), Request(floats))
        return model._replace(origin=model.origin.noting(*system.origin.notes))
    if is_a(system, "sympy", "Basic") or is_a(system, "sympy", "MatrixBase"):
        from exactrir.reading.foreign.symbolic import symbolic_description

        return symbolic_description(system, floats, channel)
    if isinstance(scalar(system), numbers.Number | Decimal):
        return listed_description([scalar(system)], floats)
    return _container_description(system, floats, channel)


def _own_description(system: Plant | Polynomial, floats: Floats) -> Description:
    origin = system.origin._replace(dt=None)
    if isinstance(system, Plant) and system.model is not None and floats not in FORMATS:
        return Description(system.model, Timebase.of(system.dt or 0), origin=origin)
    ratio, is_plant = system.ratio, isinstance(system, Plant)
    notes = system.all_notes if isinstance(system, Plant) else origin.notes
    model = Description(ratio, origin=origin._replace(notes=notes))
    if floats in FORMATS:
        model = coefficient_description(fractions_of(ratio.num), fractions_of(ratio.den), floats)
        model = model.changed(partial(replace, has_states=ratio.has_states, delay=ratio.delay))
        model = model._replace(origin=model.origin.noting(*lasting(notes)))
    # A plain gain with no sample time suits either domain.
    dt = system.dt or (None if is_plant and ratio.is_constant else 0)
    written = Written.SYSTEM if is_plant else Written.LIST
    # Arithmetic on `s` and `z` gives a polynomial as an improper system.
    written = Written.TERMS if is_plant and ratio.num.degree() > ratio.den.degree() else written
    return model._replace(timebase=Timebase.of(dt), written=written)


def _container_description(system: object, floats: Floats, channel: Channel) -> Description:
    from exactrir.reading.foreign import libraries

    if is_a(system, "control", "InputOutputSystem"):
        return libraries.control_description(system, floats, channel)
    if is_a(system, "scipy.signal", "lti") or is_a(system, "scipy.signal", "dlti"):
        return libraries.scipy_description(system, floats, channel)
    if isinstance(system, list) and any(isinstance(item, Mapping) for item in system[:1]):
        if len(system) > 1:
            raise InputError(f"this is a list of {len(system)} systems; `batch` reads many")
        return object_description(system[0], Request(floats, None, channel))
    if isinstance(system, tuple) and len(system) == 2:
        return libraries.tuple_description(system, floats, channel)
    return doubting_sections(system, partial(_list_description, system, floats, channel))


def _list_description(system: object, floats: Floats, channel: Channel) -> Description:
    from exactrir.reading.foreign import libraries

    if isinstance(system, tuple) or (isinstance(system, list) and _holds_parts(system)):
        return libraries.tuple_description(system, floats, channel)
    is_numpy = is_a(system, "numpy", "poly1d") or is_a(system, "numpy.polynomial", "Polynomial")
    if is_numpy or isinstance(system, list | range) or hasattr(system, "ndim"):
        return listed_description(system, floats)
    raise InputError(
        f"a {type(system).__name__} is not a plant; give text, (num, den), a file's path, "
        "or a system of python-control, SciPy or SymPy"
    )


def _holds_parts(items: list[object]) -> bool:
    """Tell [num, den] and [A, B, C, D] from a row or a column of coefficients."""
    parts = [items_of(item, "a list") for item in items[:5]]
    return len(items) > 1 and any(part is not None and len(part) != 1 for part in parts)


def text_description(text: str, request: Request) -> Description:
    """Read JSON, an expression or a script."""
    from exactrir.reading.text.parser import parse_description

    document = text_document(text)
    read = parse_description if isinstance(document, str) else object_description
    return read(document, request)  # type: ignore[arg-type]


def text_document(text: str) -> object:
    """Return the value of text that is JSON, and any other text as it is."""
    start = "".join(text[:1000].lstrip("\ufeff").split())[:2]
    if start[:1] not in ("{", "[", '"') or _SCRIPTS_START.match(text[:1000].lstrip("\ufeff")):
        return text
    from exactrir.reading.files.decoding import load_json

    try:
        return load_json(text.lstrip("\ufeff"))
    except InputError:
        # Braces and square brackets also open expressions, but those hold no key and no string.
        if ":" in text or start in ('{"', '["', "[{"):
            raise
        return text
