"""Enclosures of real constants written as text, such as "sqrt(2)/2" or "1/pi"."""

import ast
import operator
from collections.abc import Callable

from flint import arb

from exactrir.errors import InputError
from exactrir.systems.numbers import exact_number, quoted

MAX_LENGTH = 200
_NAMES: dict[str, Callable[[], arb]] = {"pi": arb.pi, "e": arb.const_e, "E": arb.const_e}
_FUNCTIONS: dict[str, Callable[[arb], arb]] = {"sqrt": arb.sqrt, "exp": arb.exp, "log": arb.log}
_OPERATORS: dict[type, Callable[[arb, arb], arb]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}


def constant_ball(text: str) -> arb:
    """Enclose a constant at the working precision. The text is parsed and never executed."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"the constant is past the limit of {MAX_LENGTH} characters")
    source = text.strip().replace("^", "**").replace("π", "pi")
    refusal = InputError(
        f"{quoted(text)} is not a constant made of numbers, + - * / ^, pi, e, sqrt, exp and log"
    )

    def value(node: ast.expr) -> arb:
        match node:
            case ast.Constant(int() | float()):
                return arb(exact_number(ast.get_source_segment(source, node), name="a number"))
            case ast.Name(name) if name in _NAMES:
                return _NAMES[name]()
            case ast.UnaryOp(ast.USub(), operand):
                return -value(operand)
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](value(left), value(right))
            case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
                return _FUNCTIONS[name](value(argument))
        raise refusal

    try:
        tree = ast.parse(source, mode="eval")
    except (SyntaxError, ValueError):
        raise refusal from None
    return value(tree.body)
