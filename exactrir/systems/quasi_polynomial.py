"""`QuasiPolynomial`: the characteristic function of a loop with a time delay."""

from dataclasses import dataclass, field
from fractions import Fraction

from flint import fmpq_poly

from exactrir.algebra.polynomials import fractions_of, rational_polynomial
from exactrir.algebra.rationals import rational_text, to_fmpq, to_fraction
from exactrir.errors import InputError
from exactrir.systems.notation import polynomial_text, ratio_text
from exactrir.systems.numbers import exact_number
from exactrir.systems.origin import NO_ORIGIN, Origin
from exactrir.systems.ratio import Ratio


@dataclass(frozen=True)
class QuasiPolynomial:
    """d(s) + n(s) exp(-Ts). `coefficients` are those of d, and `delayed` those of n."""

    coefficients: tuple[Fraction, ...]
    delayed: tuple[Fraction, ...]
    delay: Fraction
    origin: Origin = field(default=NO_ORIGIN, repr=False, compare=False)
    dt = None

    def __post_init__(self) -> None:
        d, n = _polynomial(self.coefficients), _polynomial(self.delayed)
        if (delay := exact_number(self.delay, name="the delay")) <= 0:
            raise InputError("the delay of a quasi-polynomial must be positive")
        if d.is_zero() or n.is_zero():
            term = "delayed term" if d else "term with no delay"
            raise InputError(f"the {term} is zero; give the other polynomial alone")
        exact = fractions_of(d), fractions_of(n), to_fraction(delay)
        for name, value in zip(("coefficients", "delayed", "delay"), exact, strict=True):
            object.__setattr__(self, name, value)

    @classmethod
    def of_loop(cls, loop: Ratio, origin: Origin = NO_ORIGIN) -> "QuasiPolynomial":
        return cls(fractions_of(loop.den), fractions_of(loop.num), to_fraction(loop.delay), origin)

    @property
    def terms(self) -> tuple[tuple[Fraction, tuple[Fraction, ...]], ...]:
        """Each delay T, rising from 0, with the coefficients that exp(-Ts) multiplies."""
        return (Fraction(0), self.coefficients), (self.delay, self.delayed)

    @property
    def loop(self) -> Ratio:
        """For the engine: the loop that has this characteristic function."""
        num, den = map(rational_polynomial, (self.delayed, self.coefficients))
        return Ratio(num, den, delay=to_fmpq(self.delay))

    def with_origin(self, origin: Origin) -> "QuasiPolynomial":
        return QuasiPolynomial(self.coefficients, self.delayed, self.delay, origin)

    def twin(self) -> "QuasiPolynomial | None":
        loop = self.origin.twin_ratio()
        if loop is None or not loop.delay or loop.num.is_zero():
            return None
        return QuasiPolynomial.of_loop(loop)

    def to_json(self) -> dict[str, object]:
        d, n = (list(map(rational_text, p)) for p in (self.coefficients, self.delayed))
        return {"coefficients": d, "delayed": n, "delay": rational_text(self.delay), "dt": None}

    def __str__(self) -> str:
        (_, first), *others = self.terms
        text = polynomial_text(first, "s")
        for delay, coefficients in others:
            term = ratio_text(coefficients, [Fraction(1)], "s", delay)
            text += f" - {term[1:]}" if term.startswith("-") else f" + {term}"
        return text


def _polynomial(coefficients: object) -> fmpq_poly:
    if not isinstance(coefficients, tuple | list):
        raise InputError("a quasi-polynomial takes two lists of coefficients and a delay")
    return fmpq_poly([exact_number(c, name="a coefficient") for c in reversed(coefficients)])
