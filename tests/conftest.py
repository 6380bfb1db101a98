"""Fixtures, and the two Hypothesis profiles.

By default every run tries the same few examples. `pytest --hypothesis-profile=long` tries fresh
ones, and `--scale` times as many in every test.
"""

from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SHARED_GRAPHS = Path(__file__).resolve().parents[2] / "shared" / "graphs"

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("long", settings.get_profile("quick"), derandomize=False, print_blob=True)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption(
        "--scale", type=int, default=20, help="how many times more examples the long profile tries"
    )
    parser.addoption("--site", type=Path, help="a fresh build of the manual, to save making one")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--hypothesis-profile") != "long":
        return
    for item in items:
        item.add_marker(pytest.mark.timeout(0))
    # A profile cannot override a test's own `max_examples`, and no public name reaches that.
    for test in {getattr(item, "function", None) for item in items}:
        own = getattr(test, "_hypothesis_internal_use_settings", None)
        if own is not None:
            examples = own.max_examples * config.getoption("--scale")
            test._hypothesis_internal_use_settings = settings(
                own, max_examples=examples, derandomize=False, print_blob=True
            )


@pytest.fixture(scope="session")
def shared_graphs():
    """The folder of real graphs, which is not part of the repository."""
    if not SHARED_GRAPHS.is_dir():
        pytest.skip("the real graphs are not in ../shared/graphs")
    return SHARED_GRAPHS
