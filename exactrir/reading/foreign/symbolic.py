"""SymPy's control systems, and its expressions as systems."""

from typing import Any

import sympy

from exactrir.errors import InputError
from exactrir.reading.arrays import is_a
from exactrir.reading.channels import WHOLE, Channel, Entry
from exactrir.reading.description import Description, Written
from exactrir.reading.evaluation import parametric_calls
from exactrir.reading.evaluation.arithmetic import Characteristic, Scalar, parametric, real
from exactrir.reading.evaluation.values import lowered
from exactrir.reading.features import channels_refusal, two_parameters_refusal
from exactrir.reading.foreign.expressions import Walk, plain_number
from exactrir.reading.parametric import FREE
from exactrir.reading.state_space import state_space_ratio
from exactrir.rounding.twins import origin_of
from exactrir.systems.numbers import Floats
from exactrir.systems.ratio import Ratio
from exactrir.systems.timebase import CONTINUOUS, VARIABLES, Timebase

_CONTROL = "sympy.physics.control.lti"


def symbolic_description(system: Any, floats: Floats, channel: Channel = WHOLE) -> Description:
    system, entry = _one_channel(system, channel)
    system = _unwrapped(system)
    walk = _SystemWalk(floats)
    value = walk.value(system)
    ratio = _ratio(value)
    is_expression = isinstance(system, sympy.Expr) and not hasattr(system, "num_inputs")
    terms = is_expression and (ratio.den.degree() == 0 or system.is_Add)
    origin = origin_of(
        lambda reading: _ratio(_SystemWalk(reading).value(system)),
        (plain_number(number) for number in system.atoms(sympy.Float)),
        floats,
    )
    written = Written.TERMS if terms else Written.SYSTEM
    written = Written.CHARACTERISTIC if isinstance(value, Characteristic) else written
    return entry.marked(Description(ratio, walk.timebase, written, origin=origin))


def _one_channel(system: Any, channel: Channel) -> tuple[Any, Entry]:
    if not channel.is_chosen:
        return system, Entry()
    if isinstance(system, sympy.MatrixBase) or is_a(system, _CONTROL, "TransferFunctionMatrix"):
        entry = channel.among(*system.shape)
        return system[entry.row, entry.column], entry
    entry = channel.among(getattr(system, "num_outputs", 1), getattr(system, "num_inputs", 1))
    if hasattr(system, "state_matrix"):
        a, b, c, d, *time = system.args
        row, column = entry.row, entry.column
        return system.func(a, b[:, column], c[row, :], d[row, :][:, column], *time), entry
    if getattr(system, "num_outputs", 1) * getattr(system, "num_inputs", 1) > 1:
        raise InputError(f"a SymPy {type(system).__name__} has no channels until doit() is called")
    return system, entry


def _unwrapped(system: Any) -> Any:
    if isinstance(system, sympy.MatrixBase):
        if system.shape != (1, 1):
            raise channels_refusal(*system.shape)
        system = system[0]
    return system.as_expr() if isinstance(system, sympy.Poly) else system


def symbolic_family(
    system: Any, floats: Floats, channel: Channel = WHOLE
) -> tuple[Description, str | None]:
    """Return the description of a system with at most one free symbol, and that symbol's name."""
    system, entry = _one_channel(system, channel)
    walk, system = _FamilyWalk(floats), _unwrapped(system)
    is_equation = isinstance(system, sympy.Equality)
    system = system.lhs - system.rhs if is_equation else system
    family = parametric(walk.value(system))
    family = family.as_equation() if is_equation else family
    is_expression = isinstance(system, sympy.Expr) and not hasattr(system, "num_inputs")
    terms = is_expression and (family.den.degrees()[0] == 0 or system.is_Add)
    written = Written.TERMS if terms else Written.SYSTEM
    model = Description(Ratio.constant(1), walk.timebase, written, family=family)
    return entry.marked(model), None if walk.parameter is None else walk.parameter.name


def _ratio(value: Scalar) -> Ratio:
    return (value.loop if isinstance(value, Characteristic) else real(value)).checked()


class _SystemWalk(Walk):
    def _evaluate(self, node: Any) -> Scalar:
        return self._system(node) if hasattr(node, "num_inputs") else super()._evaluate(node)

    def _system(self, system: Any) -> Scalar:
        """SymPy's systems are continuous unless they have a sampling time or are written in z."""
        if (system.num_outputs, system.num_inputs) != (1, 1):
            raise channels_refusal(system.num_outputs, system.num_inputs)
        if is_a(system, _CONTROL, "Series"):
            return self._product(system.args)
        if is_a(system, _CONTROL, "Parallel"):
            return self.calculator.add([self.value(term) for term in system.args])
        if is_a(system, _CONTROL, "Feedback"):
            forward, back = self.value(system.sys1), self.value(system.sys2)
            return self.calculator.feedback(forward, back, int(system.sign))
        if is_a(system, _CONTROL, "TransferFunctionMatrix"):
            return self.value(system[0, 0])
        stated = Timebase.of(
            plain_number(sympy.S.Zero + getattr(system, "sampling_time", 0)) or None
        )
        if hasattr(system, "state_matrix"):
            self.timebase = self.timebase.merged(stated if stated.discrete else CONTINUOUS)
            parts = (system.input_matrix, system.output_matrix, system.feedforward_matrix)
            return self._state_space(system.state_matrix, *parts)
        if not hasattr(system, "den"):
            raise InputError(f"a SymPy {type(system).__name__} is not a transfer function")
        self.variable = system.var
        named = VARIABLES.get(system.var.name, CONTINUOUS)
        self.timebase = self.timebase.merged(stated if stated.discrete else named)
        return self.calculator.divide(self.value(system.num), self.value(system.den))

    def _state_space(self, a: Any, b: Any, c: Any, d: Any) -> Scalar:
        return state_space_ratio(a, b, c, d, self.floats)


class _FamilyWalk(_SystemWalk):
    parameter: Any = None

    def _symbol(self, symbol: Any) -> Scalar:
        if symbol == self.variable or symbol.name in VARIABLES:
            return super()._symbol(symbol)
        if self.parameter not in (None, symbol):
            raise two_parameters_refusal(*sorted((self.parameter.name, symbol.name)))
        self.parameter = symbol
        return FREE

    def _state_space(self, a: Any, b: Any, c: Any, d: Any) -> Scalar:
        entries = ([lowered(self.value(x)) for x in matrix] for matrix in (a, b, c, d))
        return parametric_calls.state_space(self.calculator, *entries)
