"""The scripts that check a release know all that it has."""

import runpy
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SCRIPT = ROOT / "scripts" / "use_installed.py"
LIBRARIES = {
    "excel": ["python_calamine"],
    "geo": ["geopandas", "pyogrio"],
    "osm": ["osmium"],
    "omx": ["h5py"],
}


def test_every_extra_is_tried():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert {*runpy.run_path(str(SCRIPT))["FEATURES"], "all"} == {*project["optional-dependencies"]}


def test_the_check_of_packages_allows_the_tests_own_data():
    script = runpy.run_path(str(ROOT / "scripts" / "check_packages.py"))
    data = [path for name in ("inputs", "pickles") for path in (ROOT / "tests" / name).rglob("*")]
    names = [path.relative_to(ROOT).as_posix() for path in data if path.is_file()]
    script["check_contents"](names, ["tests/inputs/block.csv"])
    with pytest.raises(SystemExit, match="not listed"):
        script["check_contents"]([*names, "tests/monaco.osm.pbf"], [])


@pytest.mark.parametrize("extra", LIBRARIES)
@pytest.mark.parametrize("check", ["check_present", "check_missing"])
def test_a_readers_extra_works_or_is_named(tmp_path, extra, check):
    hidden = LIBRARIES[extra] if check == "check_missing" else []
    program = f"""
import io, runpy, sys
sys.modules.update(dict.fromkeys({hidden}))
import kpaths
script = runpy.run_path({str(SCRIPT)!r})
script[{check!r}](kpaths.read(io.StringIO(script["ROADS"]), directed=True), {extra!r})
"""
    command = [sys.executable, "-c", program]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
