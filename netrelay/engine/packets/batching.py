"""How many trials of packets one event carries."""

from dataclasses import dataclass

from typing_extensions import override

from netrelay.engine.batching import MIN_BATCH_FRAMES, Batching
from netrelay.engine.links import Ends, LinkTable
from netrelay.engine.packets.fading import as_one_process
from netrelay.engine.timetable import Timetable
from netrelay.network.plan import Plan

_BURST_SAMPLES = 2**16  # in a batch: enough to hide the cost of an event, and still in the cache
_QUEUE_COST = 31  # of handling a packet, in symbols on a link
_LIGHT_SLOT_SAMPLES = 2**18  # where few links work in a slot, a batch grows to this in all
_BATCH_BYTES = 250e6


@dataclass(frozen=True)
class PacketBatching(Batching):
    """Here `n_paths` is the mean in one slot, and `frame_cost` is that of a packet."""

    slots: int
    trial_bytes: int  # about what one trial keeps in memory

    @property
    @override
    def samples_per_frame(self) -> int:
        return self.slots * self.n_paths * self._burst_cost

    @property
    @override
    def held_samples(self) -> int:
        return self.trial_bytes // 8

    @property
    def _burst_cost(self) -> int:
        return self.timetable.frame_length * self.effort + self.frame_cost

    @property
    @override
    def frames(self) -> int:
        samples = _BURST_SAMPLES
        if self.timetable.frame_length == 1:
            samples = max(samples, _LIGHT_SLOT_SAMPLES // self.n_paths)
        fitting = min(samples // self._burst_cost, int(_BATCH_BYTES // self.trial_bytes))
        return 1 << (max(fitting, MIN_BATCH_FRAMES).bit_length() - 1)

    @override
    def frames_for(self, frames: int) -> int:
        return self.frames


def packet_batching(plan: Plan, links: LinkTable, timetable: Timetable, effort: int) -> Batching:
    """The sizes for a schedule with `queueing`."""
    queueing, antennas = plan.schedule.queueing, links.network.antennas
    assert queueing
    in_cycle = sum(
        len(own.branches) * (1 + len(plan.interferers(own.branches[0], own.node)))
        for own in plan.receptions.values()
    )
    paths = [Ends.of(*path, n) for path in plan.all_paths for n in range(antennas(path[1]))]
    fading = 110 * len(paths)
    for ends in set(paths):  # a process serves both directions
        if (channel := links.channel_of(*ends.nodes)).runs_on:
            channel, _, length = as_one_process(channel, timetable)
            fading += 8 * channel.held_draws(length)
    buffers = 3 * len(plan.nodes) + (12 if queueing.chase else 4) * len(queueing.hops)
    frames = 8 * timetable.frame_length * effort * buffers
    queues = len(plan.nodes) * (12 * queueing.buffer + 200) + 4000  # and the latencies' bins
    n_paths, size = -(-in_cycle // len(queueing.cycle)), fading + frames + queues
    return PacketBatching(
        timetable, n_paths, effort, _QUEUE_COST, None, queueing.counted.stop, size
    )
