"""What runs on a worker that we did not start."""

import threading
from collections.abc import Mapping
from pathlib import Path

import netrelay
from netrelay.campaign.tasks import Reply, Task, run_task
from netrelay.errors import InputError
from netrelay.extension.registry import load_installed, run_plugin

_LOADING = threading.Lock()


def other_version(worker: str, theirs: str, ours: str) -> str:
    cure = "install the same version on every machine"
    return f"{worker} has netrelay {theirs}, and this is {ours}; {cure}"


def serve(version: str, plugins: Mapping[str, bytes], task: Task) -> Reply:
    """Every task is checked, since a worker may join at any time."""
    if version != netrelay.__version__:
        raise InputError(other_version("a worker", netrelay.__version__, version))
    with _LOADING:
        load_installed()
        for path, source in plugins.items():
            run_plugin(Path(path), source, again=False)
    return run_task(task)
