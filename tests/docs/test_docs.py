"""Runs the examples of the README and of every page in docs/."""

import contextlib
import io
import re
import shutil
import sys
import types
from pathlib import Path

import pytest

from docs.test_cli_docs import SESSION, replay
from support.cli_tools import run_fixture as run_fixture

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
PAGES += [ROOT / folder / "README.md" for folder in ("benches", "tests", "tests/pickles")]
FENCE = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1``` *$", re.MULTILINE | re.DOTALL)


def examples(text):
    """Yield each Python block's first line number, its code, and the output shown after it."""
    blocks = list(FENCE.finditer(text))
    for block, following in zip(blocks, [*blocks[1:], None], strict=False):
        if block[2] == "python":
            shows_output = (
                following is not None
                and following[2] == "text"
                and not text[block.end() : following.start()].strip()
            )
            line = text.count("\n", 0, block.start(3)) + 1
            yield line, body(block), body(following) if shows_output else None


def body(block):
    return "".join(line.removeprefix(block[1]) for line in block[3].splitlines(keepends=True))


def trimmed(output):
    """Editors strip the spaces that end a line, so those cannot be compared."""
    return [line.rstrip() for line in output.splitlines()]


def run_page(page, namespace):
    for line, code, expected in examples(page.read_text(encoding="utf-8")):
        output = io.StringIO()
        with contextlib.redirect_stdout(output):
            # The padding makes a traceback point at the page's own lines.
            exec(compile("\n" * (line - 1) + code, str(page), "exec"), namespace)
        if expected is not None:
            assert trimmed(output.getvalue()) == trimmed(expected), f"{page.name}, line {line}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_examples_run_and_print_what_the_page_shows(page, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    monkeypatch.setenv("MPLBACKEND", "Agg")
    # A real module, so that what an example defines can be pickled.
    module = types.ModuleType("example")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    run_page(page, vars(module))
    # That page's commands run in examples/, and have tests of their own.
    if page.name != "command-line.md":
        for session in SESSION.findall(page.read_text(encoding="utf-8")):
            assert replay(run, session) == session


@pytest.mark.parametrize("indent", ["", "   "])
def test_a_page_that_shows_the_wrong_output_fails(tmp_path, indent):
    lines = [
        "```python",
        "x = 1",
        "```",
        "",
        "```python",
        "print(x)",
        "```",
        "",
        "```text",
        "2",
        "```",
    ]
    page = tmp_path / "page.md"
    page.write_text("".join(f"{indent}{line}\n" for line in lines))
    with pytest.raises(AssertionError, match=r"page\.md, line 6"):
        run_page(page, {})


def test_the_rust_examples_are_those_that_cargo_runs():
    tested = "".join((ROOT / "tests" / "rust" / "manual.rs").read_text().split())
    page = (ROOT / "docs" / "rust.md").read_text(encoding="utf-8")
    blocks = [block[3] for block in FENCE.finditer(page) if block[2] == "rust"]
    assert blocks
    assert [block for block in blocks if "".join(block.split()) not in tested] == []
