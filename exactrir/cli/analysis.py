"""The command of an analysis, built from its entry in the catalogue."""

import inspect
import json
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from functools import partial
from typing import Any

import click

from exactrir.algebra.number_text import showing
from exactrir.catalogue.declaration import Analysis, Holds, Option, Subject, loaded
from exactrir.cli.arguments import controller_for, read_subject
from exactrir.cli.terminal import progress_line, show
from exactrir.errors import InputError, InputWarning, RoundingWarning
from exactrir.limits import DEFAULT_DIGITS, checked_digits
from exactrir.reading.channels import Channel
from exactrir.reading.request import Request
from exactrir.results.options import no_effect
from exactrir.rounding.twins import reading_named
from exactrir.systems.numbers import quoted

DT_HELP = "Sample time of a discrete system [default: 1]."
DIGITS_HELP = f"Accuracy [default: {DEFAULT_DIGITS}]."
FLOATS_HELP = (
    "Read a float as the decimal it prints as (decimal) or as its exact value (exact), or round "
    "every number to the nearest double (float64) or single (float32) [default: decimal]."
)
VAR_HELP = "The variable of a script or a saved workspace that is the system."
LANGUAGE_HELP = "formula, matlab or python, where the text and its file's name do not say."
_SIGNAL_HELP = "The {} of a MIMO system, counted from 0 or by name."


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


def analysis_command(analysis: Analysis) -> click.Command:
    defaults = inspect.signature(loaded(analysis.function)).parameters
    params: list[click.Parameter] = [click.Argument(["subject"], metavar=analysis.argument)]
    for option in analysis.options:
        default = defaults[option.name].default if option.name in defaults else None
        params.append(_option(option, default))
    if analysis.subject is not Subject.FREQUENCY:
        # Where it is not offered it is still read, so that a discrete plant is refused by name.
        params += [
            click.Option(["--dt"], metavar="T", help=DT_HELP, hidden=not analysis.offers_dt),
            click.Option(["--floats"], default="decimal", metavar="HOW", help=FLOATS_HELP),
            click.Option(["--var"], metavar="NAME", help=VAR_HELP),
            click.Option(["--language"], metavar="L", help=LANGUAGE_HELP),
        ]
    if analysis.has_channels:
        params += [
            click.Option(["--input"], metavar="I", help=_SIGNAL_HELP.format("input")),
            click.Option(["--output"], metavar="J", help=_SIGNAL_HELP.format("output")),
        ]
    params += [
        click.Option(["--digits"], default=DEFAULT_DIGITS, metavar="D", help=DIGITS_HELP),
        click.Option(["--json", "as_json"], is_flag=True, help="Print the certificate."),
    ]
    if analysis.figure is not None:
        params.append(
            click.Option(["--plot"], metavar="FILE", help="Save a figure (.png, .svg or .pdf).")
        )
    lines = "".join(f"\n  exactrir {analysis.name} {example}" for example in analysis.examples)
    text = f"{analysis.help}\n\n\b\nExample{'s' * (len(analysis.examples) > 1)}:{lines}"
    return _Command(analysis.name, callback=partial(_run, analysis), params=params, help=text)


def _option(option: Option, default: object) -> click.Option:
    names, text = [option.flag, option.name], option.help.format(default=default)
    if option.holds is Holds.FLAG:
        return click.Option(names, is_flag=True, help=text)
    kind = int if option.holds is Holds.COUNT else str
    return click.Option(
        names, type=kind, metavar=option.metavar, help=text, required=option.required
    )


@contextmanager
def warnings_as_lines() -> Iterator[None]:
    """Show each warning about the input once, as one line with no place in the source."""
    seen: set[str] = set()
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def showwarning(message: Warning | str, category: type[Warning], *place: Any) -> None:
            if not issubclass(category, InputWarning | RoundingWarning):
                usual(message, category, *place)
            elif str(message) not in seen:
                seen.add(str(message))
                show(f"exactrir: warning: {message}", error=True)

        warnings.simplefilter("always", InputWarning)
        warnings.simplefilter("always", RoundingWarning)
        warnings.showwarning = showwarning  # type: ignore[assignment]
        yield


@warnings_as_lines()
def _run(
    analysis: Analysis,
    subject: str,
    as_json: bool,
    dt: str | None = None,
    floats: str = "decimal",
    var: str | None = None,
    input: str | None = None,
    output: str | None = None,
    language: str | None = None,
    plot: str | None = None,
    **options: Any,
) -> None:
    checked_digits(options["digits"])
    given = {name: value for name, value in options.items() if value is not None}
    variant = analysis.variant_for(given)
    if plot is not None:
        # What cannot be drawn or saved is refused before a long search, not after it.
        from exactrir.plotting import figure_format

        figure_format(plot)
        if variant is not None:
            flag = next(x.flag for x in analysis.options if x.name == variant.options[0])
            raise InputError(f"with {flag}, {analysis.name} has no figure")
    reading = reading_named(floats)
    request = Request(reading, var, Channel(input, output), language and language.lower()).checked()
    system = read_subject(analysis, subject, request, given.get("over"), dt)
    for option in analysis.options:
        if option.holds is Holds.SYSTEM and option.name in given:
            given[option.name] = controller_for(given[option.name], system, reading)
    function = loaded((variant or analysis).function)
    accepted = inspect.signature(function).parameters
    with progress_line() as progress:
        given["progress"] = progress
        result = function(system, **{name: x for name, x in given.items() if name in accepted})
    with showing(options["digits"]):
        text = json.dumps(result.certificate(), indent=1) if as_json else str(result)
    # A flag that was left out is False. The digits may still have changed how numbers print.
    dropped = {x.name: given.get(x.name, False) is not False for x in analysis.options}
    if "digits" not in accepted and options["digits"] != DEFAULT_DIGITS:
        dropped["digits"] = as_json or text == str(result)
    unused = {name: is_given for name, is_given in dropped.items() if name not in accepted}
    rows = no_effect("this question does not use it", **unused)
    if rows and not as_json:
        width = max(len(label) for label, _ in result.report().rows)
        text += "".join(f"\n  {label:{width}}  {words}" for label, words in rows)
    if plot is not None:
        result.plot(plot)
    show(text)
