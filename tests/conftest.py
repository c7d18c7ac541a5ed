import gc
import os
import shutil

import pytest
from threadpoolctl import threadpool_limits

from netrelay.campaign import workers
from netrelay.scenario.settings import FAMILIES


def pytest_addoption(parser):
    parser.addoption(
        "--start-method",
        choices=["fork", "spawn", "forkserver"],
        help="How workers start. macOS and Windows use spawn.",
    )


def pytest_configure(config):
    # As in the command. The tests already fill every core, so more threads would only spin.
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    threadpool_limits(1)
    # Dozens of tests start Python, and each would compile the whole package again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if method := config.getoption("--start-method"):
        # The variable reaches the commands that tests run.
        workers.START_METHOD = os.environ["NETRELAY_START_METHOD"] = method


def pytest_collection_finish():
    """Spare the garbage collector from searching the modules and the tests again and again."""
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("the browser tests need chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(autouse=True)
def _forget_plugins(monkeypatch):
    for family in FAMILIES:
        monkeypatch.setattr(family, "members", dict(family.members))
