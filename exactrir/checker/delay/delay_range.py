"""Certificates of kind `delay-range`."""

from collections.abc import Iterator
from functools import partial

from ..core.document import Node
from ..core.failure import Malformed
from ..core.interval import require_number
from ..core.systems import read_delay, sample_time
from ..core.values import require_exactly
from ..frequency.arcs import DelayedLoop
from ..frequency.loop import Loop
from ..frequency.winding import count_delayed
from .switches import Switches

_LISTED_OF_ENDLESS = 10


def verify(certificate: Node) -> Iterator[str]:
    problem, proof = certificate["problem"], certificate["proof"]
    if sample_time(problem) is not None:
        raise Malformed("problem.dt must be null")
    loop = Loop.read(problem, problem.optional("controller"), None)
    at_zero = loop.is_stable(proof)
    certificate["stable_without_delay"].must_be(at_zero)
    yield f"with no delay the closed loop is {'stable' if at_zero else 'not stable'}"
    claims, exceptions = certificate["stable"], certificate["exceptions"]
    if loop.excess_at_end >= 0 or not loop.system.num:
        for claim in claims.entries(int(at_zero)):
            require_exactly(claim["lower"].bounds(), 0)
            require_exactly(claim["upper"].bounds(), 0 if loop.system.num else None)
        certificate.require_null("exceptions")
        yield "no delay changes that" if not loop.system.num else "it is stable at no delay above 0"
        return

    probe = read_delay(proof["probe"])
    _, boundary, outside = count_delayed(DelayedLoop(loop, probe, proof), proof)
    turning = [x for x in loop.gain_crossovers(proof) or () if x is not None and x.side_of(0)]
    switches = Switches(loop, turning)
    switches.require_after(probe)
    is_endless = bool(turning) and not any(switches.directions) and boundary == 0 == outside
    stretches = [] if boundary else switches.stable_stretches(outside or 0, _LISTED_OF_ENDLESS)
    if is_endless:
        stretches = stretches[:_LISTED_OF_ENDLESS]
    for claim, (start, passed) in zip(claims.entries(len(stretches)), stretches, strict=True):
        lower, upper = claim["lower"].bounds(), claim["upper"].bounds()
        if start is None:
            require_exactly(lower, 0)
        else:
            require_number(lower, partial(switches.delay, *start))
        if turning:
            require_number(upper, partial(switches.next_delay, passed))
        else:
            require_exactly(upper, None)
        yield f"it is stable between a delay in {lower} and one in {upper}"
    if not is_endless:
        certificate.require_null("exceptions")
        yield "it is stable at no other delay above 0"
        return
    for index, claim in enumerate(exceptions.entries(len(turning))):
        require_number(claim["first"].bounds(), partial(switches.delay, index, 0))
        require_number(claim["period"].bounds(), partial(switches.period, index))
    yield "it is stable at every delay above 0 but those of `exceptions`"
