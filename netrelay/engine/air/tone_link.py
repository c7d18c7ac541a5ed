"""The link of orthogonal tones."""

import math

import numpy as np
from typing_extensions import override

from netrelay.engine.air.flat_link import FlatLink
from netrelay.engine.fading import ones
from netrelay.engine.links import LinkSetup
from netrelay.engine.sampling.base import Sampler
from netrelay.kernels import simd
from netrelay.phy.lanes import WIDTH, Floats, Words, clear


class ToneLink(FlatLink):
    """y_k = g (x_k + eta_k) + n_k on each tone k, in signals [tile, slot, 2 M, lane].

    A symbol's M tones share the flat link's gain g. Each has its own noise, and its own distortion
    eta of power evm^2 / M.
    """

    def __init__(self, setup: LinkSetup, sampler: Sampler, n_tones: int) -> None:
        super().__init__(setup, sampler)
        self.mean_snrs = {use.phase: use.snr for use in setup.uses}
        self.shadowing_db = setup.spec.shadowing_db
        self._ones = ones(setup.lanes, setup.lanes.stride).reshape(-1, 2, WIDTH)
        self._gains = setup.lanes.samples()
        self._evm = np.float32(math.sqrt(self.distortion / n_tones))
        stream = setup.stream("distortion")
        self._distortions = [stream.branch(use.phase) for use in setup.uses if self.distortion]

    @override
    def start(self, first_frame: int) -> None:
        super().start(first_frame)
        for stream in self._distortions:
            stream.start(first_frame)

    @override
    def carry(self, tick: float, signal: Floats, noise: Words | None, out: Floats) -> None:
        tiles, count = out.shape[:2]
        if noise is not None:
            _draw_tones(noise, out)
        if self._distortions:
            distortion, stream = np.empty_like(signal), self._distortions[self._locate(tick)[0]]
            if (frame := self._new_slot(tick)) is not None:
                stream.start(frame)
            _draw_tones(stream.state, distortion)
            signal = signal + distortion * (signal.any(axis=2, keepdims=True) * self._evm)
        gain: Floats = self._gains[count]
        clear(gain)
        super().carry(tick, self._ones[: tiles * count].reshape(gain.shape), None, gain)
        simd.add_faded_tones(signal, gain, out)


def _draw_tones(state: Words, out: Floats) -> None:
    """CN(0, 1) on every tone, symbol by symbol, so that a stride may end anywhere."""
    simd.draw_normals(state, out.reshape(len(out), -1, 2, WIDTH))
