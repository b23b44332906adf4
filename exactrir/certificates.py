"""`check`: the Python entrance to the independent checker."""

import os
from typing import Any

from exactrir.checker import Outcome, check_object, check_text
from exactrir.checker.files import check_file


def check(certificate: Any, *, effort: int = 1) -> Outcome:
    """Verify a certificate. The outcome is true if it is valid, and says why if it is not.

    Parameters
    ----------
    certificate
        The object from `result.certificate()`, the result itself, JSON text, or a file's path.
    effort
        Multiplies the checker's work limit.
    """
    if hasattr(certificate, "certificate"):
        certificate = certificate.certificate()
    is_text = isinstance(certificate, str) and certificate.lstrip("\ufeff \t\r\n")[:1] in "{["
    if is_text or isinstance(certificate, bytes):
        return check_text(certificate, effort)
    if isinstance(certificate, str | os.PathLike):
        return check_file(os.fspath(certificate), effort)
    return check_object(certificate, effort)
