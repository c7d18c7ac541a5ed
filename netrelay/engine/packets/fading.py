"""Fading over a run of slots."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from typing_extensions import override

from netrelay.engine.fading import Fading
from netrelay.engine.links import Ends, LinkSetup
from netrelay.engine.sampling.base import Sampler
from netrelay.engine.timetable import Timetable
from netrelay.phy.channels.base import Channel
from netrelay.phy.lanes import WIDTH, Flags, Floats
from netrelay.phy.streams import frame_in_slot


def as_one_process(channel: Channel, timetable: Timetable) -> tuple[Channel, float, int]:
    """A channel that runs on through a trial, with its symbols in a slot and in all.

    A burst meets the process from the nearest whole symbol. That will not do for ideal codes,
    whose burst is one symbol, so there the process is stretched to a whole number in each slot.
    """
    per_slot = timetable.slot_ticks / timetable.symbol_ticks
    if timetable.frame_length == 1:
        channel, per_slot = channel.slowed(per_slot / math.ceil(per_slot)), math.ceil(per_slot)
    return channel.sparing(), per_slot, math.ceil(per_slot * timetable.packet_slots) + 1


class RunningFading(Fading):
    """One process for a whole trial, which moves on whether or not anyone sends."""

    def __init__(self, setup: LinkSetup, amplitudes: Sequence[Floats]) -> None:
        channel, self._per_slot, length = as_one_process(setup.spec.channel, setup.timetable)
        trial = replace(setup.timetable, frame_length=length)
        spec = replace(setup.spec, channel=channel)
        super().__init__(replace(setup, spec=spec, timetable=trial), amplitudes)

    def share(self, opposite: "RunningFading") -> None:
        """Read the draws of the link's other direction, which are the same, and keep none."""
        self._scatter = opposite._scatter

    @override
    def position(self, slot: int) -> int:
        return round(slot * self._per_slot)


class SlotFading(Fading):
    """A fresh fade in every slot, which is drawn only if someone meets it or asks about it."""

    @override
    def start(self, first_frame: int) -> None:
        self._first_trial, self._slot = first_frame, -1

    @override
    def position(self, slot: int) -> int:
        if slot != self._slot:
            super().start(frame_in_slot(self._first_trial, slot))
            self._slot = slot
        return 0


class PacketFading(SlotFading):
    """One fade for all the attempts of a packet."""

    def renew(self, slot: int, where: Flags) -> None:
        """As a slot opens, draw afresh in the trials that begin on a new packet."""
        before = [part.copy() for part in self._draws()] if slot else []
        self.position(slot)
        for part, old in zip(self._draws(), before, strict=False):
            np.copyto(part, old, where=~where.reshape(-1, 1, 1, WIDTH))

    def _draws(self) -> tuple[Floats, Floats]:
        steady, varying = self._terms(0, 0, 1)
        return steady, varying.coefficients


class SlotSampler(Sampler):
    """Plain Monte Carlo over slots. With `one_at_a_time`, a frame's fade lasts for a packet."""

    def __init__(self, one_at_a_time: bool) -> None:
        self._one_at_a_time = one_at_a_time
        self.by_packet: list[PacketFading] = []
        self._running: dict[Ends, RunningFading] = {}

    @override
    def fading(self, setup: LinkSetup, amplitudes: Sequence[Floats]) -> Fading:
        channel = setup.spec.channel
        if channel.runs_on:
            fading = RunningFading(setup, amplitudes)
            fading.share(self._running.setdefault(setup.ends, fading))
            return fading
        if channel.per_phase or not self._one_at_a_time:
            return SlotFading(setup, amplitudes)
        self.by_packet.append(PacketFading(setup, amplitudes))
        return self.by_packet[-1]
