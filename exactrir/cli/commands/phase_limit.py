import click

from exactrir.cli.analysis import analysis_command
from exactrir.errors import InputError
from exactrir.lure.phase_approach import approach_phase_limit
from exactrir.lure.phase_interval import interval_phase_limit
from exactrir.lure.phase_limit import phase_limit
from exactrir.systems.result import Result


@analysis_command
@click.argument("frequency", metavar="A/B")
@click.option("--odd", is_flag=True, help="Use the multipliers that suit odd nonlinearities.")
@click.option(
    "--to", "end", metavar="C/D", help="Limit the phase on the whole interval up to here."
)
@click.option("--within", metavar="E", help="At an irrational frequency, reach (1/2 - E) pi.")
def command(frequency: str, odd: bool, end: str | None, within: str | None, digits: int) -> Result:
    """Find the greatest phase of a Zames-Falb multiplier.

    Frequencies are angles per sample, from 0 to 1 in units of pi. Phases are in the same unit.

    \b
    Examples:
      exactrir phase-limit 2/7
      exactrir phase-limit 1/4 --to 1/3 --odd
      exactrir phase-limit "sqrt(2)/2" --within 1e-6
    """
    if end is not None and within is not None:
        raise InputError("--to and --within ask different questions; give one of them")
    if end is not None:
        return interval_phase_limit(frequency, end, odd, digits=digits)
    return (
        phase_limit(frequency, odd) if within is None else approach_phase_limit(frequency, within)
    )
