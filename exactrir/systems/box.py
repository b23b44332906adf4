"""`IntervalPolynomial`: every polynomial with each coefficient in its own closed interval."""

from dataclasses import dataclass, field
from fractions import Fraction

from exactrir.algebra.rationals import decimal_text, rational_text
from exactrir.systems.notation import polynomial_text
from exactrir.systems.origin import Note


@dataclass(frozen=True)
class IntervalPolynomial:
    """The ends of each coefficient, highest power first. `as_interval_polynomial` builds one."""

    lower: tuple[Fraction, ...]
    upper: tuple[Fraction, ...]
    dt: Fraction | None
    notes: tuple[Note, ...] = field(default=(), repr=False, compare=False)

    @property
    def degree(self) -> int:
        return len(self.lower) - 1

    def to_json(self) -> dict[str, object]:
        lower, upper = (list(map(rational_text, ends)) for ends in (self.lower, self.upper))
        return {"lower": lower, "upper": upper, "dt": self.dt and rational_text(self.dt)}

    def __str__(self) -> str:
        terms = []
        for index, (lo, hi) in enumerate(zip(self.lower, self.upper, strict=True)):
            zeros = [Fraction(0)] * (self.degree - index)
            term = polynomial_text([lo if lo == hi else Fraction(1), *zeros], "sz"[bool(self.dt)])
            if lo != hi:
                term = f"[{decimal_text(lo)}, {decimal_text(hi)}]{term * bool(zeros)}"
            terms += [term] * (term != "0")
        return " + ".join(terms).replace("+ -", "- ")
