"""Whether every member of an interval polynomial is stable."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from exactrir.algebra.half_plane import count_proof, count_roots
from exactrir.algebra.rationals import decimal_text
from exactrir.errors import InputError, UndecidedError
from exactrir.families.members import Finding, decide
from exactrir.reading.boxes import as_interval_polynomial
from exactrir.results.base import Result
from exactrir.results.report import Report, abridged
from exactrir.systems.box import IntervalPolynomial
from exactrir.systems.plant import SampleTime
from exactrir.systems.polynomial import Polynomial

MAX_DISCRETE_DEGREE = 60
_UNDECIDED = "the values come too near to 0 on the unit circle for the search to settle"


@dataclass(frozen=True)
class RobustStabilityResult(Result):
    """`stable` tells whether every member is. If not, `witness` is one that is not.

    The witness's coefficients start at the highest power. `stable` is None if it is undecided,
    which can happen in discrete time to a box that all but touches the boundary.
    """

    kind = "robust-stability"
    format_version = 2
    claims = ("stable", "witness")

    polynomial: IntervalPolynomial
    stable: bool | None
    witness: tuple[Fraction, ...] | None
    _finding: Finding = field(repr=False, compare=False)

    def __bool__(self) -> bool:
        if self.stable is None:
            raise UndecidedError(f"robust stability is undecided: {_UNDECIDED}")
        return self.stable

    def _problem(self) -> Mapping[str, object]:
        return self.polynomial.to_json()

    def _proof(self) -> Mapping[str, object]:
        members, arcs = self._finding.members, self._finding.arcs
        counts = [count_proof(Polynomial(member, self.polynomial.dt).core) for member in members]
        return {"counts": counts, **({"arcs": [arc._asdict() for arc in arcs]} if arcs else {})}

    def report(self) -> Report:
        box = self.polynomial
        domain = "continuous time" if box.dt is None else f"dt = {decimal_text(box.dt)}"
        rows = [("polynomials", f"{abridged(str(box))}  ({domain})"), *box.notes]
        if self.stable is None:
            return Report("Robust stability is undecided.", [*rows, ("why", _UNDECIDED)])
        if self.stable:
            why = "Kharitonov's four polynomials are stable"
            if box.dt is not None:
                why = "the centre is stable, and no member has a root on the unit circle"
            return Report("Every member is stable.", [*rows, ("why", why)])
        member = Polynomial(self._finding.members[0], box.dt)
        _, boundary, outside = count_roots(member.core, member.degree)
        roots = f"{outside} outside the stable region, {boundary} on its boundary"
        rows += [("witness", abridged(str(member))), ("its roots", roots)]
        return Report("Not every member is stable.", rows)


def robust_stability(polynomial: object, dt: SampleTime = None) -> RobustStabilityResult:
    """Decide whether a polynomial is stable for all coefficients in their closed intervals.

    Parameters
    ----------
    polynomial
        Text such as "s^2 + [1, 2]s + [3, 4]", or anything that `as_interval_polynomial` accepts.
        In discrete time the degree is at most 60.
    dt
        Makes a list of coefficients discrete, as for `Plant`.

    Returns
    -------
    RobustStabilityResult
        `stable`, and if it is False a `witness`: the coefficients of a member that is not stable.

    Examples
    --------
    >>> [str(c) for c in robust_stability("s^3 + [4, 6]s^2 + [1, 2]s + [2, 5]").witness]
    ['1', '4', '1', '5']
    """
    box = as_interval_polynomial(polynomial, dt)
    if box.dt is not None and box.degree > MAX_DISCRETE_DEGREE:
        raise InputError(f"in discrete time the degree is past the limit of {MAX_DISCRETE_DEGREE}")
    finding = _with_vanishing_lead(box) if box.lower[0] <= 0 <= box.upper[0] else decide(box)
    is_refuted = finding.stable is False
    witness = Polynomial(finding.members[0]).coefficients if is_refuted else None
    return RobustStabilityResult(box, finding.stable, witness, finding)


def _with_vanishing_lead(box: IntervalPolynomial) -> Finding:
    """Only a member of full degree that is not stable can settle it."""
    for halvings in (0, 1, 4, 16, 64, 256):
        for end in filter(None, (box.upper[0], box.lower[0])):
            lo, hi = sorted((end, end / 2**halvings))
            part = replace(box, lower=(lo, *box.lower[1:]), upper=(hi, *box.upper[1:]))
            if (finding := decide(part)).stable is False:
                return finding
    raise InputError(
        "the leading coefficient may be 0, where the degree drops; ask with its interval clear "
        "of 0, and once more without that term"
    )
