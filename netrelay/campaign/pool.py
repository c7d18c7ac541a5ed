"""Where tasks run."""

from abc import ABC, abstractmethod
from concurrent.futures import Future
from queue import Empty, SimpleQueue

from netrelay.campaign.stopping import LONG_CHUNK_SAMPLES, SHORT_CHUNK_SAMPLES
from netrelay.campaign.tasks import Reply, Task, free_buffers, run_task


class Pool(ABC):
    workers = 1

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
        future = self._start(task)
        future.add_done_callback(self._done.put)
        return future

    @abstractmethod
    def _start(self, task: Task) -> Future[Reply]: ...

    def next_done(self, timeout: float) -> Future[Reply] | None:
        try:
            return self._done.get(timeout=timeout)
        except Empty:
            return None

    def reply(self, future: Future[Reply]) -> Reply:
        return future.result()

    def close(self) -> None:
        free_buffers()


class ThisProcess(Pool):
    depth = 1

    def _start(self, task: Task) -> Future[Reply]:
        future: Future[Reply] = Future()
        future.set_result(run_task(task))
        return future
