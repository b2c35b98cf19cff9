import json
import os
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


def pytest_collection_modifyitems(items):
    """The workflow takes as long as all the rest, so one worker starts on it at once."""
    items.sort(key=lambda item: item.path.name != "test_workflow.py")
