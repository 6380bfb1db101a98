"""The command as a real process: pipes, signals, terminals and missing libraries."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest

from support.cli_tools import ISLAND, TRIP, finish, posix_only, start, write_ladder, write_table

pytestmark = posix_only
ESCAPE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")


def on_terminal(*arguments, streams=("stdout", "stderr")):
    """Return the result, and all that an 80-column terminal was sent."""
    import termios

    screen, device = os.openpty()
    termios.tcsetwinsize(device, (24, 80))
    environment = {"TERM": "xterm", "PYTHONIOENCODING": "utf-8"} | {
        name: value for name, value in os.environ.items() if name in ("PATH", "PYTHONPATH")
    }
    process = start(*arguments, env=environment, **dict.fromkeys(streams, device))
    os.close(device)
    sent = b""
    # Linux reports the end as an error.
    with suppress(OSError):
        while block := os.read(screen, 1 << 16):
            sent += block
    os.close(screen)
    return finish(process), sent.decode()


@pytest.mark.parametrize("query", ["paths {} 0 200 -k all", "batch {} --all-pairs --format json"])
def test_a_closed_pipe_ends_an_endless_answer_quietly(tmp_path, query):
    ladder = write_ladder(tmp_path / "g.csv", 200)
    process = start(*(word.format(ladder) for word in query.split()), "--directed")
    assert process.stdout.readline()
    process.stdout.close()
    assert finish(process) == (0, "", "")


def test_a_picture_outlives_a_closed_pipe(tmp_path):
    pytest.importorskip("matplotlib")
    reader, writer = os.pipe()
    os.close(reader)
    process = start("paths", *TRIP, "--plot", tmp_path / "a.svg", stdout=writer)
    os.close(writer)
    assert finish(process) == (0, "", "")
    assert os.listdir(tmp_path) == ["a.svg"]


@pytest.mark.parametrize(
    ("flags", "name"),
    [
        ("--format csv --theta 1 --loads", "loads.csv"),
        ("--loads - --theta 1 -o", "paths.csv"),
        ("--plot", "a.png"),
    ],
)
def test_a_batch_finishes_its_files_after_its_pipe_is_closed(tmp_path, flags, name):
    pytest.importorskip("matplotlib")
    query = "batch", ISLAND, "--undirected", "--all-pairs", "-k", 100, *flags.split()
    reader, writer = os.pipe()
    os.close(reader)
    process = start(*query, tmp_path / name, stdout=writer)
    os.close(writer)
    assert finish(process) == (0, "", "")
    assert finish(start(*query, tmp_path / f"whole-{name}")).status == 0
    assert (tmp_path / name).read_bytes() == (tmp_path / f"whole-{name}").read_bytes()


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_an_interrupted_run_leaves_the_old_file_and_no_other(tmp_path, number, status):
    ladder, out = write_ladder(tmp_path / "g.csv"), tmp_path / "out.csv"
    out.write_text("old")
    process = start(
        *("paths", ladder, 0, 60, "--directed", "-k", "all", "-o", out),
        # A test run in the background inherits an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and not any(f.stat().st_size for f in tmp_path.glob(".*")):
        time.sleep(0.01)
    process.send_signal(number)
    assert finish(process) == (status, "", "")
    assert (sorted(os.listdir(tmp_path)), out.read_text()) == (["g.csv", "out.csv"], "old")


def test_a_write_that_fails_half_way_leaves_the_old_file(tmp_path):
    import resource

    out = tmp_path / "out.csv"
    out.write_text("old")
    process = start(
        *("paths", *TRIP, "-k", "all", "-o", out),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )
    finish(process).assert_refused(f"{out}: File too large")
    assert (os.listdir(tmp_path), out.read_text()) == (["out.csv"], "old")


def test_naming_standard_output_does_not_replace_the_file_behind_it(tmp_path):
    log = tmp_path / "log"
    log.write_text("old\n")
    with log.open("a") as appended:
        finish(start("paths", *TRIP, "--format", "csv", "-o", "/dev/stdout", stdout=appended))
    assert log.read_text().startswith("old\npair,")


def test_either_file_can_come_from_standard_input():
    flags = "--undirected", "-k", 1, "--format", "json"
    graph = start("paths", "-", "Harbour", "Summit", *flags, stdin=subprocess.PIPE)
    pairs = start("batch", ISLAND, "-", *flags, stdin=subprocess.PIPE)
    assert finish(graph, ISLAND.read_bytes()).column("cost") == [29]
    assert finish(pairs, b"Harbour Summit\nCove Lake\n").column("cost") == [29, 9]


def test_a_terminal_without_unicode_gets_plain_arrows_and_escapes(tmp_path):
    graph = write_table(tmp_path / "g.csv", [("a", "Zürich", 1), ("Zürich", "b", 1)])
    plain = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert (
        r"a -> Z\xfcrich -> b"
        in finish(start("paths", graph, "a", "b", "--directed", env=plain)).out
    )


def test_long_routes_fit_the_terminal_and_say_that_they_are_shortened(tmp_path):
    ladder = write_ladder(tmp_path / "g.csv", 300)
    _, sent = on_terminal("paths", ladder, 0, 300, "--directed", "-k", 1)
    header, *route, note = ESCAPE.sub("", sent).splitlines()
    assert max(map(len, [header, *route])) <= 80
    assert len(route) <= 3
    hidden = int(re.search(r"\((\d+) more\)", "".join(route))[1])
    assert "".join(route).count("→") + hidden == 301
    assert "shortened" in note


def test_csv_cannot_steer_a_terminal(tmp_path):
    graph = write_table(tmp_path / "g.csv", [("a\x1b[2J", "b", 1)])
    _, sent = on_terminal("paths", graph, "a\x1b[2J", "b", "--directed", "--format", "csv")
    assert r"a\x1b[2J" in sent
    assert "\x1b" not in sent


def test_progress_appears_on_a_terminal_and_only_there():
    query = "batch", ISLAND, "--undirected", "--all-pairs", "-k", 1, "--max-cost", 5
    result, sent = on_terminal(*query, streams=["stderr"])
    assert re.search(r"Pairs .* of 156", ESCAPE.sub("", sent))
    assert sent.rindex("\x1b[?25h") > sent.rindex("\x1b[?25l"), "the cursor is left hidden"
    message = "No path for 154 of 156 pairs, such as 'Chapel' to 'Bridge'.\n"
    assert finish(start(*query, env=os.environ | {"FORCE_COLOR": "1"})) == (0, result.out, message)


def test_text_output_needs_no_optional_library_and_the_rest_name_theirs(tmp_path):
    script = f"""
import sys
sys.modules.update(dict.fromkeys("pyarrow pandas matplotlib scipy networkx sqlite3".split()))
from kpaths._cli import main
for flags in "-o a.csv", "-o a.json", "-o a --format table", "-o a.parquet", "--plot a.png":
    try:
        main(["batch", {str(ISLAND)!r}, "--undirected", "--all-pairs", *flags.split()])
    except SystemExit as ending:
        print(ending.code)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.split() == ["0", "0", "0", "2", "2"]
    assert re.findall(r"the extra '(\w+)'", done.stderr) == ["arrow", "plot"]
    assert sorted(os.listdir(tmp_path)) == ["a", "a.csv", "a.json"]
