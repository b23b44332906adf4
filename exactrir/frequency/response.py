"""A transfer function on the boundary, as polynomials in the core's variable x = ω²."""

from typing import NamedTuple

from flint import fmpz_poly

from exactrir.algebra.polynomials import axis_parts, mirror, squared_modulus
from exactrir.systems.plant import Core


class Response(NamedTuple):
    """g(jω) = (real + jω·imaginary)/den_squared, and |g(jω)|² = num_squared/den_squared."""

    real: fmpz_poly
    imaginary: fmpz_poly
    num_squared: fmpz_poly
    den_squared: fmpz_poly


def response(core: Core) -> Response:
    real, imaginary = axis_parts(core.num * mirror(core.den))
    return Response(real, imaginary, squared_modulus(core.num), squared_modulus(core.den))
