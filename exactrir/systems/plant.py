"""`Plant`: a proper transfer function with rational coefficients, and perhaps a delay."""

import copy
import numbers
import os
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from flint import fmpq, fmpq_poly, fmpz_poly

from exactrir.algebra.half_plane import RootCounts, count_roots, sturdy_counts_of_sum
from exactrir.algebra.polynomials import (
    ONE,
    fractions_of,
    integer_ratio,
    lowest_terms,
    may_share_a_root,
)
from exactrir.algebra.rationals import decimal_text, rational_text, to_fraction
from exactrir.errors import InputError
from exactrir.limits import DEFAULT_DIGITS, checked_digits
from exactrir.systems import export
from exactrir.systems.cancellation import cancellation_note
from exactrir.systems.domains import core_polynomial, to_disk, unstable_factor
from exactrir.systems.notation import ratio_text
from exactrir.systems.numbers import (
    DOUBLE_BITS,
    SINGLE_BITS,
    Floats,
    Number,
    exact_number,
    sample_time,
)
from exactrir.systems.operators import Operators
from exactrir.systems.origin import NO_ORIGIN, ROUNDED, Note, Origin, changed, derived_twin, lasting
from exactrir.systems.ratio import Ratio, improper_refusal
from exactrir.systems.state_space import StateSpace, System, scaled_model
from exactrir.systems.timebase import common_sample_time

if TYPE_CHECKING:
    from exactrir.algebra.complex_numbers import ComplexEnclosure

Coefficients = Iterable[Number] | Number
SampleTime = Number | bool | None
_NO_DELAY = Fraction(0)
# A pole that so many roundings could move to the boundary gets the exact path and its notes.
_SPARE_BITS = 8
_FORMULA = r"[szSZ]|\w\("


class Core(NamedTuple):
    """A transfer function in lowest terms, in the half-plane variable.

    Both polynomials count as having degree `order`: a missing power is a root at infinity.
    """

    num: fmpz_poly
    den: fmpz_poly
    order: int


class Plant(Operators["Plant"]):
    """A proper transfer function, held exactly. It never changes once built.

    Parameters
    ----------
    num, den
        Coefficients, highest power first: integers, fractions, decimals, floats or their text.
        With no `den`, `num` may be an expression, as for `parse`.
    dt
        None or 0 for continuous time; True (meaning 1) or a positive sample time for discrete.
    floats
        "decimal" reads a float as the decimal it prints as, "exact" as its exact value.
        "float64" and "float32" round every coefficient to the nearest double or single.
    delay
        A time delay T, which multiplies the plant by exp(-Ts). It is in time units in discrete
        time too, where it must be whole samples and becomes a power of z.

    A common factor of `num` and `den` cancels. Its unstable part is remembered in `hidden`,
    because no feedback can move those modes, and reports name its stable part. `rounded_to` is
    None, or the number of digits to which a model's transcendental coefficients were rounded;
    reports then say so.
    """

    rounded_to: int | None = None
    origin = NO_ORIGIN
    may_be_improper = False
    model: StateSpace | None = None
    """For the engine: the matrices of a large model, whose coefficients wait until needed."""
    _has_states = False
    _delay = fmpq(0)

    def __init__(
        self,
        num: Coefficients,
        den: Coefficients = 1,
        dt: SampleTime = None,
        *,
        floats: Floats = "decimal",
        delay: Number | None = 0,
    ) -> None:
        from exactrir.reading.forms import given_coefficients  # upward

        if isinstance(num, str) and re.search(_FORMULA, num) and type(den) is int and den == 1:
            parsed = Plant.parse(num, dt, floats=floats)
            whole = parsed * Plant(1, dt=parsed.dt, delay=delay) if delay else parsed
            ratio, self.origin = whole.ratio, whole.origin._replace(notes=whole.all_notes)
            self._has_states, self._delay = ratio.has_states, ratio.delay
            self._assign(ratio.num, ratio.den, whole.dt)
            return
        ratio, self.origin = given_coefficients(num, den, floats)
        sample = sample_time(dt)
        if delay is not None and (type(delay) is not int or delay):
            lag = exact_number(delay, name="the delay")
            ratio, self.origin = changed(
                ratio, self.origin, lambda plain: replace(plain, delay=lag).sampled(sample)
            )
            self._delay = ratio.delay
        self._assign(ratio.num, ratio.den, sample)
        if dt is True or (dt is not None and self._dt is None and self.order == 0):
            self.origin = self.origin._replace(dt=dt is True)

    def _assign(self, num: fmpq_poly, den: fmpq_poly, dt: Fraction | None) -> None:
        if den.is_zero():
            raise InputError("the denominator is zero")
        if num.degree() > den.degree() and not self.may_be_improper:
            raise improper_refusal(num, den)
        self._dt = dt
        self._hidden = ONE
        if may_share_a_root(num.numer(), den.numer()) and (common := num.gcd(den)).degree() > 0:
            num, den = num // common, den // common
            self._hidden = unstable_factor(common.numer(), dt)
            if self._hidden.degree() < common.degree():
                stable = (common // self._hidden).numer()
                self.origin = self.origin.noting(cancellation_note(stable, self.variable))
        self._num, self._den = num, den

    @classmethod
    def from_polynomials(
        cls, num: fmpq_poly | fmpz_poly, den: fmpq_poly | fmpz_poly, dt: Fraction | None
    ) -> Self:
        """Build a plant from FLINT polynomials. For the engine: no size limit applies."""
        plant = cls.__new__(cls)
        plant._assign(fmpq_poly(num), fmpq_poly(den), dt)
        return plant

    @classmethod
    def from_ratio(cls, ratio: Ratio, dt: Fraction | None, origin: Origin = NO_ORIGIN) -> Self:
        """For the engine: build a plant with its delay, and whether it is a state-space block."""
        ratio = ratio.sampled(dt)
        plant = cls.from_polynomials(ratio.num, ratio.den, dt)
        if cancelled := plant.origin.notes:
            origin = origin.noting(*cancelled)
        plant._has_states, plant._delay, plant.origin = ratio.has_states, ratio.delay, origin
        return plant

    @classmethod
    def from_system(cls, system: System, dt: Fraction | None, origin: Origin) -> Self:
        """For the engine: do the same, but keep a large model as it is."""
        if cls is not Plant or isinstance(system, Ratio):
            return cls.from_ratio(system.as_ratio(), dt, origin)
        plant = cls.__new__(cls)
        plant.model, plant._dt, plant.origin = system, dt, origin
        return plant

    @cached_property
    def _converted(self) -> "Plant":
        assert self.model is not None
        return Plant.from_ratio(self.model.as_ratio(), self._dt)

    # Every constructor but `from_system` sets these three.
    @cached_property
    def _num(self) -> fmpq_poly:
        return self._converted._num

    @cached_property
    def _den(self) -> fmpq_poly:
        return self._converted._den

    @cached_property
    def _hidden(self) -> fmpz_poly:
        return self._converted._hidden

    @classmethod
    def from_core(
        cls, num: fmpq_poly | fmpz_poly, den: fmpq_poly | fmpz_poly, dt: Fraction | None
    ) -> Self:
        """Build the plant whose half-plane form is num/den, with short exact coefficients."""
        top, bottom = lowest_terms(*integer_ratio(num, den))
        if dt is not None:
            order = max(top.degree(), bottom.degree())
            top, bottom = integer_ratio(to_disk(top, order), to_disk(bottom, order))
        lead = bottom.leading_coefficient()
        return cls.from_polynomials(fmpq_poly(top) / lead, fmpq_poly(bottom) / lead, dt)

    def marked_rounded(self, digits: int | None) -> Self:
        """For the models: return a copy that records the fewest digits behind it."""
        if digits is None:
            return self
        digits = min(digits, self.rounded_to or digits)
        others = (note for note in self.origin.notes if note[0] != ROUNDED)
        marked = self.with_origin(self.origin._replace(notes=(*others, _rounded_note(digits))))
        marked.rounded_to = digits
        return marked

    def made_from(self, *sources: "Plant", notes: Iterable[Note] = ()) -> Self:
        """For the engine: return this plant with what still holds of its sources, and `notes`."""
        # A multiple of a model finds the same cancellations when it converts.
        theirs = (g.all_notes if self.model is None else g.origin.notes for g in sources)
        kept = lasting(chain(*theirs, notes))
        if not kept:
            return self
        plant = self.with_origin(self.origin._replace(notes=kept + self.origin.notes))
        digits = (source.rounded_to for source in sources if source.rounded_to is not None)
        return plant.marked_rounded(min(digits, default=None))

    @property
    def all_notes(self) -> tuple[Note, ...]:
        """For the engine: the notes of the origin, and those that converting a large model adds."""
        notes = self.origin.notes
        if self.model is not None:
            notes += self._converted.origin.notes
        # An old pickle has the digits without the note.
        if self.rounded_to is not None and (note := _rounded_note(self.rounded_to)) not in notes:
            notes += (note,)
        return notes

    def with_origin(self, origin: Origin) -> Self:
        """For the engine: return an equal plant with another origin."""
        other = copy.copy(self)
        other.origin = origin
        return other

    def without_delay(self) -> "Plant":
        """Return the rational part."""
        if not self._delay:
            return self
        ratio, origin = changed(self.ratio, self.origin, Ratio.without_delay)
        return type(self).from_ratio(ratio, None, origin).marked_rounded(self.rounded_to)

    def twin(self) -> "Plant | None":
        """For the engine: the plant under the other reading of its floats, if there is one."""
        ratio = self.origin.twin_ratio()
        if ratio is None or ratio.num.degree() > ratio.den.degree():
            return None
        return Plant.from_ratio(ratio, self._dt)

    @classmethod
    def parse(
        cls,
        text: str,
        dt: SampleTime = None,
        *,
        floats: Floats = "decimal",
        var: str | None = None,
        language: str | None = None,
    ) -> Self:
        """Read a script, or a formula in s or in z, whose `dt` is 1 by default."""
        from exactrir.reading.convert import parsed  # upward

        return parsed(text, floats, var, language).plant(dt, cls)

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        dt: SampleTime = None,
        *,
        floats: Floats = "decimal",
        var: str | None = None,
        language: str | None = None,
    ) -> Self:
        """Read a plant file: JSON, a certificate, a formula, a script, a table or a workspace."""
        from exactrir.reading.convert import loaded  # upward

        return loaded(path, floats, var, language).plant(dt, cls)

    @classmethod
    def from_sos(cls, sos: object, dt: SampleTime = True, *, floats: Floats = "decimal") -> Self:
        """Return the exact product of second-order sections, rows of b0, b1, b2, a0, a1, a2."""
        from exactrir.reading.sections import sections_description  # upward

        return sections_description(sos, floats).plant(dt, cls)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the exact plant as JSON, or in the format of a name ending .txt, .m or .mat."""
        from exactrir.reading.files.saving import save_plant  # upward

        save_plant(self, path)

    def to_control(self) -> Any:
        """Return a python-control transfer function, with the nearest floats."""
        # For python-control, None lets a plain gain join a system of either time domain.
        is_open = self._dt is None and self.ratio.is_constant and self.origin.dt is None
        return export.to_control(self.ratio, None if is_open else self._exported_dt)

    def to_scipy(self) -> Any:
        """Return a `scipy.signal.TransferFunction`, with the nearest floats."""
        return export.to_scipy(self.ratio, self._exported_dt)

    def to_sympy(self) -> Any:
        """Return the exact SymPy expression in s or z. It does not carry the sample time."""
        return export.to_sympy(self.ratio, self.variable, bool(self.hidden_modes))

    @property
    def _exported_dt(self) -> float:
        return self.origin.dt or export.nearest_float(self._dt or Fraction(0))

    @property
    def num(self) -> tuple[Fraction, ...]:
        """The numerator after cancellation, highest power first."""
        return fractions_of(self._num)

    @property
    def den(self) -> tuple[Fraction, ...]:
        """The denominator after cancellation, highest power first."""
        return fractions_of(self._den)

    @property
    def hidden(self) -> tuple[Fraction, ...]:
        """The cancelled rational factor that holds the hidden unstable modes; (1,) if none."""
        return fractions_of(fmpq_poly(self._hidden) / self._hidden.leading_coefficient())

    @cached_property
    def hidden_modes(self) -> int:
        """The number of cancelled modes that are not stable."""
        if self.model and ((self.mode_counts and self.mode_counts.stable) or self.model.is_minimal):
            return 0
        degree = self._hidden.degree()
        return degree and degree - count_roots(core_polynomial(self._hidden, self._dt)).inside

    @cached_property
    def mode_counts(self) -> RootCounts | None:
        """For the engine: a large model's modes, if no rounding moves one to the boundary."""
        bits = min(DOUBLE_BITS - _SPARE_BITS, self.origin.sure_bits)
        if self.model is None or bits < SINGLE_BITS - 1:
            return None
        return self.model.root_counts(self.is_discrete, bits)

    @property
    def dt(self) -> Fraction | None:
        return self._dt

    @property
    def delay(self) -> Fraction:
        """T of the factor exp(-Ts), which `num` and `den` leave out. It is 0 in discrete time."""
        return to_fraction(self._delay) if self._delay else _NO_DELAY

    @property
    def is_discrete(self) -> bool:
        return self._dt is not None

    @property
    def order(self) -> int:
        return self._den.degree()

    @property
    def variable(self) -> str:
        return "s" if self._dt is None else "z"

    @cached_property
    def integer_form(self) -> tuple[fmpz_poly, fmpz_poly]:
        """For the engine: numerator and denominator in lowest terms, in the plant's variable."""
        if self._delay:
            # Every analysis comes here, so none can overlook a delay.
            raise InputError("a time delay is not rational, and is not taken here")
        return integer_ratio(self._num, self._den)

    @cached_property
    def core(self) -> Core:
        """For the engine: the half-plane form."""
        (num, den), dt, order = self.integer_form, self._dt, self.order
        return Core(core_polynomial(num, dt, order), core_polynomial(den, dt, order), order)

    @cached_property
    def closed_loop_roots(self) -> RootCounts:
        """For the engine: the roots of num + den, for a loop that is well posed."""
        if self.origin.is_in_doubt and self.sturdy_closed_loop_roots:
            return self.sturdy_closed_loop_roots
        num, den = self.integer_form
        return count_roots(core_polynomial(num + den, self._dt, self.order), self.order)

    @cached_property
    def sturdy_closed_loop_roots(self) -> RootCounts | None:
        """For the engine: the same, if they hold for every loop within one rounding of this."""
        return None if self.is_discrete else sturdy_counts_of_sum(*self.integer_form)

    @property
    def ratio(self) -> Ratio:
        """For the engine: numerator and denominator with the hidden unstable modes put back."""
        hidden = fmpq_poly(self._hidden) / self._hidden.leading_coefficient()
        has_states = self._has_states or self.model is not None
        return Ratio(self._num * hidden, self._den * hidden, has_states, self._delay)

    def to_json(self) -> dict[str, object]:
        """Return the plant file's object, hidden unstable modes included."""
        ratio = self.ratio
        num, den = (list(map(rational_text, fractions_of(p))) for p in (ratio.num, ratio.den))
        delay = {"delay": rational_text(self._delay)} if self._delay else {}
        return {"num": num, "den": den, "dt": self._dt and rational_text(self._dt), **delay}

    def __call__(self, point: Any) -> Any:
        """Return the exact value at a real point; round that at a complex one, or at an array's."""
        from exactrir.systems.evaluation import evaluated

        return evaluated(Ratio(self._num, self._den, delay=self._delay), point)

    def poles(self, digits: int = DEFAULT_DIGITS) -> "tuple[ComplexEnclosure, ...]":
        """Enclose each pole as often as its multiplicity, hidden unstable modes included."""
        from exactrir.algebra.complex_numbers import enclosed_roots

        return enclosed_roots(self.ratio.den.numer(), checked_digits(digits))

    def zeros(self, digits: int = DEFAULT_DIGITS) -> "tuple[ComplexEnclosure, ...]":
        """Enclose the finite zeros, as `poles` does. The zero plant has none listed."""
        from exactrir.algebra.complex_numbers import enclosed_roots

        return enclosed_roots(self.ratio.num.numer(), checked_digits(digits))

    def feedback(self, other: object = 1, sign: int = -1) -> "Plant":
        """Return self/(1 - sign·self·other). Unstable cancellations stay as hidden modes."""
        other = other if isinstance(other, Plant) else self._beside(other)
        return self._combine(other, lambda forward, back: forward.feedback(back, sign))

    def _beside(self, other: object) -> "Plant":
        from exactrir.reading.convert import as_plant  # upward

        plant = as_plant(other, self._dt)
        return plant.with_origin(plant.origin._replace(dt=self.origin.dt))

    def _combine(self, other: object, operation: Callable[[Ratio, Ratio], Ratio]) -> "Plant":
        if isinstance(other, numbers.Number | Decimal):
            other = _gain(other)
        elif hasattr(other, "ninputs"):  # A system of python-control.
            other = self._beside(other)
        if not isinstance(other, Plant):
            return NotImplemented  # type: ignore[no-any-return]
        return _derived(operation, self, other)

    def __pow__(self, exponent: int) -> "Plant":
        if not isinstance(exponent, numbers.Integral):
            raise InputError("a plant's exponent must be a whole number")
        return _derived(lambda base: base ** int(exponent), self)

    def _key(self) -> tuple[object, ...]:
        lead = self._den.leading_coefficient()
        num, den = fractions_of(self._num / lead), fractions_of(self._den / lead)
        return num, den, self.hidden, self.dt, self.delay

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Plant) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __str__(self) -> str:
        num, den = map(fractions_of, (self.ratio.num, self.ratio.den))
        return ratio_text(num, den, self.variable, self.delay)

    def __repr__(self) -> str:
        return self._call() if self.model is None else self.model.quick_text(self._call, "Plant")

    def _call(self) -> str:
        dt = "" if self._dt is None else f", dt={decimal_text(self._dt)!r}"
        return f"Plant.parse({str(self)!r}{dt})"


def _rounded_note(digits: int) -> Note:
    return ROUNDED, f"to {digits} digits; the result is about the rounded system"


def _gain(number: Any) -> Plant:
    exact = Ratio.constant(exact_number(number))
    # The constructor is slower, but keeps a float's twin.
    return Plant.from_ratio(exact, None) if isinstance(number, int | Fraction) else Plant(number)


def _derived(operation: Callable[..., Ratio], *plants: Plant) -> Plant:
    """Lift an operation of `Ratio`, which has all the arithmetic, to plants and their origins."""
    systems: list[System] = [g.model or g.ratio for g in plants]
    dt = next((g.dt for g in plants if g.model), None)
    is_timed = all(g.dt in (None, dt) for g in plants)
    result: System | None = scaled_model(operation, *systems) if is_timed else None
    kind = Plant
    if result is None:
        systems = [g.ratio if g.model else x for g, x in zip(plants, systems, strict=True)]
        dt = common_sample_time(*((g.dt, x) for g, x in zip(plants, systems, strict=True)))
        result = operation(*systems)
        if result.num.degree() > result.den.degree():
            kind = next((type(g) for g in plants if g.may_be_improper), Plant)
    twin = derived_twin(operation, [(x, g.origin) for g, x in zip(plants, systems, strict=True)])
    is_any = dt is not None and all(g.origin.dt for g in plants if g.dt is not None)
    is_stated = dt is None and any(g.origin.dt is False for g in plants)
    origin = Origin((), twin, is_any if is_any or is_stated else None)
    return kind.from_system(result, dt, origin).made_from(*plants)
