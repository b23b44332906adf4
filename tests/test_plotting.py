from contextlib import contextmanager
from dataclasses import replace
from math import log10

import matplotlib.pyplot as plt
import numpy as np
import pytest

import exactrir as xr
from tests.support.cli import run


@pytest.mark.parametrize(
    "line",
    [
        "stability 3",
        "stability z^2+1",
        "norm 0",
        "norm 1/(s(s^2+1))",
        "rir 1/(z^2-4)",
        "rir (2s+1)/(s-1)",
        "rir (s+1)/(s-1)",
        "rir 1/(s^3+s)",
        "rir 1/((z+1)(z-2))",
        "radius z^3+0.5",
        "radius s+1",
        "radius s-1",
        "margins 1/s^2",
        "margins 1/(z-1)",
        "delay-limit 1/(s-1)",
        "delay-limit (s-1)/((s-1)(s+1))",
        "delay-limit 1/((s-1)(s^2+100))",
        "delay-limit 1/(s^2+1)",
        "phase-limit 2/7",
        "zames-falb 0.1z/(z-0.9)^2",
        "zames-falb 1",
        "kalman 0.1z/(z-0.9)^2 --slope 14",
        "kalman 0.1z/(z-0.9)^2 --slope 1",
    ],
)
def test_every_command_draws(line, tmp_path):
    assert run(*line.split(), "--plot", tmp_path / "figure.svg").status == 0
    assert b"<svg" in (tmp_path / "figure.svg").read_bytes()


def test_a_sharp_peak_is_drawn_at_its_true_height():
    result = xr.peak_gain("1/((s^2 + 1e-9s + 2)(s + 1))")
    figure = result.plot()
    assert figure.axes[0].lines[0].get_ydata().max() == pytest.approx(20 * np.log10(float(result)))
    plt.close(figure)


@contextmanager
def gain_panel(result):
    """Yield the axes of the gain, their level lines, their zones and their atoms."""
    figure = result.plot()
    axes = figure.axes[0]
    levels = [line.get_ydata()[0] for line in axes.lines if line.get_label().startswith("level")]
    corners = (p.get_patch_transform().transform(p.get_path().vertices) for p in axes.patches)
    zones = [(min(xy[:, 0]), max(xy[:, 0])) for xy in corners]
    atoms = [x for line in axes.lines if line.get_label() == "atoms" for x in line.get_xdata()]
    yield axes, levels, zones, atoms
    plt.close(figure)


@pytest.mark.parametrize(
    ("plant", "zone_count", "places"),
    [
        ("1/(s^2 - 3s + 2)", 1, [0]),
        ("s^2/(2s^2 - 3s + 1)", 1, [np.inf]),
        ("(s^2 + 1)/((s + 3)(s^2 - 3s + 2))", 2, [2.75844]),
        ("1/(s(s - 1))", 1, [0]),
        ("1/((z + 1)(z + 2))", 1, [np.pi]),
        (xr.Plant([1], [1, -2, 0, 0, 0, 0, 0], "0.1"), 1, [0, 14.3872, 25.7969]),
        ("1e-400/(s^2 - 3s + 2)", 1, [0]),
    ],
    ids=str,
)
def test_a_flat_solution_is_drawn_on_the_gain(plant, zone_count, places):
    result = xr.rir(plant, 0)
    radius = result.infimum.hi
    with gain_panel(result) as (axes, (level,), zones, atoms):
        assert level == pytest.approx(20 * (log10(radius.denominator) - log10(radius.numerator)))
        assert axes.get_ylim()[0] < level < axes.get_ylim()[1]
        assert np.ptp(axes.get_ylim()) < 150
        assert atoms == pytest.approx(np.clip(places, *axes.get_xlim()), rel=1e-5)
        assert len(zones) == zone_count
        w, decibels = axes.lines[0].get_data()
        shaded = np.any([(lo * (1 - 1e-9) <= w) & (w <= hi * (1 + 1e-9)) for lo, hi in zones], 0)
        assert (decibels[shaded] > level - 1e-6).all()
        assert (decibels[~shaded] < level + 1e-6).all()


def test_the_frequencies_reach_an_edge_far_from_the_roots():
    result = xr.rir("1/(s^2 - 3s + 2)", 0)
    flat = replace(result._evidence.flat, sketch=replace(result.flat_solution, zones=((0, 1e6),)))
    result = replace(result, _evidence=replace(result._evidence, flat=flat))
    with gain_panel(result) as (axes, _, ((_, edge),), _):
        assert edge == pytest.approx(1e6)
        assert axes.get_xlim()[1] > 2e6


@pytest.mark.parametrize("plant", ["1/(s^2 - s + 1)", "1/((s - 1)(s^2 + 0.1s + 1))"])
def test_no_flat_solution_is_drawn_unless_it_gives_the_upper_end(plant):
    with gain_panel(xr.rir(plant, 0)) as (_, *drawn):
        assert drawn == [[], [], []]


@pytest.mark.parametrize(
    ("name", "cause"), [("a.txt", "must end in"), ("no/a.png", "cannot write")]
)
def test_a_file_that_cannot_be_written_is_named(name, cause, tmp_path):
    status, _, err = run("norm", "1/(s + 1)", "--plot", tmp_path / name)
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert cause in err


def test_results_render_in_jupyter_as_escaped_text():
    assert "-0.5 &lt; threshold" in xr.rir("1/(s^2 - s - 2)", 0)._repr_html_()


@pytest.mark.parametrize("line", ["norm 1e400/(s+1)", "margins 1e400/(s+1)^3"])
def test_numbers_past_floating_point_are_refused(line, tmp_path):
    status, _, err = run(*line.split(), "--plot", tmp_path / "figure.svg")
    assert status == 2
    assert "too large" in err


@pytest.mark.parametrize("plant", ["(1 - s)/(1 + s)", "(z + 1)/(z - 0.5)", "(s^2 + 2)/(s + 1)^2"])
def test_neither_noise_nor_a_notch_sets_the_scale_of_the_gain(plant):
    figure = xr.peak_gain(plant).plot()
    assert 1 < np.ptp(figure.axes[0].get_ylim()) < 150
    plt.close(figure)


def test_fast_roots_do_not_crowd_slow_ones():
    figure = xr.stability("(s - 1)(s + 2)(s + 5000)").plot()
    (left, _), (right, _) = figure.axes[0].transData.transform([(-2, 0), (1, 0)])
    assert right - left > 50
    plt.close(figure)


@pytest.mark.parametrize(
    ("analyse", "panels"),
    [
        (lambda: xr.margins("4/(s + 1)^3"), 1),
        (lambda: xr.peak_gain("1/(s^2 + s + 1)"), 2),
        (lambda: xr.stability_radius("s^2 + s + 1"), 2),
        (lambda: xr.rir("1/(s^2 - s + 1)"), 3),
    ],
)
def test_drawing_on_the_users_axes(analyse, panels, tmp_path):
    figure, axes = plt.subplots(1, 5)
    result, before = analyse(), plt.get_fignums()
    assert result.plot(ax=axes[0]) is result.plot(tmp_path / "a.svg", ax=axes[1 : 1 + panels])
    assert [bool(each.lines) for each in axes] == [k <= panels for k in range(5)]
    assert (plt.get_fignums(), len(figure.axes), figure.get_suptitle()) == (before, 5, "")
    assert (tmp_path / "a.svg").stat().st_size and result.plot(ax=axes[0]) is figure
    for wrong in (axes, figure):
        with pytest.raises(xr.InputError, match="ax "):
            result.plot(ax=wrong)
    plt.close(figure)
