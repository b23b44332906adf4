import json
import os
import struct
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat, savemat

import exactrir as xr
from exactrir import Plant
from exactrir.atomic import atomic_write, streamed_write
from tests.support.cli import run

FIXTURES = Path(__file__).parents[1] / "fixtures" / "plant-files"
G = Plant(["0.1", 0], [1, "-1.8", "0.81"], "0.01")
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
TEXTS = [
    '\n{"Name": "Kühler",\n "NUM": [0, 0.1, 0],\n\n "den": ["1", "-9/5", 81e-2], "Ts": 0.01}\n\n',
    "% Kühler\n\nTs = 0.01\nG(z) = 0.1z/(z - 0.9)^2\n",
]


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["sampled.json", "sampled.txt", "sampled.m", "sampled.mat"])
def test_saved_files_stay_readable(name):
    assert Plant.load(FIXTURES / name) == G


@pytest.mark.parametrize("name", ["g.json", "g.txt", "g.m", "g.mat"])
def test_saving_is_exact(name):
    g = Plant(["1/3", "-2/3"], [1, "-3/2", -1], "0.25")
    assert g.hidden_modes == 1
    g.save(name)
    assert xr.as_plant(name) == g


def test_a_plant_that_floats_would_round_is_not_saved_as_mat():
    with pytest.raises(xr.InputError, match="round"):
        Plant([1], [1, 10**20 + 1]).save("g.mat")
    assert os.listdir() == []


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("text", TEXTS, ids=["json", "text"])
def test_encodings_and_line_ends(text, encoding):
    for ending in ("\n", "\r\n", "\r"):
        Path("g").write_bytes(text.replace("\n", ending).encode(encoding))
        assert xr.as_plant(Path("g")) == G


def test_a_markdown_fence_and_comments_above_json():
    Path("g").write_text(f"```json\n// exported\n{json.dumps(G.to_json())}\n```\n")
    assert Plant.load("g") == G


def test_json_numbers_keep_every_digit():
    digits = "0." + "123456789" * 600
    assert xr.as_plant(f'{{"num": [{digits}], "den": [1]}}') == Plant(digits)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b'{"num": [1], "den": [1, 2,]}', "comma comes before"),
        (b'{"num": [1],\n"den": [1/3]}', "fraction needs quotes.*line 2"),
        (b"{'num': [1], 'den': [1]}", "double quotes"),
        (b'{"num": [1], "den": [1], "num": [2]}', "given twice"),
        (b'{"num": [NaN], "den": [1]}', "NaN"),
        (b'{"num": ["1,5"], "den": [1]}', "'1,5'"),
        (b'{"num": [1], "den": [1]}\n{"num": [2], "den": [1]}', "batch"),
        (b'{"num": [1], "den": [1', "ends too soon"),
        (b"1/(s\xb2 + 1)", "not valid UTF-8"),
        (b"PK\x03\x04\x14\x00\x00\x00", "damaged"),
        (b"# Created by Octave 9\n# name: num\n1 2", "Octave"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM", "(damaged|needs the extra mat)"),
    ],
)
def test_bad_files_name_the_file_and_the_cause(content, cause):
    Path("g.json").write_bytes(content)
    with pytest.raises(xr.InputError, match=rf"^g\.json: .*{cause}"):
        Plant.load("g.json")


def cell(value):
    wrapped = np.empty((1, 1), dtype=object)
    wrapped[0, 0] = np.array([value])
    return wrapped


MATRICES = {"A": [[0, 1], [-0.81, 1.8]], "B": [[0], [1]], "C": [[0, 0.1]], "D": 0, "Ts": 0.01}
LISTS = {"num": [0.1, 0], "den": [1, -1.8, 0.81], "Ts": 0.01}


@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({**MATRICES, **LISTS, "a": 3, "t": np.zeros(10**6)}, {"do_compression": True}),
        (MATRICES, {"format": "4"}),
        ({"plant": {**LISTS, "num": cell([0.1, 0]), "den": np.float32([1, -1.8, 0.81])}}, {}),
    ],
    ids=["workspace", "version 4", "struct"],
)
def test_mat_files(variables, options):
    savemat("g.mat", variables, **options)
    assert Plant.load("g.mat") == G


def test_what_loadmat_returns_is_a_plant():
    assert xr.as_plant(loadmat(FIXTURES / "sampled.mat")) == G


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"num": [1], "x": 2}, "den is missing.*holds 'num', 'x'"),
        ({**MATRICES, **LISTS, "num": [1]}, "two systems"),
        ({"a": -3, "b": 2, "c": -1, "z": 0.7, "p": 2, "k": 5}, "no system"),
        ({**MATRICES, "E": np.eye(2)}, "descriptor"),
        ({**LISTS, "num": [np.nan]}, "NaN"),
        ({**LISTS, "num": [1j]}, "complex"),
    ],
)
def test_bad_mat_files(variables, cause):
    savemat("g.mat", variables)
    with pytest.raises(xr.InputError, match=cause):
        Plant.load("g.mat")


def test_a_matlab_object_gets_the_way_to_save_its_numbers():
    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)

    def array(matlab_class, *parts):
        return element(14, element(6, struct.pack("<II", matlab_class, 0)) + b"".join(parts))

    handle = array(13, element(5, struct.pack("<ii", 1, 1)), element(1, b""), element(6, bytes(4)))
    opaque = array(17, *(element(1, text) for text in (b"sys", b"MCOS", b"tf")), handle)
    numbers = (FIXTURES / "sampled.mat").read_bytes()
    Path("g.mat").write_bytes(numbers[:128] + opaque)
    with pytest.raises(xr.InputError, match="tfdata"):
        Plant.load("g.mat")
    Path("g.mat").write_bytes(numbers[:128] + opaque + numbers[128:])
    assert Plant.load("g.mat") == G


def test_a_mat_file_that_crashes_scipy_is_only_refused():
    data = bytearray((FIXTURES / "sampled.mat").read_bytes())
    data[data.index(b"num\0") + 4 : data.index(b"num\0") + 6] = b"\xff\xff"  # The numbers' type.
    Path("g.mat").write_bytes(data)
    with pytest.raises(xr.InputError, match="damaged"):
        Plant.load("g.mat")


def test_the_command_line_takes_an_expression_a_file_or_standard_input():
    clean = run("norm", "0.1z/(z - 0.9)^2", "--dt", "0.01", "--json")
    Path("certificate").write_text(clean.out)
    assert clean.status == 0
    assert run("norm", "certificate", "--json") == clean
    assert run("norm", "-", "--json", stdin=TEXTS[1].encode("utf-16")) == clean
    assert json.loads(run("stability", "-s^2-1", "--json").out)["boundary"] == 2


def test_an_option_in_a_plant_file_is_not_passed_over_in_silence():
    Path("p.json").write_text('{"coefficients": [1, 1], "weights": [4]}')
    assert "--weights" in run("radius", "p.json").err


@pytest.mark.parametrize(
    ("argument", "cause"),
    [
        ("plant.json", "plant.json: no such file"),
        ("models/motor", "no such file"),
        (".", "directory"),
        ("-", "standard input: the file is empty"),
        ("2", "both a file and an expression"),
        ("1/(s+a)", "free symbol"),
        ("1/" + "x" * 5000, "free symbol"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_arguments(argument, cause):
    Path("2").write_text("1/s")
    status, out, err = run("norm", argument)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_a_failed_write_leaves_the_old_file():
    Path("old").write_text("old")
    os.chmod("old", 0o640)
    os.symlink("old", "link")
    with pytest.raises(xr.InputError, match="cannot write 'link': full"), atomic_write("link") as f:
        f.write(b"half")
        raise OSError("full")
    assert (sorted(os.listdir()), Path("old").read_text()) == (["link", "old"], "old")
    with atomic_write("link") as file:
        file.write(b"new")
    assert (Path("old").read_text(), os.stat("old").st_mode & 0o777) == ("new", 0o640)
    with pytest.raises(xr.InputError, match="No such file"):
        G.save("missing/g.json")


def test_an_interrupted_stream_keeps_both_the_old_file_and_its_own_lines():
    for text in ("first", "second", "third", ""):
        with pytest.raises(KeyboardInterrupt), streamed_write("out") as file:
            file.write(text.encode())
            raise KeyboardInterrupt
    kept = {name: Path(name).read_text() for name in os.listdir()}
    assert kept == {"out": "first", "out.partial": "second", "out.partial2": "third"}
