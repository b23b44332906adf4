"""What all results share: few digits on request, truth values, and rows for a data frame."""

import math
import re
from fractions import Fraction

import pandas as pd
import pytest

import exactrir as xr
from exactrir.algebra.number_text import without_long_fractions
from tests.support.cli import run

QUESTIONS = [
    ("norm", xr.peak_gain, "1/(s^2 + 0.2s + 1.3)"),
    ("margins", xr.margins, "0.1z/(z - 0.9)^2"),
    ("margins", xr.margins, "2exp(-s)/(5s + 1)"),
    ("rir", xr.rir, "1/(s^2 - s + 1.3)"),
    ("radius", xr.stability_radius, "z^3 + 0.123z^2 + 0.77z + 0.31"),
    ("delay-range", xr.delay_range, "0.3/(s^2 + 0.1s + 1)"),
    ("range", xr.parameter_range, "s^3 + K*s^2 + (K + 1)s + 3"),
    ("zames-falb", xr.zames_falb, "0.1z/(z - 0.9)^2"),
]


@pytest.mark.parametrize(("command", "analyse", "system"), QUESTIONS)
def test_few_digits_make_a_short_report(command, analyse, system):
    short = run(command, system, "--digits", 4).out
    assert short == f"{analyse(system, digits=4)}\n" and len(short) < len(run(command, system).out)
    # A witness is exact, and keeps its digits.
    figures = re.sub(r"(?m)^  (not stable|perturbation|multiplier) .*", "", short)
    assert not re.search(r"\.0*[1-9][0-9]{5}", figures)


def test_few_digits_are_the_right_ones():
    assert f"≈ {2 / math.sqrt(3):.3f}." in str(xr.peak_gain("1/(s^2 + s + 1)", digits=4))


def test_a_fraction_longer_than_a_line_is_rounded_and_marked():
    third = f"{10**50}/{3 * 10**50 + 1}"
    report = str(xr.peak_gain(xr.Plant([Fraction(third)], [1, 1]), digits=4))
    assert "≈0.3333" in report and third not in report
    for cut in (f"{third} ... (whole)", f"s ... {third}", "1/3"):
        assert without_long_fractions(cut) == cut


@pytest.mark.parametrize(
    ("analyse", "field"),
    [(xr.margins, "closed_loop_stable"), (xr.rir, "verdict"), (xr.peak_gain, "norm")],
)
def test_a_result_that_is_no_yes_or_no_is_true_with_a_warning(analyse, field):
    result = analyse("0.5/(s - 1)")
    with pytest.warns(xr.InputWarning, match=f"read {field}$"):
        assert result


@pytest.mark.filterwarnings("error")
def test_a_data_frame_of_results():
    results = [xr.margins(f"{gain}/(s + 1)^3") for gain in (2, 4, 16)]
    frame = pd.DataFrame(xr.as_rows(results))
    assert frame.gain_margin.tolist() == [4, 2, 0.5] and frame.describe().gain_margin["max"] == 4
    assert frame.closed_loop_stable.tolist() == [True, True, False]
    kept = pd.DataFrame({"margin": [result.phase_margin for result in results]})
    assert kept.sort_values("margin").index.tolist() == [2, 1, 0]
    assert kept.astype(float).margin.tolist() == frame.phase_margin.tolist()


@pytest.mark.parametrize(("command", "analyse", "system"), QUESTIONS)
def test_every_analysis_gives_a_row(command, analyse, system):
    (row,) = xr.as_rows([analyse(system)])
    assert row and not any(isinstance(cell, xr.Enclosure | Fraction) for cell in row.values())
