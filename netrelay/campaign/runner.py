"""Shares the work of many points among a pool's workers."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue

from netrelay.campaign.point_run import PointRun
from netrelay.campaign.tasks import Piece, Task
from netrelay.campaign.workers import Pool
from netrelay.scenario.loading import Point


@dataclass(frozen=True)
class Progress:
    points_done: int
    points: int
    symbols: int
    seconds: float
    seconds_left: float  # an estimate; points not yet started count as the mean of the others


Reporter = Callable[[Progress], None]


class Campaign:
    """Runs one set of points after another. If interrupted, `active` has what was under way."""

    def __init__(
        self, pool: Pool, report: Reporter | None = None, stride: int | None = None
    ) -> None:
        self._pool, self._report, self._stride = pool, report, stride
        self.active: dict[int, PointRun] = {}
        self._flying: dict[Future[list[Piece]], tuple[int, Task]] = {}
        self._landed: SimpleQueue[Future[list[Piece]]] = SimpleQueue()
        self._meter = _Meter()

    def run(self, points: Sequence[Point]) -> list[PointRun]:
        done = dict(self.finishing(points))
        return [done[index] for index in range(len(points))]

    def finishing(self, points: Sequence[Point]) -> Iterator[tuple[int, PointRun]]:
        """Each point's number and run, as it ends. None is kept, so memory stays flat."""
        self._meter.points += len(points)
        waiting, hungry = iter(range(len(points))), dict[int, None]()
        started = 0
        while started < len(points) or self.active:
            if len(self._flying) < self._pool.depth and hungry:
                index = next(iter(hungry))
                if not self._issue(index, eager=started == len(points)):
                    del hungry[index]
            elif max(len(self._flying), len(self.active)) < self._pool.depth and (
                started < len(points)
            ):
                index, started = next(waiting), started + 1
                self.active[index] = PointRun(points[index], self._stride)
                hungry[index] = None
            elif (index := self._collect()) in self.active:
                hungry[index] = None
            if index in self.active and self.active[index].stopped:
                hungry.pop(index, None)
                yield index, self._retire(index)
            if self._report and self._meter.is_due():
                self._report(self._meter.progress(self.active.values()))

    def _issue(self, index: int, eager: bool) -> bool:
        if task := self.active[index].next_task(eager):
            future = self._pool.submit(task)
            self._flying[future] = index, task
            future.add_done_callback(self._landed.put)
        return task is not None

    def _collect(self) -> int:
        """The number of the point that a task has come back for, or -1."""
        with suppress(Empty):
            future = self._landed.get(timeout=0.2)
            if future in self._flying:
                index, task = self._flying.pop(future)
                self.active[index].receive(task, future.result())
                return index
        return -1

    def _retire(self, index: int) -> PointRun:
        for future in [future for future, (own, _) in self._flying.items() if own == index]:
            del self._flying[future]
            future.cancel()
        run = self.active.pop(index)
        self._meter.add(run)
        return run


class _Meter:
    def __init__(self) -> None:
        self.points = self._done = self._symbols = self._samples = 0
        self._began = self._reported = time.monotonic()

    def add(self, run: PointRun) -> None:
        self._done += 1
        self._symbols += run.totals.frames * run.symbols_per_frame
        self._samples += run.totals.frames * run.samples_per_frame

    def is_due(self) -> bool:
        return time.monotonic() > self._reported + 0.1 or self._done == self.points

    def progress(self, active: Iterable[PointRun]) -> Progress:
        self._reported = time.monotonic()
        seconds, begun = self._reported - self._began, [r for r in active if r.totals.frames]
        samples = self._samples + sum(run.totals.frames * run.samples_per_frame for run in begun)
        left = 0.0 if samples else math.inf
        for run in begun:
            needed = (run.expected_frames - run.totals.frames) * run.samples_per_frame
            left += max(min(needed * seconds / samples, run.rule.max_seconds - run.seconds), 0)
        if samples:
            left += (seconds + left) * (self.points / (self._done + len(begun)) - 1)
        symbols = self._symbols + sum(run.totals.frames * run.symbols_per_frame for run in begun)
        return Progress(self._done, self.points, symbols, seconds, left)
