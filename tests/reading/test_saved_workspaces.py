"""Files that Octave wrote, MATLAB's version 7.3, and saved tf, ss and zpk objects.

MATLAB's objects are written by mat-io, in the layout of their class definitions.
"""

import contextlib
import gzip
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import exactrir as xr
from exactrir import Plant, Polynomial
from tests.support.cli import run

OCTAVE = Path(__file__).parents[1] / "fixtures" / "octave"
WORKSPACE = OCTAVE / "workspace.txt"
P = Plant.parse
G = P("0.1z/(z - 0.9)^2", dt="0.01")
pytestmark = pytest.mark.filterwarnings("error::exactrir.InputWarning")


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("var", "plant"),
    [
        (None, G),
        ("diagonal", P("3(s + 1)/((s + 1)(s + 2))")),
        ("permuted", P("s/(s^3 - 1)")),
        ("whole", P("1/(s^2 + 3s + 2)")),
        ("rooted", P("2/(s^2 + 2s + 5)")),
    ],
)
def test_octaves_text(var, plant):
    assert xr.as_plant(WORKSPACE, var=var) == plant


@pytest.mark.parametrize(
    ("var", "entries"), [("r", [0, 0.1, 0.2, 0.3]), ("down", [3, 2, 1]), ("ints", [1, -2, 3])]
)
def test_octaves_lists(var, entries):
    assert xr.as_polynomial(WORKSPACE, var=var) == Polynomial(entries, "0.01")


def test_octaves_text_from_windows_with_no_header_or_appended_to():
    data = WORKSPACE.read_bytes()
    for changed in (data.replace(b"\n", b"\r\n"), data.partition(b"\n")[2], data + data):
        Path("g.mat").write_bytes(changed)
        assert xr.as_plant("g.mat") == G


def test_octaves_text_cut_inside_a_variable_gives_no_other_system():
    head = "# Created by Octave\n# name: num\n# type: scalar\n2\n\n\n"
    text = head + "# name: den\n# type: matrix\n# rows: 1\n# columns: 3\n 1 3 25\n\n\n"
    readings = set()
    for end in range(len(text)):
        Path("g.txt").write_text(text[:end])
        with contextlib.suppress(xr.InputError):
            readings.add(xr.as_plant("g.txt"))
    assert readings == {Plant(2, [1, 3, 25])}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("range\n# base, limit, increment\n1 1e15 1\n", "limit on size"),
        ("sparse matrix\n# nnz: 0\n# rows: 999999\n# columns: 999999\n", "limit on size"),
        ("cell\n# rows: 999999999\n# columns: 999999999\n", "damaged"),
        ("cell\n# rows: 1\n# columns: 1\n# name: x\n# type: " * 200 + "scalar\n1\n", "nesting"),
        ("octave_java\n", "type 'octave_java'"),
    ],
    ids=range(5),
)
def test_octaves_text_keeps_the_limits(text, cause):
    Path("g.txt").write_text(f"# name: coefficients\n# type: {text}")
    with pytest.raises(xr.InputError, match=cause):
        xr.as_polynomial("g.txt")


def test_gzip_keeps_the_limit():
    Path("g.gz").write_bytes(gzip.compress(bytes(2**26 + 1), 1))
    assert "unpacked, the file is past the limit" in run("norm", "g.gz").err


@pytest.mark.parametrize(("name", "option"), [("binary.mat", "-binary"), ("hdf5.mat", "-hdf5")])
def test_octaves_other_formats_are_named(name, option):
    with pytest.raises(xr.InputError, match=f"Octave's {option} format.*-text or -v7"):
        Plant.load(OCTAVE / name)


@pytest.mark.parametrize("name", ["objects.gz", "objects.mat"])
def test_octaves_objects(name):
    path = OCTAVE / name
    assert xr.as_plant(path, var="G") == G
    assert xr.as_plant(path, var="F") == P("(z^2 + 2z)/(z^2 + 3z + 4)", dt="0.1")
    assert xr.as_plant(path, var="K", dt=2) == Plant(3, 1, 2)
    assert xr.as_plant(path, var="data.Z") == P("4(s + 1)/((s + 2)(s + 3))")
    assert xr.as_plant(path, var="S", input="w") == P("3(s + 1)/((s + 1)(s + 2))")
    assert xr.as_plant(path, var="M", input=0, output=1) == P("3/(s + 3)")
    for var, cause in (("X", "descriptor"), (None, "each hold a system")):
        with pytest.raises(xr.InputError, match=cause):
            xr.as_plant(path, var=var)


@pytest.fixture(params=["v7", "v7.3"])
def save(request):
    matio = pytest.importorskip("matio")

    def saved(**variables):
        matio.save_to_mat("g.mat", variables, version=request.param, oned_as="row")
        return "g.mat"

    return saved


def cell(*rows):
    cells = np.empty((len(rows), len(rows[0])), object)
    for place in np.ndindex(cells.shape):
        cells[place] = np.atleast_2d(rows[place[0]][place[1]]) * 1.0
    return cells


def model(kind, numbers, time=0.0, delays=None, **properties):
    from matio.utils import MatlabOpaque

    last = {"Internal": np.zeros((0, 1))} if kind == "ss" else {"IO": 0.0}
    data = {**numbers, "Ts": time, "Delay": {"Input": 0.0, "Output": 0.0, **last, **(delays or {})}}
    inner = MatlabOpaque(data, f"ltipack.{kind}data")
    return MatlabOpaque({"Data_": inner, "TimeUnit_": np.zeros((0, 0)), **properties}, kind)


TF = {"num": cell([[0, 2]]), "den": cell([[1, 3]])}
ZPK = {"z": cell([np.zeros((0, 1))]), "p": cell([[[-1 + 2j], [-1 - 2j]]]), "k": 2.0}
SS = {"a": -3.0, "b": 1.0, "c": 2.0, "d": 0.0, "e": np.zeros((0, 0))}


def test_a_version_7_3_file_from_matlab():
    pytest.importorskip("matio")
    path = Path(scipy.io.__file__).parent / "matlab/tests/data/testhdf5_7.4_GLNX86.mat"
    if not path.exists():
        pytest.skip("this SciPy comes without its test data")
    assert xr.as_polynomial(path, var="testdouble") == Polynomial(np.arange(9) * np.pi / 4)


def test_matlabs_objects(save):
    several = {"num": cell([1, 2], [3, 4]), "den": cell([[1, 1], [1, 2]], [[1, 3], [1, 4]])}
    delays = {"Input": np.c_[[1.0, 2]], "Output": np.c_[[10.0, 20]]}
    name = save(
        F=model("tf", TF, 0.1, {"IO": 2.0}, Variable_="z^-1"),
        M=model("tf", several, 0.0, delays | {"IO": np.array([[100.0, 200], [300, 400]])}),
        data={"Z": model("zpk", ZPK)},
        S=model("ss", SS, 0.0, {"Input": 0.5}),
        Ts=7.0,
    )
    assert xr.as_plant(name, var="F") == P("2/(z^2 (z + 3))", dt="0.1")
    assert xr.as_plant(name, var="M", input=0, output=1) == Plant(3, [1, 3], delay=321)
    assert xr.as_plant(name, var="data.Z") == P("2/(s^2 + 2s + 5)")
    assert xr.as_plant(name, var="S") == Plant(2, [1, 3], delay="0.5")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("ss", SS, 0.0, {"Internal": 1.0}), "InternalDelay"),
        (("ss", SS | {"Offsets": {"dx": 1.0}}), "'Offsets' is not known"),
        (("tf", {"Numerator": 1.0}), "layout that is not known.*tfdata"),
        (("pid", {}), "class 'pid'"),
    ],
    ids=range(4),
)
def test_objects_that_are_refused(save, arguments, cause):
    with pytest.raises(xr.InputError, match=cause):
        xr.as_plant(save(sys=model(*arguments)))


def test_what_stands_beside_an_object_or_changes_its_unit_warns(save):
    with pytest.warns(xr.InputWarning, match="TimeUnit is 'minutes'"):
        assert xr.as_plant(save(P=model("tf", TF, TimeUnit_="minutes"))) == P("2/(s + 3)")
    with pytest.warns(xr.InputWarning, match=r"objects \(G\) are passed over"):
        assert xr.as_plant(save(G=model("tf", TF), num=1.0, den=np.ones(2))) == P("1/(s + 1)")


def test_the_extra_is_named_where_it_is_missing(save, tmp_path, monkeypatch):
    name = save(G=model("tf", TF))
    (tmp_path / "matio.py").write_text("raise ImportError")
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    with pytest.raises(xr.InputError, match=r"exactrir\[mat\]"):
        xr.as_plant(name)


def test_a_version_7_3_file_takes_no_numbers_from_another_file():
    matio, h5py = pytest.importorskip("matio"), pytest.importorskip("h5py")
    matio.save_to_mat("g.mat", {"num": 1.0, "den": np.ones(2), "t": np.zeros(10**6)})
    assert xr.as_plant("g.mat") == P("1/(s + 1)")
    np.ones(1).tofile("other")
    with h5py.File("g.mat", "a") as file:
        time = file.create_dataset("Ts", (1, 1), float, external=[("other", 0, 8)])
        time.attrs["MATLAB_class"] = np.bytes_("double")
    with pytest.raises(xr.InputError, match="damaged"):
        xr.as_plant("g.mat")
