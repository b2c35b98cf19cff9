import json
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import robustsm as rsm
from robustsm.runtime.jit import compiled_only

compiled_only()  # else small inputs would test the kernels only as plain Python

# No deadline: a kernel's first call compiles it.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent


@pytest.fixture(scope="session")
def outside_data():
    if not os.environ.get("ROBUSTSM_OUTSIDE_DATA"):
        pytest.skip("other people's data is not in this repository: set ROBUSTSM_OUTSIDE_DATA to its folder")
    return Path(os.environ["ROBUSTSM_OUTSIDE_DATA"])


@pytest.fixture(scope="session")
def example(root):
    """Table 1 of the paper."""
    lists = json.loads((root / "data" / "example.json").read_text(encoding="utf-8"))
    return rsm.Instance(lists["left"], lists["right"])


@pytest.fixture(scope="module")
def browser():
    paths = [shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome")]
    if not any(paths):
        lacking = pytest.fail if os.environ.get("ROBUSTSM_NEEDS_BROWSER") else pytest.skip
        lacking("there is no browser to click in: install Chromium (Debian's package is `chromium`)")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        path = next(path for path in paths if path)
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def page(browser):
    """A tab in which no script may fail, and nothing may be fetched from another machine."""
    faults = []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    page = browser.new_page(viewport={"width": 1300, "height": 1000})
    page.on("pageerror", faults.append)
    page.route(lambda url: not url.startswith(("file:", "http://127.0.0.1:")), refuse)
    yield page
    page.close()
    assert not faults


def pytest_collection_modifyitems(items):
    """The workflow takes as long as all the rest, so one worker starts on it at once."""
    items.sort(key=lambda item: item.path.name != "test_workflow.py")
