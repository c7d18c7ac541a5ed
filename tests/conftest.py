import os

import pytest

from netrelay.campaign import workers
from netrelay.scenario.settings import FAMILIES


def pytest_addoption(parser):
    parser.addoption(
        "--start-method",
        choices=["fork", "spawn", "forkserver"],
        help="How workers start. macOS and Windows use spawn.",
    )


def pytest_configure(config):
    if method := config.getoption("--start-method"):
        # The variable reaches the commands that tests run.
        workers.START_METHOD = os.environ["NETRELAY_START_METHOD"] = method


@pytest.fixture(autouse=True)
def _forget_plugins(monkeypatch):
    for family in FAMILIES:
        monkeypatch.setattr(family, "members", dict(family.members))
