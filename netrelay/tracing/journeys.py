"""Each packet's way through a trial, and what the queues hold meanwhile."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from netrelay.engine.record import PacketEvent
from netrelay.tracing.packet_log import PacketLog, SlotLog


class Attempt(NamedTuple):
    """One sending of a packet, as one listener met it."""

    slot: int
    sender: str
    listener: str
    outcome: str  # decoded, lost, collision, or unheard by a listener that was sending
    overheard: bool  # if so, the listener only stands by to repeat it


@dataclass
class Stay:
    """A packet's time in one queue, in ticks."""

    node: str
    start: float
    end: float = math.inf
    sent_in: list[int] = field(default_factory=list)  # slots


@dataclass
class Journey:
    """`fate` is delivered, given up, overflowed, or queued if the trial ended first."""

    number: int
    source: str
    made: int
    attempts: list[Attempt] = field(default_factory=list)
    stays: list[Stay] = field(default_factory=list)
    fate: str = "queued"
    at: str = ""  # the node at which it met that fate
    ended: int | None = None  # and the slot

    @property
    def latency(self) -> int:
        """Of a delivered packet: the slots from the one in which it was made, both included."""
        assert self.ended is not None
        return self.ended + 1 - self.made

    def attempt_in(self, slot: int) -> int:
        """Which of its attempts from one queue was made in this slot, from 1."""
        return next(own.sent_in.index(slot) + 1 for own in self.stays if slot in own.sent_in)

    def happenings(self) -> Iterator[tuple[int, str]]:
        """The slot and outcome of each attempt, and then those of its fate."""
        yield from ((attempt.slot, attempt.outcome) for attempt in self.attempts)
        if self.ended is not None:
            yield self.ended, self.fate

    def as_data(self) -> dict[str, Any]:
        """As a trace's JSON has it."""
        attempts = [attempt._asdict() for attempt in self.attempts]
        return {k: v for k, v in vars(self).items() if k != "stays"} | {"attempts": attempts}


def outcome_of(note: PacketEvent, slot: SlotLog) -> str:
    """A packet that is lost under more interference than noise is lost in a collision."""
    assert note.hop
    collided = note.kind == "lost" and slot.is_disturbed(note.hop.listener, note.hop.sender)
    return "collision" if collided else note.kind


def journeys_in(log: PacketLog) -> dict[int, Journey]:
    """By the packets' numbers."""
    journeys: dict[int, Journey] = {}
    for slot in log.slots.values():
        for note in slot.notes:
            number = log.number(note)
            if note.kind == "made":
                journeys[number] = Journey(number, note.source, note.made)
            else:
                _follow(journeys[number], note, slot)
    return journeys


def _follow(journey: Journey, note: PacketEvent, slot: SlotLog) -> None:
    if note.kind == "sent":
        if note.slot not in (sent_in := journey.stays[-1].sent_in)[-1:]:
            sent_in.append(note.slot)
    elif note.hop:
        outcome = outcome_of(note, slot)
        journey.attempts.append(Attempt(note.slot, *note.hop[:2], outcome, note.hop.overheard))
    else:
        for stay in journey.stays[-1:]:
            stay.end = note.time
        journey.at = note.node
        if note.kind == "queued":
            journey.stays.append(Stay(note.node, note.time))
        else:
            journey.fate, journey.ended = note.kind, note.slot


def queues_in(journeys: dict[int, Journey], start: float, end: float) -> list[dict[str, Any]]:
    """The stretches between two ticks in which a node holds the same packets, oldest first."""
    stays: dict[str, list[tuple[Stay, int]]] = defaultdict(list)
    for journey in journeys.values():
        for stay in journey.stays:
            if stay.start < end and stay.end > start:
                stays[stay.node].append((stay, journey.number))
    queues = []
    for node, own in stays.items():
        own.sort(key=lambda pair: (min(pair[0].sent_in, default=math.inf), pair[0].start))
        edges = sorted({min(max(t, start), end) for s, _ in own for t in (s.start, s.end)})
        for since, until in itertools.pairwise(edges):
            if packets := [number for stay, number in own if stay.start <= since < stay.end]:
                queues.append({"node": node, "start": since, "end": until, "packets": packets})
    return queues
