"""Where Theorem 2 or Remark 6 of Hara et al. holds for a family of plants."""

from fractions import Fraction
from functools import partial
from itertools import combinations, pairwise
from typing import NamedTuple

from ..core.counts import count_roots
from ..core.document import Node
from ..core.failure import require
from ..core.polynomial import ONE, Poly, Rational, clear_denominators, squared_modulus
from ..core.roots import Root, sign_on
from ..core.values import Point, extremum
from ..frequency.peaks import Phase
from .bivariate import Rows, critical_levels, read_rows, resultant
from .cells import Cells, EndCheck, require_cause

_X = Rows([Poly(), ONE])


class State(NamedTuple):
    """The condition at one value. It holds if `failure` is None, at the first passing `peak`."""

    unstable: int | None
    failure: str | None
    peak: Point = None


class ExactFamily:
    def __init__(self, num: Rows, den: Rows, dt: Fraction | None, curves: Node) -> None:
        self.order, self.lead, self.divisor = den.degree, den.terms[-1], den.content()
        num, den = (p.half_plane(dt, self.order) for p in (num, den))
        self.num, self.den = num, den
        top, self.bottom = ((p * p.mirror()).axis_parts()[0] for p in (num, den))
        rise, fall = ((p.derivative() * p.mirror()).axis_parts()[0] for p in (num, den))
        rate, imaginary = rise * self.bottom - fall * top, (num * den.mirror()).axis_parts()[1]
        self.margin = rate * rate - imaginary * imaginary * top * self.bottom
        self.poles, self.peaks, self.levels = (
            _read_curves(curves[name]) for name in ("poles", "peaks", "levels")
        )
        self.gain = top, self.bottom
        for curve in self.poles:
            while (u := self.gain[0].quotient(curve)) and (v := self.gain[1].quotient(curve)):
                self.gain = u, v
        top, bottom = self.gain
        self.critical = top.derivative() * bottom - top * bottom.derivative()

    def end_rate(self, is_origin: bool) -> Poly:
        first, second = (0, 1) if is_origin else (self.order, self.order - 1)
        return self.num[second] * self.den[first] - self.den[second] * self.num[first]

    def projection(self) -> list[Poly]:
        """Between the roots of these, the state is fixed."""
        if not self.critical or self.den.degree < self.order:
            return []
        top, bottom = self.gain
        levels = critical_levels(top, bottom) * Rows([top[0], -bottom[0]])
        found = [self.lead, *filter(None, map(self.end_rate, (True, False)))]
        for p, curves in (self.bottom, self.poles), (self.critical, self.peaks):
            found += [*_apart(p, curves, [_X]), next(filter(None, p.terms))]
        found += _apart(levels, self.levels, [])
        if self.margin:
            margin = _without(self.margin, self.peaks)
            found += [resultant(curve, margin) for curve in self.peaks]
        return found

    def state(self, k: Rational, proof: Node) -> State:
        num, den = clear_denominators(self.num.at(k), self.den.at(k))
        _, boundary, unstable = count_roots(den, self.order, proof["poles"])
        if boundary or unstable not in (1, 2):
            return State(None if boundary else unstable, "poles")
        _, points = extremum(squared_modulus(num), squared_modulus(den), proof["gain"], 1)
        peaks = [(x, Phase(num, den, self.order, x).peak()) for x in points or ()]
        suited = [(x, peak) for x, peak in peaks if peak.points == unstable]
        for x, peak in suited:
            if peak.margin > 0:
                return State(unstable, None, x)
        return State(unstable, "rate" if suited else "peak")

    def cause(
        self, point: Root, below: State, above: State, near: Fraction, hints: Node
    ) -> str | None:
        """Return why an interval ends at a breakpoint, or None if none does."""
        if below.failure and above.failure:
            return None
        if not point.sign_of(self.lead):
            return "degree" if point.sign_of(self.divisor) else "undefined"
        if below.unstable != above.unstable or not point.sign_of(
            self.den[0] * self.den[self.order]
        ):
            return "poles"
        if below.failure or above.failure:
            return below.failure or above.failure
        if point.poly.degree == 1:
            return self.state(-Fraction(point.poly[0]) / point.poly[1], hints["state"]).failure
        if "bridge" not in hints:
            return "undecided"
        self._require_bridge(point, near, below.peak, hints["bridge"])
        return None

    def _require_bridge(self, point: Root, near: Fraction, peak: Point, hints: Node) -> None:
        """The peak at the sample `near` is still one in the limit. Verify that it still passes."""
        far, failure = hints["far"].rational(), f"{hints.path} does not reach the breakpoint"
        require(point.side_of(far) <= 0 and any(map(point.sign_of, self.critical.terms)), failure)
        start, end = abs(near), abs(near) + far - near
        least = self.bottom.at(near) - _moduli(self.bottom).at(end) + _moduli(self.bottom).at(start)
        require(least[self.order] > 0 and sign_on(least, hints["no_pole"]) > 0, failure)
        if peak is None or peak.side_of(0) == 0:
            require(point.sign_of(self.end_rate(peak is not None)) != 0, failure)
            return
        bracket = hints["bracket"].rationals()
        require(len(bracket) == 2, f"{hints.path}.bracket must have two ends")
        lo, hi = bracket
        curves = [curve for curve in self.peaks if peak.is_root_of(curve.at(near))]
        require(lo > 0 and peak.side_of(lo) > 0 > peak.side_of(hi) and bool(curves), failure)
        for p, a, b in (curves[0], lo, lo), (curves[0], hi, hi), (self.margin, lo, hi):
            drift = _moduli(p).at(end)(b) - _moduli(p).at(start)(a)
            require(abs(p.at(near)(a)) > drift, failure)


def _moduli(p: Rows) -> Rows:
    """Across a box, p changes no more than the polynomial with its coefficients' moduli."""
    return Rows(Poly(max(c, -c) for c in term.terms) for term in p.terms)


def _read_curves(node: Node) -> list[Rows]:
    curves = [read_rows(item)[0] for item in node.items()]
    require(all(curve.degree > 0 for curve in curves), f"{node.path} holds a constant")
    return curves


def _without(p: Rows, curves: list[Rows]) -> Rows:
    for curve in curves:
        while rest := p.quotient(curve):
            p = rest
    return p


def _apart(p: Rows, curves: list[Rows], understood: list[Rows]) -> list[Poly]:
    """Between the roots of these, the real roots of p stay finite and apart."""
    is_whole = _without(p, curves + understood).degree == 0
    require(is_whole and all(p.quotient(c) for c in curves), "proof.curves are not the factors")
    found = [p.terms[-1], *(resultant(curve, curve.derivative()) for curve in curves)]
    return found + [resultant(*pair) for pair in combinations(curves, 2)]


def exact_intervals(certificate: Node, num: Rows, den: Rows, dt: Fraction | None) -> list[str]:
    proof = certificate["proof"]
    family = ExactFamily(num, den, dt, proof["curves"])
    cells, proofs = Cells(family.projection(), proof), proof["states"].items()
    require(len(proofs) == len(cells.samples), "proof.states must have one entry for each sample")
    states = list(map(family.state, cells.samples, proofs))
    ends: list[EndCheck | None] = []
    for point, sides, near, hints in zip(
        cells.breakpoints, pairwise(states), cells.samples, cells.hints, strict=False
    ):
        cause = family.cause(point, *sides, near, hints)
        ends.append(None if cause is None else partial(require_cause, cause))
    holds = [state.failure is None for state in states]
    return cells.require_intervals(certificate["intervals"], holds, ends)
