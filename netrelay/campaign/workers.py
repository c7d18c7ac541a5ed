"""Where tasks run: in this process, or in others of this machine."""

import multiprocessing
import os
import signal
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from multiprocessing.connection import wait
from pathlib import Path

from netrelay.campaign.tasks import Piece, Task, free_buffers, run_task
from netrelay.extension.registry import restore, sources

# Forking starts at once and needs no main guard in a user's script, but is safe only on Linux.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"


class Pool(ABC):
    workers = 1

    @property
    def depth(self) -> int:
        """Tasks to keep in flight. One waits for each busy worker, so that none idles."""
        return 2 * self.workers

    @abstractmethod
    def submit(self, task: Task) -> Future[list[Piece]]: ...

    def close(self) -> None:
        free_buffers()


class ThisProcess(Pool):
    depth = 1

    def submit(self, task: Task) -> Future[list[Piece]]:
        future: Future[list[Piece]] = Future()
        future.set_result(run_task(task))
        return future


class Processes(Pool):
    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._executor = self._start()

    def _start(self) -> ProcessPoolExecutor:
        plugins = [] if START_METHOD == "fork" else sources()
        context = multiprocessing.get_context(START_METHOD)
        return ProcessPoolExecutor(self.workers, context, _serve_parent, (plugins,))

    def submit(self, task: Task) -> Future[list[Piece]]:
        return self._executor.submit(run_task, task)

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)


def available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def local_pool(workers: int | None) -> Pool:
    workers = workers or available_cores()
    return Processes(workers) if workers > 1 else ThisProcess()


def _serve_parent(plugins: Sequence[str | Path]) -> None:
    """Leave interrupts to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            wait([parent.sentinel])
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()
    restore(plugins)
