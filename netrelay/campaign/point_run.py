"""One point's progress. Pieces may arrive in any order, and count only in frame order."""

import json
import math
import time
from collections.abc import Sequence

from netrelay.campaign.stopping import Reason, StoppingRule
from netrelay.campaign.tasks import Piece, Span, Task
from netrelay.engine.totals import Totals
from netrelay.scenario.building import build_system
from netrelay.scenario.facts import facts
from netrelay.scenario.loading import Point

_TASK_SAMPLES = 2**25  # a tenth of a second, to which small chunks are bundled


class PointRun:
    def __init__(self, point: Point, stride: int | None) -> None:
        system = build_system(point.settings)
        self.point, self._stride = point, stride
        self.symbols_per_frame = system.symbols_per_frame
        self.samples_per_frame = system.samples_per_frame
        self.facts, self.notes = facts(point, system), list(system.notes)
        self.per_pulse = system.air is not None
        self.destinations = system.plan.destinations
        self.rule = StoppingRule(point.settings, system)
        self.totals, self.cpu_seconds = Totals(), 0.0
        self.stopped: Reason | None = None
        self.expected_frames = float(self.rule.max_frames)
        self._settings = json.dumps(point.settings.as_data())
        self._began = time.monotonic()
        self._planned = 0  # frames that some span covers
        self._chunk_end = self.rule.chunk_from(0)
        self._to_run: list[Span] = []
        self._arrived: dict[int, Piece] = {}

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def next_task(self, eager: bool) -> Task | None:
        """More work, if it is likely to be needed, whatever the work in flight may show."""
        likely = min(self.expected_frames, 4 * self.totals.frames) * (2 if eager else 1)
        if self.rule.is_fixed or not self._planned:
            likely = math.inf  # a worker that starts from frame 0 stops by itself
        room = _TASK_SAMPLES / self.samples_per_frame - sum(span.frames for span in self._to_run)
        while not self.stopped and self._planned < self.rule.max_frames:
            span = Span(self._planned, self.rule.chunk_from(self._planned))
            needed = span.first < likely or span.first == self.totals.frames
            if not needed or (self._to_run and span.frames > room):
                break
            self._planned, room = span.end, room - span.frames
            self._to_run.append(span)
        spans, self._to_run = self._to_run, []
        if self.stopped or not spans:
            return None
        return Task(self._settings, self._stride, spans, self.rule.max_seconds - self.seconds)

    def receive(self, task: Task, pieces: Sequence[Piece]) -> None:
        """What the pieces leave of the task's spans is run again, if it is still needed."""
        done = {piece.first: piece.totals.frames for piece in pieces}
        for first, frames in task.spans:
            if left := frames - done.get(first, 0):
                self._to_run.append(Span(first + frames - left, left))
        self._arrived.update((piece.first, piece) for piece in pieces)
        self._count()
        if self.totals.frames and not self.stopped and self.seconds >= self.rule.max_seconds:
            self.stopped = "max_seconds"

    def _count(self) -> None:
        while not self.stopped and (piece := self._arrived.pop(self.totals.frames, None)):
            self.totals += piece.totals
            self.cpu_seconds += piece.cpu_seconds
            if (frames := self.totals.frames) == self._chunk_end:
                shortfall = self.rule.shortfall(self.totals)
                self.expected_frames = min(frames * shortfall, self.rule.max_frames)
                self.stopped = self.rule.reason(frames, shortfall)
                self._chunk_end += self.rule.chunk_from(frames)
