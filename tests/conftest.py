import gc

import pytest
from hypothesis import HealthCheck, settings

from tests.support import SHARED, unavailable

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of agencies' own files, which are not in the repository."""
    if not SHARED.is_dir():
        unavailable("needs agencies' files that are not distributed, and ../shared is absent")
    return SHARED


# These run the app or the commands, or render files, so the quick loop leaves them out.
WHOLE_PRODUCT = ("pages/", "cli/", "export/", "charts/", "promises/", "test_docs", "test_notebook")


def is_slow(item):
    is_property_test = getattr(item.obj, "is_hypothesis_test", False)
    needs_browser_or_real_files = {"browser", "shared"} & set(item.fixturenames)
    runs_whole_product = item.nodeid.removeprefix("tests/").startswith(WHOLE_PRODUCT)
    return is_property_test or needs_browser_or_real_files or runs_whole_product


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in filter(is_slow, items):
        item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    gc.freeze()  # so that each collection of garbage passes over the libraries
