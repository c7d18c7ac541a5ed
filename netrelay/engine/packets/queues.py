"""The packets that wait at every node, in every trial of a batch."""

from typing import NamedTuple

import numpy as np

from netrelay.phy.lanes import Flags, Integers


class Packets(NamedTuple):
    """Some packets, with an entry for each in every array. A source and a slot name a packet."""

    node: Integers | int  # the row of the node at which it is
    trial: Integers
    source: Integers  # a row too
    made: Integers  # the slot
    came: Integers  # the slot in which it reached this node

    def where(self, chosen: Flags) -> "Packets":
        """Only some of them."""
        node = self.node if isinstance(self.node, int) else self.node[chosen]
        return Packets(node, *(own[chosen] for own in self[1:]))


class Queues:
    """First-in, first-out queues as ring buffers. Arrays are [node, trial].

    No call may name one queue of one trial twice.
    """

    def __init__(self, n_nodes: int, n_trials: int, buffer: int) -> None:
        self._n_trials, self._buffer, self._n_queues = n_trials, buffer, n_nodes * n_trials
        self.length = np.zeros((n_nodes, n_trials), np.int32)
        self.departed = np.zeros_like(self.length)  # which so numbers the packet at the head
        self.attempts = np.zeros_like(self.length)  # of that packet, so far
        self._head = np.zeros_like(self.length)
        # The packets' `source`, `made` and `came`, each a flat [place in the ring, node, trial].
        self._rings = [np.zeros(buffer * self._n_queues, np.int32) for _ in range(3)]

    def clear(self) -> None:
        """Empty every queue."""
        for array in self.length, self.departed, self.attempts, self._head:
            array.fill(0)

    def join(self, packets: Packets) -> tuple[Packets, Packets | None]:
        """Put packets at the ends of their nodes' queues. Gives those that fit, and any others."""
        lengths, refused = self.length.ravel(), None
        queues = packets.node * self._n_trials + packets.trial
        ahead = lengths[queues]
        if (full := ahead == self._buffer).any():
            refused, packets = packets.where(full), packets.where(~full)
            queues, ahead = queues[~full], ahead[~full]
        places = self._places(queues, self._head.ravel()[queues] + ahead)
        for ring, values in zip(self._rings, packets[2:], strict=True):
            ring[places] = values
        lengths[queues] = ahead + 1
        return packets, refused

    def first(self, node: int, trials: Integers) -> Packets:
        """The packet at the head of a node's queue, in trials in which it has one."""
        places = self._places(node * self._n_trials + trials, self._head[node][trials])
        return Packets(node, trials, *(ring[places] for ring in self._rings))

    def leave(self, node: int, where: Flags) -> Packets:
        """Take those packets out."""
        packets = self.first(node, where.nonzero()[0])
        self.length[node] -= where
        self.departed[node] += where
        self.attempts[node] *= ~where
        self._head[node] += where
        self._head[node] *= self.length[node] > 0  # short queues so stay in the cache
        return packets

    def waiting(self) -> Packets:
        """All the packets that are queued."""
        place, node, trial = (np.arange(self.length.max())[:, None, None] < self.length).nonzero()
        places = self._places(node * self._n_trials + trial, self._head[node, trial] + place)
        return Packets(node, trial, *(ring[places] for ring in self._rings))

    def _places(self, queues: Integers, positions: Integers) -> Integers:
        return np.asarray((positions % self._buffer).astype(np.intp) * self._n_queues + queues)
