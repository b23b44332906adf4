"""`Family`: polynomials or plants whose coefficients depend on one real parameter."""

from dataclasses import dataclass, field, replace
from fractions import Fraction

from flint import fmpq_poly

from exactrir.algebra.bivariate import Rows, specialised
from exactrir.algebra.polynomials import fractions_of
from exactrir.algebra.rationals import rational_text
from exactrir.errors import InputError
from exactrir.systems.domains import to_half_plane
from exactrir.systems.notation import family_text
from exactrir.systems.numbers import Number, exact_number
from exactrir.systems.origin import Origin, lasting
from exactrir.systems.plant import Plant
from exactrir.systems.polynomial import Polynomial
from exactrir.systems.ratio import Ratio


@dataclass(frozen=True, repr=False)
class Family:
    """num/den, with nothing cancelled. `as_family` builds one.

    It is undefined at a value of the parameter that makes all of `den` vanish.
    """

    num: Rows
    den: Rows
    parameter: str
    dt: Fraction | None
    is_system: bool = field(default=False, compare=False)
    """Whether it was written as a transfer function, not as a sum of powers."""
    notes: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    asked: str | None = field(default=None, compare=False)
    """The property that its record names under "of"."""

    @property
    def variable(self) -> str:
        return "s" if self.dt is None else "z"

    @property
    def num_coefficients(self) -> tuple[tuple[Fraction, ...], ...]:
        """`num` in fractions, in the order of `to_json`."""
        return _plain(self.num)

    @property
    def den_coefficients(self) -> tuple[tuple[Fraction, ...], ...]:
        """`den` in fractions, in the order of `to_json`."""
        return _plain(self.den)

    def at(self, value: Number) -> Plant | Polynomial:
        """Return one member: a polynomial if `den` is free of s or z, and else a plant."""
        exact = exact_number(value, name="the parameter")
        num, den = specialised(self.num, exact), specialised(self.den, exact)
        if den.is_zero():
            raise InputError("the family is undefined there: its denominator is zero")
        origin = Origin(lasting(self.notes))
        if len(self.den) == 1:
            return Polynomial(num / den[0], self.dt).with_origin(origin)
        return Plant.from_ratio(Ratio(num, den), self.dt, origin)

    def noting(self, label: str, text: str) -> "Family":
        return replace(self, notes=(*self.notes, (label, text)))

    def to_json(self) -> dict[str, object]:
        """Each coefficient is a polynomial in the parameter. All lists start at the top power."""
        num, den = (
            [list(map(rational_text, row)) for row in _plain(rows)] for rows in (self.num, self.den)
        )
        dt = self.dt and rational_text(self.dt)
        return {"over": self.parameter, "num": num, "den": den, "dt": dt}

    def __hash__(self) -> int:
        return hash(str(self))

    def __str__(self) -> str:
        top, bottom = (
            family_text(list(map(fractions_of, rows[::-1])), self.variable, self.parameter)
            for rows in (self.num, self.den)
        )
        if bottom == "1":
            return top
        return f"{top}/({bottom})" if top.isalnum() else f"({top})/({bottom})"

    def __repr__(self) -> str:
        return f"<Family {self}>"


def _plain(rows: Rows) -> tuple[tuple[Fraction, ...], ...]:
    return tuple(map(fractions_of, rows[::-1])) or ((Fraction(0),),)


def core_rows(rows: Rows, dt: Fraction | None, degree: int) -> Rows:
    """Return the half-plane form, with all degree + 1 rows although the last may be zero."""
    padded = (*rows, *[fmpq_poly([])] * (degree + 1 - len(rows)))
    if dt is None:
        return padded
    height = max(row.degree() for row in padded)
    columns = [fmpq_poly([row[j] for row in padded]) for j in range(height + 1)]
    mapped = [fmpq_poly(to_half_plane(c.numer(), degree)) / c.denom() for c in columns]
    return tuple(fmpq_poly([column[i] for column in mapped]) for i in range(degree + 1))
