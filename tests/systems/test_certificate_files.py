"""Certificates as people save them."""

import json
import re

import pytest

import exactrir as xr
from exactrir.checker import Status, files
from tests.support.cli import run

CERTIFICATE = xr.peak_gain("1/(s^2 + s + 1)").certificate()
LINE = json.dumps(CERTIFICATE)
FALSE_LINE = json.dumps({**CERTIFICATE, "norm": {"lo": "1", "hi": "1"}})
ERROR_LINE = '{"line": 2, "error": "the denominator is zero"}'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("indent", [None, 1])
def test_encodings_blank_lines_and_case(encoding, indent):
    text = re.sub(r'"\w+":', lambda key: key[0].title(), json.dumps(CERTIFICATE, indent=indent))
    data = f"\n{text}\n\n".replace("\n", "\r\n").encode(encoding)
    assert xr.check(data) == xr.check(CERTIFICATE)
    assert run("check", "-", stdin=data) == run("check", "-", stdin=LINE.encode())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"norm":', '"Norm": {"lo": "9", "hi": "9"}, "norm":', "repeats a key in another case"),
        ('"lo":', '"LO": "9", "lo":', "norm repeats a key in another case"),
        ('"norm":', '"norm": null, "norm":', "repeats a key"),
        ('"norm":', '"norm ": null, "norm":', "unknown field"),
        ('"norm":', '"n\\u043erm": null, "norm":', "unknown field"),
        ('"kind":', '"\\u212aind":', "kind is missing"),
        ('"norm":', '" norm":', "spaces around it"),
        ('["1"]', "[1]", "problem.num[0] must be a string"),
        ('["1"]', "[1.0]", "must be written as a string"),
        ('["1"]', f"[{'1' * 5000}]", "must be written as a string"),
        ('"format": 1', '"format": "1"', "no quotes"),
        (LINE, " \n", "empty"),
    ],
    ids=lambda text: text[:12],
)
def test_what_could_mislead_is_malformed(old, new, cause):
    outcome = xr.check(LINE.replace(old, new, 1).encode())
    assert outcome.status is Status.MALFORMED and cause in outcome.failure


@pytest.mark.parametrize(
    ("lines", "status"),
    [
        ([LINE, "", ERROR_LINE, LINE], 0),
        ([LINE, FALSE_LINE, LINE], 1),
        ([LINE, LINE[:-9]], 2),
        ([LINE[:-9], LINE], 2),
        ([ERROR_LINE], 2),
        ([ERROR_LINE, ERROR_LINE], 2),
        ([LINE, ERROR_LINE[:-1] + ", " + FALSE_LINE[1:]], 1),
        ([LINE, f"{LINE}\r{FALSE_LINE}"], 1),
    ],
)
def test_every_line_of_a_batch_counts(lines, status):
    data = "\n".join(lines).encode()
    assert run("check", "-", stdin=data).status == xr.check(data).status.value == status


def test_a_failure_names_its_line():
    assert xr.check(f"{LINE}\n\n{FALSE_LINE}").failure.startswith("line 3: ")


def test_a_certificate_past_the_limit_is_not_cut_to_a_valid_one():
    outcome = xr.check(LINE + " " * 65 * 2**20 + FALSE_LINE)
    assert outcome.status is Status.MALFORMED and "64 MB" in outcome.failure


def test_a_batch_may_be_longer_than_one_certificate_may(monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 2 * len(LINE))
    assert xr.check(f"{LINE}\n" * 9).verified == ("valid certificates: 9",)
    assert xr.check(f"{LINE}\n" * 9 + FALSE_LINE).failure.startswith("line 10: ")


def test_a_missing_file(tmp_path):
    assert "No such file" in xr.check(tmp_path / "missing.json").failure
