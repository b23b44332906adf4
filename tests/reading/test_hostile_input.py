"""Whatever comes in, only InputError comes out, and nothing large is built."""

import subprocess
import sys

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import exactrir as xr
from exactrir.reading.files.decoding import decoded
from tests.support.cases import met, must_meet

FRAGMENTS = [
    *"sz()[]{}+-*/^,;=' \n%.²⁻·j019",
    *("**", "1e", "1.5", "G", "Ts", "num", "den", "G(s)=", "\\frac", "---", "\n---\n", "True"),
    *("tf(", "zpk(", "ss(", "filt(", "conv(", "poly(", "feedback(", "array(", "'s'", "dt="),
    *("[]", "[1 2]", "[1;2]", "(s+1)", "None", "'Variable'"),
]
KEYS = "num den dt A B C D E zeros poles gain coefficients problem kind plant delay name odd x"

ATOMS = "0 1 -2.5 s z j 2j G [] [1] [1,2] [1;2] [1,2;3,4] 's' 'z' True None"
atoms = st.sampled_from(ATOMS.split())
expressions = st.recursive(
    atoms,
    lambda inner: st.one_of(
        st.builds("({}{}{})".format, inner, st.sampled_from("+-*/^ "), inner),
        st.builds("[{}{}{}]".format, inner, st.sampled_from(",; "), inner),
        st.builds(
            "{}({})".format,
            st.sampled_from(["tf", "zpk", "ss", "filt", "conv", "poly", "feedback", "array"]),
            st.lists(inner, max_size=5).map(",".join),
        ),
    ),
    max_leaves=8,
)
names = st.sampled_from(["G=", "num=", "den=", "Ts=", "A=", "z=", "p=", "k=", ""])
scripts = st.lists(st.builds(str.__add__, names, expressions), max_size=3).map(";".join)
leaves = st.one_of(
    st.none(), st.booleans(), st.integers(-2, 2), st.floats(), st.complex_numbers(), atoms
)
objects = st.recursive(
    leaves,
    lambda inner: st.one_of(
        st.lists(inner, max_size=4),
        st.lists(inner, max_size=5).map(tuple),
        st.dictionaries(st.sampled_from([*KEYS.split(), 1]), inner, max_size=4),
        *(
            st.fixed_dictionaries(dict.fromkeys(keys.split(), inner), optional={"dt": inner})
            for keys in ("num den", "A B C D", "zeros poles gain")
        ),
    ),
    max_leaves=10,
)
more = settings(max_examples=5 * settings().max_examples)


def attempt(read, value):
    try:
        return read(value)
    except xr.InputError:
        return None


def read_or_refuse(value):
    """The value may be refused, but what is read from it must read back."""
    if (polynomial := attempt(xr.as_polynomial, value)) is not None:
        met("polynomial")
        assert xr.as_polynomial(str(polynomial), polynomial.dt) == polynomial
    if (plant := attempt(xr.as_plant, value)) is not None:
        met("plant")
        assert xr.as_plant(plant.to_json()) == xr.Plant.parse(str(plant), plant.dt) == plant


@must_meet("polynomial", "plant")
@more
@given(
    st.one_of(st.text(), st.lists(st.sampled_from(FRAGMENTS), max_size=12).map("".join), scripts)
)
@example("1/(s + 1)")
def test_any_text(text):
    read_or_refuse(text)


@must_meet("polynomial", "plant")
@more
@given(objects)
@example({"num": [1], "den": [1, 1]})
def test_any_object(value):
    read_or_refuse(value)


@must_meet("plant")
@more
@given(st.binary(max_size=4), st.integers(0, 90), st.sampled_from(["utf-8", "utf-16"]))
@example(b"7", 9, "utf-8")
def test_any_damage_to_a_file(damage, place, encoding):
    data = '{"num": [1, 0.5], "den": [1, "1/3", 2e1], "dt": null}'.encode(encoding)
    data = data[:place] + damage + data[place + 1 :]
    if (content := attempt(decoded, data)) is not None:
        read_or_refuse(content)
    assert not xr.check(data)


PAST_THE_LIMITS = r"""
import resource
resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))
import exactrir as xr
large = "(s + 99999999999999999999)^490"
for value in [
    "s^999999999", "9^9^9^9", "1e999999999", "1e-999999999", "(" * 5000 + "s" + ")" * 5000,
    "2^" * 5000 + "2", "(s + 1e39)^500", "1" * 10**6, "1+" * 10**6, " " * 30_000_000,
    "+".join([large] * 1000), "+".join(f"1/(s + {k})" for k in range(3000)),
    "a = [" + "1 " * 500 + "]; ss([" + "a;" * 500 + "], a, a, 0)",
    "[" * 10**6, "[" + "1," * 10**6 + "1]", '{"num": [1e999999999], "den": [1]}',
    '{"num":' + "[" * 5000 + "]" * 5000 + "}", (range(1, 10**12), 1), (1, iter(int, 1)),
    {"zeros": [], "poles": ["1e9000"] * 500, "gain": 1},
    {"A": [["1e-9999"] * 400] * 400, "B": [1] * 400, "C": [1] * 400},
]:
    try:
        xr.as_plant(value)
    except xr.InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_input_past_the_limits_is_refused_under_a_memory_cap():
    output = subprocess.check_output([sys.executable, "-c", PAST_THE_LIMITS], text=True)
    assert ["past the limit" in line for line in output.splitlines()] == [True] * 21


def test_a_file_past_the_limit(tmp_path):
    with open(tmp_path / "large.json", "wb") as file:
        file.truncate(64 * 2**20 + 1)
    with pytest.raises(xr.InputError, match="limit of 64 MB"):
        xr.as_plant(tmp_path / "large.json")
