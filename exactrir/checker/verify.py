"""From a certificate's bytes to an outcome."""

import html
import json
from dataclasses import dataclass
from enum import IntEnum
from importlib import import_module
from typing import NoReturn

from .core.document import Node
from .core.failure import BUDGET, Invalid, Malformed, remaining_work
from .core.theorems import Theorem, in_order, in_words, require_named
from .statement import statement

MAX_BYTES = 64 * 2**20
FORMATS = (1, 2, 3)
# Each kind's folder and formats. Its module there has `verify`, which yields what it has proved.
KINDS = {
    "stability": ("basics", (1, 2)),
    "norm": ("basics", (1, 2)),
    "rir": ("instability", (1, 2, 3)),
    "radius": ("radius", (1,)),
    "margins": ("margins", (1, 2)),
    "best-margins": ("margins", (3,)),
    "delay-range": ("delay", (2,)),
    "delay-limit": ("delay", (1, 3)),
    "range": ("families", (2,)),
    "robust-stability": ("families", (2,)),
    "zames-falb": ("lure", (1,)),
    "multiplier-existence": ("lure", (1,)),
    "multiplier-validity": ("lure", (1,)),
    "kalman": ("lure", (1,)),
    "continuous-duality": ("lure", (1,)),
    "phase-limit": ("lure", (1,)),
    "phase-approach": ("lure", (1,)),
    "phase-interval": ("lure", (1,)),
}


class Status(IntEnum):
    """The exit status of a check."""

    VALID = 0
    INVALID = 1
    MALFORMED = 2

    def __bool__(self) -> NoReturn:
        raise TypeError("a status has no truth value; use the outcome's `valid`")


@dataclass(frozen=True)
class Outcome:
    """What was verified, in words, and the first failure if there is one."""

    status: Status
    verified: tuple[str, ...]
    failure: str | None = None
    problem: tuple[str, ...] = ()
    """The system and the options that a valid certificate is about."""
    rests_on: tuple[str, ...] = ()
    """The names of this project's own theorems that the claims need, derived from the proof."""

    @property
    def valid(self) -> bool:
        return self.status is Status.VALID

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        if not self.valid:
            return f"{self.status.name.lower()}: {self.failure}"
        trusted = [f"it rests on {in_words(self.rests_on)}"] if self.rests_on else []
        lines = (*self.problem, *self.verified, *trusted)
        return "\n".join(["valid", *(f"  {line}" for line in lines)])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self), quote=False)}</pre>"


def check_object(certificate: object, effort: int = 1) -> Outcome:
    """Verify a parsed certificate. `effort` multiplies the work limit."""
    verified: list[str] = []
    needed: list[str] = []
    budget = remaining_work.set(BUDGET * effort)
    try:
        root = Node(certificate)
        if (version := root["format"].integer()) not in FORMATS:
            raise Malformed(f"format {version} is an unknown version")
        if (kind := root["kind"].text()) not in KINDS:
            raise Malformed(f"{kind[:40]!a} is an unknown kind")
        subject, formats = KINDS[kind]
        if version not in formats:
            raise Malformed(f"format {version} is an unknown version for the kind {kind}")
        module = import_module(f".{subject}.{kind.replace('-', '_')}", __package__)
        for line in module.verify(root):
            (needed if isinstance(line, Theorem) else verified).append(line)
        rests_on = in_order(needed)
        if version == 3:
            require_named(root, rests_on)
            if not rests_on and kind == "rir" and "real_axis_bound" not in root["proof"]:
                raise Malformed("format 3 is only for what an earlier format cannot hold")
        root.require_all_read()
    except Invalid as failure:
        return Outcome(Status.INVALID, tuple(verified), str(failure))
    except Malformed as failure:
        return Outcome(Status.MALFORMED, tuple(verified), str(failure))
    finally:
        remaining_work.reset(budget)
    return Outcome(Status.VALID, tuple(verified), None, statement(root["problem"]), rests_on)


def check_text(data: bytes | str, effort: int = 1) -> Outcome:
    """Verify a certificate given as JSON, in UTF-8, UTF-16 or UTF-32."""
    try:
        if len(data) > MAX_BYTES:
            raise Malformed("the file is past the limit of 64 MB")
        text = data if isinstance(data, str) else data.decode(json.detect_encoding(data))
        if not text or text.isspace():
            raise Malformed("the file is empty")
        certificate = json.loads(
            text.lstrip("\ufeff"),
            object_pairs_hook=_without_repeats,
            parse_int=_short_integer,
            parse_float=_no_float,
            parse_constant=_no_float,
        )
    except Malformed as failure:
        return Outcome(Status.MALFORMED, (), str(failure))
    except (ValueError, RecursionError) as failure:
        return Outcome(Status.MALFORMED, (), f"this is not JSON that can be read: {failure}")
    return check_object(certificate, effort)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Refuse a repeated key: a reader might believe the copy that was not checked."""
    if len(dict(pairs)) < len(pairs):
        raise Malformed("an object repeats a key")
    return dict(pairs)


def _short_integer(text: str) -> int:
    if len(text) > 600:
        _no_float(text)
    return int(text)


def _no_float(text: str) -> NoReturn:
    forms = 'a string "p/q", or as a bare whole number if it is a count'
    raise Malformed(f"the number {text[:40]} must be written as {forms}")
