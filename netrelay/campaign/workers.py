"""Worker processes on this machine.

Each has its own pipe. The standard pool shares one, so a killed worker breaks or hangs it.
"""

import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, NamedTuple

from netrelay.campaign.pool import Pool, ThisProcess
from netrelay.campaign.tasks import Reply, Task, run_task
from netrelay.errors import InputError
from netrelay.extension.registry import restore, sources

# Forking starts at once and needs no main guard in a user's script, but is safe only on Linux.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_MAX_DEATHS = 5  # of workers that were given one task
KEEP_DYING = "workers keep dying, most likely for lack of memory; use fewer, or shorter frames"


class _Job(NamedTuple):
    future: Future[Reply]
    task: Task
    deaths: int = 0


class Processes(Pool):
    def __init__(self, workers: int) -> None:
        super().__init__()
        self.workers = workers
        self._processes: dict[Connection, multiprocessing.Process] = {}
        self._idle: list[Connection] = []
        self._busy: dict[Connection, _Job] = {}
        self._queue: deque[_Job] = deque()

    def _start(self, task: Task) -> Future[Reply]:
        self._queue.append(job := _Job(Future(), task))
        self._dispatch()
        return job.future

    def _dispatch(self) -> None:
        while self._queue and len(self._busy) < self.workers:
            job = self._queue.popleft()
            if job.deaths or job.future.set_running_or_notify_cancel():
                pipe = self._idle.pop() if self._idle else self._hire()
                self._busy[pipe] = job
                with suppress(OSError):  # a dead worker is noticed when its reply is awaited
                    pipe.send(job.task)

    def _hire(self) -> Connection:
        context: Any = multiprocessing.get_context(START_METHOD)
        ours, theirs = context.Pipe()
        plugins = [] if START_METHOD == "fork" else sources()
        process = context.Process(target=_serve, args=(theirs, plugins), daemon=True)
        process.start()
        self._processes[ours] = process
        theirs.close()
        return ours  # type: ignore[no-any-return]

    def next_done(self, timeout: float) -> Future[Reply] | None:
        ready = wait(self._busy, timeout if self._done.empty() else 0)
        for pipe in [pipe for pipe in self._busy if pipe in ready]:
            job = self._busy.pop(pipe)
            try:
                reply = pipe.recv()
            except (EOFError, OSError):
                self._dismiss(pipe)
                if job.deaths + 1 >= _MAX_DEATHS:
                    raise InputError(KEEP_DYING) from None
                self._queue.appendleft(job._replace(deaths=job.deaths + 1))
                continue
            self._idle.append(pipe)
            if isinstance(reply, Exception):
                job.future.set_exception(reply)
            else:
                job.future.set_result(reply)
        self._dispatch()
        return super().next_done(0)

    def _dismiss(self, pipe: Connection) -> None:
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()

    def close(self) -> None:
        for pipe in list(self._processes):
            self._dismiss(pipe)


def available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def local_pool(workers: int | None) -> Pool:
    workers = workers or available_cores()
    return Processes(workers) if workers > 1 else ThisProcess()


def _serve(pipe: Connection, plugins: Sequence[str | Path]) -> None:
    """Leaves interrupts to the parent, and never outlives it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            wait([parent.sentinel])
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()
    restore(plugins)
    with suppress(EOFError, OSError):
        while True:
            task = pipe.recv()
            reply: Reply | Exception
            try:
                reply = run_task(task)
            except InputError as error:
                reply = error
            except Exception:
                reply = RuntimeError(f"in a worker:\n{traceback.format_exc()}")
            pipe.send(reply)
