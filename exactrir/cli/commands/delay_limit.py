import click

from exactrir.cli.analysis import analysis_command
from exactrir.cli.arguments import read_plant
from exactrir.cli.terminal import progress_line
from exactrir.delay.limit import DelayLimitResult, delay_limit


@analysis_command
@click.argument("plant")
@click.option("--target", metavar="T", help="Delay to reach if there is no limit [default: 100].")
@click.option("--effort", default=1, metavar="N", help="Length of the search [default: 1].")
@click.option("--dt", hidden=True)  # Accepted so that a discrete plant is refused by name.
def command(
    plant: str, target: str | None, effort: int, dt: str | None, digits: int
) -> DelayLimitResult:
    """Bound the delay margin that any controller can reach.

    \b
    Examples:
      exactrir delay-limit "(s - 4)/((s - 1)(s + 2))"
      exactrir delay-limit "1/(s^2(s + 1))" --target 50
    """
    g = read_plant(plant, dt)
    with progress_line() as progress:
        return delay_limit(g, target, effort=effort, digits=digits, progress=progress)
