import click

from exactrir.cli.analysis import analysis_command
from exactrir.cli.arguments import read_plant
from exactrir.lure.continuous import DualityResult, continuous_duality


@analysis_command
@click.argument("plant")
@click.option("--frequencies", required=True, metavar="W,...", help="Positive rationals, or inf.")
@click.option("--weights", required=True, metavar="L,...", help="One for each frequency.")
@click.option("--slope", default="inf", metavar="K", help="Test PLANT + 1/K [default: inf].")
@click.option("--odd", is_flag=True, help="The nonlinearity is odd.")
def command(
    plant: str, frequencies: str, weights: str, slope: str, odd: bool, digits: int
) -> DualityResult:
    """Test a condition that excludes continuous-time multipliers.

    If it holds for the stable continuous PLANT, no Zames-Falb multiplier exists at the slope.

    \b
    Example:
      exactrir continuous-duality "1/(s + 1)^4" --frequencies 1 --weights 1 --slope 4
    """
    return continuous_duality(read_plant(plant, None), frequencies, weights, odd, slope=slope)
