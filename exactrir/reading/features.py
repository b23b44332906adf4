"""What a system may have beyond one rational function, and the only words that refuse each."""

from enum import Flag, auto

from exactrir.errors import InputError
from exactrir.systems.numbers import quoted


class Feature(Flag):
    DELAY = auto()
    PARAMETER = auto()
    CHANNELS = auto()


RATIONAL = Feature(0)
"""No feature: one rational function with numbers for coefficients."""


def delay_refusal() -> InputError:
    return InputError(
        "the system has a time delay, and this analysis is for rational systems; "
        "`margins`, `delay-range`, `stability` and `norm` take a delay exactly"
    )


def parameter_refusal(name: str) -> InputError:
    return InputError(
        f"{quoted(name)} is a free symbol; the variable is s or z, and all else needs a value "
        "(`range` takes one free parameter)"
    )


def two_parameters_refusal(first: str, second: str) -> InputError:
    return InputError(
        f"{quoted(first)} and {quoted(second)} are both free symbols; the variable is s or z, and "
        "only one parameter may be free, so give the other a value"
    )


def channels_refusal(outputs: int, inputs: int) -> InputError:
    return InputError(
        f"the system is MIMO, with {inputs} input{'s' * (inputs != 1)} and {outputs} "
        f"output{'s' * (outputs != 1)}; choose one channel with --input I --output J, "
        "or with input= and output= of as_plant, counted from 0"
    )
