"""What the commands that answer with a result have in common."""

import functools
import json
import re
from collections.abc import Callable
from difflib import get_close_matches
from importlib import import_module
from typing import Any

import click

from exactrir.cli.terminal import show
from exactrir.errors import InputError
from exactrir.limits import DEFAULT_DIGITS, checked_digits
from exactrir.systems.numbers import quoted
from exactrir.systems.result import Result

dt_option = click.option("--dt", metavar="T", help="Sample time of a discrete system [default: 1].")


class _Command(click.Command):
    """Lets an expression start with a minus sign, yet refuses a mistyped --option."""

    ignore_unknown_options = True
    allow_extra_args = True

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        known = [name for option in self.get_params(ctx) for name in option.opts]
        known += [name for option in self.params for name in option.secondary_opts]
        end = args.index("--") if "--" in args else len(args)
        for word in args[:end]:
            name = word.partition("=")[0]
            if name[:2] == "--" and name[2:4].isalpha() and name not in known:
                raise click.NoSuchOption(name, possibilities=get_close_matches(name, known))
        options, operands = args[:end], args[end + 1 :]
        for index, word in reversed(list(enumerate(options))):
            # Click would find -h inside an expression such as -1/(s + h), and print the help.
            if re.fullmatch(r"-(?!-|h$).*h.*", word, re.DOTALL) and not self._is_value(args, index):
                operands.insert(0, options.pop(index))
        extra = super().parse_args(ctx, [*options, "--", *operands] if operands else options)
        if extra:
            raise InputError(
                f"{quoted(' '.join(extra))} is left over; put quotes around anything with spaces"
            )
        return extra

    def _is_value(self, args: list[str], index: int) -> bool:
        valued = (p for p in self.params if isinstance(p, click.Option) and not p.is_flag)
        return index > 0 and any(args[index - 1] in option.opts for option in valued)


def analysis_command(function: Callable[..., Result]) -> click.Command:
    """Make a command, with --json, --digits and --plot, of a function that returns a result.

    The function's docstring is the help, and it receives `digits` with its own arguments.
    """

    @click.option("--digits", default=DEFAULT_DIGITS, metavar="D", help="Accuracy [default: 15].")
    @click.option("--json", "as_json", is_flag=True, help="Print the certificate.")
    @click.option("--plot", metavar="FILE", help="Save a figure (.png, .svg or .pdf).")
    @functools.wraps(function)
    def run(as_json: bool, plot: str | None, **arguments: Any) -> None:
        checked_digits(arguments["digits"])
        if plot is not None:
            # A name that cannot be saved is refused before a long search, not after it.
            import_module("exactrir.plotting").figure_format(plot)
        result = function(**arguments)
        text = json.dumps(result.certificate(), indent=1) if as_json else str(result)
        if plot is not None:
            result.plot(plot)
        show(text)

    return click.command(cls=_Command)(run)
