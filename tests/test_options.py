import json

import control
import numpy as np
import pytest

import exactrir as xr

CALLS = [
    (xr.peak_gain, ["1/(s^2 + s + 1)"], {"digits": 30}),
    (xr.rir, ["1/(s^2 - s + 1)"], {"digits": 30, "max_order": 1}),
    (xr.stability_radius, ["s^3 + 2s^2 + 2s + 3"], {"digits": 30}),
    (xr.margins, ["2/(s + 1)^3"], {"digits": 30}),
    (xr.delay_limit, ["1/(s - 1)"], {"digits": 30, "effort": 0}),
    (xr.zames_falb, ["1/(z - 0.5)"], {"digits": 30, "max_taps": 2, "max_period": 6}),
    (xr.interval_phase_limit, ["1/4", "1/3"], {"digits": 30}),
]


@pytest.mark.parametrize(("analysis", "arguments", "options"), CALLS)
def test_a_count_is_any_integer_and_nothing_else(analysis, arguments, options):
    narrow = analysis(*arguments, **{name: np.int8(value) for name, value in options.items()})
    plain = analysis(*arguments, **options)
    assert json.dumps(narrow.certificate()) == json.dumps(plain.certificate())
    for name in options:
        for bad in (True, 1.5, "2", -1, 10**9):
            with pytest.raises(xr.InputError, match=f"{name} must be a whole number"):
                analysis(*arguments, **{name: bad})


def test_a_controller_of_unspecified_sample_time_takes_the_plants():
    plant = xr.Plant([1], [1, "-0.5"], dt="0.1")
    assert xr.margins(plant, control.tf([0.1], [1, -1], True)).controller.dt == plant.dt
    with pytest.raises(xr.InputError, match="sample time"):
        xr.margins(plant, control.tf([0.1], [1, -1], 0.2))
