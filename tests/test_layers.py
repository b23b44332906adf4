"""Imports point down the layers, never up or sideways, and heavy libraries load only when used."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import exactrir as xr

PACKAGE = Path(xr.__file__).parent
LAYERS = [
    {"errors"},
    {"limits", "atomic"},
    {"algebra"},
    {"systems"},
    {"instability", "radius", "delay", "lure", "certificates"},
    {"testing", "models", "plotting", "batching"},
    {"cli"},
    {"__init__", "__main__"},
]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer}
MAY_CHECK = {"certificates", "cli"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_down():
    wrong = []
    for path in PACKAGE.rglob("*.py"):
        home = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for name in imports(path):
            top, layer, *_ = [*name.split("."), "__init__"]
            if home == "checker":
                allowed = top in sys.stdlib_module_names
            elif top != "exactrir" or layer in (home, "__version__"):
                allowed = True
            elif layer == "checker":
                allowed = home in MAY_CHECK
            else:
                allowed = HEIGHT.get(layer, len(LAYERS)) < HEIGHT[home]
            wrong += [] if allowed else [f"{path.relative_to(PACKAGE)} imports {name}"]
    assert wrong == []


def test_the_main_job_loads_no_heavy_library():
    code = (
        "import sys; from exactrir.cli.main import main; main(['rir', '1/(s^2 - s + 1)']);"
        "print(sorted({'numpy', 'scipy', 'sympy', 'rich', 'hypothesis'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert done.stdout.splitlines()[-1] == b"[]"


@pytest.mark.parametrize("name", xr.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(xr, name).__doc__
    assert f" {name} as {name}" in (PACKAGE / "__init__.pyi").read_text()
