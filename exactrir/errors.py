"""The package's errors and warnings."""

import sys
import warnings
from typing import Any


class InputError(ValueError):
    """The input is malformed, outside the theory, or past a limit. The message names the cause."""


class UnfitSystemError(InputError):
    """The system was read, and is outside the theory."""

    def __init__(self, message: str, system: Any = None) -> None:
        super().__init__(message)
        self.system = system


class UndecidedError(ValueError):
    """A comparison or a truth value was asked for, and neither answer is proved."""


class RoundingWarning(UserWarning):
    """The answer depends on how floats are read, or `float()` hid a wide bracket."""


class InputWarning(UserWarning):
    """The input was answered, but has another common meaning, or a part of it was passed over."""


def warn(text: str, category: type[Warning]) -> None:
    """Warn at the first caller outside the package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("exactrir."):
        level, frame = level + 1, frame.f_back
    warnings.warn(text, category, stacklevel=level)
