"""Run the benchmarks, and print their results as Markdown tables.

Each `rows_*.py` is a table, and each of its `bench_*` functions yields some `Row`s. Arguments
choose among them: `python benches/run.py plain.slashdot batch`.
"""

import importlib
import sys
from pathlib import Path

import graphs
from harness import Row
from kpaths import _core


def show(row: Row) -> str:
    target = row.target + (" **missed**" if row.is_met is not None and not row.is_met else "")
    return f"| {row.work} | {row.result} | {target} |"


def main(wanted: list[str]) -> None:
    if _core.HAS_DEBUG_ASSERTIONS:
        sys.exit("This build of kpaths is for tests, and is slow. Run `make build` first.")
    if not graphs.FOLDER.is_dir():
        sys.exit("The benchmarks need the graphs in ../shared/graphs: see benches/README.md.")
    has_run = False
    for file in sorted(Path(__file__).parent.glob("rows_*.py")):
        table = file.stem.removeprefix("rows_")
        if wanted and not any(name.partition(".")[0] == table for name in wanted):
            continue
        print(f"\n## {table}\n\n| Work | Result | Target |\n| --- | --- | --- |")
        for name, bench in dict(vars(importlib.import_module(file.stem))).items():
            names = {table, f"{table}.{name.removeprefix('bench_')}"}
            if name.startswith("bench_") and (not wanted or names & set(wanted)):
                has_run = True
                for row in bench():
                    print(show(row), flush=True)
    if not has_run:
        sys.exit(f"No benchmark is called {' or '.join(wanted)}.")


if __name__ == "__main__":
    main(sys.argv[1:])
