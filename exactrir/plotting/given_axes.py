"""The user's own axes, in the place of a new figure."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from exactrir.errors import InputError


class GivenAxes:
    """Hands out panels as a Matplotlib figure does."""

    def __init__(self, ax: Any) -> None:
        self._axes = list(np.ravel(np.array(ax, dtype=object)))
        if not self._axes or not all(isinstance(each, Axes) for each in self._axes):
            raise InputError("ax must be Matplotlib axes, or a list of them")
        self.figure = self._axes[0].figure.figure

    def subplots(self, rows: int = 1, columns: int = 1, **_: object) -> Any:
        panels = self._panels(rows * columns)
        return panels if len(panels) > 1 else panels[0]

    def subplot_mosaic(self, layout: list[list[str]], **_: object) -> dict[str, Any]:
        names = list(dict.fromkeys(name for column in zip(*layout, strict=True) for name in column))
        return dict(zip(names, self._panels(len(names)), strict=True))

    def _panels(self, count: int) -> list[Any]:
        """The main panel comes first. One that has no axes is drawn where nobody sees it."""
        if len(self._axes) > count:
            raise InputError(f"this figure has {count} panel(s), and ax has {len(self._axes)}")
        unseen = type(self.figure)().subplots(count, squeeze=False)[:, 0]
        return [*self._axes, *unseen[len(self._axes) :]]
