"""Packets on their way: made, queued, passed on, delivered or dropped."""

import numpy as np

from netrelay.engine.packets.ledger import Ledger
from netrelay.engine.packets.queues import Packets, Queues
from netrelay.engine.record import PacketEvent, PacketEventKind, Recorder
from netrelay.engine.system import System
from netrelay.network.access.routes import Hop
from netrelay.phy.lanes import Flags, Floats, Integers


class Backlog:
    """The nodes' queues, by name. Every change to them goes into the `ledger`.

    Masks have an entry for each trial of the batch.
    """

    def __init__(self, system: System, n_trials: int, recorder: Recorder | None) -> None:
        self._queueing, self._recorder = system.queueing, recorder
        self._names, self._n_trials = system.plan.nodes, n_trials
        self.rows = {name: row for row, name in enumerate(self._names)}
        self.queues = Queues(len(self.rows), n_trials, self._queueing.buffer)
        self.ledger = Ledger(len(self.rows), n_trials, self._queueing)
        self._sources = np.array([self.rows[name] for name in self._queueing.sources])
        self._copies = np.zeros_like(self.queues.length)  # the number of the last one overheard
        # Only a saturated source asks how many of its own packets it holds.
        self._own = None if system.load.interval else np.zeros_like(self._copies)
        self.now = 0.0  # SimPy's time, for the recorder

    def clear(self) -> None:
        """Begin a batch."""
        self.queues.clear()
        self.ledger.clear()
        self._copies.fill(-1)
        if self._own is not None:
            self._own.fill(0)

    def length(self, node: str) -> Integers:
        """The packets in a node's queue."""
        length: Integers = self.queues.length[self.rows[node]]
        return length

    def number_at_head(self, node: str) -> Integers:
        """A number that changes whenever another packet comes to the head of a node's queue."""
        number: Integers = self.queues.departed[self.rows[node]]
        return number

    def has_copy(self, node: str, queue: str) -> Flags:
        """Where a node has overheard the packet at the head of another's queue."""
        return np.asarray(self._copies[self.rows[node]] == self.number_at_head(queue))

    def holds(self, hop: Hop) -> Flags:
        """Where the sender has a packet for this hop."""
        return self.has_copy(hop.sender, hop.helps) if hop.helps else self.length(hop.sender) > 0

    def unoccupied(self) -> Flags:
        """Where each source has room and no packet of its own, [source, trial]."""
        assert self._own is not None
        has_room = self.queues.length[self._sources] < self._queueing.buffer
        return np.asarray(has_room & (self._own[self._sources] == 0))

    def make(self, where: Flags) -> None:
        """Give the sources new packets, [source, trial]."""
        if not len(cells := where.ravel().nonzero()[0]):
            return
        source = cells // self._n_trials
        rows, now = self._sources[source], np.full(len(cells), self.ledger.slot, np.int32)
        packets = Packets(rows, cells - source * self._n_trials, rows, now, now)
        self.ledger.make(packets)
        self._note("made", packets)
        if self._own is not None:
            self._own[self._sources] += where
        self._join(packets)

    def overhear(self, hop: Hop, where: Flags) -> None:
        """The listener has decoded a packet that stays in its queue."""
        np.copyto(
            self._copies[self.rows[hop.listener]], self.number_at_head(hop.queue), where=where
        )

    def pass_on(self, hop: Hop, where: Flags) -> None:
        """The listener has acknowledged the packet, and takes it over."""
        packets = self._leave(hop.queue, where)
        self.ledger.hop(packets, where)
        now = np.full_like(packets.came, self.ledger.slot)
        packets = packets._replace(node=self.rows[hop.listener], came=now)
        if hop.listener == self._queueing.destination:
            self.ledger.deliver(packets)
            self._note("delivered", packets)
        else:
            self._join(packets)

    def fail(self, queue: str, where: Flags) -> None:
        """Nobody has acknowledged the packet, which is dropped if that was its last attempt."""
        attempts = self.queues.attempts[self.rows[queue]]
        attempts += where
        if self._queueing.attempts and (spent := attempts == self._queueing.attempts).any():
            packets = self._leave(queue, spent)
            self.ledger.give_up(packets)
            self._note("given up", packets)

    def note(
        self, kind: PacketEventKind, hop: Hop, where: Flags, sinr: Floats | None = None
    ) -> None:
        """Tell any recorder what becomes of the packet on a hop."""
        if self._recorder:
            packets = self.queues.first(self.rows[hop.queue], where.nonzero()[0])
            self._note(kind, packets, hop, sinr)

    def note_reception(
        self, hop: Hop, sent: Flags, heard: Flags, right: Flags, sinr: Floats | None
    ) -> None:
        """Tell any recorder how the packet on a hop has fared."""
        if self._recorder:
            self.note("unheard", hop, sent & ~heard)
            self.note("lost", hop, heard & ~right, sinr)
            self.note("decoded", hop, right, sinr)

    def _leave(self, node: str, where: Flags) -> Packets:
        packets = self.queues.leave(row := self.rows[node], where)
        if self._own is not None:
            self._own[row][packets.trial] -= (packets.source == row) & (
                packets.came == packets.made
            )
        return packets

    def _join(self, packets: Packets) -> None:
        queued, refused = self.queues.join(packets)
        self._note("queued", queued)
        if refused:
            self.ledger.overflow(refused)
            self._note("overflowed", refused)

    def _note(
        self,
        kind: PacketEventKind,
        packets: Packets,
        hop: Hop | None = None,
        sinr: Floats | None = None,
    ) -> None:
        if self._recorder:
            names, slot = self._names, self.ledger.slot
            wanted = packets.where(packets.trial < self._recorder.packet_trials)
            for node, trial, source, made, _ in np.broadcast(*wanted):
                where = trial, slot, self.now, names[node]
                own = None if sinr is None else float(sinr.flat[trial])
                self._recorder.note_packet(
                    PacketEvent(kind, *where, names[source], int(made), hop, own)
                )
