"""What all results share: the certificate, and a report in words."""

import html
from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import StrEnum
from os import PathLike
from typing import Any, ClassVar, NoReturn

from exactrir.algebra.number_text import showing, without_long_fractions
from exactrir.errors import InputWarning, warn
from exactrir.results.records import to_json
from exactrir.results.report import Report

FORMAT_VERSION = 1
_ANSWERS = ("closed_loop_stable", "stable", "verdict")


class Verdict(StrEnum):
    """A verdict equals its text and has no truth value, so "undecided" never passes for a yes."""

    def __bool__(self) -> NoReturn:
        raise TypeError(f"a verdict has no truth value; compare it, as in == {self.value!r}")


class Result(ABC):
    """The answer of one analysis. Subclasses are frozen dataclasses."""

    kind: ClassVar[str]
    format_version: ClassVar[int] = FORMAT_VERSION
    """The least format of its certificates. A delay in the problem needs format 2."""
    claims: ClassVar[tuple[str, ...]]
    """The attributes that stand at the top level of the certificate."""

    @abstractmethod
    def _problem(self) -> Mapping[str, object]: ...

    @abstractmethod
    def _proof(self) -> Mapping[str, object]: ...

    @abstractmethod
    def report(self) -> Report:
        """Return the answer in words."""

    @property
    def rests_on(self) -> tuple[str, ...]:
        """The names of this project's own theorems that the answer needs."""
        return ()

    def _claimed(self) -> tuple[str, ...]:
        return self.claims

    def certificate(self) -> dict[str, Any]:
        """Build the proof, and return the JSON object that `check` replays."""
        problem = to_json(self._problem())
        version, rests_on = 2 if "delay" in problem else self.format_version, self.rests_on
        return {
            "format": 3 if rests_on else version,
            "kind": self.kind,
            "problem": problem,
            **{name: to_json(getattr(self, name)) for name in self._claimed()},
            **({"rests_on": list(rests_on)} if rests_on else {}),
            "proof": to_json(self._proof()),
        }

    def plot(self, path: str | PathLike[str] | None = None, *, ax: Any = None) -> Any:
        """Return a Matplotlib figure of the result, and save it if a path is given.

        With `ax`, draw on those axes. They get the main panel, and a list of axes gets further
        panels too.
        """
        from exactrir.plotting import plot  # upward

        return plot(self, path, ax)

    def __bool__(self) -> bool:
        """A subclass that answers yes or no overrides this."""
        fields = [name for name in self.claims if name in _ANSWERS] or self.claims[:1]
        text = f"a {type(self).__name__} is no yes or no, and is always true; read {fields[0]}"
        warn(text, InputWarning)
        return True

    def _shown(self) -> Report:
        """Return the report, with no more digits than were asked for."""
        with showing(getattr(self, "digits", None)):
            headline, rows = self.report()
            rows = [(label, without_long_fractions(text)) for label, text in rows]
            return Report(without_long_fractions(headline), rows)

    def __str__(self) -> str:
        headline, rows = self._shown()
        width = max((len(label) for label, _ in rows), default=0)
        return "\n".join([headline, *(f"  {label:{width}}  {text}" for label, text in rows)])

    def _repr_html_(self) -> str:
        headline, rows = self._shown()
        cell = '<td style="text-align: left; overflow-wrap: anywhere">{}</td>'
        body = "".join(
            "<tr>" + "".join(cell.format(html.escape(text)) for text in row) + "</tr>"
            for row in rows
        )
        return f"<p><strong>{html.escape(headline)}</strong></p><table>{body}</table>"
