"""A recursive-descent reader of rational expressions in s or z. It evaluates no code."""

import re
from fractions import Fraction

from flint import fmpq_poly

from exactrir.errors import InputError
from exactrir.limits import MAX_NESTING
from exactrir.systems.numbers import exact_number, quoted, sample_time
from exactrir.systems.ratio import Ratio

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|\*\*|\S")


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens = [*_TOKEN.findall(text), ""][::-1]
        self.variables: set[str] = set()
        self.depth = 0

    def take(self, *options: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in options else None

    def sum(self) -> Ratio:
        total = self.product()
        while operator := self.take("+", "-"):
            total = total + self.product() if operator == "+" else total - self.product()
        return total

    def product(self) -> Ratio:
        total = self.factor()
        while (operator := self.take("*", "/")) or self.tokens[-1] in ("s", "z", "("):
            total = total / self.factor() if operator == "/" else total * self.factor()
        return total

    def factor(self) -> Ratio:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise InputError(f"the nesting is past the limit of {MAX_NESTING}")
        if operator := self.take("+", "-"):
            value = -self.factor() if operator == "-" else self.factor()
        else:
            value = self.atom()
            if self.take("^", "**"):
                exponent = self.factor()
                whole = exponent.num / exponent.den[0] if exponent.den.degree() == 0 else None
                if whole is None or whole.degree() > 0 or whole[0].q != 1:
                    raise InputError("an exponent must be a whole number")
                value = value ** int(whole[0].p)
        self.depth -= 1
        return value

    def atom(self) -> Ratio:
        if variable := self.take("s", "z"):
            self.variables.add(variable)
            return Ratio(fmpq_poly([0, 1]), fmpq_poly([1]))
        if self.take("("):
            value = self.sum()
            if not self.take(")"):
                raise InputError("a bracket is not closed")
            return value
        return Ratio.constant(exact_number(self.tokens.pop()))


def parse_ratio(text: str, dt: object = None) -> tuple[Ratio, Fraction | None]:
    """Return the expression, which may be improper, and its sample time."""
    parser = _Parser(text)
    ratio = parser.sum()
    if parser.tokens[-1]:
        raise InputError(f"unexpected {quoted(parser.tokens[-1])}")
    sample = sample_time(dt)
    if len(parser.variables) == 2:
        raise InputError("continuous (s) and discrete (z) time are mixed")
    if "s" in parser.variables and sample is not None:
        raise InputError("an expression in s is continuous and takes no sample time")
    return ratio, sample or (Fraction(1) if "z" in parser.variables else None)
