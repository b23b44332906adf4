"""Writing to whatever terminal there is."""

import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from exactrir.escaping import escaped
from exactrir.results.progress import Progress, silent

_SPELLED_OUT = str.maketrans(
    {
        "√": "sqrt",
        "≈": "~",
        "≤": "<=",
        "≥": ">=",
        "∞": "inf",
        "‖": "||",
        "°": " deg",
        "²": "^2",
        "·": "*",
        "±": "+-",
        "′": "'",
        "α": "alpha",
        "β": "beta",
        "δ": "delta",
        "θ": "theta",
        "λ": "lambda",
        "μ": "mu",
        "π": "pi",
        "ρ": "rho",
        "τ": "tau",
        "φ": "phi",
        "ω": "w",
    }
)


def show(text: str, *, error: bool = False) -> None:
    """Print a line, spelling out the symbols that the terminal's encoding lacks."""
    stream, text = sys.stderr if error else sys.stdout, escaped(text)
    encoding = stream.encoding or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        text = re.sub(r"(?<=[α-ω])(?=[A-Za-z])", "*", text)
        text = text.translate(_SPELLED_OUT).encode(encoding, "backslashreplace").decode(encoding)
    print(text, file=stream, flush=True)


@contextmanager
def progress_line() -> Iterator[Progress]:
    """Yield a function that shows a search's progress on standard error, if it is a terminal."""
    if not sys.stderr.isatty():
        yield silent
        return
    with ExitStack() as stack:
        status = None

        def update(line: str) -> None:
            # Rich is imported only once a search reports, so quick answers stay quick.
            nonlocal status
            from rich.console import Console
            from rich.live import Live
            from rich.spinner import Spinner
            from rich.text import Text

            status = status or stack.enter_context(
                Live(console=Console(stderr=True), transient=True, redirect_stdout=False)
            )
            status.update(Spinner("line", Text(line.translate(_SPELLED_OUT))), refresh=True)

        yield update
