"""`as_plant` and `as_polynomial`: what every analysis accepts."""

import os
import re

from exactrir.errors import InputError
from exactrir.reading.arrays import items_of
from exactrir.reading.channels import Channel, Signal
from exactrir.reading.description import Description, Written
from exactrir.reading.features import RATIONAL, Feature, delay_refusal
from exactrir.reading.objects import object_description
from exactrir.reading.request import Request
from exactrir.systems.numbers import UNROUNDED, Floats
from exactrir.systems.origin import Note, Origin, derived_twin
from exactrir.systems.plant import Plant, SampleTime
from exactrir.systems.polynomial import Polynomial
from exactrir.systems.quasi_polynomial import QuasiPolynomial
from exactrir.systems.ratio import Ratio, is_monomial

_FILE_ENDINGS = (".json", ".mat", ".txt", ".m", ".py", ".jl", ".csv", ".tsv", ".npz", ".gz")


def as_plant(
    system: object,
    dt: SampleTime = None,
    *,
    floats: Floats = "decimal",
    var: str | None = None,
    input: Signal = None,
    output: Signal = None,
    language: str | None = None,
) -> Plant:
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
        "decimal" reads a float as the decimal it prints as, "exact" as its exact value.
        "float64" and "float32" round every number given to the nearest double or single.
    var
        The variable of a script or a saved workspace that is the system.
    input, output
        One channel of a MIMO system, counted from 0 or by name. A side that has only one signal
        may be left out.
    language
        "formula", "matlab" or "python": how text is read, where its file's name and its own marks
        do not say.

    Returns
    -------
    Plant
        Exact, and with any unstable mode that cancels kept as a hidden mode.

    Raises
    ------
    InputError
        If `system` cannot be read, or has two common meanings.

    Examples
    --------
    >>> print(as_plant("pid(2, 1)*tf(1, [1 3])"))
    (2s + 1)/(s^2 + 3s)
    >>> print(as_plant(([[-1]], [[1, 5]], [[1]], 0), input=1))
    5/(s + 1)
    """
    if (
        isinstance(system, Plant)
        and not system.may_be_improper
        and _asks_nothing(floats, dt, var, input, output, language)
    ):
        return system
    model = read_description(
        system, Request(floats, var, Channel(input, output), language), Feature.DELAY
    )
    plant = plant_of(model, dt)
    return plant.marked_rounded(system.rounded_to) if isinstance(system, Plant) else plant


def _asks_nothing(floats: Floats, *choices: object) -> bool:
    return floats in UNROUNDED and all(choice is None for choice in choices)


def rational_plant(system: object, dt: SampleTime = None) -> Plant:
    """Read a plant as `as_plant` does, for a caller that takes no delay."""
    plant = as_plant(system, dt)
    if plant.delay:
        raise delay_refusal()
    return plant


def as_polynomial(
    value: object,
    dt: SampleTime = None,
    *,
    floats: Floats = "decimal",
    var: str | None = None,
    input: Signal = None,
    output: Signal = None,
    language: str | None = None,
) -> Polynomial:
    """Return a polynomial; for a transfer function, its denominator with any hidden modes.

    Parameters
    ----------
    value
        A list of coefficients, highest power first, or anything that `as_plant` accepts.
        A polynomial in 1/z, such as "1 - 2z^-1", is multiplied out to one in z.
    dt, floats, var, input, output, language
        As for `as_plant`.

    Returns
    -------
    Polynomial
        Exact, with its time domain.

    Examples
    --------
    >>> print(as_polynomial([1, 3, 2]))
    s^2 + 3s + 2
    >>> print(as_polynomial("feedback(1/(z - 2), 3)"))
    z + 1
    """
    if isinstance(value, Polynomial) and _asks_nothing(floats, dt, var, input, output, language):
        return value
    model = read_description(
        _listed(value), Request(floats, var, Channel(input, output), language), RATIONAL
    )
    return polynomial_of(model, dt)


def as_characteristic(
    value: object,
    dt: SampleTime = None,
    *,
    floats: Floats = "decimal",
    var: str | None = None,
    input: Signal = None,
    output: Signal = None,
    language: str | None = None,
) -> Polynomial | QuasiPolynomial:
    """Read a polynomial as `as_polynomial` does, or d(s) + n(s) exp(-Ts)."""
    is_plain = floats == "decimal" and _asks_nothing(floats, dt, var, input, output, language)
    if isinstance(value, Polynomial | QuasiPolynomial) and is_plain:
        return value
    model = read_description(
        _listed(value), Request(floats, var, Channel(input, output), language), Feature.DELAY
    )
    return characteristic_of(model, dt)


def _listed(value: object) -> object:
    """A tuple of numbers is a list of coefficients, not (num, den)."""
    if isinstance(value, tuple) and all(items_of(part, "a coefficient") is None for part in value):
        return list(value)
    return value


def characteristic_of(model: Description, dt: SampleTime) -> Polynomial | QuasiPolynomial:
    model = model.given_time(dt)
    if not model.system.delay or model.sample_time(dt) is not None:
        return polynomial_of(model, dt)
    ratio = model.ratio.sampled(None)
    if model.written is Written.CHARACTERISTIC:
        return QuasiPolynomial.of_loop(ratio, model.origin)
    if model.written is Written.LIST:
        raise InputError('a polynomial has no delay; for d + n exp(-Ts), give n as "delayed"')
    rational = model.changed(Ratio.without_delay)
    note = "delay", "it is in series, and moves no root; `margins` closes the loop around it"
    return polynomial_of(rational._replace(origin=rational.origin.noting(note)), dt)


def plant_of(model: Description, dt: SampleTime) -> Plant:
    return model.plant(dt, Plant)


def polynomial_of(model: Description, dt: SampleTime) -> Polynomial:
    return model.taken_as(lambda read: _polynomial(read.given_time(dt), dt))


def _polynomial(model: Description, dt: SampleTime) -> Polynomial:
    system, sample = model.system, model.sample_time(dt)
    if system.delay and (sample is None or model.written is not Written.SYSTEM):
        raise delay_refusal()

    def chosen(given: Ratio) -> tuple[Ratio, tuple[Note, ...]]:
        num, den = given.num, given.den
        if model.written is not Written.SYSTEM:
            in_inverse_powers = sample is not None and is_monomial(den) and not is_monomial(num)
            if den.degree() == 0 or in_inverse_powers:
                return Ratio.polynomial(num // num.gcd(den) / den.leading_coefficient()), ()
        plant = Plant.from_ratio(given, sample)
        return Ratio.polynomial(plant.ratio.den), plant.origin.notes

    twin = derived_twin(lambda given: chosen(given)[0], [(system, model.origin)])
    origin = Origin(model.origin.notes, twin)
    if not isinstance(system, Ratio):
        return Polynomial.of_model(Plant.from_system(system, sample, model.origin), origin)
    kept, cancelled = chosen(system)
    return Polynomial(kept.num, sample).with_origin(origin.noting(*cancelled))


def read_description(system: object, request: Request, takes: Feature = RATIONAL) -> Description:
    """Read any description of a plant or a polynomial, with no feature but those taken."""
    if isinstance(system, os.PathLike) or (isinstance(system, str) and is_file_name(system)):
        from exactrir.reading.files.plant_files import file_description

        return file_description(system, request, takes)
    return object_description(system, request.checked()).within(takes)


def parsed(text: str, floats: Floats, var: str | None, language: str | None) -> Description:
    from exactrir.reading.text.parser import parse_description

    return parse_description(text, Request(floats, var, language=language))


def loaded(
    path: str | os.PathLike[str], floats: Floats, var: str | None, language: str | None
) -> Description:
    from exactrir.reading.files.plant_files import file_description

    return file_description(path, Request(floats, var, language=language))


def is_file_name(text: str) -> bool:
    """Go by the ending, unless that is the end of a comment."""
    has_ending = text[-9:].lower().endswith(_FILE_ENDINGS)
    return has_ending and (not re.search(r"[\s;][%#]|\n", text) or os.path.exists(text))
