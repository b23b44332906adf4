"""A transfer function in the terms of other libraries."""

import sys
from fractions import Fraction
from typing import Any

from exactrir.algebra.polynomials import fractions_of
from exactrir.algebra.rationals import to_fraction
from exactrir.errors import InputError
from exactrir.systems.ratio import Ratio


def nearest_float(value: Fraction) -> float:
    """Round, unless the value would become infinite or vanish."""
    if value and not sys.float_info.min <= abs(value) <= sys.float_info.max:
        raise InputError("a coefficient or the sample time is out of the range of floating point")
    return float(value)


def float_form(ratio: Ratio, *, monic: bool = False) -> tuple[list[float], list[float]]:
    if ratio.delay:
        raise InputError(
            "python-control and SciPy have no time delay; without_delay() gives the rational part"
        )
    lead = ratio.den.leading_coefficient() if monic else 1
    num, den = ([nearest_float(c) for c in fractions_of(p / lead)] for p in (ratio.num, ratio.den))
    return num, den


def to_control(ratio: Ratio, dt: float | None) -> Any:
    try:
        import control
    except ImportError as error:
        raise ImportError("to_control needs python-control: pip install control") from error
    return control.tf(*float_form(ratio), dt)


def to_scipy(ratio: Ratio, dt: float) -> Any:
    import numpy
    from scipy import signal

    system: Any = (
        signal.TransferFunction([1], [1], dt=dt) if dt else signal.TransferFunction([1], [1])
    )
    # The constructor would drop leading coefficients below 1e-14.
    system.num, system.den = map(numpy.array, float_form(ratio, monic=True))
    return system


def to_sympy(ratio: Ratio, variable: str, hides_modes: bool) -> Any:
    import sympy

    x = sympy.Symbol(variable)
    num, den = (sympy.Poly(fractions_of(p), x).as_expr() for p in (ratio.num, ratio.den))
    delay = sympy.exp(-sympy.Rational(to_fraction(ratio.delay)) * x)
    if hides_modes:
        factors = [num, sympy.Pow(den, -1, evaluate=False), *[delay] * bool(ratio.delay)]
        return sympy.Mul(*factors, evaluate=False)
    return num / den * delay
