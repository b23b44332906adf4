"""Figures of results. They illustrate and assert nothing; Matplotlib is an extra."""

import importlib
import importlib.util
import os
from typing import Any

from exactrir.atomic import atomic_write
from exactrir.catalogue.analyses import ANALYSES
from exactrir.catalogue.declaration import loaded
from exactrir.errors import InputError
from exactrir.results.base import Result

FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "eps")


def figure_format(path: str | os.PathLike[str] | None) -> str | None:
    """Return the format that a file's name asks for, refusing what cannot be drawn or saved."""
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError("figures need Matplotlib, which the extra [plot] installs")
    if path is None:
        return None
    ending = os.path.splitext(path)[1][1:].lower()
    if ending not in FORMATS:
        raise InputError(f"a figure's file name must end in .{', .'.join(FORMATS)}")
    return ending


def plot(result: Result, path: str | os.PathLike[str] | None = None, ax: Any = None) -> Any:
    """Draw a result and save it to `path`, or with no path and no axes hand it to pyplot."""
    ending = figure_format(path)
    analysis = ANALYSES.get(result.kind)
    if analysis is None or analysis.figure is None:
        raise InputError(f"a result of kind {result.kind} has no figure")
    import numpy as np

    from exactrir.plotting.given_axes import GivenAxes

    if ax is None:
        canvas = figure = _new_figure(result, is_shown=path is None)
    else:
        canvas = GivenAxes(ax)
        figure = canvas.figure
    try:
        with np.errstate(all="ignore"):
            loaded(f"plotting.{analysis.figure}")(canvas, result)
            if path is not None:
                with atomic_write(path) as file:
                    figure.savefig(file, format=ending, dpi=110)
    except ArithmeticError:
        raise InputError("the result's numbers are too large or too small to draw") from None
    return figure


def _new_figure(result: Result, *, is_shown: bool) -> Any:
    from matplotlib.figure import Figure

    # pyplot would open a window system, which saving a file does not need.
    make = importlib.import_module("matplotlib.pyplot").figure if is_shown else Figure
    figure = make(figsize=(10, 5), layout="constrained")
    headline = str(result).partition("\n")[0]
    figure.suptitle(headline if len(headline) < 110 else headline[:100] + "...", parse_math=False)
    return figure
