import ast
import copy
import json
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import mpmath
from hypothesis import given, settings
from hypothesis import strategies as st

import exactrir as xr
from exactrir import checker
from exactrir.checker.core.interval import Interval, pi
from exactrir.checker.verify import KINDS
from tests.support.cli import run

FOLDER = Path(checker.__file__).parent
FIXTURES = sorted((Path(__file__).parent.parent / "fixtures").glob("format-*/*.json"))
SAVED = {path.stem: json.loads(path.read_text()) for path in FIXTURES}

scalars = st.sampled_from(
    [None, True, 0, -1, 10**30, 1.5, "", "0", "1", "-1", "1/0", "inf", "-inf"]
)
values = st.recursive(
    scalars | st.fractions(-9, 9).map(str) | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["lo", "hi", "num", "den", "cuts", "kind"]), inner)
    ),
    max_leaves=6,
)


def test_saved_certificates_of_every_kind_pass_a_lone_copy_of_the_checker(tmp_path):
    assert {saved["kind"] for saved in SAVED.values()} == set(KINDS)
    shutil.copytree(FOLDER, tmp_path / "checker")
    (tmp_path / "false.json").write_text(json.dumps({**SAVED["stability"], "stable": True}))
    (tmp_path / "later.json").write_text(json.dumps({**SAVED["stability"], "format": 3}))
    for files, status, words in [
        (FIXTURES, 0, "the verdict is exact"),
        (["false.json"], 1, "stable is wrong"),
        (["later.json"], 2, "unknown version"),
    ]:
        # Without site packages, neither the engine nor FLINT can be imported.
        command = [sys.executable, "-S", "-E", "-m", "checker", *files]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == status
        assert words in done.stdout + done.stderr


def test_the_checker_names_no_float():
    paths = list(FOLDER.rglob("*.py"))
    assert {FOLDER / "verify.py", FOLDER / "core" / "polynomial.py"} <= set(paths)
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            assert not isinstance(getattr(node, "value", None), float | complex), path
            assert getattr(node, "id", None) not in ("float", "complex"), path
            if isinstance(node, ast.ImportFrom) and node.module == "math":
                exact = {"ceil", "floor", "gcd", "isqrt", "lcm", "comb", "prod", "factorial"}
                assert {alias.name for alias in node.names} <= exact, path


def test_no_float_arises_while_checking():
    """A quotient of two integers would be one, though the source never says so."""
    seen = set()

    def watch(frame, event, value):
        if event == "return" and frame.f_code.co_filename.startswith(str(FOLDER)):
            held = [value, *frame.f_locals.values()]
            seen.update(frame.f_code.co_name for item in held if isinstance(item, float))

    sys.setprofile(watch)
    try:
        assert all(xr.check(saved) for saved in SAVED.values())
    finally:
        sys.setprofile(None)
    assert seen == set()


@settings(max_examples=settings().max_examples * 10)
@given(st.sampled_from(sorted(SAVED)), st.data(), values)
def test_any_json_anywhere_gives_an_outcome(name, data, replacement):
    holder = whole = [copy.deepcopy(SAVED[name])]
    key = 0
    while isinstance(holder[key], dict | list) and holder[key] and data.draw(st.integers(0, 9)):
        holder = holder[key]
        key = data.draw(
            st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder)))
        )
    holder[key] = replacement
    status, out, err = run("check", "-", stdin=json.dumps(whole[0]).encode())
    assert ("valid", "invalid", "malformed")[status] in out + err


def test_endless_work_is_refused(monkeypatch):
    monkeypatch.setattr("exactrir.checker.verify.BUDGET", 10**8)
    big = [str(7**1000 + k) for k in range(1900)]
    problem = {"num": ["1"], "den": big, "dt": "1"}
    outcome = xr.check({**SAVED["norm"], "problem": problem})
    assert (outcome.status, "work limit" in outcome.failure) == (2, True)


@given(st.fractions(-50, 50, max_denominator=1000))
@mpmath.workdps(80)
def test_series_enclose_mpmaths_values(x):
    point, exact = Interval.of(x, x, 160), mpmath.mpf(x.numerator) / x.denominator
    cases = [(pi(160), mpmath.pi), (abs(point).sqrt(), mpmath.sqrt(abs(exact)))]
    cases += [(getattr(point, f)(), getattr(mpmath, f)(exact)) for f in ("sin", "cos", "atan")]
    for found, true in cases:
        value, slack = Fraction(mpmath.nstr(true, 78)), Fraction(1, 10**70)
        assert found.lo - slack <= value <= found.hi + slack
        assert found.hi - found.lo < Fraction(1, 10**38)
