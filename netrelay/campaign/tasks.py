"""The work that goes to a worker, and what comes back."""

import json
import threading
import time
from collections.abc import Sequence
from typing import NamedTuple

from netrelay import __version__
from netrelay.campaign.pilot import Pilot, run_pilot, with_proposal
from netrelay.campaign.stopping import StoppingRule
from netrelay.campaign.topologies import Topologies
from netrelay.engine.system import System
from netrelay.engine.totals import Totals
from netrelay.errors import InputError
from netrelay.kernels import BUILD
from netrelay.nodes.simulation import Simulation
from netrelay.scenario.building import build_system
from netrelay.scenario.settings import PointSettings
from netrelay.store.keys import physics_key
from netrelay.store.records import Piece


class Span(NamedTuple):
    first: int
    frames: int

    @property
    def end(self) -> int:
        return self.first + self.frames


class Task(NamedTuple):
    settings: str  # as JSON
    physics: str  # their key, on which the worker must agree
    proposal: str
    stride: int | None
    spans: Sequence[Span]  # none, for a pilot run
    seconds: float  # after which to give up; not a time of day, as machines' clocks differ


Reply = list[Piece] | Pilot


class _Prepared:
    """A point's simulation, with its buffers."""

    def __init__(self, task: Task) -> None:
        self.made_for, self._stride = task[:4], task.stride
        settings, system = _point_of(task)
        self._system = with_proposal(system, task.proposal)
        self.rule = StoppingRule(settings, self._system)
        each = settings.network.frames_per_topology
        self._topologies = Topologies(settings, task.stride, each) if each else None
        self._simulation: Simulation | None = None

    def run(self, span: Span, deadline: float) -> Totals:
        if self._topologies:
            return self._topologies.run(*span, deadline)
        batch = min(self._system.batch_frames_for(span.frames), self.rule.max_frames)
        if self._simulation is None or self._simulation.batch_frames < batch:
            self._simulation = None  # or both sets of buffers would be held at once
            self._simulation = Simulation(self._system, self._stride, batch)
        return self._simulation.run(*span, deadline)


class _Bench(threading.local):
    prepared: _Prepared | None = None  # the last that this thread ran


_BENCH = _Bench()


def _point_of(task: Task) -> tuple[PointSettings, System]:
    data = json.loads(task.settings)
    settings = PointSettings.parse(data)
    system = build_system(settings)
    if physics_key(settings, data, system) != task.physics:
        raise InputError("a worker has other models or plugins; install the same on every machine")
    return settings, system


def _prepared(task: Task) -> _Prepared:
    if _BENCH.prepared is None or _BENCH.prepared.made_for != task[:4]:
        free_buffers()
        _BENCH.prepared = _Prepared(task)
    return _BENCH.prepared


def run_task(task: Task) -> Reply:
    """A piece for each span, until time is up or the point is seen to be precise enough."""
    if not task.spans:
        free_buffers()
        return run_pilot(_point_of(task)[1])
    deadline, began = time.time() + task.seconds, time.thread_time()
    prepared = _prepared(task)
    pieces, so_far = [], Totals()
    for span in task.spans:
        totals = prepared.run(span, deadline)
        pieces.append(Piece(span.first, totals, time.thread_time() - began, __version__, BUILD))
        began = time.thread_time()
        if time.time() >= deadline:
            break
        if span.first == so_far.frames and span != task.spans[-1]:
            so_far += totals
            if prepared.rule.shortfall(so_far) <= 1:
                break
    return pieces


def free_buffers() -> None:
    _BENCH.prepared = None
