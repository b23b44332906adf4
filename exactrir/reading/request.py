"""What the caller says about how to read a system."""

import os
from typing import NamedTuple

from exactrir.errors import InputError
from exactrir.reading.channels import WHOLE, Channel
from exactrir.reading.description import no_variables
from exactrir.systems.numbers import Floats, check_reading, quoted

LANGUAGES = ("formula", "matlab", "python")


class Request(NamedTuple):
    floats: Floats = "decimal"
    var: str | None = None
    channel: Channel = WHOLE
    language: str | None = None
    ending: str = ""
    """That of the file which the text came from."""

    def checked(self) -> "Request":
        check_reading(self.floats)
        if self.language is not None and self.language not in LANGUAGES:
            shown = quoted(str(self.language))
            raise InputError(f"the language must be formula, matlab or python, not {shown}")
        return self

    def of_file(self, path: str) -> "Request":
        return self._replace(ending=os.path.splitext(path)[1].lower())

    def refuse_language(self) -> None:
        if self.language is not None:
            raise InputError("language (--language) is that of a formula or a script; this is none")

    def refuse_script_options(self) -> None:
        self.refuse_language()
        if self.var is not None:
            raise no_variables()
