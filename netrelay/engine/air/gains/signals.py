"""What is on the air under ideal codes, and the links that carry it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from typing_extensions import override

from netrelay.engine.air.flat_link import FlatLink
from netrelay.engine.fading import ones
from netrelay.engine.links import LinkSetup
from netrelay.engine.sampling.base import Sampler
from netrelay.kernels import simd
from netrelay.phy.lanes import Floats, Words, clear

Power = Floats | float  # [tile, lane], or one number for every frame


class PowerSignal(NamedTuple):
    """A sender's signal as powers, over that of its node. A silent frame has none."""

    sender: str
    flows: Mapping[str, Power]  # the power that carries each flow
    noise: Power  # that an amplifier passes on
    total: Power
    limit: Floats | None  # the SINR of a relay on the way that has to decode, if there is one


class Arrival(NamedTuple):
    """One sender's signal at an antenna."""

    signal: PowerSignal
    gain: Floats  # the link's SNR in each frame, [tile, lane]
    distortion: float  # the power that transceivers add, over that received


class GainsLink(FlatLink):
    """Hands a listener the signal with this frame's gain. Its inbox is {sender: Arrival}."""

    def __init__(self, setup: LinkSetup, sampler: Sampler) -> None:
        super().__init__(setup, sampler)
        self._ones, self._gain = ones(setup.lanes, 1), setup.lanes.per_frame(1, 2)
        self._snrs: dict[float, Floats] = {}  # by time, in this batch

    @override
    def start(self, first_frame: int) -> None:
        super().start(first_frame)
        self._snrs.clear()

    @override
    def snr(self, tick: float, count: int) -> Floats:
        if tick not in self._snrs:
            if self._packets:  # whose earlier slots are never asked for again
                self._snrs.clear()
            fading, use, slot = self._fading_at(tick)
            clear(self._gain)
            fading.apply(use, slot, self._ones, None, self._gain)
            self._snrs[tick] = np.empty_like(self._gain[:, :, 0], order="C")
            simd.square_magnitudes(self._gain, self._snrs[tick])
        return self._snrs[tick]

    @override
    def carry(self, tick: float, signal: Any, noise: Words | None, out: NDArray[Any]) -> None:
        if noise is not None:  # the first of the phase
            out[0] = {}
        out[0][signal.sender] = Arrival(signal, self.snr(tick, 1)[:, 0], self.distortion)
