"""A collection tree in plain SimPy: a process for each node, and one random draw at a time.

It stands for the script that an engineer would write. Time is in slots. Every link has a fresh
Rayleigh fade in each slot, and a packet arrives if its SINR, with every other sender counted,
reaches a threshold. `Trial` is the plain script, and `SleepingTrial` the same made frugal.
"""

import itertools
import math
import random
from collections import deque
from collections.abc import Generator, Mapping
from dataclasses import dataclass

import simpy

Process = Generator[simpy.Event, None, None]


@dataclass(frozen=True)
class Tree:
    parents: Mapping[str, str]
    snrs: Mapping[tuple[str, str], float]  # the means, by sender and listener
    threshold: float
    interval: float  # the mean slots between a node's packets, which come at random
    buffer: int
    attempts: int
    counted: range
    turns: Mapping[str, int]  # each node's slot in a round of TDMA
    probability: float | None  # of sending under ALOHA, which takes the place of the turns


class Trial:
    """Every node wakes as each slot opens, and again if it has sent."""

    def __init__(self, tree: Tree, rng: random.Random) -> None:
        self.tree, self.rng, self.env = tree, rng, simpy.Environment()
        self.round = max(tree.turns.values()) + 1
        self.queues: dict[str, deque[int]] = {node: deque() for node in tree.parents}
        self.attempts = dict.fromkeys(tree.parents, 0)
        self.on_air: dict[int, list[str]] = {}  # by slot
        self.made = self.delivered = self.dropped = self.latency = 0
        for node in tree.parents:
            self.start(node)

    def start(self, node: str) -> None:
        self.env.process(self.live(node))

    def run(self) -> None:
        """Follow the counted packets to their end."""
        stop = self.tree.counted.stop
        self.env.run(stop)
        while self.made > self.delivered + self.dropped and self.env.now < 2 * stop:
            self.env.run(self.env.now + 1)

    def live(self, node: str) -> Process:
        env, tree, queue, draw = self.env, self.tree, self.queues[node], self.rng.random
        for slot in itertools.count():
            if draw() * tree.interval < 1:
                self.make(node, slot)
            if queue and (
                draw() < tree.probability
                if tree.probability
                else slot % self.round == tree.turns[node]
            ):
                yield from self.transmit(node, slot)
            yield env.timeout(slot + 1 - env.now)

    def make(self, node: str, slot: int) -> None:
        self.made += slot in self.tree.counted
        self.enqueue(node, slot)

    def enqueue(self, node: str, made: int) -> None:
        if len(self.queues[node]) == self.tree.buffer:
            self.dropped += made in self.tree.counted
        else:
            self.queues[node].append(made)

    def transmit(self, node: str, slot: int) -> Process:
        """Send the packet at the head of the queue, for half a slot."""
        tree, queue, parent = self.tree, self.queues[node], self.tree.parents[node]
        senders = self.on_air.setdefault(slot, [])
        senders.append(node)
        yield self.env.timeout(0.5)
        self.on_air.pop(slot, None)
        self.attempts[node] += 1
        if self.decodes(node, parent, senders):
            made, self.attempts[node] = queue.popleft(), 0
            if parent in self.queues:
                self.enqueue(parent, made)
            elif made in tree.counted:
                self.delivered += 1
                self.latency += slot + 1 - made
        elif self.attempts[node] == tree.attempts:
            self.dropped += queue.popleft() in tree.counted
            self.attempts[node] = 0

    def decodes(self, sender: str, listener: str, senders: list[str]) -> bool:
        if listener in senders:
            return False
        power = {own: self.tree.snrs[own, listener] * self.rng.expovariate(1) for own in senders}
        wanted = power.pop(sender)
        return wanted >= self.tree.threshold * (1 + sum(power.values()))


class SleepingTrial(Trial):
    """Nodes work out when their next packet or turn is due, so an empty slot costs nothing."""

    def __init__(self, tree: Tree, rng: random.Random) -> None:
        self.wake: dict[str, simpy.Event] = {}
        super().__init__(tree, rng)

    def start(self, node: str) -> None:
        self.env.process(self.sense(node))
        self.env.process(self.send(node))

    def failures(self, probability: float) -> int:
        """Before the first success."""
        return int(math.log(1 - self.rng.random()) / math.log(1 - probability))

    def sense(self, node: str) -> Process:
        slot = -1
        while True:
            slot += 1 + self.failures(1 / self.tree.interval)
            yield self.env.timeout(slot - self.env.now)
            self.make(node, slot)

    def enqueue(self, node: str, made: int) -> None:
        super().enqueue(node, made)
        if node in self.wake:
            self.wake.pop(node).succeed()

    def send(self, node: str) -> Process:
        env, tree = self.env, self.tree
        while True:
            if not self.queues[node]:
                self.wake[node] = env.event()
                yield self.wake[node]
            slot = math.ceil(env.now)
            if tree.probability:
                slot += self.failures(tree.probability)
            else:
                slot += (tree.turns[node] - slot) % self.round
            yield env.timeout(slot + 0.25 - env.now)  # after the slot's new packets
            yield from self.transmit(node, slot)
