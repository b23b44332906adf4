"""The examples in the README and docs/ run, and print what the pages say.

A `pycon` block is a doctest. In a `console` block each `$ exactrir ...` line runs, with `|` and
`>` as in a shell. In both, `...` matches any text.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from tests.support.cli import run

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_line(line):
    line, _, target = line.partition(" > ")
    out = err = ""
    for stage in line.split(" | "):
        program, *arguments = shlex.split(stage)
        assert program == "exactrir"
        _, out, err = run(*arguments, stdin=out.encode())
    if target:
        Path(target).write_text(out, encoding="utf-8")
    return err if target else out + err


def test_every_block_that_looks_like_an_example_is_marked_to_run():
    fence = r"^```(\w*)\n(.*?)^```"
    blocks = [b for p in PAGES for b in re.findall(fence, p.read_text("utf-8"), re.S | re.M)]
    marks = {mark for mark, text in blocks if re.search(r"^(>>>|\$ exactrir) ", text, re.M)}
    assert marks == {"console", "pycon"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    names = {"__name__": "example"}
    for language, block in re.findall(r"^```(console|pycon)\n(.*?)^```", text, re.S | re.M):
        if language == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False)[0] == 0
            names = example.globs
            continue
        for entry in re.split(r"^\$ ", block, flags=re.M)[1:]:
            line, _, expected = entry.partition("\n")
            got = run_line(line)
            assert doctest.OutputChecker().check_output(expected, got, FLAGS), f"{line}\n{got}"
    for target in re.findall(r"\]\(([\w./-]+\.\w+)(?:#[\w-]*)?\)", text):
        assert (page.parent / target).exists(), target
