import click

from exactrir.cli.analysis import analysis_command, dt_option
from exactrir.cli.arguments import read_polynomial
from exactrir.radius.analysis import stability_radius
from exactrir.radius.result import RadiusResult


@analysis_command
@click.argument("polynomial", metavar="POLY")
@click.option(
    "--weights",
    metavar="W,...",
    help="One per coefficient after the leading one, highest power first [default: all 1].",
)
@dt_option
def command(polynomial: str, weights: str | None, dt: str | None, digits: int) -> RadiusResult:
    """Find how far a polynomial's coefficients are from instability.

    The distance is the square root of the weighted sum of the squared changes. The leading
    coefficient is held fixed.

    \b
    Example:
      exactrir radius "s^4 + 5s^3 + 8s^2 + 8s + 3" --weights 1/2,1/3,1/3,1
    """
    return stability_radius(read_polynomial(polynomial, dt), weights, digits=digits)
