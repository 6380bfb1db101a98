"""Runs the shell examples of docs/command-line.md, and checks that it lists every flag."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from kpaths._cli.commands import kpaths
from support.cli_tools import ROOT
from support.cli_tools import run_fixture as run_fixture

PAGE = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
SESSION = re.compile(r"^```console\n(.*?)^```$", re.MULTILINE | re.DOTALL)
SESSIONS = SESSION.findall(PAGE)


def replay(run, session):
    """Return the session as it would look today."""
    transcript, status = "", 0
    for command in re.findall(r"^\$ (.*)", session, re.MULTILINE):
        transcript += f"$ {command}\n"
        match shlex.split(command):
            case ["echo", "$?"]:
                transcript += f"{status}\n"
                status = 0
            case ["cat", name]:
                transcript += Path(name).read_text(encoding="utf-8")
            case ["kpaths", *arguments]:
                assert status == 0, "an example fails without showing it"
                status, out, err = run(*arguments)
                transcript += out + err
    assert status == 0, "an example fails without showing it"
    return transcript


@pytest.mark.parametrize("session", SESSIONS, ids=lambda session: session.partition("\n")[0])
def test_examples_print_what_the_page_shows(run, session):
    pytest.importorskip("matplotlib")
    pytest.importorskip("pyarrow")
    shutil.copytree(ROOT / "examples", ".", dirs_exist_ok=True)
    assert replay(run, session) == session


def test_the_page_shows_every_command_and_names_every_flag():
    for name, command in kpaths.commands.items():
        assert any(f"$ kpaths {name} " in session for session in SESSIONS)
        flags = (flag for option in command.params for flag in option.opts if flag.startswith("-"))
        assert [flag for flag in flags if not re.search(f"`{flag}[ `]", PAGE)] == []


def test_the_demo_prints_routes_and_no_warning(run, monkeypatch):
    monkeypatch.chdir(ROOT)
    demo = re.search(r"/kpaths (.*)", (ROOT / "Makefile").read_text())[1]
    status, out, err = run(*shlex.split(demo))
    assert (status, err) == (0, "")
    assert re.search("Harbour .* Summit", out)
