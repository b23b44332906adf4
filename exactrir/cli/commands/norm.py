import click

from exactrir.cli.analysis import analysis_command, dt_option
from exactrir.cli.arguments import read_plant
from exactrir.systems.gain import NormResult, peak_gain


@analysis_command
@click.argument("plant")
@dt_option
def command(plant: str, dt: str | None, digits: int) -> NormResult:
    """Find the peak gain (L-infinity norm) and every peak.

    \b
    Example:
      exactrir norm "1/(s^2 + 0.2s + 1)" --digits 30
    """
    return peak_gain(read_plant(plant, dt), digits=digits)
