"""The air between the nodes, and the half-duplex radios that use it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import simpy

from netrelay.engine.air.link import Link
from netrelay.engine.clock import Phase
from netrelay.engine.links import Ends, LinkSetup, LinkUse
from netrelay.engine.sampling.base import Sampler
from netrelay.engine.system import System
from netrelay.phy.lanes import Floats, Lanes, Words
from netrelay.phy.streams import Stream

_Antenna = tuple[str, int, int]  # a listener, which of its antennas, and the phase


class Medium:
    """Gives each listener the sum of everything on the air, each through its link, plus noise."""

    def __init__(self, system: System, lanes: Lanes, sampler: Sampler) -> None:
        uses: dict[Ends, list[LinkUse]] = defaultdict(list)
        senders: dict[_Antenna, list[str]] = {}
        self._noise: dict[_Antenna, Stream] = {}
        for phase in range(system.n_phases):
            for listener, heard in system.plan.arrivals(phase).items():
                noise = Stream(lanes, system.seed, "noise", listener, phase)
                for antenna in range(system.network.antennas(listener)):
                    senders[listener, antenna, phase] = heard
                    self._noise[listener, antenna, phase] = (
                        noise.branch(antenna) if antenna else noise
                    )
                    for sender in heard:
                        snr = system.links.received_power(sender, listener)
                        uses[Ends.of(sender, listener, antenna)].append(LinkUse(phase, snr))
        self._draws_noise = system.air.draws_samples
        self.uses = dict(uses)
        self.links: dict[Ends, Link] = {}
        for ends, own in sorted(uses.items()):
            spec = system.links.spec(*ends.nodes)
            setup = LinkSetup(ends, spec, own, system.timetable, lanes, system.seed)
            self.links[ends] = system.air.link(setup, sampler)
        # Senders are in order of name, so that sums round alike whatever the order of a file.
        self._arrivals = {
            (listener, antenna, phase): [
                (own, self.links[Ends.of(own, listener, antenna)]) for own in heard
            ]
            for (listener, antenna, phase), heard in senders.items()
        }

    def start(self, first_frame: int) -> None:
        """Draw the channels of a new batch, and begin its noise."""
        for stream in self._noise.values() if self._draws_noise else ():
            stream.start(first_frame)
        for link in self.links.values():
            link.start(first_frame)

    def deliver(self, phase: Phase) -> None:
        """At the end of a phase, fill the buffers of those who listened."""
        for listener, antennas in phase.listening.items():
            for antenna, out in enumerate(antennas):
                noise: Words | None = self._noise[listener, antenna, phase.index].state
                for sender, link in self._arrivals[listener, antenna, phase.index]:
                    link.carry(phase.start, phase.on_air[sender], noise, out)
                    noise = None


class Radio:
    """A node's access to the air. In a phase it sends or listens, never both."""

    def __init__(self, node: str) -> None:
        self._node = node

    def transmit(self, phase: Phase, signal: Any) -> simpy.Event:
        """Put a signal on the air until the returned event, which is the phase's end."""
        self._claim(phase)
        phase.on_air[self._node] = signal
        return phase.end

    def receive(self, phase: Phase, out: Sequence[Floats]) -> simpy.Event:
        """When the returned event fires, `out` holds each antenna's samples."""
        self._claim(phase)
        phase.listening[self._node] = out
        return phase.end

    def _claim(self, phase: Phase) -> None:
        if self._node in phase.on_air or self._node in phase.listening:
            raise RuntimeError(f"the radio of {self._node} is busy in phase {phase.index + 1}")
