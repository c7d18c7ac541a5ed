"""The channel between two nodes, in both directions."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np

from netrelay.engine.links import Ends
from netrelay.engine.sampling.block import FadeSampler, fade_depths
from netrelay.engine.sampling.mixture import MixtureSampler
from netrelay.engine.system import System
from netrelay.kernels import simd
from netrelay.phy.lanes import Doubles, Floats, Lanes, Stride, Words
from netrelay.phy.streams import Stream


class Link(ABC):
    """A mean gain and its shadowing, used by `senders` in their phases."""

    def __init__(
        self,
        system: System,
        lanes: Lanes,
        ends: Ends,
        senders: Mapping[int, str],
        sampler: MixtureSampler | None,
    ) -> None:
        self._slot_ticks = system.timetable.slot_ticks
        self._uses = {system.timetable.starts[phase]: use for use, phase in enumerate(senders)}
        stream = Stream(lanes, system.seed, "link", *ends.nodes)
        # Shadowing is common to a pair of nodes; fading is each pair of antennas' own.
        self._stream = stream.branch(*ends.antennas) if any(ends.antennas) else stream
        self._shadowing_db = system.links.spec(*ends.nodes).shadowing_db
        self._shadow_stream = stream.branch("shadow")
        self._shadow_knob = sampler and sampler.handle("shadow", ends.nodes)
        self._shadow_draws = lanes.per_frame(1, 2)
        paths = [ends.nodes[:: 1 if node == ends.nodes[0] else -1] for node in senders.values()]
        self._medians = [math.sqrt(system.links.received_power(*path)) for path in paths]
        self._amplitudes = [lanes.per_frame() + np.float32(median) for median in self._medians]

    def start(self, first_frame: int) -> Doubles | None:
        """Draw the frames' channels. Gives their weights, under importance sampling."""
        if self._shadowing_db:
            simd.draw_normals(self._shadow_stream.start(first_frame), self._shadow_draws)
            if variable := self._shadow_knob:
                self._shadow_draws[:, 0, 0] += variable.per_frame()
                variable.note_frame(self._shadow_draws[:, 0, 0])
            normal = math.sqrt(2) * self._shadow_draws[:, 0, 0].astype(float)
            shadow = 10 ** (self._shadowing_db * normal / 20)
            for amplitude, median in zip(self._amplitudes, self._medians, strict=True):
                amplitude[:] = median * shadow
        return None

    def _locate(self, tick: int, count: int) -> tuple[int, Stride]:
        slot, within = divmod(tick, self._slot_ticks)
        return self._uses[within], Stride(slot, count, 0)

    @abstractmethod
    def carry(self, tick: int, signal: Floats, noise: Words | None, out: Floats) -> None:
        """Write the faded signal plus `noise` to `out`; without noise, add to what is there."""


class FlatLink(Link):
    """One fading process, read at the time of each phase."""

    def __init__(
        self,
        system: System,
        lanes: Lanes,
        ends: Ends,
        senders: Mapping[int, str],
        sampler: MixtureSampler | None,
    ) -> None:
        super().__init__(system, lanes, ends, senders, sampler)
        time = system.timetable.in_symbols
        # Fading is stationary, so the link's own time may start at its first use.
        offsets = [time(p) - time(min(senders)) for p in senders]
        stream, self._offsets = self._stream, offsets
        self._scatter = system.links.channel_of(*ends.nodes).scatter(
            lanes, stream.branch("scatter"), offsets, system.frame_length
        )
        self._steady_amplitude = math.sqrt(
            system.links.spec(*ends.nodes).channel.line_of_sight_power
        )
        self._steady_stream = stream.branch("steady")
        self._steady = lanes.per_frame(1, 2)
        self._sampler = None
        if frozenset(ends.nodes) in system.tilted_links:
            depths = fade_depths(system.modulation)
            self._sampler = FadeSampler(lanes, stream.branch("tilt"), depths, system.tilted_share)

    def start(self, first_frame: int) -> Doubles | None:
        super().start(first_frame)
        self._scatter.start(first_frame)
        if self._steady_amplitude:
            simd.draw_normals(self._steady_stream.start(first_frame), self._steady)
            radius = np.sqrt(np.square(self._steady).sum(axis=2, keepdims=True))
            self._steady *= self._steady_amplitude / radius
        if self._sampler is None:
            return None
        normals, weights, _, _ = self._scatter.expansion(0, Stride(0, 1, 0))
        snr = np.square(self._amplitudes[self._medians.index(min(self._medians))], dtype=float)
        return self._sampler.redraw(first_frame, normals, self._steady, float(weights[0, 0]), snr)

    def carry(self, tick: int, signal: Floats, noise: Words | None, out: Floats) -> None:
        use, stride = self._locate(tick, out.shape[1])
        fading = self._scatter.expansion(use, stride)
        simd.propagate(
            signal, self._amplitudes[use], self._steady, *fading, 0, stride.count, noise, out
        )
