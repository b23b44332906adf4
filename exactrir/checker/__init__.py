"""An independent checker of exactrir certificates.

It uses the standard library alone, shares no code with the engine and holds no float. A copy of
this folder runs anywhere as `python -m checker FILE...`.
"""

from .verify import Outcome, Status, check_object, check_text

__all__ = ["Outcome", "Status", "check_object", "check_text"]
