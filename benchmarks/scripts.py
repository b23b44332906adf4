"""Generated scripts, read by us and run by Python and by GNU Octave; and the time to read one."""

import json
import sys
import time
from collections import Counter
from itertools import count, islice
from pathlib import Path

import exactrir as xr
from tests.support.interpreters import compared, in_octave, in_python
from tests.support.script_grammar import Matlab, Python

SCRIPTS, BATCH, KEPT = 5000, 200, 150
FIXTURE = Path(__file__).parent.parent / "tests" / "reading" / "octave.jsonl"
_LONG = {
    "matlab": (
        "s = tf('s'); K0 = 1;",
        "K{n} = K{k} + 0.5; % step\nG{n} = K{n}/(s^2 + 2*s + {n});\n"
        "t = 0:0.01:10; y = step(G{n}, t);\nplot(t, y, 'r--'), grid on\ntitle('run {n}');",
    ),
    "python": (
        "import control as ct; s = ct.tf('s'); K0 = 1",
        "K{n} = K{k} + 0.5  # step\n"
        "G{n} = K{n}/(s**2 + 2*s + {n})\nt, y = ct.step_response(G{n})\n"
        "plt.plot(t, y, label=f'{{K{n}}}')\nprint('run %d' % {n})",
    ),
}


def runs(language):
    """Yield each script that its interpreter ran, with the outcome and our verdict."""
    for start in count(0, BATCH):
        grammar = Matlab if language == "matlab" else Python
        scripts = [grammar(seed).text() for seed in range(start, start + BATCH)]
        outcomes = in_octave(scripts) if language == "matlab" else map(in_python, scripts)
        for script, outcome in zip(scripts, outcomes, strict=True):
            if verdict := compared(script, outcome, language):
                yield script, outcome, verdict


def seconds_for_2000_lines(language):
    first, lines = _LONG[language]
    text = "\n".join([first, *(lines.format(k=k, n=k + 1) for k in range(400))])
    start = time.process_time()
    assert xr.as_plant(text, var="G400").num == (201,)
    return time.process_time() - start


def main():
    print(
        "| language | scripts | agree | refused | differ | 2,000 lines |\n|---|---|---|---|---|---|"
    )
    for language in _LONG:
        verdicts = Counter(verdict[:7] for *_, verdict in islice(runs(language), SCRIPTS))
        counts = " | ".join(f"{verdicts[key]:,}" for key in ("agrees", "refused", "differs"))
        print(f"| {language} | {SCRIPTS:,} | {counts} | {seconds_for_2000_lines(language):.2f} s |")


def write_fixture():
    records = (
        {"script": script, "dt": dt, "values": [[x.real, x.imag] for x in values]}
        for script, (dt, values), _ in islice(runs("matlab"), KEPT)
    )
    FIXTURE.write_text("".join(f"{json.dumps(record)}\n" for record in records))


if __name__ == "__main__":
    write_fixture() if sys.argv[1:] == ["fixture"] else main()
