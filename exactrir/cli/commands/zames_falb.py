import click

from exactrir.cli.analysis import analysis_command, dt_option
from exactrir.cli.arguments import read_plant
from exactrir.cli.terminal import progress_line
from exactrir.errors import InputError
from exactrir.lure.bracket import DEFAULT_PERIOD, DEFAULT_TAPS
from exactrir.lure.existence import multiplier_exists
from exactrir.lure.validity import verify_multiplier
from exactrir.lure.zames_falb import DEFAULT_GAP, zames_falb
from exactrir.systems.result import Result


@analysis_command
@click.argument("plant")
@click.option("--odd", is_flag=True, help="The nonlinearity is odd.")
@click.option("--slope", metavar="K", help="Only decide whether a multiplier exists at this slope.")
@click.option("--multiplier", metavar="JSON", help="With --slope, test these taps by lag.")
@click.option("--gap", metavar="G", help=f"Relative gap to stop at [default: {DEFAULT_GAP}].")
@click.option(
    "--max-taps", default=DEFAULT_TAPS, show_default=True, metavar="N", help="Most taps a side."
)
@click.option(
    "--max-period", default=DEFAULT_PERIOD, show_default=True, metavar="T", help="Longest signal."
)
@dt_option
def command(
    plant: str,
    odd: bool,
    slope: str | None,
    multiplier: str | None,
    gap: str | None,
    dt: str | None,
    digits: int,
    **effort: int,
) -> Result:
    """Bracket the largest slope that has a Zames-Falb multiplier.

    PLANT is stable and discrete, in negative feedback with a nonlinearity of slope from 0 to k.
    A multiplier M(z) = 1 - sum of h_i z^-i proves that loop stable.

    \b
    Examples:
      exactrir zames-falb "0.1z/(z - 0.9)^2"
      exactrir zames-falb "0.1z/(z - 0.9)^2" --slope 13.5 --odd
      exactrir zames-falb "0.1z/(z - 0.9)^2" --slope 5 --multiplier '{"1": 0.9}'
    """
    if slope is None and multiplier is not None:
        raise InputError("--multiplier needs --slope")
    if slope is not None and gap is not None:
        raise InputError("--gap belongs to the bracket, and --slope asks about one slope")
    g = read_plant(plant, dt)
    if slope is not None and multiplier is not None:
        return verify_multiplier(g, multiplier, slope, odd)
    with progress_line() as progress:
        if slope is not None:
            return multiplier_exists(g, slope, odd, progress=progress, **effort)
        wanted = DEFAULT_GAP if gap is None else gap
        return zames_falb(g, odd, gap=wanted, digits=digits, progress=progress, **effort)
