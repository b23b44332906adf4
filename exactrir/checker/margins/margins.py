"""Certificates of kind `margins`."""

from collections.abc import Iterator

from ..core.document import Bounds, Node
from ..core.failure import require
from ..core.interval import pi, require_number
from ..core.polynomial import X, squared_modulus, sum_of
from ..core.roots import Root, positive_roots, real_roots
from ..core.systems import matched, read_delay, require_count, require_frequency, sample_time
from ..core.values import (
    Point,
    Value,
    best_of,
    extremum,
    require_exactly,
    require_square_root,
    require_value,
)
from ..frequency.loop import Loop
from .disk import PEAKS, require_disk
from .samples import require_whole_samples


def verify(certificate: Node) -> Iterator[str]:
    problem, proof = certificate["problem"], certificate["proof"]
    controller, is_format_1 = problem.optional("controller"), certificate["format"].integer() == 1
    loop = Loop.read(problem, controller, sample_time(problem))
    # A delay that is not read here makes the certificate malformed.
    factors = [] if is_format_1 or loop.dt else [problem, controller]
    delays = [read_delay(part["delay"]) for part in factors if part and "delay" in part]
    if delays and loop.system.num:
        from .delayed import verify_delayed

        yield from verify_delayed(certificate, loop, sum_of(delays))
        return
    stable, outside = loop.closed_loop(proof)
    certificate["closed_loop_stable"].must_be(stable)
    yield f"the closed loop is {'stable' if stable else 'not stable'}"
    if not is_format_1:
        yield require_count(certificate["unstable_roots"], outside, "unstable roots")

    unit_gain = loop.gain_crossovers(proof)
    for claim, point in matched(certificate["gain_crossovers"], unit_gain):
        at, margin = claim["frequency"].bounds(), claim["phase_margin"].bounds()
        require_frequency(at, point, loop.dt)
        _require_phase_margin(margin, loop, point)
        yield f"a gain crossover in {at} has a phase margin in {margin}"
    yield "the gain is 1 everywhere" if unit_gain is None else "the gain is 1 nowhere else"

    negative = _phase_crossovers(loop, proof)
    for claim, point in matched(certificate["phase_crossovers"], negative):
        at, margin = claim["frequency"].bounds(), claim["gain_margin"].bounds()
        require_frequency(at, point, loop.dt)
        require_value(margin, _gain_margin(loop, point))
        yield f"a phase crossover in {at} has a gain margin in {margin}"
    yield "the loop is negative " + ("on a whole interval" if negative is None else "nowhere else")

    if not is_format_1:
        yield from _nearest(certificate, loop, unit_gain, negative)
    absent = ["delay_margin_bound" if loop.dt else "covers_whole_samples"]
    if stable:
        yield from _stable_gains(certificate["stable_gains"], loop, negative)
        yield from _distance_and_delay(certificate, loop, unit_gain)
        yield from () if is_format_1 else _peaks(certificate, loop)
    else:
        absent = ["stable_gains", "stability_margin", "delay_margin"]
        absent += ["delay_margin_bound", "covers_whole_samples", *(() if is_format_1 else PEAKS)]
    if not is_format_1 and not (stable and loop.dt):
        absent.append("whole_samples")
    certificate.require_null(*absent)


def _nearest(
    certificate: Node, loop: Loop, unit_gain: list[Point] | None, negative: list[Point] | None
) -> Iterator[str]:
    proof, gain, phase = (certificate[name] for name in ("proof", "gain_margin", "phase_margin"))
    negative = [None] if negative is None and loop.system.order == 0 else negative
    for claim, points in (gain, negative), (phase, unit_gain):
        if points is None:
            require(claim.is_null(), f"{claim.path} must be null")
        elif not points:
            require_exactly(claim.bounds(), None)
    if negative:
        margins = [_gain_margin(loop, x) for x in negative]
        ratios = [k if k.side_of(1) >= 0 else k.reciprocal() for k in margins]
        require_value(gain.bounds(), margins[_first_least(ratios, proof, "gain_tie")])
        yield f"the gain margin nearest to 1 lies in {gain.bounds()}"
    if unit_gain:
        reals = [Value.at(loop.real, loop.den_squared, x) for x in unit_gain]
        nearest = unit_gain[_first_least(reals, proof, "phase_tie")]
        _require_phase_margin(phase.bounds(), loop, nearest)
        yield f"the phase margin nearest to 0 lies in {phase.bounds()}"


def _peaks(certificate: Node, loop: Loop) -> Iterator[str]:
    proof, closed = certificate["proof"], squared_modulus(loop.system.num + loop.system.den)
    peak = certificate["complementary_peak"].bounds()
    require_square_root(peak, extremum(loop.num_squared, closed, proof["complement"], 1)[0])
    yield f"the peak of T lies in {peak}"
    loop.require_alpha(certificate["disk_margin"]["alpha"].bounds(), proof)
    yield require_disk(certificate["disk_margin"])


def _require_phase_margin(claim: Bounds, loop: Loop, point: Point) -> None:
    if side := loop.side(point):
        require_number(claim, lambda bits: loop.phase_margin(point, side, bits) * 180 / pi(bits))
    else:
        is_one = Value.at(loop.real, loop.den_squared, point).side_of(0) > 0
        require_exactly(claim, 180 if is_one else 0)


def _phase_crossovers(loop: Loop, proof: Node) -> list[Point] | None:
    real = loop.real
    if loop.imaginary:
        inner = positive_roots(loop.imaginary, proof["imaginary_part"])
        # `real` vanishes at a pole, so the loop is finite wherever it is negative.
        points: list[Point] = [x for x in (Root.rational(0), *inner) if x.sign_of(real) < 0]
        return [*points, None] if real[loop.system.order] < 0 else points
    if not real:
        return []
    roots = real_roots(real, proof["real_part"])
    changes_sign = any(x.side_of(0) and x.multiplicity_in(real) % 2 for x in roots)
    return None if changes_sign or real.terms[-1] < 0 else []


def _gain_margin(loop: Loop, point: Point) -> Value:
    return Value.at(-loop.den_squared, loop.real, point)


def _stable_gains(claim: Node, loop: Loop, crossovers: list[Point] | None) -> Iterator[str]:
    # A stable loop that is negative on a whole interval is a constant.
    gains = [_gain_margin(loop, x) for x in ([None] if crossovers is None else crossovers)]
    below, above = [Value.of(0)], [Value.of(None)]
    for gain in gains:
        (below if gain.side_of(1) < 0 else above).append(gain)
    lower, upper = claim["lower"].bounds(), claim["upper"].bounds()
    lower.confirm(any(k.side_of(lower.lo) >= 0 for k in below))
    lower.confirm(all(k.side_of(lower.hi) <= 0 for k in below))
    upper.confirm(any(k.side_of(upper.hi) <= 0 for k in above))
    upper.confirm(all(k.side_of(upper.lo) >= 0 for k in above))
    yield f"the stable gains around 1 run from a gain in {lower} to one in {upper}"


def _distance_and_delay(
    certificate: Node, loop: Loop, crossovers: list[Point] | None
) -> Iterator[str]:
    proof, closed = certificate["proof"], squared_modulus(loop.system.num + loop.system.den)
    distance = certificate["stability_margin"].bounds()
    squared = extremum(closed, loop.den_squared, proof["distance"], -1)[0]
    require_square_root(distance, squared)
    yield f"the least distance to -1 lies in {distance}"
    is_format_1 = certificate["format"].integer() == 1
    if not is_format_1:
        require_square_root(peak := certificate["sensitivity_peak"].bounds(), squared.reciprocal())
        yield f"the peak of S lies in {peak}"
    delay = certificate["delay_margin"].bounds()
    if loop.excess_at_end > 0 and not is_format_1:
        require_exactly(delay, 0)
    else:
        loop.require_delay_margin(delay, crossovers)
    yield f"the delay margin lies in {delay}"
    if loop.dt is None:
        bound = certificate["delay_margin_bound"].bounds()
        rate = extremum(X * loop.num_squared, closed, proof["rate"], 1)[0]
        require_square_root(bound, rate.reciprocal())
        yield f"its small-gain lower bound lies in {bound}"
    else:
        covers = loop.excess_at_end <= 0
        certificate["covers_whole_samples"].must_be(covers)
        yield f"it {'covers' if covers else 'need not cover'} delays of whole samples"
        if not is_format_1:
            yield require_whole_samples(certificate["whole_samples"], loop, crossovers)


def _first_least(values: list[Value], proof: Node, tie: str) -> int:
    """Return the index of the first of the least values."""
    polynomial = proof[tie].polynomial() if tie in proof else None
    best = best_of(values, -1, polynomial)
    is_tie = polynomial is not None and bool(polynomial) and values[best[0]].is_root_of(polynomial)
    require(is_tie if len(best) > 1 else polynomial is None, f"proof.{tie} is wrong")
    return best[0]
