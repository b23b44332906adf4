"""The five classes of a closed loop (Hara et al., Definition 1)."""

from exactrir.algebra.half_plane import count_roots
from exactrir.algebra.polynomials import squarefree_part
from exactrir.reading.convert import rational_plant
from exactrir.results.base import Verdict
from exactrir.systems.domains import core_polynomial


class LoopClass(Verdict):
    """A single mode is one real root on the boundary, or one conjugate pair."""

    STABLE = "stable"
    SINGLE_MODE_MARGINAL = "single_mode_marginal"
    MARGINAL = "marginal"
    POLYNOMIALLY_UNSTABLE = "polynomially_unstable"
    EXPONENTIALLY_UNSTABLE = "exponentially_unstable"


def classify_closed_loop(plant: object, perturbation: object) -> LoopClass:
    """Classify the roots of 1 - δg, the positive feedback of `rir`, hidden modes included.

    Parameters
    ----------
    plant
        The plant g, with no delay, as anything that `as_plant` accepts.
    perturbation
        δ: a plant in the same time domain, or a number.

    Returns
    -------
    LoopClass
        "stable", "single_mode_marginal", "marginal", "polynomially_unstable" or
        "exponentially_unstable".

    Examples
    --------
    >>> print(classify_closed_loop("1/(s - 1)", -2))
    stable
    >>> print(classify_closed_loop("1/(s - 1)", -1))
    single_mode_marginal
    """
    g = rational_plant(plant)
    loop = g.feedback(perturbation, sign=1)
    closed = loop.ratio.den.numer()
    counts = count_roots(core_polynomial(closed, loop.dt), closed.degree())
    if counts.outside or not counts.boundary:
        return LoopClass.EXPONENTIALLY_UNSTABLE if counts.outside else LoopClass.STABLE
    simple = squarefree_part(closed)
    if count_roots(core_polynomial(simple, loop.dt), simple.degree()).boundary < counts.boundary:
        return LoopClass.POLYNOMIALLY_UNSTABLE
    real = sum(closed(end) == 0 for end in ((1, -1) if loop.is_discrete else (0,)))
    modes = real + (counts.boundary - real) // 2
    return LoopClass.SINGLE_MODE_MARGINAL if modes == 1 else LoopClass.MARGINAL
