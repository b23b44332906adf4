import click

from exactrir.cli.analysis import analysis_command, dt_option
from exactrir.cli.arguments import read_controller, read_plant
from exactrir.delay.loop import controller_at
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
    given: object = None if controller is None else read_controller(controller)
    if isinstance(given, dict):
        given = controller_at(given, plant.dt or 0)
    return margins(plant, given, digits=digits)
