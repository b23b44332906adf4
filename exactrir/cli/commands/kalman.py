import click

from exactrir.cli.analysis import analysis_command, dt_option
from exactrir.cli.arguments import read_plant
from exactrir.cli.terminal import progress_line
from exactrir.lure.bracket import DEFAULT_TAPS
from exactrir.lure.kalman import KalmanResult, kalman_counterexample


@analysis_command
@click.argument("plant")
@click.option("--slope", required=True, metavar="K", help="The nonlinearity's greatest slope.")
@click.option("--odd", is_flag=True, help="The nonlinearity must be odd.")
@click.option("--max-taps", default=DEFAULT_TAPS, metavar="N", help="As for zames-falb.")
@dt_option
def command(
    plant: str, slope: str, odd: bool, max_taps: int, dt: str | None, digits: int
) -> KalmanResult:
    """Find an exact counterexample to the Kalman conjecture.

    That is a nonlinearity whose slopes are all stable gains for the discrete PLANT, and a periodic
    orbit of their loop.

    \b
    Example:
      exactrir kalman "0.1z/(z - 0.9)^2" --slope 14
    """
    g = read_plant(plant, dt)
    with progress_line() as progress:
        return kalman_counterexample(g, slope, odd, max_taps=max_taps, progress=progress)
