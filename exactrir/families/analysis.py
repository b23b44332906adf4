"""Every interval of one real parameter in which a property holds."""

import math
from itertools import zip_longest

from flint import fmpq_poly

from exactrir.algebra.algebraic import AlgebraicNumber
from exactrir.algebra.bivariate import content
from exactrir.algebra.enclosure import INFINITE, Enclosure
from exactrir.families.ends import RangeEnd
from exactrir.families.exact import Exact
from exactrir.families.result import ParameterInterval, RangeResult
from exactrir.families.stable import Stable
from exactrir.families.subjects import subject_of
from exactrir.families.sweep import Sweep, sweep_exact, sweep_stable
from exactrir.limits import DEFAULT_DIGITS, checked_digits
from exactrir.reading.families import as_family
from exactrir.systems.plant import SampleTime


def parameter_range(
    system: object,
    over: object = None,
    of: str = "stability",
    *,
    dt: SampleTime = None,
    digits: int = DEFAULT_DIGITS,
) -> RangeResult:
    """Return every maximal open interval of a real parameter in which a property holds.

    Parameters
    ----------
    system
        Text, a SymPy expression or system, a list of coefficients, or a file's path. The
        coefficients are rational functions of the parameter.
    over
        The parameter's name or SymPy symbol. It may be left out, since there can be only one.
    of
        "stability": the polynomial has its full degree and is stable. "closed-loop": negative
        feedback around the loop is well posed and stable. "exact": Theorem 2 or Remark 6 of Hara
        et al. gives the plant's instability radius as 1/‖g‖.
    dt
        The sample time, if `system` does not state one.
    digits
        Enclosures have a relative width of at most 10^-digits.

    Returns
    -------
    RangeResult
        Its `intervals` have a `lower` and an `upper` end, and say what happens at each.

    Examples
    --------
    >>> parameter_range("K/(s(s + 1)(s + 2))", of="closed-loop").in_words()
    '0 < K < 6'
    """
    digits = checked_digits(digits)
    family, of = subject_of(as_family(system, over, dt), of)
    if of == "exact":
        sweep = sweep_exact(Exact(family))
    else:
        rows = family.num
        if of == "closed-loop":
            rows = tuple(a + b for a, b in zip_longest(rows, family.den, fillvalue=fmpq_poly([])))
        sweep = sweep_stable(Stable(rows, content(family.den), family.dt), digits)
    return RangeResult(
        family, of, _intervals(sweep, digits), sweep.cells, sweep.proof, digits=digits
    )


def _intervals(sweep: Sweep, digits: int) -> tuple[ParameterInterval, ...]:
    intervals = []
    lower: Enclosure = Enclosure(-math.inf, -math.inf)
    at_lower: RangeEnd | None = None
    for holds, point, end in zip(sweep.holds, sweep.cells.breakpoints, sweep.ends, strict=False):
        if end is not None:
            upper = AlgebraicNumber.of(point, digits)
            intervals += [ParameterInterval(lower, upper, at_lower, end)] * holds
            lower, at_lower = upper, end
    if sweep.holds[-1]:
        intervals.append(ParameterInterval(lower, INFINITE, at_lower, None))
    return tuple(intervals)
