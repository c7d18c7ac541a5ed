"""Shares the work of many points among a pool's workers."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from typing import Any

from netrelay.campaign.point_run import PointRun
from netrelay.campaign.pool import Pool
from netrelay.campaign.progress import Meter, Reporter
from netrelay.campaign.tasks import Reply, Task
from netrelay.scenario.loading import Point
from netrelay.store.records import Listing
from netrelay.store.store import Store


class Campaign:
    """Runs one set of points after another. If interrupted, `active` has what was under way."""

    def __init__(
        self,
        pool: Pool,
        report: Reporter | None = None,
        stride: int | None = None,
        store: Store | None = None,
    ) -> None:
        self._pool, self._report, self._stride, self._store = pool, report, stride, store
        self.active: dict[int, PointRun] = {}
        self._flying: dict[Future[Reply], tuple[int, Task]] = {}
        self._meter = Meter()

    def run(self, points: Sequence[Point]) -> list[PointRun]:
        done = dict(self.finishing(points))
        return [done[index] for index in range(len(points))]

    def finishing(
        self, points: Sequence[Point], scenario: dict[str, Any] | None = None
    ) -> Iterator[tuple[int, PointRun]]:
        """Each point's number and run, as it ends. None is kept, so memory stays flat.

        If these are the points of a `scenario`, they become the store's results.
        """
        shown = self._store.show(scenario) if self._store and scenario else None
        self._meter.points += len(points)
        started, hungry = 0, dict[int, None]()
        while started < len(points) or self.active:
            depth, counted = self._pool.depth, -1
            if len(self._flying) < depth and hungry:
                index = next(iter(hungry))
                counted = self.active[index].totals.frames
                if not self._issue(index, eager=started == len(points)):
                    del hungry[index]
            elif max(len(self._flying), len(self.active)) < depth and started < len(points):
                index, started = started, started + 1
                self.active[index] = PointRun(points[index], self._stride, self._store)
                hungry[index] = None
            elif (index := self._collect()) in self.active:
                hungry[index] = None
            if run := self.active.get(index):
                if shown and (run.stopped or run.totals.frames > max(counted, 0)):
                    self._list(shown, index, run)
                if run.stopped:
                    hungry.pop(index, None)
                    yield index, run
                    self._retire(index)
            if self._store:
                self._store.commit_if_due()
            if self._report and self._meter.is_due():
                self._report(self._meter.progress(self.active.values(), self._pool.workers))

    def _issue(self, index: int, eager: bool) -> bool:
        if task := self.active[index].next_task(eager, self._pool.task_samples):
            self._flying[self._pool.submit(task)] = index, task
        return task is not None

    def _collect(self) -> int:
        """The number of the point that a task has come back for, or -1."""
        future = self._pool.next_done(timeout=0.2)
        if future is None or future not in self._flying:
            return -1
        index, task = self._flying.pop(future)
        self.active[index].receive(task, self._pool.reply(future))
        return index

    def _list(self, scenario: str, index: int, run: PointRun) -> None:
        assert self._store and run.series_name
        about, stopped = run.about.to_json(), run.stopped or "interrupted"
        self._store.add_listing(
            Listing(scenario, index, about, run.series_name, run.totals.frames, stopped)
        )

    def _retire(self, index: int) -> None:
        for future in [future for future, (own, _) in self._flying.items() if own == index]:
            del self._flying[future]
            future.cancel()
        self._meter.add(self.active.pop(index))
