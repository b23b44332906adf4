"""The guard itself: no frozen file changes without a reason, and a changed answer is seen."""

import hashlib
import math
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.released.answers import differences

HERE = Path(__file__).parent
ITSELF = Path(__file__).name


def test_each_frozen_file_has_its_checksum_and_a_reason():
    latest, reasons = {}, set()
    for line in (HERE / "checksums.txt").read_text(encoding="utf-8").splitlines():
        checksum, name, reason = line.split(maxsplit=2)
        assert (name, reason) not in reasons, f"give a new reason for {name}"
        reasons.add((name, reason))
        latest[name] = checksum
    found = {
        path.relative_to(HERE).as_posix(): hashlib.sha256(
            path.read_bytes().replace(b"\r\n", b"\n")
        ).hexdigest()
        for path in HERE.rglob("*")
        if path.suffix in (".py", ".jsonl") and path.name != ITSELF
    }
    assert found == latest, "a frozen file was changed; see tests/released/README.md"


NARROW = {"lo": "1", "hi": "1.000000000000001"}


@pytest.mark.parametrize(
    ("held", "same", "other"),
    [
        ({"stable": True}, {"stable": True, "new": 1}, {"stable": 1}),
        ({"dt": None}, SimpleNamespace(dt=None), SimpleNamespace()),
        ({"witness": "*"}, {"witness": [1]}, {"witness": None}),
        (["1/2", "3"], (Fraction(1, 2), Fraction(3)), (Fraction(1, 2),)),
        (["1/2"], ["1/2"], ["1/3"]),
        (0.1, 0.1 + 1e-16, 0.1001),
        ({"lo": "2", "hi": "2"}, SimpleNamespace(lo=2, hi=2), {"lo": "2", "hi": "2.1"}),
        ({"lo": "2", "hi": "inf"}, SimpleNamespace(lo=3, hi=math.inf), {"lo": "0", "hi": "1"}),
        (NARROW, {"lo": "1", "hi": "1"}, {"lo": "1", "hi": "1.001"}),
        (NARROW, NARROW, 1.0),
    ],
)
def test_a_changed_answer_is_seen(held, same, other):
    assert not list(differences(held, same))
    assert list(differences(held, other))
