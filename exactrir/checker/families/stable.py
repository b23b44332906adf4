"""Where a polynomial is stable, by Routh's table with the parameter left in it."""

from fractions import Fraction
from functools import partial
from itertools import pairwise

from ..core.document import Node
from ..core.failure import Invalid, require
from ..core.polynomial import ONE, Poly, Rational
from ..core.roots import Root
from ..core.systems import require_frequency
from ..core.values import Point
from .bivariate import Rows
from .cells import Cells, EndCheck, require_cause


def routh_table(terms: list[Poly]) -> list[list[Poly]]:
    """Row k > 0 starts with the k-th Hurwitz determinant. The table stops at one that is zero."""
    table = [row for row in (terms[::-2], terms[-2::-2]) if row]
    while len(table) < len(terms) and table[-1][0]:
        upper, lower = table[-2], [*table[-1], Poly()]
        divisor = table[-3][0] if len(table) > 3 else ONE
        entries = (lower[0] * upper[j] - upper[0] * lower[j] for j in range(1, len(upper)))
        table.append([_exactly(entry, divisor) for entry in entries])
    return table


def _exactly(p: Poly, divisor: Poly) -> Poly:
    if (result := p.quotient(divisor)) is None:
        raise Invalid("Routh's table does not divide")
    return result


def stable_intervals(
    certificate: Node, p: Rows, degree: int, divisor: Poly, dt: Fraction | None
) -> list[str]:
    """Verify where p has this degree and is stable, with a nonzero divisor."""
    core = p.half_plane(dt, degree)
    terms = [core[power] for power in range(degree + 1)]
    table = routh_table(terms)
    column = [row[0] for row in table]
    failing = [divisor, terms[0], terms[-1], column[-2]]
    cells = Cells(failing if all(column) else [], certificate["proof"])

    def holds(k: Rational) -> bool:
        lead, *signs = (entry.sign_at(k) for entry in column)
        return all(sign * lead**power > 0 for power, sign in enumerate(signs, 1))

    stable = list(map(holds, cells.samples))
    ends: list[EndCheck | None] = []
    for point, hints, sides in zip(cells.breakpoints, cells.hints, pairwise(stable), strict=True):
        is_end = any(sides) and not all(map(point.sign_of, failing))
        ends.append(_end(point, terms, table, divisor, dt, hints) if is_end else None)
    return cells.require_intervals(certificate["intervals"], stable, ends)


def _end(
    point: Root,
    terms: list[Poly],
    table: list[list[Poly]],
    divisor: Poly,
    dt: Fraction | None,
    hints: Node,
) -> EndCheck:
    if not point.sign_of(divisor):
        return partial(require_cause, "undefined")
    length = max((power + 1 for power, c in enumerate(terms) if point.sign_of(c)), default=0)
    if length == 0:
        return partial(require_cause, "degree")
    is_short = length < len(terms)
    table = routh_table(terms[:length]) if is_short else table
    # As a limit of stable ones it has no root outside, so this row holds just the boundary roots.
    last = next((a for a, b in pairwise(table) if not point.sign_of(b[0])), table[-1])
    places: list[list[Point]] = [[Root.rational(0)]] * (not point.sign_of(terms[0]))
    places += _brackets(Rows(last[::-1]).mirror(), point, hints["brackets"])
    places += [[None]] * (is_short and dt is not None)

    def check(claim: Node) -> None:
        require_cause("degree" if is_short and dt is None else "crossing", claim, len(places))
        for frequency, ends in zip(claim["frequencies"].items(), places, strict=True):
            for end in ends:
                require_frequency(frequency.bounds(), end, dt)

    return check


def _brackets(p: Rows, point: Root, hints: Node) -> list[list[Point]]:
    """Verify that each closed bracket holds a positive root of p, and that none is left out."""

    def beyond(origin: Rational, direction: int) -> int:
        # With only real roots, Descartes' rule is exact.
        line = Poly([origin, direction])
        moved = Rows(c.substitute(line, ONE, p.degree) for c in p.transposed().terms).transposed()
        return sum(a != b for a, b in pairwise(filter(None, map(point.sign_of, moved.terms))))

    found: list[list[Point]] = []
    previous, left = Fraction(0), beyond(0, 1)
    for bracket in hints.items():
        ends = bracket.rationals()
        require(len(ends) == 2 and previous < ends[0] <= ends[1], f"{bracket.path} must rise")
        inside = p.degree - beyond(ends[0], -1) - beyond(ends[1], 1)
        require(inside > 0, f"{bracket.path} holds no crossing")
        found.append([Root.rational(end) for end in ends])
        previous, left = ends[1], left - inside
    require(left == 0, f"{hints.path} leaves out a crossing")
    return found
