"""Certificates of kind `continuous-duality`."""

from collections.abc import Iterator
from fractions import Fraction

from ..core.document import MAX_DEGREE, Node
from ..core.failure import Malformed, require, spend
from ..core.polynomial import ONE, Poly, X, size
from .multipliers import is_nonnegative
from .plant import StablePlant, read_shift


def verify(certificate: Node) -> Iterator[str]:
    plant, problem = StablePlant(certificate, discrete=False), certificate["problem"]
    frequencies = [node.extended() for node in problem["frequencies"].items()]
    weights, shift = problem["weights"].rationals(), read_shift(problem)
    if len(weights) != len(frequencies) or not any(weights) or any(w < 0 for w in weights):
        raise Malformed("problem.weights must match the frequencies, be at least 0 and not all 0")
    base = plant.proof["base"].rational()
    require(base > 0, "proof.base must be positive")

    # With τ = tan(base t/2), exp(j m base t) is (1 + jτ)^(2m)/(1 + τ²)^m.
    real, imaginary, below = plant.response
    total, harmonics = Poly(), dict[int, tuple[Poly, Poly]]()
    for w, weight in zip(frequencies, weights, strict=True):
        if w is None:
            total += Poly([Fraction(real[plant.order], below[plant.order]) + shift]) * weight
            continue
        spend(40, size(w), size(w) + size(base))
        ratio, x = w / base, w * w
        m = int(ratio)
        require(m == ratio and 0 < m <= MAX_DEGREE, "proof.base does not fit a frequency")
        a = (Poly([real(x)]) * (1 / below(x)) + Poly([shift])) * weight
        b = Poly([imaginary(x)]) * (1 / below(x)) * w * weight
        before = harmonics.get(m, (Poly(), Poly()))
        total, harmonics[m] = total + a, (before[0] + a, before[1] + b)
    wave, scale, cos, sin = Poly(), ONE, ONE, Poly()
    for m in range(1, max(harmonics, default=0) + 1):
        for _ in range(2):
            cos, sin = cos - X * sin, sin + X * cos
        a, b = harmonics.get(m, (Poly(), Poly()))
        wave, scale = wave * Poly([1, 0, 1]) + cos * a + sin * b, scale * Poly([1, 0, 1])

    margins = [wave * side - scale * total for side in ((1, -1) if plant.odd else (1,))]
    halves = [half for p in margins for half in (p, p.mirror())]
    cuts = plant.proof["cuts"].entries(len(halves))
    signs = [is_nonnegative(p, hint, 0, None) for p, hint in zip(halves, cuts, strict=True)]
    certificate["holds"].must_be(all(signs))
    yield "the plant is stable"
    yield "the condition " + ("holds, so no multiplier exists" if all(signs) else "does not hold")
