"""The nodes of a system of packets, and the process that calls them to their slots."""

import itertools
from collections.abc import Iterator, Mapping

import numpy as np
import simpy
from typing_extensions import override

from netrelay.engine.channels import Channels
from netrelay.engine.clock import Clock, Phase, Process
from netrelay.engine.medium import Medium
from netrelay.engine.nodes.base import Nodes
from netrelay.engine.packets.backlog import Backlog
from netrelay.engine.packets.fading import SlotSampler
from netrelay.engine.packets.modem import Payload
from netrelay.engine.packets.node import PacketNode, Slot
from netrelay.engine.packets.scoring import PacketScorer
from netrelay.engine.record import Recorder
from netrelay.engine.system import System
from netrelay.network.access.routes import Hop
from netrelay.phy.lanes import Flags, Lanes, Stride
from netrelay.phy.streams import Draws


class _View:
    """What an access rule may see: a `SlotView`."""

    def __init__(self, backlog: Backlog, channels: Channels, buffer: int) -> None:
        self.slot, self.buffer = 0, buffer
        self.length, self.holds, self.has_copy = backlog.length, backlog.holds, backlog.has_copy
        self.snr = channels.snr_at_opening


class PacketNodes(Nodes):
    """As each slot opens, sources make packets, and the access rule says who sends to whom."""

    def __init__(self, system: System, lanes: Lanes, recorder: Recorder | None) -> None:
        self._system, self._queueing, self._lanes = system, system.queueing, lanes
        self.sampler = self._fades = SlotSampler(self._queueing.one_at_a_time)
        self.medium = Medium(system, lanes, self.sampler)
        self._channels = Channels(system, lanes, self.medium, SlotSampler(one_at_a_time=False))
        self.backlog = Backlog(system, lanes.frames, recorder)
        self.scorer = self._scorer = PacketScorer(system, self.backlog)
        coder = system.code.coder(lanes, system.seed, system.pilots, system.modulation.bits)
        queues = dict.fromkeys(hop.queue for hop in self._queueing.hops)
        self._payloads = {node: Payload(node, system, lanes, coder) for node in queues}
        self._nodes = [
            PacketNode(name, system, lanes, self.medium, self.backlog, self._payloads)
            for name in system.plan.nodes
        ]
        self._view = _View(self.backlog, self._channels, self._queueing.buffer)

    @override
    def strides(self) -> Iterator[Stride]:
        """A frame in each slot, until every counted packet of the batch has come to its end."""
        system, ledger = self._system, self.backlog.ledger
        frame = Stride(0, system.frame_length, system.pilots)
        yield from itertools.repeat(frame, self._queueing.counted.stop)
        for _ in range(self._queueing.counted.stop, self._queueing.most_slots):
            if not ledger.under_way:
                return
            yield frame

    @override
    def done_share(self, phase: Phase) -> float:
        return min((phase.slot + 1) / self._queueing.counted.stop, 0.999)

    @override
    def open(self, phase: Phase) -> None:
        self._channels.slot = self._view.slot = phase.slot

    @override
    def start(self, env: simpy.Environment, clock: Clock, first_frame: int) -> None:
        self.medium.start(first_frame)
        self._channels.start(first_frame)
        for payload in self._payloads.values():
            payload.start(first_frame)
        self.backlog.clear()
        for node in self._nodes:
            node.start(env, first_frame)
        env.process(self._coordinate(env, clock, first_frame))

    @override
    def end(self, first_frame: int, weighted: bool) -> None:
        ledger, queues = self.backlog.ledger, self.backlog.queues
        ledger.close(queues.length)
        ledger.finish(queues.waiting())
        self._scorer.is_full = True

    def _coordinate(self, env: simpy.Environment, clock: Clock, first_frame: int) -> Process:
        queueing, load, backlog = self._queueing, self._system.load, self.backlog
        for_traffic, for_access = (
            Draws(self._lanes, self._system.seed, purpose) for purpose in ("traffic", "access")
        )
        for_traffic.start(first_frame)
        for_access.start(first_frame)
        arrivals = load.traffic.arrivals(queueing.sources, load.interval, for_traffic)
        grant = queueing.access.arbiter(queueing.cycle, for_access)
        while True:
            phase = yield clock.opening(0)
            if phase.slot:  # the last has been acknowledged by now
                backlog.ledger.close(backlog.queues.length)
            slot = Slot(phase, env.timeout(self._system.timetable.slot_ticks))
            backlog.now = env.now
            backlog.ledger.open(phase.slot)
            backlog.make(arrivals(phase.slot, backlog.unoccupied))
            self._renew_fades(phase.slot)
            self._call(slot, grant(self._view))
            yield phase.end

    def _renew_fades(self, slot: int) -> None:
        for fading in self._fades.by_packet:
            source = self.backlog.rows[self._queueing.sources[0]]
            fading.renew(slot, self.backlog.queues.attempts[source] == 0)

    def _call(self, slot: Slot, grants: Mapping[Hop, Flags]) -> None:
        """Wake the nodes that have something to do in any trial."""
        backlog, awake = self.backlog, dict[str, Flags]()
        for hop, granted in grants.items():
            _include(awake, hop.listener, granted)
            if (sent := granted & backlog.holds(hop)).any():
                _include(slot.sending, hop.sender, sent)
                _include(awake, hop.sender, sent)
                slot.outgoing.setdefault(hop.sender, []).append(hop)
                slot.incoming.setdefault(hop.listener, {})[hop] = sent
                backlog.note("sent", hop, sent)
        for node in self._nodes:  # always in one order, which is that of the queueing
            if node.name in slot.sending or node.name in slot.incoming:
                node.called.succeed(slot)
        for name, where in awake.items() if backlog.ledger.counts else ():
            backlog.ledger.awake[backlog.rows[name]] += where


def _include(masks: dict[str, Flags], node: str, where: Flags) -> None:
    masks[node] = np.logical_or(masks[node], where) if node in masks else where
