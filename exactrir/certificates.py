"""`check`: the Python entrance to the independent checker."""

import io
import os
from collections.abc import Iterable
from typing import Any

from exactrir.checker import Outcome, Status, check_object
from exactrir.checker.core.theorems import in_order
from exactrir.checker.files import Finding, findings
from exactrir.limits import whole_number


def check(certificate: Any, *, effort: int = 1) -> Outcome:
    """Verify a certificate. The outcome is true if it is valid, and says why if it is not.

    Parameters
    ----------
    certificate
        The object from `result.certificate()`, the result itself, JSON text, or a file's path.
        The output of a batch is valid if each certificate in it is.
    effort
        Multiplies the checker's work limit.

    Returns
    -------
    Outcome
        `valid`, the `problem` and the claims `verified` in words, or else the first `failure`.
        `rests_on` names this project's own theorems that the claims need.

    Examples
    --------
    >>> import exactrir as xr
    >>> check(xr.stability("s + 1")).problem
    ('system: s + 1  (continuous time)',)
    """
    effort = whole_number(effort, "effort", 1, 10**18)
    if hasattr(certificate, "certificate"):
        certificate = certificate.certificate()
    if isinstance(certificate, str) and certificate.lstrip("\ufeff \t\r\n")[:1] in ("{", "[", ""):
        certificate = certificate.encode("utf-8", "surrogatepass")
    if isinstance(certificate, bytes):
        return _together(findings(io.BytesIO(certificate), effort))
    if isinstance(certificate, str | os.PathLike):
        return _together(findings(os.fsdecode(certificate), effort))
    return check_object(certificate, effort)


def _together(found: Iterable[Finding]) -> Outcome:
    """Return a lone certificate's outcome, or a batch's first failure or its summary."""
    valid = skipped = 0
    needed: set[str] = set()
    for line, outcome in found:
        if outcome is None:
            skipped += 1
        elif line is None:
            return outcome
        elif outcome.valid:
            valid += 1
            needed.update(outcome.rests_on)
        else:
            return Outcome(outcome.status, outcome.verified, f"line {line}: {outcome.failure}")
    counts = (f"valid certificates: {valid}", f"error records, with nothing to check: {skipped}")
    return Outcome(Status.VALID, counts if skipped else counts[:1], rests_on=in_order(needed))
