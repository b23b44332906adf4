"""The peak of a plant's gain."""

from exactrir.algebra.extremum import Extremum, maximum
from exactrir.algebra.polynomials import squared_modulus
from exactrir.systems.plant import Core


def squared_peak(core: Core) -> Extremum:
    """Return the maximum of |g|² over x = ω² in [0, ∞]."""
    return maximum(squared_modulus(core.num), squared_modulus(core.den))
