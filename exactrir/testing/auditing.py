"""`audit`: a seeded, bounded search for another implementation's wrong answers."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

from exactrir.errors import InputError
from exactrir.results.progress import Progress, silent
from exactrir.testing.audit_report import APART
from exactrir.testing.audit_report import AuditReport as AuditReport
from exactrir.testing.audit_report import Tally as Tally
from exactrir.testing.calling import Observed
from exactrir.testing.examination import Function
from exactrir.testing.findings import Cause, Fault, Finding, NotApplicable
from exactrir.testing.shrinking import examples_of, falsify
from exactrir.testing.targets import Subject, resolve, with_margin_rule

DEFAULT_EXAMPLES = 40
AUDIT_TOLERANCE = 1e-4
SECONDS_PER_CALL = 10
_SYMBOLIC_SECONDS = 2
_COUNTED_APART = {cause for causes in APART.values() for cause in causes}

# The finding, True for a right answer, or False if there was nothing to compare.
_Outcome = Finding | bool


def audit(
    target: str | Function,
    seed: int = 0,
    *,
    check: str | None = None,
    examples: int = DEFAULT_EXAMPLES,
    tolerance: float = AUDIT_TOLERANCE,
    nearest: bool = False,
    progress: Progress = silent,
) -> AuditReport:
    """Run a library's functions, or one of your own, on ordinary and hard systems.

    Parameters
    ----------
    target
        "python-control", "scipy", "sympy", "module:function", or a function as the checks take it.
    seed
        The same seed draws the same systems.
    check
        What the function computes, such as "norm"; by default its name says. For a library, it
        narrows the audit to those functions.
    examples
        The number of systems drawn from each family.
    tolerance
        The relative error allowed.
    nearest
        A gain or phase margin must be the nearest to instability. By default that of any crossover
        passes, even the farthest.
    progress
        Receives a line of text as each function starts on each family.

    Returns
    -------
    AuditReport
        Its `summary` counts the answers by function and family, and its `findings` are shrunk
        examples of the wrong ones.

    Examples
    --------
    >>> def is_hurwitz(coefficients):
    ...     return all(c * coefficients[0] > 0 for c in coefficients)
    >>> report = audit(is_hurwitz, examples=3)
    >>> print(report.findings[0].fault)
    wrong_value
    """
    resolved = with_margin_rule(resolve(target, check, tolerance), nearest)
    summary: list[Tally] = []
    found: dict[tuple[str, Fault, Cause | None, object], Finding] = {}
    for subject in resolved.subjects:
        seconds = _SYMBOLIC_SECONDS if subject.is_symbolic else SECONDS_PER_CALL
        function = Observed(subject.examination.function, seconds, subject.is_symbolic)
        examine = cache(partial(_examine, subject, function))
        for family, strategy in subject.families.items():
            progress(f"{subject.name} on {family} systems; {len(found)} examples so far")
            outcomes = {system: examine(system) for system in examples_of(strategy, seed, examples)}
            summary.append(_tally(subject.name, family, outcomes))
            wrong = [outcome for outcome in outcomes.values() if isinstance(outcome, Finding)]
            for first in {(f.fault, f.cause): f for f in wrong[::-1]}.values():
                # Only disagreements are worth shrinking.
                if first.fault is not Fault.ROUNDING:
                    differs = partial(_differs, examine, first)
                    least = falsify(differs, strategy, seed=seed, examples=examples)
                    first = first if least is None else examine(least)  # type: ignore[assignment]
                found.setdefault((subject.name, first.fault, first.cause, first.input), first)
    if not any(tally.tried for tally in summary):
        raise InputError("nothing was compared: every system was skipped as not applicable")
    findings, explained = (
        tuple(finding for finding in found.values() if (finding.fault is Fault.ROUNDING) is side)
        for side in (False, True)
    )
    name, version, _, notes = resolved
    tallies = tuple(summary)
    return AuditReport(name, version, int(seed), tolerance, tallies, findings, explained, notes)


def _examine(subject: Subject, function: Observed, system: object) -> _Outcome:
    try:
        finding = replace(subject.examination, function=function).run(system, confirm=True)
    except NotApplicable:
        return False
    if finding is None:
        return True
    is_warned = function.warnings and finding.cause not in _COUNTED_APART
    cause = Cause.WARNED if is_warned else finding.cause
    return replace(finding, function=subject.name, cause=cause, warnings=function.warnings)


def _tally(function: str, family: str, outcomes: dict[Any, _Outcome]) -> Tally:
    tried = [system for system, outcome in outcomes.items() if outcome is not False]
    found = [outcome for outcome in outcomes.values() if isinstance(outcome, Finding)]
    return Tally(
        function,
        family,
        len(tried),
        faults=dict(Counter(str(finding.fault) for finding in found)),
        causes=dict(Counter(str(finding.cause) for finding in found)),
        skipped=len(outcomes) - len(tried),
        continuous=sum(not system.dt for system in tried),
        wrong_continuous=sum(not f.input.dt and f.cause not in _COUNTED_APART for f in found),
    )


def _differs(examine: Callable[[object], _Outcome], model: Finding, system: object) -> bool:
    """Shrinking keeps the cause, or a silent error could shrink to a mere convention."""
    outcome = examine(system)
    return isinstance(outcome, bool) or (outcome.fault, outcome.cause) != (model.fault, model.cause)
