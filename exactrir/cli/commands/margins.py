import os

import click

from exactrir.cli.analysis import analysis_command, dt_option
from exactrir.cli.arguments import read_plant
from exactrir.delay.margins import MarginsResult, margins


@analysis_command
@click.argument("loop")
@click.option("--controller", metavar="C", help="A controller; LOOP is then the plant.")
@dt_option
def command(loop: str, controller: str | None, dt: str | None, digits: int) -> MarginsResult:
    """Find every crossover and the gain, phase and delay margins.

    \b
    Examples:
      exactrir margins "0.1z/(z - 0.9)^2" --dt 0.01
      exactrir margins "1/(s - 1)" --controller "(4s + 2)/s"
    """
    plant = read_plant(loop, dt)
    if controller is not None and (controller == "-" or os.path.exists(controller)):
        return margins(plant, read_plant(controller, dt), digits=digits)
    # An expression takes its sample time from the plant.
    return margins(plant, controller, digits=digits)
