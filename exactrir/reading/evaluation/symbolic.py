"""Algebra in s as scripts write it: symbolic toolboxes' polynomials, and C·inv(s·I - A)·B."""

from dataclasses import replace

from flint import fmpq, fmpq_poly

from exactrir.errors import InputError
from exactrir.reading.evaluation.arithmetic import VARIABLE, real
from exactrir.reading.evaluation.calls import Call, offered
from exactrir.reading.evaluation.constructors import row_for
from exactrir.reading.evaluation.context import Context
from exactrir.reading.evaluation.operators import combined, identity, product
from exactrir.reading.evaluation.properties import coefficients
from exactrir.reading.evaluation.values import (
    Form,
    Pencil,
    Several,
    System,
    Table,
    Value,
    as_system,
    as_table,
)
from exactrir.systems.ratio import Ratio
from exactrir.systems.timebase import VARIABLES


@offered(sympy="symbols Symbol")
def _symbols(call: Call) -> Value:
    names = call.take("names")[0].replace(",", " ").split()
    call.options.clear()
    if not VARIABLES.keys() >= set(names):
        raise InputError("the only symbols are s and z")
    made = tuple(call.passed_to(("matlab", "tf"), name) for name in names)
    return made[0] if len(made) == 1 else made


@offered(matlab="expand collect", sympy="expand collect Poly", method="expand")
def _rearranged(call: Call) -> Value:
    return replace(as_system(call.take("expression, symbol", None)[0]), form=Form.SCALED)


@offered(matlab="simplify", sympy="simplify cancel together", method="simplify")
def _simplified(call: Call) -> Value:
    system = as_system(*call.take("expression"))
    ratio = real(system.value)
    call.context.calculator.pay_for(*[ratio] * 20)
    if (common := ratio.num.gcd(ratio.den)).degree() > 0:
        call.context.note(call.name, "it cancels a common factor, whose modes are then left out")
    reduced = replace(ratio, num=ratio.num // common, den=ratio.den // common)
    return replace(system, value=reduced, form=Form.GIVEN)


@offered(matlab="numden", sympy="fraction", method="as_numer_denom")
def _numden(call: Call) -> Several:
    """SymPy's parts depend on how the expression stands, and MATLAB's on their scale."""
    system = as_system(*call.take("expression"))
    if call.library == "sympy" and system.form is not Form.GIVEN:
        raise InputError("fraction is computed after together, cancel or simplify")
    system = call.passed_to(("matlab", "simplify"), system) if call.library == "matlab" else system
    parts = coefficients(call.context, replace(system, form=Form.SCALED), is_padded=False)
    polynomials = (Ratio.polynomial(fmpq_poly(part[::-1])) for part in parts)
    return Several(System(each, system.time, is_quotient=False) for each in polynomials)


@offered(matlab="sym2poly", method="all_coeffs")
def _sym2poly(call: Call) -> Value:
    ratio = real(as_system(*call.take("polynomial")).value)
    if ratio.den.degree() > 0 or ratio.delay:
        raise InputError(f"{call.name} takes a polynomial")
    entries = (ratio.num / ratio.den[0]).coeffs()[::-1] or [fmpq(0)]
    return entries if call.context.is_python else row_for(call, entries)


def with_pencil(context: Context, symbol: str, first: Value, second: Value) -> Value:
    """Follow s·I - A to its inverse between C and B, which is a state-space model."""
    own: Value
    own, other = (first, second) if isinstance(first, System | Pencil) else (second, first)
    table = None if isinstance(other, Pencil | System) else as_table(other)
    if isinstance(own, System) and table is not None:
        if (
            symbol == "*"
            and own.value is VARIABLE
            and table.entries == identity(*table.size).entries
        ):
            return Pencil(own, combined(context, ".*", table, fmpq(0)))
    elif table is not None and not own.is_inverted:
        if symbol == "-" and own is first and table.size == own.matrix.size:
            return replace(own, matrix=combined(context, "+", own.matrix, table))
        if (symbol, own is first) in (("\\", True), ("/", False)):
            parts = (replace(own, is_inverted=True), table)[:: 1 if own is first else -1]
            return with_pencil(context, "*", *parts)
        if symbol == "^" and own is first and table.entries == [-1]:
            return replace(own, is_inverted=True)
    elif table is not None and symbol == "*" and len(table.places) > 1:
        return _between(context, own, table, is_left=own is second)
    raise InputError("of matrices in s, only C*inv(s*eye(n) - A)*B is computed; use ss(A, B, C, D)")


def _between(context: Context, pencil: Pencil, table: Table, *, is_left: bool) -> Value:
    if is_left:
        pencil = replace(
            pencil, left=product(context, table, pencil.left) if pencil.left else table
        )
    else:
        right = product(context, pencil.right, table) if pencil.right else table
        pencil = replace(pencil, right=right)
    if not (pencil.left and pencil.right and pencil.left.size[0] == pencil.right.size[1] == 1):
        return pencil
    parts = [pencil.matrix, pencil.right, pencil.left, 0]
    system = Call(context, ("matlab", "ss"), parts, {"dt": None}).result()
    return System(replace(system.value, has_states=False), pencil.variable.time, form=Form.REDUCED)
