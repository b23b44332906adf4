"""SymPy's numbers and expressions. The tree is walked; nothing is simplified or parsed."""

from fractions import Fraction
from typing import Any

import sympy

from exactrir.errors import InputError
from exactrir.limits import MAX_BITS, MAX_NESTING, check_bits
from exactrir.reading.evaluation.arithmetic import (
    IMAGINARY_UNIT,
    VARIABLE,
    Calculator,
    Scalar,
    exponential,
    real,
)
from exactrir.reading.evaluation.tree import NESTING_ERROR
from exactrir.reading.features import parameter_refusal
from exactrir.systems.numbers import Floats, exact_number, quoted
from exactrir.systems.ratio import Ratio
from exactrir.systems.timebase import CONTINUOUS, UNSTATED, VARIABLES

_DOUBLE_BITS = 53


def plain_number(value: Any) -> object:
    """Return a SymPy number as the Python number that stands for it."""
    if value.is_Rational:
        return Fraction(int(value.p), int(value.q))
    if value.is_Float:
        _, _, exponent, bits = value._mpf_
        check_bits(max(abs(exponent + bits), min(bits, MAX_BITS)))
        # SymPy prints a double with 15 digits, which would lose its last two.
        is_double = value._prec == _DOUBLE_BITS and sympy.Float(float(value)) == value
        return float(value) if is_double else str(value)
    if value.free_symbols:
        symbol = min(value.free_symbols, key=lambda each: (str(each) in VARIABLES, str(each)))
        if str(symbol) in VARIABLES:
            raise InputError(
                f"a coefficient holds the variable {symbol}; give one expression, such as num/den"
            )
        raise parameter_refusal(str(symbol))
    if value is sympy.nan or value.is_infinite:
        raise InputError(f"a coefficient is {'NaN' if value is sympy.nan else 'infinite'}")
    if value.has(sympy.I):
        return Walk("decimal").value(value)
    raise InputError(f"the coefficient {quoted(str(value))} is not rational; round it with N()")


class Walk:
    def __init__(self, floats: Floats) -> None:
        self.floats: Floats = floats
        self.timebase = UNSTATED
        self.calculator = Calculator()
        self.variable: Any = None
        self.depth = 0

    def value(self, node: Any) -> Scalar:
        self.depth += 1
        # One pair of brackets is a sum inside a product.
        if self.depth > 2 * MAX_NESTING + 2:
            raise InputError(NESTING_ERROR)
        self.calculator.pay_for()
        value = self._evaluate(node)
        self.depth -= 1
        return value

    def _product(self, factors: Any) -> Scalar:
        """Divide last, as the written fraction does, so that shared denominators cancel."""
        top: Scalar = Ratio.constant(1)
        bottom = top
        for factor in factors:
            if factor.is_Pow and factor.exp.is_Integer and factor.exp < 0:
                power = self.calculator.power(self.value(factor.base), self.value(-factor.exp))
                bottom = self.calculator.multiply(bottom, power)
            else:
                top = self.calculator.multiply(top, self.value(factor))
        return self.calculator.divide(top, bottom)

    def _evaluate(self, node: Any) -> Scalar:
        if not isinstance(node, sympy.Expr):
            raise InputError(f"a SymPy {type(node).__name__} is not a transfer function")
        if node.is_Symbol:
            return self._symbol(node)
        if node is sympy.I:
            return IMAGINARY_UNIT
        if node.is_Add:
            return self.calculator.add([self.value(term) for term in node.args])
        if node.is_Mul:
            return self._product(node.args)
        if node.is_Pow and (node.base.free_symbols or node.exp.is_Integer):
            return self.calculator.power(self.value(node.base), self.value(node.exp))
        if node.free_symbols and isinstance(node, sympy.exp):
            exponent = self.value(node.exp)
            self.timebase = self.timebase.merged(CONTINUOUS)
            return exponential(exponent)
        if node.free_symbols:
            raise InputError(f"{type(node).__name__} is not rational in s or z")
        if node.has(sympy.I):
            real(IMAGINARY_UNIT)
        return Ratio.constant(exact_number(plain_number(node), self.floats))

    def _symbol(self, symbol: Any) -> Scalar:
        if self.variable is None and symbol.name in VARIABLES:
            self.variable = symbol
        if symbol.name.lower() != str(self.variable).lower() or symbol == self.variable:
            self.timebase = self.timebase.merged(VARIABLES.get(symbol.name, UNSTATED))
        if symbol != self.variable:
            raise parameter_refusal(str(symbol))
        return VARIABLE
