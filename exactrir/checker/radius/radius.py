"""Certificates of kind `radius`. Lists here run from the constant term up."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ..core.counts import count_roots
from ..core.document import Node
from ..core.failure import Malformed, require
from ..core.interval import Interval, require_number
from ..core.polynomial import ONE, Poly, X, sum_of
from ..core.roots import Root
from ..core.systems import half_plane, require_frequency, sample_time
from ..core.values import Value, extremum, require_square_root, require_value


class Way(NamedTuple):
    """The least changes change/den that give a boundary factor, at parameters `points`."""

    root: int | None  # None for a complex pair
    cost: Value
    points: list[Root]
    change: list[Poly]
    den: Poly


def verify(certificate: Node) -> Iterator[str]:
    problem, proof = certificate["problem"], certificate["proof"]
    p, dt = problem["coefficients"].polynomial(), sample_time(problem)
    weights = problem["weights"].rationals()[::-1]
    if len(weights) != p.degree or not weights or any(weight <= 0 for weight in weights):
        raise Malformed("problem.weights must be positive, one for each lower coefficient")
    stable = _is_stable(p, dt, proof["roots"])
    certificate["stable"].must_be(stable)
    yield f"the polynomial is {'stable' if stable else 'not stable'}"

    ways = [_real_root(p, weights, root) for root in ((1, -1) if dt else (0,)) if stable]
    if stable and p.degree > 1:
        ways.append(_pair(p, weights, dt is not None, proof["pair"]))
    least = ways[0].cost if ways else Value.of(0)
    for claim, way in zip(certificate["cases"].entries(len(ways)), ways, strict=True):
        name = "pair" if way.root is None else str(way.root)
        require(claim["root"].text() == name, f"{claim.path}.root must be {name}")
        require_value(claim["cost"].bounds(), way.cost)
        claim["attained"].must_be(bool(way.points))
        least = way.cost if way.cost.compare(least) < 0 else least
        yield f"the cost of the case {name} lies in {claim['cost'].bounds()}"
    radius = certificate["radius"].bounds()
    require_square_root(radius, least)
    require_value(certificate["radius_squared"].bounds(), least)
    yield f"the radius lies in {radius}"

    rising = sorted(ways, key=lambda way: -(way.root or 0))
    best = [
        (w, t) for w in rising if w.cost is least or not w.cost.compare(least) for t in w.points
    ]
    for claim, (way, t) in zip(certificate["minimisers"].entries(len(best)), best, strict=True):
        _minimiser(claim, way, t, dt)
    if stable:
        _minimiser(certificate, *best[0], dt)
    else:
        certificate.require_null("frequency")
        for claim in certificate["perturbation"].entries(p.degree):
            require_value(claim.bounds(), least)
    yield f"all {len(best)} least changes, and their frequencies"

    certificate["witness"].entries(p.degree + 1)
    witness = certificate["witness"].polynomial()
    change = witness - p
    require(change.degree < p.degree, "the witness changes the leading coefficient")
    cost = sum_of(change[k] ** 2 * weight for k, weight in enumerate(weights))
    require(radius.hi is None or cost <= radius.hi**2, "the witness lies beyond radius.hi")
    require(not _is_stable(witness, dt, proof["witness"]), "the witness is stable")
    yield "the witness is not stable, and lies within the radius"


def _is_stable(p: Poly, dt: Fraction | None, proof: Node) -> bool:
    return count_roots(half_plane(p.primitive(), dt, p.degree), p.degree, proof).stable


def _real_root(p: Poly, weights: list[Fraction], root: int) -> Way:
    gram = sum_of(root ** (2 * k) / weight for k, weight in enumerate(weights))
    value = p(root)
    change = [Poly([-(root**k) * value / weight]) for k, weight in enumerate(weights)]
    return Way(root, Value.of(value**2 / gram), [Root.rational(0)], change, Poly([gram]))


def _pair(p: Poly, weights: list[Fraction], is_discrete: bool, proof: Node) -> Way:
    """Minimise over the factors s² + t, or z² - (2 - t)z + 1, by least squares for each t."""
    total, product = (Poly([2, -1]), ONE) if is_discrete else (Poly(), X)
    # Integer multiples of p and of the reciprocal weights keep the arithmetic cheap.
    whole, freedoms = p.integers, Poly(1 / weight for weight in weights).integers
    size, unit = Fraction(p[p.degree]) / whole[-1], weights[0] * freedoms[0]
    u, v, rows = ONE, Poly(), []
    first = second = uu = uv = vv = Poly()
    for c, w in zip(whole, [*freedoms, 0], strict=True):
        first, second = first + u * c, second + v * c
        uu, uv, vv = uu + u * u * w, uv + u * v * w, vv + v * v * w
        rows.append((u * w, v * w))
        u, v = -v * product, u + v * total
    a, b, den = vv * first - uv * second, uu * second - uv * first, uu * vv - uv * uv
    num, last = (a * first + b * second) * (size * size * unit), 4 if is_discrete else None
    mirrored = is_discrete and p.mirror() in (p, -p)
    cost, points = extremum(num, den, proof, -1, 0, 2 if mirrored else last)
    inner = [t for t in points or () if t and t.side_of(0) and (not last or t.side_of(last))]
    for t in [t for t in inner[::-1] if mirrored and t.side_of(2)]:
        inner.append(Root(t.poly.substitute(Poly([4, -1]), ONE, t.poly.degree), 4 - t.hi, 4 - t.lo))
    change = [(u * a + v * b) * -size.numerator for u, v in rows[:-1]]
    return Way(None, cost, inner, change, den * size.denominator)


def _minimiser(claim: Node, way: Way, t: Root, dt: Fraction | None) -> None:
    def angle(bits: int) -> Interval:
        x = t.interval(bits)
        return (x / (-x + 4)).sqrt().atan() * 2 / (dt or 1)

    if way.root is None and dt is not None:
        require_number(claim["frequency"].bounds(), angle)
    else:
        require_frequency(claim["frequency"].bounds(), None if way.root == -1 else t, dt)
    entries = claim["perturbation"].entries(len(way.change))
    for entry, top in zip(entries, reversed(way.change), strict=True):
        require_value(entry.bounds(), Value(top, way.den, t))
