"""A system's nodes and medium, ready to run batch after batch."""

import math
import time
from collections.abc import Callable
from functools import partial

import simpy

from netrelay.engine.channels import Channels
from netrelay.engine.clock import Clock, Phase, Strides
from netrelay.engine.grants import Grants
from netrelay.engine.medium import Medium
from netrelay.engine.metrics.scoring import Scorer
from netrelay.engine.metrics.totals import Totals
from netrelay.engine.nodes.context import Context, Probe
from netrelay.engine.nodes.node import Node
from netrelay.engine.record import Recorder
from netrelay.engine.sampling.base import Sampler
from netrelay.engine.sampling.block import BlockSampler
from netrelay.engine.sampling.mixture import MixtureSampler
from netrelay.engine.system import System
from netrelay.engine.truth import Truth
from netrelay.phy.lanes import WIDTH, Lanes, Words

Watch = Callable[[float], bool]  # is told how far a run has come, and says whether to go on


class _Abandoned(Exception):
    """Leaves SimPy's loop in the midst of a batch."""


def _sampler(system: System, lanes: Lanes) -> Sampler:
    if system.proposal:
        return MixtureSampler(system, lanes, system.proposal)
    return BlockSampler(system) if system.importance else Sampler()


class Simulation:
    """Runs frames of a system, each batch in a SimPy environment of its own.

    `stride` and `batch_frames` change speed and memory, and never a count. The slots in `fine` run
    one at a time, whatever the stride.
    """

    def __init__(
        self,
        system: System,
        stride: int | None = None,
        batch_frames: int | None = None,
        recorder: Recorder | None = None,
        probe: Probe | None = None,
        fine: range = range(0),
    ) -> None:
        tiles = math.ceil((batch_frames or system.batching.frames) / WIDTH)
        lanes = Lanes(tiles, system.batching.stride(stride))
        self.batch_frames = lanes.frames
        self.weighted = True  # if not, an importance-sampled frame counts as itself
        self.sampler = _sampler(system, lanes)
        self._timetable, self._recorder = system.timetable, recorder
        self._strides = Strides(system.frame_length, system.pilots, lanes.stride, fine)
        self._medium = Medium(system, lanes, self.sampler)
        self._channels = Channels(system, lanes, self._medium)
        self._scorer = Scorer(system, lanes, self.sampler.max_weight)
        truth, links = Truth(), self._medium.links
        self._grants = Grants(system, lanes, self._channels, truth, recorder)
        context = Context(system, lanes, links, truth, self._grants, self._scorer, probe, recorder)
        self._nodes = [Node(name, context) for name in system.plan.nodes]

    def run(
        self, first_frame: int, frames: int, deadline: float = math.inf, watch: Watch | None = None
    ) -> Totals:
        """Run consecutive frames. No batch but the first begins after time.time() is `deadline`.

        A batch of long frames may take minutes, so `watch` is called after every phase with the
        frames run so far, fractions included. If it gives False, the batch under way is dropped,
        the totals are those of the earlier ones, if any, and this simulation must not run again.
        """
        totals, counters, late = Totals(), self._scorer.counters, False
        done = 0  # frames in the counters

        def carry_on(share: float) -> bool:
            return watch is None or watch(totals.frames + done + share * self.batch_frames)

        while totals.frames < frames and not late:
            first, wanted, done = first_frame + totals.frames, frames - totals.frames, 0
            counters.clear()
            while done < wanted and counters.batch < counters.batches and not late:
                try:
                    self._run_batch(first + done, carry_on if watch else None)
                except _Abandoned:
                    return totals + self._scorer.totals(first, done) if done else totals
                done += self.batch_frames
                late = time.time() >= deadline
            totals += self._scorer.totals(first, min(done, wanted))
        return totals

    def bit_errors(self, first_frame: int) -> Words:
        """Of one batch, [destination, frame], whatever the weights."""
        self._scorer.counters.clear()
        self._run_batch(first_frame)
        return self._scorer.bit_errors()

    def _run_batch(self, first_frame: int, carry_on: Watch | None = None) -> None:
        env = simpy.Environment()
        end_phase = partial(self._end_phase, carry_on)
        clock = Clock(env, self._timetable, self._strides, self._grants.open, end_phase)
        for part in self.sampler, self._medium, self._channels, self._grants:
            part.start(first_frame)
        for node in self._nodes:
            node.start(first_frame)
            env.process(node.run(clock))
        env.run()
        weights = self.sampler.weights() if self.weighted else None
        self._scorer.end_batch(first_frame, self._channels, weights)

    def _end_phase(self, carry_on: Watch | None, phase: Phase) -> None:
        """`carry_on` is told what share of the batch is done."""
        self._medium.deliver(phase)
        if self._recorder:
            self._recorder.note(phase, self._medium.links)
        if carry_on:
            timetable, stride = self._timetable, phase.stride
            symbols = stride.start + stride.count * (phase.index + 1) / timetable.n_phases
            if not carry_on(symbols / timetable.frame_length):
                raise _Abandoned
