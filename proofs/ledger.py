"""What a replay records: printed values beside certified ones. A mismatch raises `Refuted`."""

import json
from decimal import Decimal
from fractions import Fraction

import sympy

import exactrir as xr


class Refuted(Exception):
    """A statement of a replay does not hold."""


def _agrees(printed, number, units):
    """Tell whether the whole enclosure lies within some units of the last printed digit."""
    lo, hi = (number.lo, number.hi) if isinstance(number, xr.Enclosure) else (number, number)
    if "." not in printed:
        return lo <= Fraction(printed) <= hi
    slack = units * Fraction(10) ** Decimal(printed).as_tuple().exponent
    return Fraction(printed) - slack <= lo and hi <= Fraction(printed) + slack


def _shown(number):
    return xr.Enclosure(number, number) if isinstance(number, Fraction) else number


class Ledger:
    def __init__(self):
        self.certificates = self.statements = 0

    def section(self, title):
        print(f"\n{title}")

    def certified(self, result):
        """Pass a result's certificate to the checker, and return the result."""
        outcome = xr.check(json.dumps(result.certificate()))
        if not outcome.valid:
            raise Refuted(f"a certificate of kind {result.kind} is {outcome}")
        self.certificates += 1
        return result

    def value(self, label, printed, number, units=1):
        """The printed decimal is right to `units` in its last digit; any other form is exact."""
        self._record(
            label, _agrees(printed, number, units), f"printed {printed:13} is {_shown(number)}"
        )

    def erratum(self, label, printed, number):
        """The printed value is wrong by more than rounding."""
        line = f"printed {printed:13} is {_shown(number)}  ERRATUM"
        self._record(label, not _agrees(printed, number, 1), line)

    def fact(self, label, holds):
        self._record(label, holds is True, "holds")

    def identity(self, label, left, right):
        """Two SymPy expressions are equal for all values of their symbols."""
        self._record(label, sympy.simplify(sympy.cancel(left - right)) == 0, "identity")

    def _record(self, label, holds, line):
        if not holds:
            raise Refuted(f"{label}: {line}")
        self.statements += 1
        print(f"  {label:58} {line}")
