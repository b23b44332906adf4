"""The data that a certificate holds under the tag `flat`; see docs/certificates/flat.md."""

from flint import acb, arb, ctx, fmpq

from exactrir.algebra.descartes import cuts
from exactrir.algebra.half_plane import count_proof
from exactrir.algebra.polynomials import squarefree_part
from exactrir.algebra.rationals import midpoint
from exactrir.instability.criteria.real_axis import SignBarrier
from exactrir.instability.flat.cover import Cover, ExcludedClasses
from exactrir.instability.flat.kappa import log_sigma_d
from exactrir.instability.flat.setting import Axis, Node, Place
from exactrir.instability.flat.solution import FlatSolution

# The checker's discs must settle every pivot of Pick's matrix that these balls did.
_SPARE_BITS = 64


def upper_proof(solution: FlatSolution) -> dict[str, object]:
    return {"zeros": count_proof(solution.axis.core.num), "solution": _solution(solution)}


def lower_proof(cover: Cover) -> dict[str, object]:
    """Call this at the precision at which the cover was found."""
    return {"positive": _sign(cover.signs[1]), "negative": _sign(cover.signs[-1])}


def _sign(reason: SignBarrier | ExcludedClasses) -> dict[str, object]:
    if isinstance(reason, SignBarrier):
        return {"point": reason.point}
    classes, solutions = reason
    axis = solutions[0].axis if classes.size is None else classes.size.axis
    simple = squarefree_part(axis.core.num)
    proof: dict[str, object] = {
        "edges": cuts(classes.H),
        "zeros": count_proof(axis.core.num),
        "distinct_zeros": {
            "count": count_proof(simple),
            "real": cuts(simple),
            "complex": [_zero(axis, classes.sigma, zero) for zero in axis.complex_zeros],
        },
        "solutions": [{**_solution(x), "integers": x.zero_kappas} for x in solutions],
    }
    if classes.size is not None:
        proof["size"] = {"bits": ctx.prec + _SPARE_BITS, **classes.size.M.proof()}
    return proof


def _zero(axis: Axis, sigma: int, zero: acb) -> dict[str, fmpq]:
    """`phase` names the branch from which the integers at this zero are counted."""
    phase = fmpq((midpoint(log_sigma_d(axis, sigma, zero).imag) * 100).floor(), 100)
    return {"real": midpoint(zero.real), "imaginary": midpoint(zero.imag), "phase": phase}


def _solution(solution: FlatSolution) -> dict[str, object]:
    centre, fixed = solution.centre, solution.axis.fixed_nodes
    with ctx.workprec(solution.bits):
        moving = solution.axis.moving_nodes(centre.level)
    layers = sorted({node.order for node in fixed})
    return {
        "bits": solution.bits,
        "accuracy": solution.accuracy,
        "level": midpoint(centre.level),
        "held": centre.held,
        "epsilon": centre.epsilon,
        "atoms": [{"square": _number(a.square), "mass": _number(a.mass)} for a in centre.atoms],
        "p": [[midpoint(c.real) for c in factor.coeffs()[::-1]] for factor in centre.factors],
        "nodes": [_hint(node) for node in moving],
        "all_pass": [[_hint(node) for node in fixed if node.order == k] for k in layers],
        "sign": solution.sigma,
        "gaps": [{"turns": gap.T, "integer": gap.kappa} for gap in solution.inner_gaps],
    }


def _number(value: arb) -> fmpq | str:
    return midpoint(value) if value.is_finite() else "inf"


def _hint(node: Node) -> dict[str, fmpq]:
    real = fmpq(0) if node.place is Place.EDGE else midpoint(node.point.real)
    imaginary = fmpq(0) if node.place is Place.REAL else midpoint(node.point.imag)
    return {"real": real, "imaginary": imaginary}
