"""A fading link into which importance sampling can put a deep fade."""

import math
from collections.abc import Mapping

import numpy as np

from netrelay.engine.air.link import FlatLink
from netrelay.engine.links import Ends
from netrelay.engine.sampling.mixture import MixtureSampler
from netrelay.engine.system import System
from netrelay.kernels import simd
from netrelay.phy.lanes import Floats, Lanes, Stride, Words, clear

_AS_IT_IS = np.ones((1, 1), np.float32)


class BiasedFadingLink(FlatLink):
    """Works out the whole frame's fading beforehand, as its weight depends on every slot."""

    def __init__(
        self,
        system: System,
        lanes: Lanes,
        ends: Ends,
        senders: Mapping[int, str],
        sampler: MixtureSampler,
    ) -> None:
        super().__init__(system, lanes, ends, senders, sampler)
        self._fades = {
            use: handle
            for use, phase in enumerate(senders)
            if (handle := sampler.handle("fade", ends.nodes, (*ends.antennas, phase)))
        }
        channel, length = system.links.channel_of(*ends.nodes), system.frame_length
        between_uses = np.subtract.outer(self._offsets, self._offsets).T
        lags = np.add.outer(between_uses, np.arange(1.0 - length, length))
        scattered = 1 - channel.line_of_sight_power
        correlation = (channel.correlation(lags) - channel.line_of_sight_power) / scattered
        self._correlation = np.ascontiguousarray(correlation, np.float32)
        self._deviation = math.sqrt(scattered)
        self._fading = Lanes(lanes.tiles, length).samples(len(senders))[length]
        self._ones, self._unit = lanes.per_frame(length, 2), lanes.per_frame() + np.float32(1)
        self._ones[:, :, 0] = 1
        self._no_sight = lanes.per_frame(1, 2)

    def start(self, first_frame: int) -> None:
        super().start(first_frame)
        clear(self._fading)
        for use, out in enumerate(self._fading):
            fading = self._scatter.expansion(use, whole := Stride(0, out.shape[1], 0))
            simd.propagate(self._ones, self._unit, self._steady, *fading, 0, whole.count, None, out)
        scatter = self._steady, self._deviation
        for use, fade in self._fades.items():
            slots, variances = fade.settings[0]
            # A slot before the frame's start wraps beyond its end.
            where = slots.astype(np.uint32), np.sqrt(variances)
            simd.bend_fading(self._fading, use, self._correlation[use], *scatter, *where)
        for use, fade in self._fades.items():
            simd.fade_powers(self._fading[use], *scatter, fade.features)

    def carry(self, tick: int, signal: Floats, noise: Words | None, out: Floats) -> None:
        use, stride = self._locate(tick, out.shape[1])
        fading = self._fading[use], _AS_IT_IS, 1, stride.start
        simd.propagate(
            signal, self._amplitudes[use], self._no_sight, *fading, 0, stride.count, noise, out
        )
