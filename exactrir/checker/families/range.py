"""Certificates of kind `range`: every interval of a parameter in which a property holds."""

from collections.abc import Iterator

from ..core.document import Node
from ..core.failure import Malformed
from ..core.systems import sample_time
from .bivariate import read_rows
from .stable import stable_intervals

_PROPERTIES = {
    "stability": "the polynomial has its full degree and is stable",
    "closed-loop": "the closed loop is well posed and stable",
    "exact": "Theorem 2 or Remark 6 of Hara et al. holds",
}


def verify(certificate: Node) -> Iterator[str]:
    problem = certificate["problem"]
    of, dt = problem["of"].text(), sample_time(problem)
    if of not in _PROPERTIES or not 0 < len(problem["over"].text()) <= 40:
        raise Malformed(f"problem.of must be one of {', '.join(_PROPERTIES)}, and over a name")
    num, den = read_rows(problem["num"], problem["den"])
    if of == "stability":
        if num.degree < 1 or den.degree != 0:
            raise Malformed("problem.num must hold the variable, and problem.den must not")
        intervals = stable_intervals(certificate, num, num.degree, den[0], dt)
    elif den.degree < max(num.degree, 1):
        raise Malformed("problem must be proper, with the variable in its denominator")
    elif of == "closed-loop":
        intervals = stable_intervals(certificate, num + den, den.degree, den.content(), dt)
    else:
        from .exact import exact_intervals

        intervals = exact_intervals(certificate, num, den, dt)
    yield from (f"{_PROPERTIES[of]} {interval}" for interval in intervals)
    yield f"{_PROPERTIES[of]} in no{' other' * bool(intervals)} interval"
    ends = (
        claim[side]
        for claim in certificate["intervals"].items()
        for side in ("at_lower", "at_upper")
    )
    if any(not end.is_null() and end["cause"].text() == "undecided" for end in ends):
        yield 'where an end\'s cause is "undecided", two intervals may be one'
