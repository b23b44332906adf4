import click

from exactrir.cli.analysis import analysis_command, dt_option
from exactrir.cli.arguments import read_polynomial
from exactrir.systems.stability import StabilityResult, stability


@analysis_command
@click.argument("polynomial", metavar="POLY")
@dt_option
def command(polynomial: str, dt: str | None, digits: int) -> StabilityResult:
    """Count a polynomial's stable, boundary and unstable roots.

    POLY is in s (Hurwitz) or z (Schur). For a transfer function, its poles are counted.

    \b
    Example:
      exactrir stability "(s^2 + 1)^2 (s + 3)"
    """
    return stability(read_polynomial(polynomial, dt))
