"""An audit is fair: it tells a warning or a convention from a silent error, on any system."""

import json
import math
import signal
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import exactrir as xr
from exactrir import testing as kit
from exactrir.testing import adapters, auditing
from exactrir.testing.examination import Examination
from exactrir.testing.time_limit import time_limit

NYQUIST = "0.25/(z - 0.5)"  # Its only crossover is there, with a gain margin of 6.


@pytest.mark.parametrize(
    ("check", "system", "answer", "cause"),
    [
        ("margins", NYQUIST, ([], []), "nyquist"),
        ("gain_margin", NYQUIST, math.inf, "nyquist"),
        ("margins", NYQUIST, ([], [(math.pi, 7)]), "wrong_value"),
        ("margins", NYQUIST, ([(1, 30)], []), "invented_crossover"),
        ("margins", NYQUIST, ([], [(math.pi, 6.01)]), "small_error"),
        ("margins", NYQUIST, ([], [(1, 1e7), (math.pi, 6)]), "remote"),
        ("margins", NYQUIST, ([], [(1, 1e7)]), "remote"),
        ("margins", NYQUIST, ([], [(1, 1e5), (math.pi, 6)]), "invented_crossover"),
        ("gain_margin", "0.5/z^2", math.inf, "missed_crossover"),
        ("gain_margin", "1/(s + 1)^3", math.inf, "missed_crossover"),
        ("norm", "1/(s + 1)", 1.001, "small_error"),
        ("norm", "1/(s + 1)", 0, "zero"),
        ("norm", "1/(s + 1)", 2, "wrong_value"),
        ("norm", "1/(s + 1)", None, "crash"),
    ],
)
def test_causes(check, system, answer, cause):
    with pytest.raises(kit.Disagreement) as caught:
        getattr(kit, f"check_{check}")(lambda g: answer, system)
    assert caught.value.finding.cause == cause


def test_warned_answers_are_counted_apart_from_silent_ones():
    def norm(plant):
        warnings.warn("this name is old", DeprecationWarning, stacklevel=1)
        if plant.dt:
            warnings.warn("unreliable", stacklevel=1)
        return -1

    report = kit.audit(norm, examples=3)
    for tally in report.summary:
        assert tally.wrong == tally.wrong_continuous == tally.continuous
        assert tally.apart("warned") == tally.tried - tally.continuous
        assert tally.faults == {"wrong_value": tally.tried}
    seen = {(bool(f.input.dt), f.cause, f.warnings) for f in report.findings}
    assert seen == {(True, "warned", ("UserWarning: unreliable",)), (False, "wrong_value", ())}
    wrong, tried = (sum(getattr(t, key) for t in report.summary) for key in ("wrong", "tried"))
    text = str(report)
    assert f"{wrong} of {tried} answers wrong with no warning, {tried - wrong} with one" in text
    assert text.count("For example") == 2 and f"warned ({tried - wrong} of norm)" in text
    document = json.loads(json.dumps(report.to_json()))
    assert sum(tally["wrong"] for tally in document["summary"]) == wrong
    assert {finding["cause"] for finding in document["findings"]} == {"warned", "wrong_value"}


def test_python_controls_omission_of_the_nyquist_frequency_is_a_convention():
    """If this fails because python-control now lists that crossover, correct docs/testing.md."""
    finding = Examination("margins", adapters.control_stability_margins).run(NYQUIST)
    assert (finding.fault, finding.cause) == ("missed_crossover", "nyquist")


def test_an_audit_passes_the_sample_time_as_a_keyword():
    def norm(num, den, *, dt):
        return xr.peak_gain(xr.Plant(num, den, dt, floats="binary"))

    assert "no findings in" in str(kit.audit(norm, examples=2))


@pytest.mark.parametrize(
    ("check", "system", "answer", "opinion"),
    [
        ("norm", "1/(z + 0.75)", 1, f"the gain at ω = {math.pi} is 4"),
        ("norm", "1/s", 1, None),
        ("norm", "s/(s + 1)", 2, None),
        ("margins", "3/(s + 4)", ([(3, 90)], []), "the gain at ω = 3.0 is 0.6, not 1"),
        ("margins", "5/(s + 4)", ([(3, 0)], []), None),
        ("margins", "1/s", ([(0, 0), (math.nan, 0)], []), None),
    ],
)
def test_mpmath_confirms_what_one_evaluation_can(check, system, answer, opinion):
    assert Examination(check, lambda g: answer).run(system, confirm=True).second_opinion == opinion


def endless_norm(plant):
    while True:
        pass


@pytest.mark.parametrize("where", ["here", "windows", "thread"])
def test_an_audit_outlasts_a_hang(where, monkeypatch):
    monkeypatch.setattr(auditing, "SECONDS_PER_CALL", 0.01)
    if where == "windows":
        monkeypatch.delattr(signal, "setitimer", raising=False)
    if where == "thread":
        with ThreadPoolExecutor(1) as pool:
            report = pool.submit(kit.audit, endless_norm, examples=5).result()
    else:
        report = kit.audit(endless_norm, examples=5)
    assert "no answer within" in report.findings[0].got
    assert sum(tally.tried for tally in report.summary) >= 3
    assert all(tally.apart("crashed") == tally.tried for tally in report.summary)


def test_a_time_limit_never_strikes_after_its_block(monkeypatch):
    monkeypatch.delattr(signal, "setitimer", raising=False)
    before = set(threading.enumerate())
    with time_limit(1000):
        (watcher,) = set(threading.enumerate()) - before
    watcher.join()  # It wakes now, and would raise here.
    assert set(threading.enumerate()) <= before


def test_a_library_that_cannot_be_loaded_is_not_blamed_for_crashes(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.signal", None)
    with pytest.raises(xr.InputError, match="cannot load scipy"):
        kit.audit("scipy", examples=1)
