"""Installs each package in a clean place outside the checkout, and uses it there.

    python scripts/check_packages.py [wheel] [sdist] [git] [crate]

Run `make dist` first, or run `make check-packages` for both. The git check installs the last
commit. The sdist and git checks each compile the extension again.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import venv
import zipfile
from pathlib import Path, PurePosixPath

ROOT = Path(__file__).resolve().parents[1]
LICENCES = ["LICENSE-APACHE", "LICENSE-MIT"]
PYTHON_FILES = ["kpaths/_core.pyi", "kpaths/py.typed", "_kpaths_networkx_info/__init__.py"]

# Whatever else is in a package could be somebody's graph. The data listed here was made for kpaths.
OWN_FILES = [
    *["*.rs", "*.py", "*.pyi", "py.typed", "_core.*", "*.md", "*.toml", "Makefile", "LICENSE-*"],
    *["Cargo.*", ".cargo_vcs_info.json", "PKG-INFO", "*.dist-info/*", "*.dist-info/sboms/*"],
    *["examples/island*.csv", "tests/cases.json", "tests/pickles/*", "docs/images/*"],
    *["docs/_static/site.css", "examples/town.osm"],
    *["tests/inputs/*", "tests/inputs/*/*", "tests/inputs/*/*/*"],
]
REPOSITORY_FILES = [".gitignore", ".ci/run", ".github/workflows/*"]

USER_MANIFEST = """
[package]
name = "user"
edition = "2024"

[dependencies]
kpaths = {{ path = "../{crate}" }}
petgraph = "0.8"
"""
FIRST_ROUTE = "12 minutes: by tram to the market, by tram to the park, by foot to the campus"


def run(*command, cwd, capture=False):
    """Run a command that can see neither the checkout's Python code nor its environment."""
    hidden = {"PYTHONPATH", "PYO3_PYTHON", "VIRTUAL_ENV"}
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    output = subprocess.PIPE if capture else None
    result = subprocess.run(command, cwd=cwd, env=environment, stdout=output, text=True)
    if result.returncode:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return result.stdout


def only(folder, pattern):
    found = list(folder.glob(pattern))
    if len(found) != 1:
        sys.exit(f"expected one {pattern} in {folder}, but found {len(found)}. Run make dist.")
    return found[0]


def check_contents(names, needed, allowed=OWN_FILES):
    paths = [PurePosixPath(name) for name in names]
    if missing := [name for name in needed if not any(path.match(name) for path in paths)]:
        sys.exit(f"missing: {', '.join(missing)}")
    if strangers := [str(path) for path in paths if not any(map(path.match, allowed))]:
        sys.exit(f"not listed in OWN_FILES: {', '.join(strangers)}")


def install_and_use(requirement, folder):
    venv.create(folder / "venv", with_pip=True, symlinks=os.name != "nt")
    python = folder / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
    run(python, "-m", "pip", "install", "--quiet", requirement, cwd=folder)
    run(python, "-I", ROOT / "scripts" / "use_installed.py", cwd=folder)


def check_wheel(folder):
    own = "cp{0}{1}-cp{0}{1}t".format(*sys.version_info)
    tags = own if sysconfig.get_config_var("Py_GIL_DISABLED") else "cp311-abi3"
    wheel = only(ROOT / "dist", f"kpaths-*-{tags}-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        check_contents(archive.namelist(), PYTHON_FILES + LICENCES)
    install_and_use(wheel, folder)


def check_sdist(folder):
    sdist = only(ROOT / "dist", "kpaths-*.tar.gz")
    with tarfile.open(sdist) as archive:
        check_contents(archive.getnames(), [*PYTHON_FILES, *LICENCES, "Cargo.lock"])
    # A copy has a new path, for which pip cannot have cached a wheel.
    install_and_use(shutil.copy(sdist, folder), folder)


def check_git(folder):
    tracked = run("git", "ls-files", cwd=ROOT, capture=True).splitlines()
    check_contents(tracked, LICENCES, OWN_FILES + REPOSITORY_FILES)
    install_and_use(f"git+{ROOT.as_uri()}", folder)


def check_crate(folder):
    # Building the user's crate below stands in for cargo's own trial build.
    options = ["--quiet", "--locked", "--allow-dirty", "--no-verify", "--target-dir", folder]
    run("cargo", "package", *options, cwd=ROOT)
    crate = only(folder / "package", "kpaths-*.crate")
    with tarfile.open(crate) as archive:
        check_contents(archive.getnames(), [*LICENCES, "README.md"])
    run("tar", "xzf", crate, cwd=folder)

    user = folder / "user"
    (user / "src").mkdir(parents=True)
    (user / "Cargo.toml").write_text(USER_MANIFEST.format(crate=crate.stem))
    shutil.copy(folder / crate.stem / "examples" / "petgraph_routes.rs", user / "src" / "main.rs")
    if "pyo3" in run("cargo", "tree", "--quiet", cwd=user, capture=True):
        sys.exit("the crate depends on Python by default")
    routes = run("cargo", "run", "--quiet", "--release", cwd=user, capture=True)
    if not routes.startswith(FIRST_ROUTE):
        sys.exit(f"the crate found the wrong routes:\n{routes}")
    print(f"{crate.name} works, with no Python")


CHECKS = {"wheel": check_wheel, "sdist": check_sdist, "git": check_git, "crate": check_crate}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(CHECKS):
        sys.exit(__doc__)
    for name in sys.argv[1:] or CHECKS:
        print(f"== {name}", flush=True)
        with tempfile.TemporaryDirectory(prefix=f"kpaths-{name}-") as folder:
            CHECKS[name](Path(folder))
