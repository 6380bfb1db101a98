"""The manual's links and titles, and what its built site holds. `make docs` checks for warnings."""

import re
import subprocess
import sys

import pytest

from docs.test_docs import FENCE, PAGES, ROOT
from support.public_names import public_names

LINK = re.compile(r"\[([^\[\]]+)\]\((?!https?:)([^)#]*)#?([^)]*)\)")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def headings(page):
    return re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)


def anchors(page):
    """As GitHub makes them."""
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings(page)}


def links(page):
    for text, name, anchor in LINK.findall(prose(page)):
        yield " ".join(text.split()), (page.parent / name).resolve() if name else page, anchor


@each_page
def test_links_work_in_the_markdown(page):
    broken = [
        text
        for text, target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


@each_page
def test_a_link_to_a_whole_page_gives_its_title(page):
    misnamed = [
        text
        for text, target, anchor in links(page)
        if target.suffix == ".md" and not anchor and text.lower() != headings(target)[0].lower()
    ]
    assert misnamed == []


def test_the_readme_lists_every_page():
    listed = {target for _, target, _ in links(ROOT / "README.md")}
    assert {page.name for page in set(PAGES) - listed} == {"README.md", "index.md"}


def test_the_rust_page_gives_every_name_that_the_crate_exports():
    exports = re.findall(r"^pub use ([^;]*);", (ROOT / "src" / "lib.rs").read_text(), re.MULTILINE)
    names = {name for each in exports for name in re.findall(r"\w+", each.split("::")[-1])}
    assert "Graph" in names
    assert names - set(re.findall(r"\w+", prose(ROOT / "docs" / "rust.md"))) == set()


@pytest.fixture(scope="module")
def site(tmp_path_factory, pytestconfig):
    if built := pytestconfig.getoption("--site"):
        return pytestconfig.invocation_params.dir / built
    pytest.importorskip("sphinx", reason="needs the dependency group docs")
    folder = tmp_path_factory.mktemp("site")
    subprocess.run([sys.executable, "-m", "sphinx", "-q", ROOT / "docs", folder], check=True)
    return folder


def test_the_reference_has_every_public_name(site):
    page = (site / "api.html").read_text(encoding="utf-8")
    entries = set(re.findall(r' id="(?:module-)?kpaths\.([\w.]+)"', page))
    assert public_names() - entries == set()


def test_a_name_in_a_guide_links_to_the_reference(site):
    page = (site / "tutorial.html").read_text(encoding="utf-8")
    assert 'href="api.html#kpaths.Graph.batch"' in page


def test_the_site_loads_nothing_from_the_network(site):
    remote = re.compile(r'<(?:script|link|img)\b[^>]*"(?:https?:)?//')
    pages = {page.name: page.read_text(encoding="utf-8") for page in site.glob("*.html")}
    assert "search.html" in pages
    assert [name for name, text in pages.items() if remote.search(text)] == []
