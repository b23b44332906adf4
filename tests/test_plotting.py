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
        "radius z^3+0.5",
        "radius s+1",
        "radius s-1",
        "margins 1/s^2",
        "margins 1/(z-1)",
        "delay-limit 1/(s-1)",
        "delay-limit (s-1)/((s-1)(s+1))",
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


@pytest.mark.parametrize(
    ("name", "cause"), [("a.txt", "must end in"), ("no/a.png", "cannot write")]
)
def test_a_file_that_cannot_be_written_is_named(name, cause, tmp_path):
    status, _, err = run("norm", "1/(s + 1)", "--plot", tmp_path / name)
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert cause in err


def test_results_render_in_jupyter_as_escaped_text():
    assert "-0.5 &lt; threshold" in xr.rir("1/(s^2 - s - 2)", 0)._repr_html_()
