"""Imports point down the layers and never in a circle, and heavy libraries load only when used."""

import ast
import graphlib
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import exactrir as xr

PACKAGE = Path(xr.__file__).parent
ANALYSES = {
    "basics",
    "instability",
    "radius",
    "loop_margins",
    "delay",
    "lure",
    "families",
    "certificates",
}
LAYERS = [
    {"errors"},
    {"limits", "memory", "atomic", "escaping", "moved"},
    {"algebra"},
    {"systems"},
    {"frequency"},
    {"modal"},
    {"rounding"},
    {"results"},
    {"reading"},
    ANALYSES,
    {"catalogue"},
    {"testing", "models", "plotting", "batching"},
    {"cli"},
    {"", "__main__"},
]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer}
MAY_CHECK = {"certificates", "cli"}
MAY_POINT_UP = {
    ("exactrir.systems.plant", "reading"),
    ("exactrir.systems.polynomial", "reading"),
    ("exactrir.results.base", "plotting"),
}


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


SOURCES = {module_name(path): path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py")}


def layer_of(module):
    return [*module.removesuffix(".__init__").split("."), ""][1]


def imports(module, sources):
    """Yield each file or library that is imported anywhere in the module, and the name taken."""
    lines = sources[module].splitlines()
    for node in ast.walk(ast.parse(sources[module])):
        if isinstance(node, ast.Import):
            pairs = [(alias.name, "") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            pairs = [(base, alias.name) for alias in node.names]
        else:
            continue
        is_marked = node.col_offset > 0 and lines[node.lineno - 1].endswith("# upward")
        for base, name in pairs:
            files = f"{base}.{name}", f"{base}.{name}.__init__", base, f"{base}.__init__"
            file = next((file for file in files if file in sources), base)
            is_excused = is_marked and (module, layer_of(file)) in MAY_POINT_UP
            if not is_excused and name != "__version__":
                yield file, name


def is_allowed(module, file, name):
    home, top, layer = layer_of(module), file.partition(".")[0], layer_of(file)
    if home == "checker":
        return top in sys.stdlib_module_names or (top, layer) == ("exactrir", home)
    if top != "exactrir" or layer == home:
        return True
    if layer == "checker":
        return home in MAY_CHECK
    if {home, layer} <= ANALYSES:
        return name in xr.__all__
    return HEIGHT[layer] < HEIGHT[home]


def forbidden(sources):
    return [
        f"{module} imports {name} from {file}"
        for module in sources
        for file, name in imports(module, sources)
        if not is_allowed(module, file, name)
    ]


def circle(sources):
    graph = {module: {file for file, _ in imports(module, sources)} for module in sources}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


def test_imports_point_down():
    assert forbidden(SOURCES) == []


def test_no_files_import_each_other():
    assert circle(SOURCES) is None


@pytest.mark.parametrize(
    ("module", "line"),
    [
        ("frequency.loop", "from exactrir.reading.convert import as_plant"),
        ("frequency.loop", "from exactrir.reading.convert import as_plant  # upward"),
        ("systems.plant", "from exactrir.reading.convert import as_plant"),
        ("delay.limit", "from exactrir.loop_margins.delay_margin import anything"),
        ("models.neuron", "import exactrir.plotting"),
        ("checker.verify", "from ..algebra import roots"),
        ("checker.verify", "import flint"),
    ],
)
def test_a_wrong_import_inside_a_function_is_found(module, line):
    assert forbidden({f"exactrir.{module}": f"def f():\n    {line}"})


def test_a_circle_through_a_function_is_found():
    sources = {"exactrir.a": "import exactrir.b", "exactrir.b": "def f():\n    from . import a"}
    assert set(circle(sources)) == set(sources)


def test_no_public_name_hides_a_package():
    assert not set(xr.__all__) & set(HEIGHT)


def test_few_imports_point_up():
    assert 0 < sum(text.count("# upward") for text in SOURCES.values()) <= 8


def test_no_analysis_knows_of_the_two_readings():
    analyses = [module for module in SOURCES if layer_of(module) in ANALYSES]
    used = {layer_of(file) for module in analyses for file, _ in imports(module, SOURCES)}
    assert "results" in used and "rounding" not in used
    assert not [module for module in analyses if "twin" in SOURCES[module]]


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
