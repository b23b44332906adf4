"""Users' text, made safe to show."""

import re

# Control characters steer a terminal, and the marks of direction reorder what it shows.
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def escaped(text: str) -> str:
    """Write each control character but tab and line feed as Python does, such as \\x1b."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)
