import pickle
from importlib import import_module

import pytest

from tests.test_layers import SOURCES, imports

PACKAGES = ["criteria", "flat", "flat_search", "perturbations"]


def package_of(module):
    return module.removeprefix("exactrir.instability.").partition(".")[0]


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_imports_none_that_follows_it(package):
    modules = [m for m in SOURCES if m.startswith(f"exactrir.instability.{package}.")]
    used = {package_of(file) for module in modules for file, _ in imports(module, SOURCES)}
    assert package in used
    assert not used & {*PACKAGES[PACKAGES.index(package) + 1 :]}


def test_what_proves_reaches_no_search():
    proving = {"criteria", "flat", "witness", "tolerance"}
    pending = {module for module in SOURCES if package_of(module) in proving}
    reached = set()
    while pending:
        reached.add(module := pending.pop())
        files = {file for file, _ in imports(module, SOURCES)}
        pending |= {file for file in files if file.startswith("exactrir.instability.")} - reached
    assert {package_of(module) for module in reached} == proving | {"bounds", "verdicts"}


@pytest.mark.parametrize(
    ("released", "name", "home"),
    [
        ("all_pass", "OptimalAllPass", "criteria.all_pass"),
        ("change_rates", "ChangeRates", "criteria.change_rates"),
        ("classification", "LoopClass", "criteria.classification"),
        ("real_axis", "RealAxisBound", "criteria.real_axis"),
        ("placement", "Candidate", "witness"),
        ("flat.findings", "Sketch", "flat.findings"),
    ],
)
def test_a_released_pickle_finds_its_class(released, name, home):
    found = pickle.loads(f"cexactrir.instability.{released}\n{name}\n.".encode())
    assert found is getattr(import_module(f"exactrir.instability.{home}"), name)
