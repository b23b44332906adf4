"""What an audit examines: each function of a target, and the families of input that suit it."""

import importlib
import importlib.metadata
import importlib.util
import os
import re
from dataclasses import replace
from functools import partial, reduce
from typing import Any, NamedTuple

from hypothesis.strategies import SearchStrategy, one_of

from exactrir.errors import InputError, InputWarning, warn
from exactrir.reading.convert import as_polynomial
from exactrir.systems.numbers import quoted
from exactrir.testing import adapters, hard, strategies
from exactrir.testing.crossings import ANY_MARGIN, NEAREST_MARGIN
from exactrir.testing.examination import Examination, Function
from exactrir.testing.oracles import ONE_MARGIN_CHECKS

Families = dict[str, SearchStrategy[Any]]

# The first word that a function's name holds picks its check.
_HINTS = (
    ("delay", "delay_margin"),
    ("gain_?margin", "gain_margin"),
    ("phase_?margin", "phase_margin"),
    ("margin|crossover", "margins"),
    ("instability|(^|_)rir", "instability_radius"),
    ("radius", "stability_radius"),
    ("slope|zames", "slope_bound"),
    ("norm|peak|inf", "norm"),
    ("stab|hurwitz|schur|routh|jury", "stability"),
)
_DISCRETE_WORDS = "schur|jury"
CHECKS = tuple(sorted(check for _, check in _HINTS))

# For each library: its distribution, then (the function's name, its check, the adapter).
_LIBRARIES: dict[str, tuple[str, list[tuple[str, str, Any]]]] = {
    "python-control": (
        "control",
        [
            ("control.linfnorm", "norm", adapters.control_linfnorm),
            ("control.norm", "norm", adapters.control_norm),
            ("control.stability_margins", "margins", adapters.control_stability_margins),
            ("control.margin", "gain_margin", adapters.control_gain_margin),
        ],
    ),
    "scipy": (
        "scipy",
        [
            ("scipy.signal.lti.poles", "stability", adapters.scipy_poles),
            ("scipy.signal.freqresp", "norm", adapters.scipy_freqresp),
        ],
    ),
    "sympy": (
        "sympy",
        [
            ("sympy TransferFunction.is_stable", "stability", adapters.sympy_is_stable),
            ("sympy gain_margin", "gain_margin", adapters.sympy_gain_margin),
            ("sympy phase_margin", "phase_margin", adapters.sympy_phase_margin),
        ],
    ),
}
_MODULES = {"control": "control", "scipy": "scipy.signal", "sympy": "sympy.physics.control"}
_HARD_NOTE = (
    "every family but the ordinary one is built to defeat floating point, "
    "so these counts are not rates in everyday use"
)


class Subject(NamedTuple):
    name: str
    examination: Examination
    families: Families
    is_symbolic: bool = False


class Target(NamedTuple):
    """`notes` say how to read the counts, and what was left out."""

    name: str
    version: str | None
    subjects: list[Subject]
    notes: tuple[str, ...] = ()


def resolve(target: str | Function, check: str | None, tolerance: float) -> Target:
    check = check and check.replace("-", "_")
    if check is not None and check not in CHECKS:
        raise InputError(f"the check must be one of {', '.join(CHECKS)}")
    if isinstance(target, str) and target in _LIBRARIES:
        return _library(target, check, tolerance)
    function = _imported(target) if isinstance(target, str) else target
    name = target if isinstance(target, str) else getattr(target, "__name__", "function")
    own_name = name.rpartition(":")[2].lower()
    hints = (hint for word, hint in _HINTS if re.search(word, own_name))
    if (chosen := check or next(hints, None)) is None:
        raise InputError(f"say what {quoted(name)} computes, with --check: {', '.join(CHECKS)}")
    examination = Examination(chosen, function, tolerance)
    if not examination.takes_dt and re.search(_DISCRETE_WORDS, own_name):
        raise InputError(
            f"{quoted(name)} takes no dt, so it would get continuous systems; "
            "add dt, and raise NotApplicable where it is 0"
        )
    return Target(name, None, [Subject(name, examination, _families(examination))])


def with_margin_rule(target: Target, nearest: bool) -> Target:
    """Apply the rule for a loop with several margins, and say which it is."""
    subjects, notes = [], set()
    for subject in target.subjects:
        if subject.examination.check in ONE_MARGIN_CHECKS:
            notes.add(NEAREST_MARGIN if nearest else ANY_MARGIN)
            if nearest:
                strict = replace(subject.examination, options={"nearest": True})
                subject = subject._replace(examination=strict)
        subjects.append(subject)
    if nearest and not notes:
        notes.add(text := "nearest=True has no effect: no function gives one gain or phase margin")
        warn(text, InputWarning)
    return target._replace(subjects=subjects, notes=(*target.notes, *notes))


def _library(name: str, check: str | None, tolerance: float) -> Target:
    package, listed = _LIBRARIES[name]
    # Loaded here, the library is not timed or blamed for what its import does.
    try:
        importlib.import_module(_MODULES[package])
    except ImportError as error:
        if error.name == package:
            raise InputError(f"{name} is not installed; the extra [control] brings it") from error
        raise InputError(f"cannot load {name}: {error}") from error
    notes: tuple[str, ...] = (_HARD_NOTE,) if package != "sympy" else ()
    if package == "control" and importlib.util.find_spec("slycot") is None:
        listed = [entry for entry in listed if entry[1] != "norm"]
        notes += ("the norms are left out: they need Slycot, which is not installed",)
    subjects = []
    for label, its_check, adapter in listed:
        if check in (None, its_check):
            examination = Examination(its_check, adapter, tolerance)
            # SymPy solves in radicals, which takes minutes beyond these orders.
            families = _low_orders(its_check) if package == "sympy" else _families(examination)
            subjects.append(Subject(label, examination, families, package == "sympy"))
    if not subjects:
        raise InputError(f"the audit of {name} has no function for the check {check}")
    return Target(name, importlib.metadata.version(package), subjects, notes)


def _imported(target: str) -> Any:
    module, _, path = target.partition(":")
    if module.endswith(".py") and os.path.isfile(module):
        name = f"{os.path.basename(module)[:-3]}:{path or 'function'}"
        raise InputError(f"name the module, not its file: from its folder, audit {quoted(name)}")
    if not all(part.isidentifier() for part in (*module.split("."), *path.split("."))):
        choices = ", ".join(_LIBRARIES)
        raise InputError(f"the target must be {choices} or module:function, not {quoted(target)}")
    try:
        return reduce(getattr, path.split("."), importlib.import_module(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {target}: {type(error).__name__}: {error}") from error


def _low_orders(check: str) -> Families:
    if check == "stability":
        return {"ordinary": _polynomials(False, 3)}
    loops = strategies.stable_loops(discrete=False, max_order=2)
    return {"ordinary": loops | strategies.plants(discrete=False, max_order=2)}


def _polynomials(discrete: bool | None, most: int) -> SearchStrategy[Any]:
    stable = strategies.stable_polynomials(discrete=discrete, max_degree=most)
    return stable | strategies.unstable_polynomials(discrete=discrete, max_degree=most)


def _families(examination: Examination) -> Families:
    check, discrete = examination.check, None if examination.takes_dt else False
    if check == "slope_bound":
        return {"ordinary": strategies.plants(discrete=True, max_order=3, unstable_poles=0)}
    if check == "instability_radius":
        # That a stable plant's radius is 0 is a convention, and no finding.
        unstable = partial(strategies.plants, discrete=discrete, max_order=3)
        return {"ordinary": one_of([unstable(unstable_poles=count) for count in (1, 2, 3)])}
    if check == "stability_radius":
        return {"ordinary": strategies.stable_polynomials(discrete=discrete)}
    families: Families = {
        "borderline": hard.borderline_plants(discrete=discrete),
        "lightly damped": hard.lightly_damped_plants(discrete=discrete),
        **({"fast-sampled": hard.fast_sampled_plants()} if discrete is None else {}),
        "nearly cancelling": hard.nearly_cancelling_plants(discrete=discrete),
        "widely scaled": hard.widely_scaled_plants(discrete=discrete),
        "nearly tied": hard.nearly_tied_plants(discrete=discrete),
    }
    if check == "stability":
        poles = {name: family.map(as_polynomial) for name, family in families.items()}
        barely = strategies.barely_unstable_polynomials(discrete=discrete)
        return {"ordinary": _polynomials(discrete, 6), "barely unstable": barely, **poles}
    ordinary = strategies.plants if check == "norm" else strategies.stable_loops
    return {"ordinary": ordinary(discrete=discrete), **families}
