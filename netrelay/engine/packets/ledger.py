"""What happens to packets and radios, counted for each trial."""

import numpy as np

from netrelay.engine.metrics.latency import latency_edges
from netrelay.engine.packets.queues import Packets
from netrelay.network.queueing import Queueing
from netrelay.phy.lanes import Flags, Integers


class Ledger:
    """Counters [node, trial], or [trial] for the whole network.

    A packet counts at its source, from start to end, if it was made in a counted slot. Anything
    else counts at the node where it happens, if it happens in a counted slot.
    """

    def __init__(self, n_nodes: int, n_trials: int, queueing: Queueing) -> None:
        self._counted, self._n_trials = queueing.counted, n_trials
        self._bins = np.searchsorted(latency_edges(), np.arange(queueing.most_slots + 1))
        self._counters: list[Integers] = []
        # By source: packets, and the slots that the delivered ones took.
        self.made, self.delivered, self.latency = self._new(3, n_nodes)
        self.overflowed, self.given_up, self.unfinished = self._new(3, n_nodes)
        # By node: packets that left its queue and the slots that they waited, and packets lost.
        self.left, self.waited, self.refused, self.abandoned = self._new(4, n_nodes)
        # By node: slots, and the sum of its queue's length at their ends.
        self.sending, self.failing, self.acking, self.awake, self.queued = self._new(5, n_nodes)
        self.arrived, self.busy, self.queued_at_first = self._new(3)  # the last, in the first half
        (self.latencies,) = self._new(1, int(self._bins[-1]) + 1)  # [bin, trial]
        self._moved = np.zeros(n_trials, bool)
        self.slot, self.counts, self.under_way = 0, False, 0

    def _new(self, count: int, *rows: int) -> list[Integers]:
        self._counters += [np.zeros((*rows, self._n_trials), np.int64) for _ in range(count)]
        return self._counters[-count:]

    def clear(self) -> None:
        """Begin a batch."""
        for counter in self._counters:
            counter.fill(0)
        self.under_way = 0  # counted packets, in all trials

    def open(self, slot: int) -> None:
        """Begin a slot."""
        self.slot, self.counts = slot, slot in self._counted
        self._moved.fill(False)

    def close(self, lengths: Integers) -> None:
        """End a slot, with the queues as they then are."""
        if self.counts:
            self.busy += self._moved
            self.queued += lengths
            if self.slot + 1 == self._counted.start + len(self._counted) // 2:
                self.queued_at_first[:] = self.queued.sum(axis=0)

    def make(self, packets: Packets) -> None:
        """Enter new packets."""
        if self.counts:
            self.made.ravel()[self._cells(packets.source, packets)] += 1
            self.under_way += len(packets.trial)

    def hop(self, packets: Packets, where: Flags) -> None:
        """Enter packets that leave a queue for the next node, in the trials `where`."""
        self._moved |= where
        self._leave(packets)

    def deliver(self, packets: Packets) -> None:
        """Enter packets that reach the destination, one in a trial at most."""
        if self.counts:
            self.arrived[packets.trial] += 1
        if len((packets := self._end(packets, self.delivered)).trial):
            slots = self.slot + 1 - packets.made
            self.latency.ravel()[self._cells(packets.source, packets)] += slots
            self.latencies.ravel()[self._cells(self._bins[slots], packets)] += 1

    def overflow(self, packets: Packets) -> None:
        """Enter packets that find a queue full."""
        if self.counts:
            self.refused.ravel()[self._cells(packets.node, packets)] += 1
        self._end(packets, self.overflowed)

    def give_up(self, packets: Packets) -> None:
        """Enter packets that are out of attempts."""
        if self.counts:
            self.abandoned.ravel()[self._cells(packets.node, packets)] += 1
        self._leave(packets)
        self._end(packets, self.given_up)

    def finish(self, waiting: Packets) -> None:
        """End a batch, with these packets still in the queues."""
        waiting = waiting.where(self._were_counted(waiting))
        np.add.at(self.unfinished, (waiting.source, waiting.trial), 1)

    def _leave(self, packets: Packets) -> None:
        if self.counts:
            cells = self._cells(packets.node, packets)
            self.left.ravel()[cells] += 1
            self.waited.ravel()[cells] += self.slot - packets.came

    def _end(self, packets: Packets, fate: Integers) -> Packets:
        """Enter the fate of those that count, and give them."""
        if not (counted := self._were_counted(packets)).all():
            packets = packets.where(counted)
        fate.ravel()[self._cells(packets.source, packets)] += 1
        self.under_way -= len(packets.trial)
        return packets

    def _were_counted(self, packets: Packets) -> Flags:
        return (packets.made >= self._counted.start) & (packets.made < self._counted.stop)

    def _cells(self, rows: Integers | int, packets: Packets) -> Integers:
        """Flat indices, which NumPy follows several times faster than pairs."""
        return np.asarray(rows * self._n_trials + packets.trial)
