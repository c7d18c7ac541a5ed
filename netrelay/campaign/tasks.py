"""The work that goes to a worker, and what comes back."""

import json
import threading
import time
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from netrelay.campaign.stopping import StoppingRule
from netrelay.campaign.topologies import Topologies
from netrelay.engine.totals import Totals
from netrelay.nodes.simulation import Simulation
from netrelay.scenario.building import build_system
from netrelay.scenario.settings import PointSettings


class Span(NamedTuple):
    first: int
    frames: int

    @property
    def end(self) -> int:
        return self.first + self.frames


class Task(NamedTuple):
    settings: str  # as JSON
    stride: int | None
    spans: Sequence[Span]
    seconds: float  # after which to give up; not a time of day, as machines' clocks differ


class Piece(NamedTuple):
    """Consecutive frames that have been run."""

    first: int
    totals: Totals
    cpu_seconds: float


@lru_cache(maxsize=1)
def _prepared(text: str, stride: int | None) -> tuple[Simulation | Topologies, StoppingRule]:
    settings = PointSettings.parse(json.loads(text))
    system = build_system(settings)
    rule = StoppingRule(settings, system)
    if each := settings.network.frames_per_topology:
        return Topologies(settings, stride, each), rule
    return Simulation(system, stride, min(system.batch_frames, rule.max_frames)), rule


_RUNNING = threading.Lock()  # a simulation's buffers serve one caller at a time


def run_task(task: Task) -> list[Piece]:
    """A piece for each span, until time is up or the point is seen to be precise enough."""
    with _RUNNING:
        deadline, began = time.time() + task.seconds, time.thread_time()
        simulation, rule = _prepared(task.settings, task.stride)
        pieces, so_far = [], Totals()
        for span in task.spans:
            totals = simulation.run(span.first, span.frames, deadline)
            pieces.append(Piece(span.first, totals, time.thread_time() - began))
            began = time.thread_time()
            if time.time() >= deadline:
                break
            if span.first == so_far.frames and span != task.spans[-1]:
                so_far += totals
                if rule.shortfall(so_far) <= 1:
                    break
        return pieces


def free_buffers() -> None:
    _prepared.cache_clear()
