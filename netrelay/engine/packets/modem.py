"""A packet on the air: its bits, the signal that carries them, and whether they arrive."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from netrelay.engine.air.base import SendSetup
from netrelay.engine.air.link import Link
from netrelay.engine.clock import Phase
from netrelay.engine.links import Ends
from netrelay.engine.nodes.channel_state import ChannelState
from netrelay.engine.packets.combining import Copies
from netrelay.engine.system import System
from netrelay.engine.truth import Truth
from netrelay.kernels import simd
from netrelay.network.access.routes import Hop
from netrelay.phy.codes.base import Coder
from netrelay.phy.detectors.base import Decision, Genie, ReceivedSamples, ReceiverSetup
from netrelay.phy.lanes import TRUE, WIDTH, Flags, Floats, Integers, Lanes, Words, clear
from netrelay.phy.streams import Draws, Stream, frame_in_slot


class Payload:
    """The random bits of the packet at the head of one queue, which all its attempts carry.

    A checksum finds every error, so wrong bits never travel on, and each hop may draw its own.
    """

    def __init__(self, node: str, system: System, lanes: Lanes, coder: Coder | None) -> None:
        self._system, self.coder = system, coder
        self._stream = Stream(lanes, system.seed, "data", node)
        self.symbols: Words = lanes.per_frame(system.frame_length, dtype=np.uint32)
        bits = lanes.per_frame(system.information_bits, dtype=np.uint32) if coder else None
        self.information: Words = self.symbols if bits is None else bits
        self.number = np.zeros(lanes.frames, np.int32)  # of the packet, in its queue
        self._errors = lanes.per_frame(dtype=np.uint32)[None].repeat(2, axis=0)

    def start(self, first_frame: int) -> None:
        """Begin a batch."""
        self._first_frame = first_frame
        self.number.fill(-1)

    def load(self, slot: int, number: Integers, where: Flags) -> None:
        """Draw afresh in the trials `where` a packet is about to be sent for the first time."""
        system = self._system
        if not system.air.draws_samples:
            self.number[:] = number
        elif (new := where & (number != self.number)).any():
            np.copyto(self.number, number, where=new)
            state = self._stream.start(frame_in_slot(self._first_frame, slot))
            fresh = np.empty_like(self.information)
            bits, pilots = (1, 0) if self.coder else (system.modulation.bits, system.pilots)
            simd.draw_symbols(state, bits, pilots, fresh)
            # Bitwise, since NumPy's masked copy is several times slower.
            fresh ^= self.information
            fresh &= _mask(new)
            self.information ^= fresh
            if self.coder:
                self.coder.encode(self.information, self.symbols)

    def matches(self, decision: Decision) -> Flags:
        """Where a decision, once decoded, has every information bit right."""
        decided, bits, pilots = decision.symbols, self._system.modulation.bits, self._system.pilots
        if not self._system.air.draws_samples:  # an ideal code decides 0 if it decodes
            return np.asarray(decided.ravel() == 0)
        if self.coder:
            decided, bits, pilots = self.coder.decode_from(decision), 1, 0
        clear(self._errors)
        simd.count_errors(decided, self.information, bits, pilots, self._errors)
        return np.asarray(self._errors[1].ravel() == 0)


def _mask(where: Flags) -> Words:
    """[tile, 1, lane]."""
    return np.asarray(where.reshape(-1, 1, WIDTH) * TRUE)


class Modulator:
    """Makes one node's signal."""

    def __init__(self, node: str, system: System, lanes: Lanes) -> None:
        send = system.plan.sends_of(node)[0]
        setup = SendSetup(send.signal(0), lanes, Truth(), send, system.links.powers[node], [])
        self._emitter = system.air.emitters(setup).of_true_symbols()
        self._active: Words = lanes.per_frame(system.frame_length, dtype=np.uint32)

    def signal(self, payload: Payload, where: Flags, phase: Phase) -> Any:
        """A whole frame, pilots first, and silence in the other trials."""
        self._active[:] = _mask(where)
        self._emitter.start()
        return self._emitter.emit(payload.symbols, self._active, phase.stride)


class Demodulator:
    """Tries to decode the packets of one hop, from whatever its listener's antennas picked up."""

    sinr: Floats | None  # of the last decision, under an ideal code: [tile, lane]

    def __init__(
        self,
        hop: Hop,
        system: System,
        lanes: Lanes,
        links: Mapping[Ends, Link],
        copies: Copies | None,
    ) -> None:
        reception, modulation = system.plan.receptions[hop.listener, hop.sender], system.modulation
        self._copies, self._draws = copies, Draws(lanes, system.seed, "node", *hop[:2])
        kept, antennas = copies.kept if copies else 1, system.branches[hop.listener, hop.sender]
        branches = [replace(own, stream=n * len(antennas)) for n in range(kept) for own in antennas]
        setup = ReceiverSetup(
            lanes,
            branches,
            system.links.usual_channel,
            modulation,
            system.code.needs_soft,
            self._draws,
            system.links.powers.get(hop.listener, 0),
            flows=(hop.sender,),
        )
        side_by_side = replace(reception, branches=reception.branches * kept)
        self._detector = system.air.receiver(setup, side_by_side, links, system.timetable)
        self._channel = None
        if modulation.coherent:
            self._channel = ChannelState(reception, system, lanes, links, Truth())
        self._rivals = {
            node: np.float32(system.links.received_power(node, hop.listener))
            for node in system.plan.interferers(reception.branches[0], hop.listener)
        }
        self._quiet = np.ones(lanes.frames, np.float32)

    def start(self, first_frame: int) -> None:
        """Begin a batch."""
        self._first_frame = first_frame
        if self._copies:
            self._copies.start()

    def decodes(
        self,
        samples: Floats,
        payload: Payload,
        where: Flags,
        sending: Mapping[str, Flags],
        phase: Phase,
    ) -> Flags:
        """In which of the trials `where` the packet is right. `sending` has all who were on air."""
        self._draws.start(frame_in_slot(self._first_frame, phase.slot))
        self._detector.start()
        channel = None
        if self._channel:
            self._channel.heard_at[:] = [phase.start] * len(samples)
            channel = self._channel.knowledge(len(samples), phase.stride)
        genie = Genie(lambda: payload.symbols, lambda _: None, lambda _: None)
        heard = ReceivedSamples(samples, channel, None, {}, phase.stride, genie)
        if self._copies is None:
            decision = self._detector.detect(heard)
        else:
            others = (self._rivals[own] * sending[own] for own in self._rivals if own in sending)
            din = sum(others, self._quiet)
            decision = self._copies.decide(self._detector, heard, payload.number, where, din)
        self.sinr = decision.sinr
        return where & payload.matches(decision)
