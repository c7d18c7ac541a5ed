"""One trial of packets, as the engine reports it."""

from collections import defaultdict
from dataclasses import dataclass, field

from typing_extensions import override

from netrelay.engine.clock import Phase
from netrelay.engine.links import Ends
from netrelay.engine.medium import Medium
from netrelay.engine.record import PacketEvent, Recorder
from netrelay.engine.system import System
from netrelay.phy.lanes import Floats
from netrelay.tracing.samples import thinned


@dataclass
class SlotLog:
    """What happened to packets in one slot, and what their listeners picked up."""

    notes: list[PacketEvent] = field(default_factory=list)
    # By listener and then sender: the power over the noise, as the mean over the burst.
    powers: dict[str, dict[str, float]] = field(default_factory=dict)
    samples: dict[str, Floats] = field(default_factory=dict)  # by listener, [symbol, part]

    def of(self, *kinds: str) -> list[PacketEvent]:
        """The notes of these kinds."""
        return [note for note in self.notes if note.kind in kinds]

    def is_disturbed(self, listener: str, sender: str) -> bool:
        """Whether other senders were together stronger than the listener's noise."""
        return sum(power for own, power in self.powers[listener].items() if own != sender) > 1


class PacketLog(Recorder):
    """Keeps the first trial of the batch. Packets are numbered from 1 as they are made."""

    packet_trials = 1

    def __init__(self, system: System) -> None:
        self._system = system
        self.slots: dict[int, SlotLog] = defaultdict(SlotLog)  # those in which something happens
        self._numbers: dict[tuple[str, int], int] = {}

    def number(self, note: PacketEvent) -> int:
        """The number of a note's packet."""
        return self._numbers[note.source, note.made]

    @override
    def note_packet(self, event: PacketEvent) -> None:
        if event.kind == "made":
            self._numbers[event.source, event.made] = len(self._numbers) + 1
        self.slots[event.slot].notes.append(event)

    @override
    def note(self, phase: Phase, medium: Medium) -> None:
        if (slot := self.slots.get(phase.slot)) is None:
            return
        hops = [note.hop for note in slot.of("sent") if note.hop]
        senders, count = {hop.sender for hop in hops}, phase.stride.count
        for listener in sorted({hop.listener for hop in hops} - senders):
            links, audible = medium.links_at(listener), self._system.plan.arrivals(0)[listener]
            slot.powers[listener] = {
                own: float(links[Ends.of(own, listener, 0)].snr(phase.start, count)[0, :, 0].mean())
                for own in audible
                if own in senders
            }
            if self._system.air.draws_samples:
                slot.samples[listener] = thinned(phase.listening[listener][0][0, :, :, 0]).copy()
