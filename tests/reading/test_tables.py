"""CSV, `numpy.savetxt` and .npz, as they are really saved."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest

import exactrir as xr
from exactrir import Plant, Polynomial
from tests.support.cli import run

NUM, DEN = [0, 2, 0.5], [1, -3, 2.25]
G = Plant(NUM, DEN)
MATRICES = {"A": [[0, 1], [-2.25, 3]], "B": [[0], [1]], "C": [[0.5, 2]], "D": 0}


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, name="g.csv", encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


@pytest.mark.parametrize(
    "text",
    [
        "0,2,0.5\n1,-3,2.25\n",
        "2,0.5,\r\n1,-3,2.25\r\n,,\r\n",
        ",,,\n,,2,0.5\n,1,-3,2.25\n",
        "sep=;\n2;0,5\n1;-3;2,25\n",
        '2,"0,5"\n1,-3,"2,25"\n',
        "2\t1/2\n1\t−3\t2.25E+00\n",
        "num,2,0.5\nden,1,-3,2.25\n",
        "name,a motor\nDenominator:,1,-3,2.25\nNumerator:,2,0.5\n",
        "num\n2\n0.5\nden\n1,-3,2.25\n",
        "num,den\n2,1\n0.5,-3\n,2.25\n",
        '"den","num"\n1,\n-3,2\n2.25,0.5\n',
        ",num,den\n0,0.0,1.0\n1,2.0,-3.0\n2,0.5,2.25\n",
        ",0,1,2\n0,0.0,2.0,0.5\n1,1.0,-3.0,2.25\n",
        ",0,1,2\nnum,2.0,0.5,\nden,1.0,-3.0,2.25\n",
        "A,0,1\n,-2.25,3\nB,0\n,1\nC,0.5,2\nD,0\n",
        "A,0,1\nA,-2.25,3\nB,0\nB,1\nC,0.5,2\n",
        "# A\n0 1\n-2.25 3\n# B\n0\n1\n# C\n0.5 2\n",
        "zeros,-0.25\npoles,1.5,1.5\ngain,2\n",
        "zeros,poles,gain\n-0.25,(1.5+0j),2\n,(1.5+0j),2\n",
        '"(2s + 0.5)/(s - 1.5)^2"\n',
    ],
)
@pytest.mark.parametrize(("name", "encoding"), [("g.csv", "utf-8-sig"), ("g.tsv", "utf-16")])
def test_layouts_of_a_plant(text, name, encoding):
    assert xr.as_plant(saved(text, name, encoding)) == G


@pytest.mark.parametrize("delimiter", [" ", ",", "\t", ";", ", "])
def test_savetxt(delimiter):
    np.savetxt("rows.txt", [NUM, DEN], delimiter=delimiter, header="a plant")
    header = delimiter.join(["den", "num"])
    np.savetxt("columns.txt", np.c_[DEN, NUM], delimiter=delimiter, header=header)
    assert xr.as_plant("rows.txt") == xr.as_plant("columns.txt") == G
    for array in (DEN, [DEN], [[1, -3, -2]], [1, -3]):
        np.savetxt("p.txt", array, delimiter=delimiter)
        assert xr.as_polynomial("p.txt") == Polynomial(np.ravel(array))


def test_savetxt_keeps_every_bit():
    np.savetxt("p.txt", [1, 0.1, 1 / 3])
    exact = Polynomial([1, 0.1, 1 / 3], floats="binary")
    assert xr.as_polynomial("p.txt", floats="float64") == exact


def test_settings_and_the_report():
    assert xr.as_plant(saved("num,1\nden,1,-0.5\nTs,0.1")) == Plant(1, [1, -0.5], "0.1")
    assert xr.as_plant(saved("num,den,dt\n,1,0.1\n1,-0.5,")) == Plant(1, [1, -0.5], "0.1")
    assert xr.as_plant(saved("num,1\nden,1,2\ndelay,3")) == Plant(1, [1, 2], delay=3)
    assert "the first row is num" in run("norm", saved("1\n1,3,2")).out
    assert "padding, not zeros" in run("norm", saved("1,2,\n1,3,2")).out
    assert "decimal point" in run("stability", saved("1;0,5;2")).out


@pytest.mark.parametrize(
    ("text", "cause", "num", "den"),
    [
        ("num,den\n1,\n4,3\n,2", "different sides", [1, 4], [3, 2]),
        ("num,den\n,1\n4,3\n,2", "different sides", [4], [1, 3, 2]),
        ("num,1,4,\nden,,3,2", "different sides", [1, 4], [3, 2]),
        ("1,4\n,3,2", "different sides", [1, 4], [3, 2]),
        ("1 -3", "read as one sum, but may be a list", [-2], [1]),
        ("0,0,1,4\n1,1,3,2", "pandas gives the rows", [1, 4], [1, 1, 3, 2]),
    ],
)
def test_a_table_with_another_meaning_warns(text, cause, num, den):
    with pytest.warns(xr.InputWarning, match=cause) as caught:
        result = xr.peak_gain(saved(text))
    assert result.plant == Plant(num, den)
    assert [str(x.message) for x in caught] == [dict(result.report().rows)["warning"]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "num,den,Ts\n,1,0\n1,3,\n4,2,",
        "num,den\n1,1\n4,3\n,2",
        "num,,1,4\nden,1,3,2\nTs,0",
        ",1,4\n1,3,2",
        ",0,1,2\n0,0,1,4\n1,1,3,2",
    ],
)
def test_lists_that_line_up_do_not_warn(text):
    assert xr.as_plant(saved(text)) == Plant([1, 4], [1, 3, 2])


COLUMNS = ",1\n1,3\n4,2"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "passed"),
    [
        ("Plant\nnum,1,4\nden,1,3,2", "line 1 'Plant'"),
        ("A motor\nnum 1 4\nden 1 3 2", "line 1 'A motor'"),
        (f'G(s) of the "big; old" pump,\n\nnum,den\n{COLUMNS}', "line 1 'G(s) of the"),
        (f"Pump,\nSaved 2024-01-05 10:30,\n,\nnum,den\n{COLUMNS}", "line 2 'Saved 2024"),
        (f"Coefficients,,Timing\nnum,den,Ts\n{COLUMNS},0", "line 1 'Coefficients, Timing'"),
        (f"num,den\n[V],[-]\n{COLUMNS}", "line 2 '[V], [-]'"),
        (f"num,den\nnumerator,denominator\n-,-\n{COLUMNS}", "line 3 '-, -'"),
        (f"id,7\nnum(s),den(s)\n{COLUMNS}", "line 1 'id,7'"),
        ("# P(s)\n1 4\n1 3 2", "line 1 '# P(s)'"),
    ],
)
def test_the_report_lists_the_rows_that_are_passed_over(text, passed):
    result = xr.peak_gain(saved(text))
    assert result.plant == Plant([1, 4], [1, 3, 2])
    assert passed in dict(result.report().rows)["passed over"]


@pytest.mark.parametrize(
    "text",
    [
        f"Sampled at 10 ms\nnum,den\n{COLUMNS}",
        f"Ts = 0.1\nnum,den\n{COLUMNS}",
        f"Abtastzeit 0.1\nnum,den\n{COLUMNS}",
        f"In ascending powers\nnum,den\n{COLUMNS}",
        f"num,den\nK,tau\n{COLUMNS}",
        f"num,den\n[x1000],\n{COLUMNS}",
        f"num(z),den\n{COLUMNS}",
        ",s^0,s^1,s^2\nnum,,1,4\nden,1,3,2",
        "# Ts = 0.1\n1,4\n1,3,2",
        "num,1,4\nden,1,3,2\nnote,with a delay of 2",
    ],
)
def test_words_that_could_change_the_system_warn(text):
    with pytest.warns(xr.InputWarning, match="line . *: .* is passed over, but may say"):
        assert xr.as_plant(saved(text)) == Plant([1, 4], [1, 3, 2])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "num,den,Ts\n-,-,ms\n1,2,10\n,1,",
        "num;den;Sample time [µs]\n1;2;10000\n;1;10000",
        "Pump\nTs (ms),10\nnum,den\n1,2\n,1",
        "num,1\nden,2,1\nVariable,z\nTs,10,ms",
        "# num den Ts(ms)\n0 2 10\n1 1 10",
    ],
)
def test_a_unit_of_time_is_converted(text):
    assert xr.as_plant(saved(text, "g.txt")) == Plant(1, [2, 1], "0.01")


def test_a_delay_with_a_unit_is_a_time():
    with pytest.warns(xr.InputWarning, match="the coefficients are not"):
        assert xr.as_plant(saved("num,1\nden,1,2\ndelay [min],2")) == Plant(1, [1, 2], delay=120)
    text = "num,1\nden,1,2\nTs,0.5\nInputDelay (s),1"
    assert xr.as_plant(saved(text)) == Plant(1, [1, 2, 0, 0], "0.5")


@pytest.mark.parametrize("text", ["z -1", "z\n+1", "1 - 2", "-2", "1/3"])
def test_an_expression_in_a_file_is_no_table(text):
    assert xr.as_polynomial(saved(text)) == xr.as_polynomial(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,2\n3,4", "2 rows and 2 columns has more than one meaning"),
        ("1\n0,5\n0,25", "more than one meaning"),
        ("0,1,0\n0,0,1\n-1,-2,-3", "3 rows and 3 columns"),
        ("0,1,2\n1,3,2", "pandas gives the columns"),
        ("0,0.0,1.0\n1,1.0,2.0", "pandas gives the rows"),
        ("1,2,1,1,-1,0.5\n1,0,-1,1,0.2,0.1", "second-order sections"),
        ("1,,2\n1,2,3", "line 1: a cell among the numbers is empty"),
        ("1;1,234;2", "decimals or thousands"),
        ("1;1.234;2,5", "decimals or thousands"),
        ("1;1.234;2", "the point in '1.234' may mark"),
        ("1\n3\n\n2", "line 3: the column has a gap"),
        ("1\n#DIV/0!\n2", "line 2: '#DIV/0!' is not"),
        ("roots\n-1\n-2", "line 1: 'roots' is not"),
        ("Plant\n1\n1,3,2", "line 1: 'Plant' is not.*with #"),
        ("fs,100\nnum,den\n1,1", "line 1: 'fs' is not"),
        ("1,2\nnum,den\n1,1", "line 1: these numbers have no label"),
        ("num,den\nNaN,NaN\n1,1", "line 2: 'NaN'"),
        ("num,den,Ts\n,,Hz\n1,1,100", "line 2: Ts needs one unit of time.*'Hz'"),
        ("num,den,Ts (s)\n,,ms\n1,1,100", "one unit of time"),
        ("num,1\nden,1,2\ndelay,2,samples", "one unit of time"),
        ("num,1\nden,1,2\ndelay (s),2\ndead time (s),2", "given twice"),
        ("Ts,1\nnum,den,Ts\n1,1,2", "given twice"),
        ("num,1\nden,1,2\nfs,100", "line 3: 'fs' is not"),
        ("num,den,fs\n1,1,100", "'fs' is unknown"),
        ("num,1\nnum,2\nden,1,2", "given twice"),
        ("num,1,2\n3,4\nden,1,2", "one row or one column"),
        ("num,den\n1,1,7", "no label"),
        ("num,den\n1,1\nNaN,2", "line 3: 'NaN'"),
        ("coefficients,1,2", "a polynomial, not a plant"),
        ("num,1", "den is missing"),
        ("A,,1\n,-2,-3\nB,0,1\nC,1,0", "is empty"),
        ('1,"2\n1,2,3', "quote"),
        ("1,2,3", "a polynomial, not a plant"),
        pytest.param("1," * 600_000, "limit", id="huge"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(xr.InputError, match=cause):
        xr.as_plant(saved(text))


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_archives(save):
    save("g.npz", num=NUM, den=DEN, t=np.zeros(10**6), settings={"pickled": True})
    plant = xr.as_plant("g.npz")
    assert (plant, dict(plant.origin.notes)["passed over"]) == (G, "t, settings")
    save("g.npz", **MATRICES | {"A": np.asfortranarray(MATRICES["A"]).astype(">f8")})
    assert xr.as_plant("g.npz") == G
    save("g.npz", z=[], p=[-1 + 2j, -1 - 2j], k=np.float32(0.1), dt=0.5)
    assert xr.as_plant("g.npz") == Plant("0.1", [1, 2, 5], "0.5")
    save("g.npz", num=[1], den=[2, 1], dt=True, Variable="z^-1")
    assert xr.as_plant("g.npz") == Plant.parse("z/(2z + 1)")
    save("g.npz", NUM, DEN)
    assert xr.as_polynomial("g.npz", var="arr_1") == Polynomial(DEN)
    assert "name the arrays" in run("norm", "g.npz").err


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


def test_nothing_is_unpickled():
    np.savez("g.npz", num=np.array([Trap()]), den=DEN)
    with pytest.raises(xr.InputError, match="never unpickled"):
        xr.as_plant("g.npz")
    assert not Path("unpickled").exists()


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"num": NUM, "den": np.zeros(10**7, "i1")}, "limit on size"),
        ({f"delay{k}": np.zeros((500, 500), complex) for k in range(20)}, "limit on memory"),
        ({"num": NUM, "den": [1, np.nan, 1]}, "NaN"),
        ({"num": ["1", "2"], "den": DEN}, "not a numeric matrix"),
        ({}, "holds nothing"),
    ],
)
def test_bad_archives(arrays, cause):
    np.savez_compressed("g.npz", **arrays)
    with pytest.raises(xr.InputError, match=cause):
        xr.as_plant("g.npz")


def test_a_workbook_is_refused_with_advice():
    with zipfile.ZipFile("g.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    assert "as CSV" in run("norm", "g.xlsx").err


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_damage_never_gives_another_system(save):
    content = io.BytesIO()
    save(content, num=NUM, den=DEN, dt=0.5)
    data, plant = content.getvalue(), Plant(NUM, DEN, "0.5")

    def outcome(saved):
        Path("g.npz").write_bytes(saved)
        try:
            return xr.as_plant("g.npz")
        except xr.InputError:
            return "refused"

    places = range(len(data))
    flipped = (data[:i] + bytes([data[i] ^ 65]) + data[i + 1 :] for i in places)
    assert outcome(data) == plant
    assert {outcome(data[:i]) for i in places} == {"refused"}
    assert set(map(outcome, flipped)) == {plant, "refused"}
