"""Ready checks of a user's function against the exact answer. A failure raises `Disagreement`.

The system is first rounded to doubles, and the exact answer is that of the rounded system. The
function's own parameters say what it is given: `(plant)`, `(num, den)` or `(num, den, dt)`, and
for a polynomial `(coefficients)` or `(coefficients, dt)`. Lists hold floats, highest power first,
and `dt` is 0 in continuous time. A parameter `delay` gets the time delay. `tolerance` is relative.

An answer that one unit in the last place of the input would explain is returned as a finding, and
fails only if `strict`. A `conservative` function computes a lower bound, and may fall short.
"""

from collections.abc import Sequence

from exactrir.algebra.rationals import rational_text
from exactrir.errors import InputWarning, warn
from exactrir.systems.numbers import Number, exact_number
from exactrir.testing.examination import DEFAULT_TOLERANCE, Examination, Function
from exactrir.testing.findings import Disagreement, Fault, Finding, NotApplicable
from exactrir.testing.oracles import ONE_MARGIN_CHECKS

# pytest then shows the user's test and the finding, without this module's frames.
__tracebackhide__ = True


def _verdict(examination: Examination, system: object, strict: bool) -> Finding | None:
    try:
        finding = examination.run(system)
    except NotApplicable:
        return None
    if finding is not None and (strict or finding.fault is not Fault.ROUNDING):
        raise Disagreement(finding)
    return finding


_SECTIONS = """{summary}

Parameters
----------
function
    The function to test. Its own parameters say what it is given, as in `(num, den)`.
system
    The plant, loop or polynomial. It is rounded to doubles first.
tolerance
    The relative error allowed.
strict
    Also fail on an answer that one unit in the last place of the input would explain.
conservative
    The function computes a lower bound, and may fall short.{more}

Returns
-------
Finding or None
    A finding that rounding explains, or None. Any other raises `Disagreement`.

Examples
--------
>>> check_{name}({example}) is None
True
"""


class _Check:
    _more = ""

    def __init__(self, name: str, summary: str, example: str) -> None:
        self.name, self.__name__ = name, f"check_{name}"
        self.__doc__ = _SECTIONS.format(
            name=name, summary=summary, example=example, more=self._more
        )

    def __call__(
        self,
        function: Function,
        system: object,
        *,
        tolerance: float = DEFAULT_TOLERANCE,
        strict: bool = False,
        conservative: bool = False,
    ) -> Finding | None:
        return _verdict(Examination(self.name, function, tolerance, conservative), system, strict)


class _MarginCheck(_Check):
    """A loop may have several crossovers, each with its margin."""

    _more = """
nearest
    Only the margin nearest to instability passes: the one that `margins` gives."""

    def __call__(
        self,
        function: Function,
        system: object,
        *,
        tolerance: float = DEFAULT_TOLERANCE,
        strict: bool = False,
        conservative: bool = False,
        nearest: bool | None = None,
    ) -> Finding | None:
        has_choice = self.name in ONE_MARGIN_CHECKS
        if not (has_choice or nearest or nearest is None):
            warn(f"nearest=False has no effect: {self.__name__} asks for the least", InputWarning)
        options = {"nearest": True} if nearest and has_choice else {}
        examination = Examination(self.name, function, tolerance, conservative, options)
        return _verdict(examination, system, strict)


_ANY_ONE = "The margin at any crossover passes, even the farthest, unless `nearest=True`."

check_norm = _Check(
    "norm",
    "The function returns the L-infinity norm.",
    'lambda num, den: num[0] / den[1], "3/(s + 2)"',
)
check_stability = _Check(
    "stability",
    "The function tells whether a polynomial is stable.",
    'lambda coefficients: min(coefficients) > 0, "s^2 + s + 1"',
)
check_margins = _Check(
    "margins",
    "The function returns the gain and the phase crossovers, as two lists of (frequency, margin).",
    'lambda plant: ([(1.0, 90.0)], []), "1/s"',
)
check_gain_margin = _MarginCheck(
    "gain_margin",
    f"The function returns one gain margin, or inf if none.\n\n{_ANY_ONE}",
    'lambda plant: 8.0, "1/(s + 1)^3"',
)
check_phase_margin = _MarginCheck(
    "phase_margin",
    f"The function returns one phase margin, or inf if none.\n\n{_ANY_ONE}",
    'lambda plant: 90.0, "1/s"',
)
check_delay_margin = _MarginCheck(
    "delay_margin",
    "The function returns a stable loop's delay margin.\n\n"
    "Only the least delay over all crossovers passes, with or without `nearest`.",
    'lambda plant: 1.5707963268, "1/s"',
)
check_unstable_roots = _Check(
    "unstable_roots",
    "The function counts a closed loop's unstable roots, given the open loop.",
    'lambda plant: 2, "10/(s + 1)^3"',
)
check_instability_radius = _Check(
    "instability_radius",
    "The function returns the robust instability radius.",
    'lambda plant: 2.0, "1/(s - 2)"',
)


def check_stability_radius(
    function: Function,
    system: object,
    *,
    weights: Sequence[Number] | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    strict: bool = False,
    conservative: bool = False,
) -> Finding | None:
    """The function returns a polynomial's coefficient radius under these weights.

    Parameters
    ----------
    function
        Takes `(coefficients)` or `(coefficients, dt)`: floats, highest power first, and a `dt` of 0
        in continuous time.
    system
        A polynomial. It is rounded to doubles first.
    weights
        As for `stability_radius`. They are not passed to the function.
    tolerance
        The relative error allowed.
    strict
        Also fail on an answer that one unit in the last place of the input would explain.
    conservative
        The function computes a lower bound, and may fall short.

    Returns
    -------
    Finding or None
        None if the answer is right or there is nothing to compare, and a finding if rounding
        explains it, unless `strict`. Any other answer raises `Disagreement`.

    Examples
    --------
    >>> def least_coefficient(coefficients):
    ...     return min(coefficients[1:])
    >>> check_stability_radius(least_coefficient, "s^2 + 3s + 2") is None
    True
    >>> check_stability_radius(least_coefficient, "s^3 + 2s^2 + 2s + 3")
    Traceback (most recent call last):
        ...
    exactrir.testing.findings.Disagreement: least_coefficient: wrong value
    ...
    """
    texts = None if weights is None else [rational_text(exact_number(w)) for w in weights]
    options = {} if texts is None else {"weights": texts}
    examination = Examination("stability_radius", function, tolerance, conservative, options)
    return _verdict(examination, system, strict)


def check_slope_bound(
    function: Function,
    system: object,
    *,
    odd: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
    strict: bool = False,
    conservative: bool = False,
) -> Finding | None:
    """The function returns the largest slope for which a Zames-Falb multiplier exists.

    Parameters
    ----------
    function
        Takes `(plant)` or `(num, den, dt)`. The lists hold floats, highest power first.
    system
        A stable discrete plant. It is rounded to doubles first.
    odd
        The nonlinearity is known to be odd. This is not passed to the function.
    tolerance
        The relative error allowed.
    strict
        Also fail on an answer that one unit in the last place of the input would explain.
    conservative
        The function computes a lower bound, and may fall short.

    Returns
    -------
    Finding or None
        None if the answer is right or there is nothing to compare, and a finding if rounding
        explains it, unless `strict`. Any other answer raises `Disagreement`.

    Examples
    --------
    >>> from exactrir import peak_gain
    >>> def small_gain(plant):
    ...     return 1 / float(peak_gain(plant).norm)
    >>> check_slope_bound(small_gain, "1/(z - 0.5)", conservative=True) is None
    True
    >>> check_slope_bound(small_gain, "1/(z - 0.5)")
    Traceback (most recent call last):
        ...
    exactrir.testing.findings.Disagreement: small_gain: wrong value
    ...
    """
    examination = Examination("slope_bound", function, tolerance, conservative, {"odd": odd})
    return _verdict(examination, system, strict)
