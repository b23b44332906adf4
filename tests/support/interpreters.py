"""What Python and GNU Octave really make of a generated script, and how our reading compares."""

import contextlib
import io
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np

import exactrir as xr
from tests.support.script_grammar import POINTS

_BATCH = 200
_DRIVER = """pkg load control
warning('off', 'all');
function G = outcome(file), source(file); end
points = [%s];
for k = 1:%d
  try
    evalc('G = outcome(sprintf("s%%d.m", k));');
    [n, d] = tfdata(G, 'v');
    v = polyval(n, points) ./ polyval(d, points);
    %% Its own conversion loses too many digits to judge by.
    if max(abs([n, d])) > 1e9, continue, end
    printf('@%%d%%s\\n', k, sprintf(' %%.17g', max(G.Ts, 0), real(v), imag(v)));
    fflush(stdout);
  end
end
"""


def in_python(script):
    """Return the sample time and the values at `POINTS`, or None if the script fails."""
    names = {"__name__": "__main__"}
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="error"):
            exec(script, names)
            return float(names["G"].dt or 0), [complex(names["G"](point)) for point in POINTS]
    except Exception:
        return None


def in_octave(scripts):
    """Do the same for many scripts. One that Octave never finishes costs the rest of its batch."""
    if len(scripts) > _BATCH:
        return [x for k in range(0, len(scripts), _BATCH) for x in in_octave(scripts[k:][:_BATCH])]
    with tempfile.TemporaryDirectory() as folder:
        for number, script in enumerate(scripts, 1):
            Path(folder, f"s{number}.m").write_text(script)
        points = " ".join(f"{point.real}{point.imag:+}i" for point in POINTS)
        Path(folder, "driver.m").write_text(_DRIVER % (points, len(scripts)))
        command = ["timeout", "-s", "KILL", "15", "octave-cli", "--quiet", "driver.m"]
        printed = subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout
    outcomes = [None] * len(scripts)
    for line in printed.splitlines():
        if line.startswith("@"):
            number, dt, *parts = map(float, line[1:].split())
            outcomes[int(number) - 1] = dt, list(map(complex, parts[:3], parts[3:]))
    return outcomes


def compared(script, outcome, language):
    """Return "agrees", "differs", "refused: why", or None where the run gave no usable system."""
    if outcome is None or not all(1e-7 < abs(value) < 1e7 for value in outcome[1]):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            plant = xr.as_plant(script, var="G", language=language)
    except xr.InputError as error:
        return None if "improper" in str(error) else f"refused: {error}"
    values = [plant(point) for point in POINTS]
    is_same = float(plant.dt or 0) == outcome[0] and np.allclose(values, outcome[1], 1e-6, 0)
    return "agrees" if is_same else "differs"
