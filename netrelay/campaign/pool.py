"""Where tasks run."""

from abc import ABC, abstractmethod
from concurrent.futures import Future
from queue import Empty, SimpleQueue

from netrelay.campaign.stopping import LONG_CHUNK_SAMPLES, SHORT_CHUNK_SAMPLES
from netrelay.campaign.tasks import Reply, Task, free_buffers, run_task


class Pool(ABC):
    """Takes tasks, and gives back their replies in the order in which they finish."""

    workers = 1
    is_local = False  # if so, its workers share this machine's memory, and their warnings reach us

    def __init__(self) -> None:
        self._done: SimpleQueue[Future[Reply]] = SimpleQueue()

    @property
    def depth(self) -> int:
        """Tasks to keep in flight. One waits for each busy worker, so that none idles."""
        return 2 * max(self.workers, 1)

    @property
    def task_samples(self) -> int:
        """The more workers there are, the less often each may call on the coordinator."""
        return min(SHORT_CHUNK_SAMPLES * max(self.workers // 16, 1), LONG_CHUNK_SAMPLES)

    def submit(self, task: Task) -> Future[Reply]:
        """Queue a task. `next_done` gives its future back once it has finished."""
        future = self._start(task)
        future.add_done_callback(self._done.put)
        return future

    @abstractmethod
    def _start(self, task: Task) -> Future[Reply]: ...

    def next_done(self, timeout: float) -> Future[Reply] | None:
        """A task that has finished, or None if none does within `timeout` seconds."""
        try:
            return self._done.get(timeout=timeout)
        except Empty:
            return None

    def reply(self, future: Future[Reply]) -> Reply:
        """What a finished task gave. Raises what it raised."""
        return future.result()

    def close(self) -> None:
        """Give up all unfinished tasks, and release what the pool holds."""
        free_buffers()


class ThisProcess(Pool):
    """Runs each task as it is submitted."""

    depth = 1
    is_local = True

    def _start(self, task: Task) -> Future[Reply]:
        future: Future[Reply] = Future()
        future.set_result(run_task(task))
        return future
