import contextlib
import json
import os
import sys
import tempfile

import click

from exactrir.cli.terminal import progress_line, show


@click.command()
@click.argument("target")
@click.option("--seed", default=0, metavar="S", help="Seed of the search [default: 0].")
@click.option("--check", metavar="NAME", help="What the function computes, such as norm.")
@click.option("--examples", default=40, metavar="N", help="Systems per family [default: 40].")
@click.option("--tolerance", default=1e-4, metavar="T", help="Relative [default: 1e-4].")
@click.option("--nearest", is_flag=True, help="Only the margin nearest to instability passes.")
@click.option("--json", "as_json", is_flag=True, help="Print the findings with certificates.")
def command(
    target: str,
    seed: int,
    check: str | None,
    examples: int,
    tolerance: float,
    nearest: bool,
    as_json: bool,
) -> None:
    """Search for another implementation's wrong answers.

    TARGET is python-control, scipy, sympy or module:function. Exits 1 if there is a finding.
    Answers that came with a warning, or differ by a convention, are counted apart.

    \b
    Examples:
      exactrir audit python-control --seed 1
      exactrir audit mytoolbox:hinf --check norm
    """
    # A module in the current folder is found, but hides no installed one.
    sys.path.append(os.getcwd())
    with (
        tempfile.TemporaryDirectory() as scratch,
        progress_line() as progress,
        contextlib.redirect_stdout(sys.stderr),
    ):
        from hypothesis.configuration import set_hypothesis_home_dir

        # Hypothesis would leave a folder of caches where the command ran.
        set_hypothesis_home_dir(scratch)
        from exactrir.testing.auditing import audit

        try:
            report = audit(
                target,
                seed,
                check=check,
                examples=examples,
                tolerance=tolerance,
                nearest=nearest,
                progress=progress,
            )
        finally:
            set_hypothesis_home_dir(None)
    show(json.dumps(report.to_json(), indent=1) if as_json else str(report))
    raise click.exceptions.Exit(1 if report.findings else 0)
