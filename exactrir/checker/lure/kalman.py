"""Certificates of kind `kalman`."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from ..core.document import Node
from ..core.failure import require, spend
from ..core.polynomial import Poly, size
from .multipliers import is_positive
from .plant import StablePlant, read_shift
from .taps import read_multiplier

Curve = list[tuple[Fraction, Fraction]]


def verify(certificate: Node) -> Iterator[str]:
    plant, shift = StablePlant(certificate), read_shift(certificate["problem"])
    reason, found = certificate["reason"].text(), certificate["found"].flag()
    require(found == (reason == "periodic_orbit"), "found and reason disagree")
    for name in ("nonlinearity", "orbit"):
        require(certificate[name].is_null() != found, f"found and {name} disagree")
    yield "the plant is stable"
    if found:
        curve = _read_curve(certificate["nonlinearity"], plant.odd)
        steepest = max((d - b) / (c - a) for (a, b), (c, d) in pairwise(curve))
        require(steepest > 0 and steepest * shift <= 1, "the nonlinearity is flat or too steep")
        unstable = plant.reaches_nyquist(shift) and plant.reaches_nyquist(1 / steepest)
        require(not unstable, "a slope reaches the Nyquist value")
        yield "the nonlinearity is in the class, and each of its slopes is a stable gain"
        period = _require_orbit(certificate["orbit"], plant, curve)
        yield f"the loop has a nonconstant orbit of period {period}"
    elif reason == "multiplier_exists":
        taps = read_multiplier(plant.proof["multiplier"], plant.odd)
        require(is_positive(plant, taps, shift), "the multiplier is not positive")
        yield "a multiplier proves the loop stable, so no counterexample exists"
    elif reason == "past_nyquist":
        require(plant.reaches_nyquist(shift), "the slope is below the Nyquist value")
        yield "the slope is not below the Nyquist value, where the conjecture claims nothing"
    else:
        require(reason == "undecided", "reason is unknown")
        yield "nothing is claimed about the loop"


def _read_curve(node: Node, odd: bool) -> Curve:
    rows = [row.rationals() for row in node.items()]
    require(len(rows) > 1 and all(len(row) == 2 for row in rows), "nonlinearity must list points")
    bits = max(size(value) for row in rows for value in row)
    spend(20 * len(rows), bits, bits)
    curve = [(x, value) for x, value in rows]
    require(all(a < c and b <= d for (a, b), (c, d) in pairwise(curve)), "nonlinearity must rise")
    require(any(x == value == 0 for x, value in curve), "nonlinearity must list the origin")
    require(not odd or curve == [(-x, -y) for x, y in reversed(curve)], "nonlinearity is not odd")
    return curve


def _key(*point: Fraction) -> str:
    """Numbers can be chosen to share a hash, which makes a set of them take quadratic time."""
    return " ".join(f"{x.numerator:x}/{x.denominator:x}" for x in point)


def _require_orbit(orbit: Node, plant: StablePlant, curve: Curve) -> int:
    u, y = orbit["input"].rationals(), orbit["output"].rationals()
    varies = any(value != y[0] for value in y)
    require(len(u) == len(y) and varies, "orbit must be nonconstant, of one period")
    corners = {_key(*point) for point in curve}
    on_curve = all(_key(output, -value) in corners for value, output in zip(u, y, strict=True))
    require(on_curve, "orbit is not on the listed points of the nonlinearity")
    # In powers of z, den·y - num·u must vanish modulo z^period - 1.
    both = Poly([*u[::-1], *y[::-1], 1]).integers
    residual = plant.den * Poly(both[len(u) : -1]) - plant.num * Poly(both[: len(u)])
    solves = not any(sum(residual.terms[t :: len(u)]) for t in range(len(u)))
    require(solves, "orbit does not solve the plant's difference equation")
    return len(u)
