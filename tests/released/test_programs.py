"""Programs written against each release give the answers that it gave."""

import json
from pathlib import Path

import pytest

import exactrir as xr
from tests.released.answers import differences, value_of

pytestmark = pytest.mark.filterwarnings("ignore")


def entries(name):
    return [
        pytest.param(json.loads(line), id=f"{path.parent.name}-{path.stem}-{number}")
        for path in sorted(Path(__file__).parent.glob(f"*/{name}.jsonl"))
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
    ]


@pytest.mark.parametrize("entry", entries("texts"))
def test_text(entry):
    for reader, held in entry["gives"].items():
        got = getattr(xr, reader)(entry["text"], **entry.get("options", {}))
        assert not list(differences(held, got, reader)), entry["text"]


@pytest.mark.parametrize("entry", entries("inputs") + entries("calls") + entries("commands"))
def test_program(entry, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not list(differences(entry["gives"], value_of(entry["run"]))), entry["run"]
