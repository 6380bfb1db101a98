"""The crate beside `pathfinding`: queries, the time of a build, and the size of a program."""

import resource
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import Row, show_time

ROOT = Path(__file__).resolve().parents[1]
TARGETS = {
    ("A 100 by 100 grid", "k = 10"): 0.05,
    ("An endless grid", "k = 5"): 1,
    ("A 4 by 4 grid", "k = 5"): 1,
    ("A built graph", "k = 1"): 1.5,
    ("A built graph", "k = 5"): 0.6,
}
LIGHT = f'kpaths = {{ path = "{ROOT}", default-features = false }}'
PEER = 'pathfinding = "4"'
QUERY = "yen(&0_u32, |&n| [(n + 1, 1_u32), (n + 2, 3)], |&n| n >= 9, 3)"


def built(folder: Path, dependencies: list[str], source: str) -> tuple[Path, float]:
    """A program with cargo's own release settings, and the processor time of its clean build."""
    (folder / "src").mkdir(parents=True)
    (folder / "src" / "main.rs").write_text(source)
    manifest = ["[package]", 'name = "user"', 'edition = "2024"', "[profile.release]"]
    manifest += ["strip = true", "[dependencies]", *dependencies]
    (folder / "Cargo.toml").write_text("\n".join(manifest))
    subprocess.run(["cargo", "fetch", "--quiet"], cwd=folder, check=True)
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(["cargo", "build", "--quiet", "--release"], cwd=folder, check=True)
    spent = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return folder / "target" / "release" / "user", spent


def bench_queries() -> Iterator[Row]:
    source = (ROOT / "benches" / "pathfinding.rs").read_text()
    with tempfile.TemporaryDirectory() as folder:
        program, _ = built(Path(folder), [LIGHT, PEER, 'fastrand = "2"'], source)
        lines = subprocess.run([program], check=True, capture_output=True, text=True).stdout
    for work, *times in (line.split("\t") for line in lines.splitlines()):
        own, other = map(float, times)
        result = f"{own / other:.3f} times as long ({show_time(own)} against {show_time(other)})"
        targets = [
            most
            for (start, end), most in TARGETS.items()
            if work.startswith(start) and work.endswith(end)
        ]
        yield (
            Row(work, result, f"{targets[0]} times", own <= targets[0] * other)
            if targets
            else Row(work, result)
        )


def bench_build() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        (program, own), (peer, other) = (
            built(
                Path(folder) / name,
                [dependency],
                f'fn main() {{ println!("{{:?}}", {module}::{QUERY}); }}',
            )
            for name, dependency, module in (
                ("a", LIGHT, "kpaths"),
                ("b", PEER, "pathfinding::prelude"),
            )
        )
        size, peer_size = (path.stat().st_size / 1e6 for path in (program, peer))
    result = f"{own / other:.1f} times as long ({show_time(own)} against {show_time(other)})"
    yield Row(
        "A clean build of one query, without default features", result, "4 times", own <= 4 * other
    )
    yield Row(
        "That program, stripped", f"{size:.2f} MB, against {peer_size:.2f}", "1.5 MB", size <= 1.5
    )
