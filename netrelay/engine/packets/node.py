"""The SimPy process of a node that queues packets."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import simpy

from netrelay.engine.clock import Phase, Process
from netrelay.engine.medium import Medium, Radio
from netrelay.engine.packets.backlog import Backlog
from netrelay.engine.packets.combining import copies_for
from netrelay.engine.packets.modem import Demodulator, Modulator, Payload
from netrelay.engine.system import System
from netrelay.network.access.routes import Hop
from netrelay.phy.lanes import Flags, Lanes


@dataclass
class Slot:
    """What the nodes know of one slot. Masks have an entry for each trial."""

    phase: Phase
    acknowledged: simpy.Event  # the end of the acknowledgements, and so of the slot
    sending: dict[str, Flags] = field(default_factory=dict)  # by node
    outgoing: dict[str, list[Hop]] = field(default_factory=dict)  # by sender
    incoming: dict[str, dict[Hop, Flags]] = field(default_factory=dict)  # by listener
    acks: dict[Hop, Flags] = field(default_factory=dict)


class PacketNode:
    """Sleeps until it is called to a slot. It sends in some trials, and listens in others."""

    def __init__(
        self,
        name: str,
        system: System,
        lanes: Lanes,
        medium: Medium,
        backlog: Backlog,
        payloads: Mapping[str, Payload],
    ) -> None:
        self.name, self._radio, self._backlog, self._payloads = name, Radio(name), backlog, payloads
        self._row, queueing = backlog.rows[name], system.queueing
        self._modulator = Modulator(name, system, lanes) if system.plan.sends_of(name) else None
        hops = [hop for hop in queueing.hops if hop.listener == name]
        # Copies of one queue's packet add up, whoever sent them.
        copies = {hop.queue: copies_for(system, lanes.frames) for hop in hops if queueing.chase}
        self._demodulators = {
            hop: Demodulator(hop, system, lanes, medium.links_at(name), copies.get(hop.queue))
            for hop in hops
        }
        for hop in hops[:1]:
            self._inbox, _ = system.air.storage(system.plan.receptions[name, hop.sender], lanes)

    def start(self, env: simpy.Environment, first_frame: int) -> None:
        """Begin a batch."""
        self._env, self.called = env, env.event()
        for demodulator in self._demodulators.values():
            demodulator.start(first_frame)
        env.process(self._run())

    def _run(self) -> Process:
        """The node's row of the timing diagram: data, and then the acknowledgement."""
        while True:
            slot: Slot = yield self.called
            self.called = self._env.event()
            outgoing, incoming = slot.outgoing.get(self.name), slot.incoming.get(self.name)
            if outgoing:
                self._send(slot, outgoing[0].queue)
            if incoming:
                yield from self._listen(slot, incoming)
            else:  # so that senders settle in one order, whichever listened in some other trial
                yield slot.phase.end
            if outgoing:
                yield slot.acknowledged
                self._settle(slot, outgoing)

    def _send(self, slot: Slot, queue: str) -> None:
        assert self._modulator
        where, payload = slot.sending[self.name], self._payloads[queue]
        payload.load(slot.phase.slot, self._backlog.number_at_head(queue), where)
        self._radio.transmit(slot.phase, self._modulator.signal(payload, where, slot.phase), where)

    def _listen(self, slot: Slot, incoming: Mapping[Hop, Flags]) -> Process:
        backlog, phase = self._backlog, slot.phase
        sending, samples = slot.sending.get(self.name), self._inbox[phase.stride.count]
        free = None if sending is None else ~sending
        yield self._radio.receive(phase, samples, free)
        backlog.now, acking = self._env.now, None
        for hop, sent in incoming.items():
            heard, payload = sent if free is None else sent & free, self._payloads[hop.queue]
            right = self._demodulators[hop].decodes(samples, payload, heard, slot.sending, phase)
            backlog.note_reception(hop, sent, heard, right, self._demodulators[hop].sinr)
            acking = right if acking is None else acking | right
            if hop.overheard:
                backlog.overhear(hop, right)
            else:
                slot.acks[hop] = right
        if backlog.ledger.counts:
            backlog.ledger.acking[self._row] += acking

    def _settle(self, slot: Slot, outgoing: list[Hop]) -> None:
        backlog, failed = self._backlog, slot.sending[self.name]
        backlog.now = self._env.now
        for hop in outgoing:
            if hop in slot.acks and slot.acks[hop].any():
                backlog.pass_on(hop, slot.acks[hop])
                failed = failed & ~slot.acks[hop]
        if failed.any():
            backlog.fail(outgoing[0].queue, failed)
        if backlog.ledger.counts:
            backlog.ledger.sending[self._row] += slot.sending[self.name]
            backlog.ledger.failing[self._row] += failed
