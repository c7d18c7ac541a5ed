"""What runs on a worker that we did not start."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import netrelay
from netrelay.campaign.tasks import Reply, Task, run_task
from netrelay.core.errors import InputError
from netrelay.scenario.plugins.registry import adopt_plugins, load_installed

_LOADING = threading.Lock()


def other_version(worker: str, theirs: str, ours: str) -> str:
    """The message for a worker whose netrelay is not ours."""
    cure = "install the same version on every machine"
    return f"{worker} has netrelay {theirs}, and this is {ours}; {cure}"


def serve(version: str, plugins: Mapping[str, bytes], task: Task) -> Reply:
    """Run a task on a cluster's worker, with the sender's plugins.

    The version is checked for every task, since a worker may join at any time.
    """
    if version != netrelay.__version__:
        raise InputError(other_version("a worker", netrelay.__version__, version))

    @contextmanager
    def components() -> Iterator[None]:
        with _LOADING:  # another thread may be serving another run, with plugins of its own
            load_installed()
            adopt_plugins(plugins)
            yield

    return run_task(task, components)
