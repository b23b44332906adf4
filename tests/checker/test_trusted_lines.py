"""docs/trust.md says how many lines each kind rests on, and a check loads no others."""

import ast
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from exactrir import checker
from exactrir.checker.verify import KINDS

FOLDER = Path(checker.__file__).parent
TESTS = Path(__file__).parent.parent
ROUNDING = 100


def imported(path, optional):
    """An import inside a function is `optional`: only some certificates reach it."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    yield path.with_name("__init__.py")
    for node in ast.walk(tree) if optional else tree.body:
        if isinstance(node, ast.ImportFrom) and node.level:
            yield path.parents[node.level - 1] / (node.module.replace(".", "/") + ".py")


def trusted(kind, optional):
    module = FOLDER / KINDS[kind][0] / (kind.replace("-", "_") + ".py")
    found, pending = set(), [FOLDER / "__main__.py", module]
    while pending:
        if (path := pending.pop()) not in found:
            found.add(path)
            pending += imported(path, optional)
    return found


def lines(paths):
    return sum(len(path.read_text(encoding="utf-8").splitlines()) for path in paths)


@pytest.mark.parametrize("kind", KINDS)
def test_the_table_counts_the_lines_that_a_kind_imports(kind):
    page = (TESTS.parent / "docs" / "trust.md").read_text(encoding="utf-8")
    row = re.search(rf"^\| `{kind}` \| `(\w+)/` \| ([\d,]+) \| ([\d,]*).*\|$", page, re.MULTILINE)
    assert row[1] == KINDS[kind][0]
    for stated, optional in (row[2], False), (row[3] or row[2], True):
        assert abs(int(stated.replace(",", "")) - lines(trusted(kind, optional))) <= ROUNDING


LOADED = """
import importlib, json, sys
for name in sys.argv[1:]:
    for module in [m for m in sys.modules if m.startswith("checker")]:
        del sys.modules[module]
    importlib.import_module("checker.__main__")
    assert sys.modules["checker"].check_text(open(name, "rb").read())
    print(json.dumps([m.__file__ for n, m in sys.modules.items() if n.startswith("checker")]))
"""


def test_a_check_loads_just_those_files():
    saved = sorted((TESTS / "fixtures").glob("format-*/*.json"))
    code = f"import sys; sys.path.append({str(FOLDER.parent)!r})" + LOADED
    done = subprocess.run([sys.executable, "-S", "-E", "-c", code, *saved], capture_output=True)
    assert done.returncode == 0, done.stderr
    larger = set()
    for path, line in zip(saved, done.stdout.splitlines(), strict=True):
        kind, loaded = json.loads(path.read_text())["kind"], set(map(Path, json.loads(line)))
        if loaded != trusted(kind, False):
            assert loaded == trusted(kind, True), path
            larger.add(path.stem)
    assert larger == {
        "stability-delay",
        "margins-delay",
        "range-exact",
        "rir-flat",
        "flat-solutions",
    }
