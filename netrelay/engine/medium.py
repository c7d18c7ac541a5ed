"""The air, and the half-duplex radios that use it."""

from collections import defaultdict
from collections.abc import Sequence

import simpy

from netrelay.engine.air.link import Link
from netrelay.engine.air.narrowband import FlatLink
from netrelay.engine.air.uwb.links import ImpulseLink, WaveformLink
from netrelay.engine.clock import Phase
from netrelay.engine.links import Ends, LinkSetup, LinkUse
from netrelay.engine.record import Recorder
from netrelay.engine.sampling.base import Sampler
from netrelay.engine.system import System
from netrelay.phy.lanes import Floats, Lanes, Words, clear
from netrelay.phy.streams import Stream
from netrelay.phy.uwb.signals import Hop


class Medium:
    """Gives each listener the sum of everything on the air, each through its link, plus noise."""

    def __init__(
        self, system: System, lanes: Lanes, recorder: Recorder | None, sampler: Sampler
    ) -> None:
        self._recorder = recorder
        uses: dict[Ends, list[LinkUse]] = defaultdict(list)
        self._noise: dict[tuple[str, int, int], Stream] = {}
        for phase in range(system.n_phases):
            for sender, listener in system.plan.paths(phase):
                noise = Stream(lanes, system.seed, "noise", listener, phase)
                for antenna in range(system.network.antennas(listener)):
                    snr = system.links.received_power(sender, listener)
                    uses[Ends.of(sender, listener, antenna)].append(LinkUse(phase, snr))
                    self._noise[listener, antenna, phase] = (
                        noise.branch(antenna) if antenna else noise
                    )
        self._links: dict[Ends, Link] = {}
        for ends, own in sorted(uses.items()):
            spec = system.links.spec(*ends.nodes)
            setup = LinkSetup(ends, spec, own, system.timetable, lanes, system.seed)
            kind = WaveformLink if system.air and system.air.waveforms else ImpulseLink
            self._links[ends] = (
                kind(setup, sampler, system.air) if system.air else FlatLink(setup, sampler)
            )
        # By listener, antenna and phase, in a fixed order of summing so that rounding repeats.
        self._arrivals: dict[tuple[str, int, int], list[tuple[str, Link]]] = defaultdict(list)
        for phase in range(system.n_phases):
            for sender, listener in sorted(system.plan.paths(phase)):
                for antenna in range(system.network.antennas(listener)):
                    link = self._links[Ends.of(sender, listener, antenna)]
                    self._arrivals[listener, antenna, phase].append((sender, link))

    def start(self, first_frame: int) -> None:
        for stream in self._noise.values():
            stream.start(first_frame)
        for link in self._links.values():
            link.start(first_frame)

    def fade(self, tick: int, ends: Ends, signal: Floats, out: Floats) -> None:
        """What a link does to a signal, without noise."""
        clear(out)
        self._links[ends].carry(tick, signal, None, out)

    def hop(self, tick: int, sender: str, listener: str) -> Hop:
        link = self._links[Ends.of(sender, listener, 0)]
        assert isinstance(link, ImpulseLink)
        return link.hop(tick)

    def deliver(self, phase: Phase) -> None:
        for listener, antennas in phase.listening.items():
            for antenna, out in enumerate(antennas):
                noise: Words | None = self._noise[listener, antenna, phase.index].state
                for sender, link in self._arrivals[listener, antenna, phase.index]:
                    link.carry(phase.start, phase.on_air[sender], noise, out)
                    noise = None
        if self._recorder:
            self._recorder.note(phase, self)


class Radio:
    """A node's access to the air. In a phase it sends or listens, never both."""

    def __init__(self, node: str) -> None:
        self._node = node

    def transmit(self, phase: Phase, signal: Floats) -> simpy.Event:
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
