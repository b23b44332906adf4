"""Certificates of kind `rir`. The bracket rests on witnesses alone; the verdict on its reason."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ..document import Bounds, Node
from ..failure import Malformed, require
from ..polynomial import ONE, Poly, X, axis_parts, sign, squared_modulus
from ..roots import Root, real_roots
from ..systems import System, count_roots, matched, require_frequency, sample_time
from ..values import Point, Value, require_square_root, require_value


class Peak(NamedTuple):
    points: int  # 1 at an end, 2 for ±jω
    real_sign: int  # of g, or 0 if g is not real
    margin: int  # the sign of θ′ - μ


def verify(certificate: Node) -> Iterator[str]:
    problem, proof = certificate["problem"], certificate["proof"]
    g, digits = System.read(problem, sample_time(problem)), problem["digits"].integer()
    if not 1 <= digits <= 10_000:
        raise Malformed("problem.digits must lie from 1 to 10000")
    poles = count_roots(g.den, g.order, proof["poles"])
    require(poles.boundary == 0, "the plant has a pole on the boundary")
    unstable = poles.outside
    hidden = g.hidden_modes(proof["hidden"]) if g.common_order else 0
    require(certificate["unstable_poles"].integer() == unstable, "unstable_poles is wrong")
    require(certificate["hidden_modes"].integer() == hidden, "hidden_modes is wrong")
    yield f"the plant has {unstable} unstable poles and {hidden} hidden unstable modes"

    interlacing = unstable == 0 or _parity_interlacing(g, proof["zeros"])
    require(certificate["parity_interlacing"].flag() == interlacing, "parity_interlacing is wrong")
    yield f"parity interlacing {'holds' if interlacing else 'fails'}"

    gain, points = g.squared_peak(proof["gain"])
    small_gain = gain.reciprocal()
    require_square_root(certificate["small_gain_bound"].bounds(), small_gain)
    yield f"the small-gain bound lies in {certificate['small_gain_bound'].bounds()}"
    peaks = [_peak(g, claim, point) for claim, point in matched(certificate["peaks"], points)]
    yield f"all {len(peaks)} peaks, their rates and thresholds" if peaks else "the gain is constant"

    radius = certificate["radius"].bounds()
    beyond = False
    if hidden or not interlacing:
        require(radius.lo is None, "radius.lo must be inf")
    elif "real_axis" in proof:
        beyond = _real_axis(g, proof["real_axis"], radius.lo, small_gain)
    else:
        ceiling = small_gain if unstable else Value.at(Poly(), ONE, None)
        holds = radius.lo is not None and ceiling.side_of(radius.lo * abs(radius.lo)) >= 0
        require(holds, "radius.lo is not proved")
    _upper_end(g, certificate, radius, hidden)
    closed = radius.lo is None or (
        radius.hi is not None and radius.hi <= radius.lo * (1 + Fraction(1, 10**digits))
    )
    require(certificate["closed"].flag() == closed, "closed is wrong")
    yield f"the radius lies in {radius}"

    if hidden or not interlacing:
        verdict = "infinite"
        reason = "an unstable mode is hidden" if hidden else "parity interlacing fails"
    elif unstable == 0:
        verdict, reason = "stable", "no unstable pole"
    else:
        critical = "critical" in proof and _boundary_lemma(g, proof["critical"], small_gain)
        verdict, reason = _criterion(peaks, unstable, critical, beyond)
    require(
        certificate["verdict"].text() == verdict, f"verdict is wrong: the proof gives {verdict}"
    )
    require(certificate["reason"].text() == reason, f"reason is wrong: {reason}")
    yield f"the verdict is {verdict}: {reason}"


def _criterion(peaks: list[Peak], unstable: int, critical: bool, beyond: bool) -> tuple[str, str]:
    if any(peak.margin > 0 and peak.points == unstable for peak in peaks):
        where = "(Theorem 2)" if len(peaks) == 1 else "at one peak (Remark 6)"
        return "exact", f"the phase change rate exceeds its threshold {where}"
    passing = [peak for peak in peaks if peak.margin >= 0]
    drawn = [sum(peak.points for peak in passing if peak.real_sign == s) for s in (1, -1)]
    if critical or max(drawn + [peak.points for peak in passing]) >= unstable:
        return "exact", "a critical perturbation leaves no root outside (boundary lemma)"
    if peaks and unstable % 2 and all(peak.points == 2 for peak in peaks):
        reason = "an odd number of unstable poles, and only interior peaks (Theorem 2(III))"
    elif peaks and not passing:
        reason = "the phase change rate is below its threshold at every peak (Theorem 2(I))"
    elif beyond:
        reason = "the real-axis bound exceeds the small-gain bound"
    else:
        return "undecided", "the necessary conditions hold, but no sufficient condition is met"
    return "not_exact", reason


def _parity_interlacing(g: System, cuts: Node) -> bool:
    signs = {zero.sign_of(g.den) for zero in real_roots(g.num, cuts)}
    if g.num.degree < g.order:
        signs.add(sign(g.den[g.order]))
    return len(signs) <= 1


def _peak(g: System, claim: Node, point: Point) -> Peak:
    require_frequency(claim["frequency"].bounds(), point, g.dt)
    num, den = g.num, g.den
    if point is None:
        num, den, point = num.reverse(g.order), den.reverse(g.order), Root.rational(0)
    is_end = point.side_of(0) == 0
    real, imaginary = axis_parts(num * den.mirror())
    imaginary = Poly() if is_end else imaginary
    top, bottom = squared_modulus(num), squared_modulus(den)
    rise, fall = (axis_parts(p.derivative() * p.mirror())[0] for p in (num, den))
    # θ′ = rate/scale and μ² = imaginary²/scale, before the change of frequency variable.
    rate, scale = rise * bottom - fall * top, top * bottom
    stretch = ONE if g.dt is None else (X + ONE) * (g.dt / 2)
    height = imaginary * stretch
    require_value(claim["phase_change_rate"].bounds(), Value(rate * stretch, scale, point))
    require_square_root(claim["threshold"].bounds(), Value(height * height, scale, point))
    real_sign = 0 if point.sign_of(imaginary) else point.sign_of(real)
    margin = point.sign_of(rate)
    if not real_sign:
        margin = point.sign_of(rate * rate - imaginary * imaginary * scale) if margin > 0 else -1
    return Peak(1 if is_end else 2, real_sign, margin)


def _real_axis(g: System, points: Node, lower: Fraction | None, small_gain: Value) -> bool:
    """Verify the lower end at two points, and return whether it exceeds the small-gain bound."""
    require(len(points.items()) == 2 and lower is not None, "radius.lo is not proved")
    bound = lower or Fraction(0)
    for node, side in zip(points.items(), (1, -1), strict=True):
        x = None if node.value == "inf" else node.rational()
        d, n = (Fraction(p[g.order] if x is None else p(x)) for p in (g.den, g.num))
        holds = (x is None or x >= 0) and sign(d) == side and abs(d) >= bound * abs(n)
        require(holds, f"radius.lo is not proved by {node.path}")
    return small_gain.side_of(bound * abs(bound)) < 0


def _upper_end(g: System, certificate: Node, radius: Bounds, hidden: int) -> None:
    if certificate["perturbation"].is_null():
        require(radius.hi is None, "radius.hi is finite, but there is no perturbation")
        return
    delta, proof = (
        System.read(certificate["perturbation"], g.dt),
        certificate["proof"]["perturbation"],
    )
    stable = delta.common_order == 0 and count_roots(delta.den, delta.order, proof["poles"]).stable
    require(stable, "the perturbation is not stable and in lowest terms")
    closed = g.den * delta.den - g.num * delta.num
    counts = count_roots(closed, g.order + delta.order, proof["closed_loop"])
    require(counts.stable and not hidden, "the perturbation does not stabilise")
    norm = delta.squared_peak(proof["gain"])[0]
    within = radius.hi is not None and norm.side_of(radius.hi * abs(radius.hi)) <= 0
    require(within, "radius.hi is not a finite bound on the perturbation's norm")


def _boundary_lemma(g: System, proof: Node, small_gain: Value) -> bool:
    """Verify that the all-pass gain·den(-s)/den(s) has norm 1/‖g‖ and leaves no root outside."""
    gain, den = proof["gain"].rational(), proof["den"].polynomial().primitive()
    require(small_gain.side_of(gain * gain) == 0, f"{proof.path}: the gain is not critical")
    stable = count_roots(den, den.degree, proof["poles"]).stable
    require(stable, f"{proof.path}: the all-pass is not stable")
    closed = g.den * den - g.num * den.mirror() * gain
    outside = count_roots(closed, g.order + den.degree, proof["closed_loop"]).outside
    require(outside == 0, f"{proof.path}: a closed-loop root lies outside")
    return True
