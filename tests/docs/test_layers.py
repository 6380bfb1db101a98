"""No import points upward, in the layers that docs/architecture.md describes."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PACKAGE, CRATE = ROOT / "python" / "kpaths", ROOT / "src"

# Lowest first. The modules of one layer may use each other.
PYTHON_LAYERS = [
    "_core",
    "_errors _files _messages _progress _pandas_types",
    "_model",
    "_geo _queries _watch",
    "_path_table _read",
    "_graph",
    "_assign _reading _streets _plot _interop",
    "_cli compat dask",
    "__init__ __main__",
]
RUST_LAYERS = [
    "error interrupt memory tuning",
    "graph",
    "text",
    "search",
    "index",
    "results",
    "query",
    "projected",
    "loopless goal_directed",
    "walks failures diverse choice trips",
    "watch places",
    "batch",
    "api python",
    "lib",
]


def python_imports(source):
    """The top-level modules that `source` imports from, be it in a function or only for types."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names += [f"{alias.name}.__init__" for alias in node.names]
    return {name.split(".")[1] for name in names if name.startswith("kpaths.")}


def rust_imports(source, depth):
    """The same for a Rust module that is `depth` levels below the crate's root."""
    code = re.sub(r"//.*", "", re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", source)[0])
    root = rf"(?:\bcrate::|(?<!::)\b(?:super::){{{max(depth, 1)}}}(?!super))"
    names = set(re.findall(root + r"(\w+)", code))
    for group in re.findall(root + r"\{(.*?)\};", code, re.DOTALL):
        while "{" in group:
            group = re.sub(r"\{[^{}]*\}", "", group)
        names |= set(re.findall(r"(?:^|,)\s*(\w+)", group))
    return names


def upward(layers, imports):
    """A name that is in no layer, such as one that the root exports, counts as above all."""
    level = {name: number for number, layer in enumerate(layers) for name in layer.split()}
    return [
        f"{'/'.join(file)} imports {name}"
        for file, names in imports.items()
        for name in sorted(names)
        if level.get(name, len(layers)) > level[file[0]]
    ]


def modules(folder, pattern):
    for file in folder.rglob(pattern):
        yield file.relative_to(folder).with_suffix("").parts, file.read_text(encoding="utf-8")


def test_no_import_points_upward_in_the_python_package():
    imports = {parts: python_imports(source) for parts, source in modules(PACKAGE, "*.py")}
    assert "_model" in imports["_graph",]
    assert upward(PYTHON_LAYERS, imports) == []


def test_no_modules_of_the_python_package_import_each_other_in_a_circle():
    sources = {
        ".".join(("kpaths", *parts)).removesuffix(".__init__"): source
        for parts, source in modules(PACKAGE, "*.py")
    }

    def used_by(source):
        for node in ast.walk(ast.parse(source)):
            for alias in node.names if isinstance(node, ast.ImportFrom) else ():
                module = f"{node.module}.{alias.name}"
                if node.module != "kpaths" or module in sources:
                    yield module if module in sources else node.module

    uses = {name: set(used_by(source)) for name, source in sources.items()}
    assert "kpaths._watch" in uses["kpaths._graph"]
    graphlib.TopologicalSorter(uses).prepare()


def test_no_files_of_the_bindings_import_each_other_in_a_circle():
    uses = {}
    for (name, *_), source in modules(CRATE / "python", "*.rs"):
        # Each file's siblings are what `super` and `crate::python` lead to.
        as_crate = re.sub(r"\bcrate::(?!python::)", "other::", source).replace("python::", "")
        uses[name] = uses.get(name, set()) | rust_imports(as_crate, 1)
    assert "exceptions" in uses["batch"] & uses["errors"]
    graphlib.TopologicalSorter(uses).prepare()


def test_no_import_points_upward_in_the_crate():
    imports = {
        parts: rust_imports(source, len(parts) - (parts[-1] == "mod"))
        for parts, source in modules(CRATE, "*.rs")
        if not any(re.fullmatch(r"(\w+_)?tests?(ing|_\w+)?", part) for part in parts)
    }
    assert "graph" in imports["batch", "mod"]
    assert upward(RUST_LAYERS, imports) == []


@pytest.mark.parametrize(
    "source",
    [
        "use crate::batch::Table;",
        "use crate::{error::{Error, Stop}, batch};",
        "fn run() { super::super::batch::run() }",
        "use crate::Graph;",
    ],
)
def test_an_upward_import_in_rust_is_found_however_it_is_written(source):
    assert len(upward(RUST_LAYERS, {("graph", "metric"): rust_imports(source, 2)})) == 1


@pytest.mark.parametrize(
    "source", ["import kpaths", "from kpaths import Graph", "def f():\n import kpaths._cli.rows"]
)
def test_an_upward_import_in_python_is_found_however_it_is_written(source):
    assert len(upward(PYTHON_LAYERS, {("_model", "_labels"): python_imports(source)})) == 1
