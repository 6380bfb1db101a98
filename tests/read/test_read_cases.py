"""The cases of tests/inputs, through the command line."""

import csv
import json
import random
import shlex

import pytest

from support.cli_tools import ROOT
from support.cli_tools import run_fixture as run_fixture
from support.read_support import Files, arcs_of

INPUTS = ROOT / "tests" / "inputs"
CASES = [
    pytest.param(folder, case, id=case["trap"])
    for folder in (INPUTS, *(INPUTS / name for name in ("defaults", "reading", "rules", "streets")))
    for case in json.loads((folder / "cases.json").read_text())
]


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_file_with_a_trap_gives_the_right_paths_or_says_why_not(run, monkeypatch, folder, case):
    monkeypatch.chdir(folder)
    result = run(*shlex.split(case["run"]), "--format", "json")
    if "or_message" in case and result.status == 2:
        result.assert_refused(case["or_message"])
    elif "refusal" in case:
        result.assert_refused(case["refusal"])
    elif "costs" in case:
        assert result.status == 0, result.err
        assert result.column("cost") == pytest.approx(case["costs"], rel=1e-3)
    elif "paths" in case:
        assert result.status == 0, result.err
        found = [f"{row['cost']:.6g}: {' '.join(map(str, row['nodes']))}" for row in result.json]
        assert found == case["paths"]
    else:
        assert case["message"] in result.err


@pytest.mark.parametrize("name", ["pgrouting.csv", "aequilibrae.csv", "centroids/link.csv"])
@pytest.mark.parametrize("delimiter", ",;\t| ")
def test_dialect_holds_in_any_order_case_and_delimiter_of_its_columns(tmp_path, name, delimiter):
    header, *rows = csv.reader((INPUTS / name).read_text().splitlines())
    files, rng = Files(tmp_path), random.Random(delimiter)
    expected = arcs_of(files.read((INPUTS / name).read_bytes()))
    for spell in (str.lower, str.upper, lambda name: name.title().replace("_", "")):
        order = rng.sample(range(len(header)), len(header))
        table = [[*map(spell, header)], *rows]
        lines = (delimiter.join(f'"{row[place]}"' for place in order) for row in table)
        assert arcs_of(files.read("\n".join(lines))) == expected
