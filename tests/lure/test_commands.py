"""The commands, and the saved certificate of each kind."""

import json
import re
import shlex
from pathlib import Path

import pytest

import exactrir as xr
from tests.lure.oracles import G1
from tests.support.cli import run

FIXTURES = Path(__file__).parent.parent / "fixtures" / "format-1"
COMMANDS = {
    "phase-limit": ["phase-limit", "2/7"],
    "phase-interval": ["phase-limit", "1/4", "--to", "1/3", "--odd"],
    "phase-approach": ["phase-limit", "1/pi", "--within", "1e-6"],
    "zames-falb": ["zames-falb", G1, "--odd", "--gap", "1e-3"],
    "multiplier-existence": ["zames-falb", G1, "--slope", "13.1"],
    "multiplier-validity": ["zames-falb", G1, "--slope", "5", "--multiplier", '{"1": 0.9}'],
    "kalman": ["kalman", G1, "--slope", "13.1"],
    "continuous-duality": [
        *("continuous-duality", "s^2/(s^2 + 0.5s + 1)^2", "--slope", "50"),
        *("--frequencies", "1/2,3/2", "--weights", "3375,289"),
    ],
}


@pytest.mark.parametrize("kind", COMMANDS)
def test_fresh_and_saved_certificates_are_valid(kind):
    status, out, err = run(*COMMANDS[kind], "--json")
    assert (status, err) == (0, "")
    for text in (out, (FIXTURES / f"{kind}.json").read_text()):
        assert json.loads(text)["kind"] == kind and xr.check(text)


@pytest.mark.parametrize("command", ["phase-limit", "zames-falb", "kalman", "continuous-duality"])
def test_examples_in_the_help_run(command):
    examples = re.findall(r"^ {4}exactrir (.*)", run(command, "--help").out, re.M)
    assert examples and all(run(*shlex.split(line)).status == 0 for line in examples)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["phase-limit", "-1/2"], "between 0 and 1"),
        (["phase-limit", "1/2", "--to", "1", "--within", "0.1"], "one of them"),
        (["zames-falb", "-1/(s + 1)"], "continuous"),
        (["zames-falb", G1, "--multiplier", "{}"], "needs --slope"),
        (["zames-falb", G1, "--slope", "1", "--gap", "0.1"], "--gap"),
        (["kalman", G1], "--slope"),
    ],
)
def test_bad_input_exits_with_its_cause(arguments, cause):
    status, out, err = run(*arguments)
    assert (status, out) == (2, "") and cause in err
